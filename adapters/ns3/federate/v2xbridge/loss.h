// The scenario's channel, as a PropagationLossModel.
#pragma once

#include <ns3/propagation-loss-model.h>

#include <algorithm>

#include "fleet.h"

namespace v2xbridge::detail {

// ScenarioLoss asks for all of a sender's links at once, since a channel goes through them in one event.
class ScenarioLoss : public ns3::PropagationLossModel {
 public:
  ScenarioLoss(Conversation* bridge, const Fleet* fleet, const bool* running)
      : bridge_(*bridge), fleet_(*fleet), running_(*running) {}

 private:
  static constexpr double kSilenceDbm = -1000;

  double DoCalcRxPower(double dbm, ns3::Ptr<ns3::MobilityModel> a, ns3::Ptr<ns3::MobilityModel> b) const override {
    if (!running_) bridge_.Fail("the model from Loss() was asked outside Run(), where no node has a place");
    const Vehicle *from = fleet_.Of(PeekPointer(a)), *to = fleet_.Of(PeekPointer(b));
    if (!from || !to) bridge_.Fail("the model from Loss() was asked about a position that belonged to no node when Run() began");
    if (from->number == 0 || to->number == 0) return kSilenceDbm;
    if (from->number != sender_ || NowNs() != time_) {
      sender_ = from->number;
      time_ = NowNs();
      links_ = Links(bridge_.Ask(Turn::kLinkQuery, Writer().Integer(1, sender_).Integer(2, time_)));
    }
    const auto found = std::lower_bound(links_.nodes.begin(), links_.nodes.end(), to->number);
    if (found == links_.nodes.end() || *found != to->number) return kSilenceDbm;
    return dbm + links_.db.at(found - links_.nodes.begin());
  }

  int64_t DoAssignStreams(int64_t) override { return 0; }

  Conversation& bridge_;
  const Fleet& fleet_;
  const bool& running_;
  mutable uint32_t sender_ = 0;
  mutable int64_t time_ = 0;
  mutable Links links_;
};

}  // namespace v2xbridge::detail
