// The mobility model of a node that v2xbridge moves.
#pragma once

#include <ns3/mobility-model.h>
#include <ns3/simulator.h>

namespace v2xbridge {

// Track is a node's mobility: a straight line from the last Motion.
class Track : public ns3::MobilityModel {
 public:
  explicit Track(uint32_t node) : node_(node) {}

  // NodeId is quicker than asking the aggregated Node, which matters on every link.
  uint32_t NodeId() const { return node_; }

  // Copy is required from ns-3.46 on.
  ns3::Ptr<ns3::MobilityModel> Copy() const { return ns3::CreateObject<Track>(*this); }

  // Follow takes a cosim::Motion, or anything with its x, y, vx and vy.
  template <typename Motion>
  void Follow(const Motion& m) {
    velocity_ = {m.vx(), m.vy(), 0};
    Put({m.x(), m.y(), from_.z});
  }

  // Lift sets the height, which Follow keeps.
  void Lift(double z) { from_.z = z; }

  // Halt stops the node where it is.
  void Halt() {
    const ns3::Vector at = DoGetPosition();
    velocity_ = {};
    Put(at);
  }

 private:
  void Put(const ns3::Vector& position) {
    from_ = position;
    since_ = ns3::Simulator::Now().GetNanoSeconds();
    NotifyCourseChange();
  }

  ns3::Vector DoGetPosition() const override {
    if (velocity_.x == 0 && velocity_.y == 0) return from_;
    const double s = 1e-9 * (ns3::Simulator::Now().GetNanoSeconds() - since_);
    return {from_.x + velocity_.x * s, from_.y + velocity_.y * s, from_.z};
  }
  void DoSetPosition(const ns3::Vector& position) override { Put(position); }
  ns3::Vector DoGetVelocity() const override { return velocity_; }

  uint32_t node_;
  ns3::Vector from_, velocity_;
  int64_t since_ = 0;
};

}  // namespace v2xbridge
