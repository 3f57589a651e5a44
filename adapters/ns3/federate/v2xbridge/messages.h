// The messages of Program in cosim.proto, with their field numbers.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "wire.h"

namespace v2xbridge::detail {

// The numbers of the fields that are written or looked for in other files.
struct ToPeer { enum { kFailure = 1, kFinish = 2, kLinks = 6, kAnswer = 12, kSetup = 13, kStep = 14 }; };
struct FromPeer { enum { kHello = 2, kWorking = 3, kTurn = 12 }; };
struct Turn {
  enum { kTime = 1, kNext, kStopped, kSends, kActions, kQuery, kLinkQuery, kGuests, kPackets, kWarnings, kTakes };
  enum { kOverhears = 12, kFailure };
};
struct Action { enum { kNode = 1, kDrive = 4, kCount = 6, kObserve = 7, kRecord = 8 }; };
struct Drive { enum { kSetSpeed = 1, kSlowDown, kChangeLane, kRelease, kReroute, kDuration }; };
enum Ending { kSent, kUnacknowledged, kDropped };

constexpr uint32_t kEverybody = 0, kNobody = ~0u;  // as the receiver of a Send

inline Writer Hello() {
  constexpr int kLateResults = 14, kProgram = 15;
  return Writer().Integer(1, 1).Text(2, "ns-3").Integer(3, kLateResults).Integer(3, kProgram);
}

struct Setup {
  uint64_t seed = 0;
  uint32_t mtu = 0;
  bool flows = false, reuseNodes = false;
  std::vector<uint32_t> routingPorts;

  explicit Setup(Reader r) {
    while (const int field = r.Next()) {
      if (field == 1) seed = r.Integer();
      if (field == 2) mtu = r.Integer();
      if (field == 3) flows = r.Integer();
      if (field == 4) routingPorts = r.Integers();
      if (field == 5) reuseNodes = r.Integer();
    }
  }
};

struct Member {
  uint32_t number = 0, queueFrames = 0;
  std::string id, group;
  double height = 0;
  bool placed = false;
  std::optional<uint32_t> guest, index;

  explicit Member(Reader r) {
    while (const int field = r.Next()) {
      if (field == 1) number = r.Integer();
      if (field == 2) id = r.Text();
      if (field == 3) group = r.Text();
      if (field == 4) height = r.Double();
      if (field == 5) placed = r.Integer();
      if (field == 6) queueFrames = r.Integer();
      if (field == 7) guest = r.Integer();
      if (field == 8) index = r.Integer();
    }
  }
};

class Motion {
 public:
  explicit Motion(Reader r) {
    while (const int field = r.Next()) {
      if (field == 1) number_ = r.Integer();
      if (field >= 2 && field <= 5) values_[field - 2] = r.Double();
    }
  }
  uint32_t node() const { return number_; }
  double x() const { return values_[0]; }
  double y() const { return values_[1]; }
  double vx() const { return values_[2]; }
  double vy() const { return values_[3]; }

 private:
  uint32_t number_ = 0;
  double values_[4] = {};
};

struct Reception {
  uint64_t packet = 0;
  std::vector<uint32_t> nodes;

  explicit Reception(Reader r) {
    while (const int field = r.Next()) {
      if (field == 1) packet = r.Integer();
      if (field == 2) nodes = r.Integers();
    }
  }
};

struct Done {
  uint64_t packet = 0;
  Ending ending = kSent;

  explicit Done(Reader r) {
    while (const int field = r.Next()) {
      if (field == 1) packet = r.Integer();
      if (field == 2) ending = Ending(r.Integer());
    }
  }
};

struct Step {
  int64_t time = 0, until = 0;
  std::vector<uint32_t> left;
  std::vector<Member> joined;
  std::vector<Motion> moved;
  std::vector<Reception> receptions;
  std::vector<Done> done;
  bool locate = false;
  bool news = false;  // it has more than its times

  Step() = default;
  explicit Step(Reader r) {
    while (const int field = r.Next()) {
      if (field == 1) time = r.Integer();
      if (field == 2) until = r.Integer();
      if (field == 3) left = r.Integers();
      if (field == 4) joined.emplace_back(r.Message());
      if (field == 5) moved.emplace_back(r.Message());
      if (field == 6) receptions.emplace_back(r.Message());
      if (field == 7) done.emplace_back(r.Message());
      if (field == 8) locate = r.Integer();
      news = news || field > 2;
    }
  }
};

struct Links {
  std::vector<uint32_t> nodes;
  std::vector<float> db;

  Links() = default;
  explicit Links(Reader r) {
    while (const int field = r.Next()) {
      if (field == 1) nodes = r.Integers();
      if (field == 2) db = r.Floats();
    }
  }
};

}  // namespace v2xbridge::detail
