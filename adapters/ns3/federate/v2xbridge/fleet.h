// Which node of the program is which of the scenario.
#pragma once

#include <ns3/node-container.h>
#include <ns3/node-list.h>

#include <deque>
#include <functional>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "radio.h"
#include "track.h"

namespace v2xbridge::detail {

// FixedTrack cannot be moved by the program, since the scenario's radio and losses would not follow.
class FixedTrack : public Track {
 public:
  FixedTrack(uint32_t node, Conversation* bridge) : Track(node), bridge_(bridge) {}

 private:
  void DoSetPosition(const ns3::Vector&) override {
    bridge_->Warn("it sets the position of nodes that the scenario moves, as MobilityHelper does; those positions are ignored");
  }

  Conversation* bridge_;
};

// Vehicle is a node of the program that takes something from the bridge.
struct Vehicle {
  ns3::Ptr<ns3::Node> node;
  ns3::Ptr<Track> track;  // null in a guest, which has a mobility of its own
  ns3::Ptr<Radio> radio;  // may be null
  uint32_t number = 0;    // in the protocol; 0 while it is absent
  std::string id;         // of the last that it served
  std::string pool;
};

// Fleet hands the program's nodes to the scenario's as those join.
class Fleet {
 public:
  using Listener = std::function<void(ns3::Ptr<ns3::Node>)>;

  Fleet(Conversation* bridge, bool reuse) : bridge_(*bridge), reuse_(reuse) {}

  std::vector<Listener> onJoin, onLeave;

  Vehicle& Add(ns3::Ptr<ns3::Node> node) {
    Vehicle& v = vehicles_[node->GetId()];
    v.node = node;
    return v;
  }

  // These return null for a node that is not known.
  const Vehicle* Of(ns3::Ptr<ns3::Node> node) const {
    const auto found = vehicles_.find(node->GetId());
    return found == vehicles_.end() ? nullptr : &found->second;
  }
  Vehicle* Of(const ns3::MobilityModel* mobility) const { return Find(byMobility_, mobility); }
  Vehicle* Numbered(uint32_t number) const { return Find(byNumber_, number); }

  // Offer makes nodes wait for the members of a group, or for any vehicles if it is "".
  void Offer(const ns3::NodeContainer& nodes, const std::string& group) {
    Pool& pool = pools_[group];
    for (auto node = nodes.Begin(); node != nodes.End(); ++node) {
      if ((*node)->GetObject<ns3::MobilityModel>())
        bridge_.Fail("InstallMobility: node " + std::to_string((*node)->GetId()) + " has a mobility model already");
      Vehicle& v = Add(*node);
      v.track = ns3::CreateObject<FixedTrack>(v.node->GetId(), &bridge_);
      v.pool = group;
      v.node->AggregateObject(v.track);
      byMobility_[PeekPointer(v.track)] = &v;
      pool.free.push_back(&v);
      pool.all.push_back(&v);
      Park(v);
    }
  }

  // Offered returns how many nodes wait for any vehicles.
  size_t Offered() const { return pools_.count("") ? pools_.at("").all.size() : 0; }

  std::vector<std::string> Groups() const {
    std::vector<std::string> groups;
    for (const auto& pool : pools_) groups.push_back(pool.first);
    return groups;
  }

  // Start finds the guests: those with our radio, or with all that have a position if the losses are ours.
  void Start(bool losses) {
    for (auto node = ns3::NodeList::Begin(); node != ns3::NodeList::End(); ++node) {
      const ns3::Ptr<ns3::MobilityModel> mobility = (*node)->GetObject<ns3::MobilityModel>();
      const Vehicle* known = Of(*node);
      if (known && !mobility)
        bridge_.Fail("node " + std::to_string((*node)->GetId()) +
                     " has a radio and no position; give it to InstallMobility, or give it a mobility model");
      if (known ? !known->track : losses && mobility) guests_.push_back(byMobility_[PeekPointer(mobility)] = &Add(*node));
      if (known && known->track) Switch(*known);
    }
  }

  // Locate adds the guests' motion to the Turn.
  void Locate() const {
    for (const Vehicle* v : guests_) {
      const ns3::Ptr<ns3::MobilityModel> mobility = v->node->GetObject<ns3::MobilityModel>();
      const ns3::Vector at = mobility->GetPosition(), velocity = mobility->GetVelocity();
      Writer motion;
      motion.Integer(1, v->node->GetId()).Double(2, at.x).Double(3, at.y).Double(4, velocity.x).Double(5, velocity.y);
      bridge_.turn.Message(Turn::kGuests, motion);
    }
  }

  void Rearrange(const Step& step) {
    for (uint32_t number : step.left)
      if (Vehicle* v = Numbered(number)) Leave(*v);
    std::vector<const Vehicle*> joined;
    for (const Member& m : step.joined)
      if (Vehicle* v = m.guest ? &vehicles_.at(*m.guest) : Take(m)) joined.push_back(Join(*v, m));
    for (const Motion& m : step.moved)
      if (const Vehicle* v = Numbered(m.node())) v->track->Follow(m);
    for (const Vehicle* v : joined)
      for (const Listener& tell : onJoin) tell(v->node);
  }

 private:
  struct Pool {
    std::deque<Vehicle*> free;  // those never used, then the others in the order in which they left
    std::vector<Vehicle*> all;  // in the order in which they were offered
  };

  template <typename Map>
  static Vehicle* Find(const Map& map, typename Map::key_type key) {
    const auto found = map.find(key);
    return found == map.end() ? nullptr : found->second;
  }

  // Take returns the node for a member, or null if the program wants none.
  Vehicle* Take(const Member& m) {
    auto pool = pools_.find(m.group);
    if (pool == pools_.end() && !m.placed) pool = pools_.find("");
    if (pool == pools_.end()) return nullptr;
    std::deque<Vehicle*>& free = pool->second.free;
    const Vehicle* own = m.index && pool->first.empty() ? pool->second.all.at(*m.index) : nullptr;
    auto chosen = std::find_if(free.begin(), free.end(), [&](const Vehicle* v) { return own ? v == own : v->id == m.id; });
    if (chosen == free.end()) chosen = free.begin();
    const bool used = chosen != free.end() && !(*chosen)->id.empty() && (*chosen)->id != m.id;
    const std::string given = "InstallMobility was given " + std::to_string(pool->second.all.size()) + " nodes" +
                              (pool->first.empty() ? "" : " for group " + pool->first);
    if (chosen == free.end() || (used && !reuse_))
      bridge_.Fail("too few nodes: " + given + ", and none is left for \"" + m.id + "\", which joins at " +
                   std::to_string(NowNs() / 1000000) + " ms; create more nodes, or equip fewer vehicles");
    if (used)
      bridge_.Warn("too few nodes for one each: " + given + ", so a node serves a new vehicle after its last has left");
    Vehicle* v = *chosen;
    free.erase(chosen);
    return v;
  }

  Vehicle* Join(Vehicle& v, const Member& m) {
    v.number = m.number;
    v.id = m.id;
    if (v.radio) v.radio->Serve(m.number, m.queueFrames);
    if (v.track) {
      v.track->Lift(m.height);
      Switch(v);
    }
    return byNumber_[m.number] = &v;
  }

  void Leave(Vehicle& v) {
    for (const Listener& tell : onLeave) tell(v.node);
    byNumber_.erase(v.number);
    v.number = 0;
    if (v.radio) v.radio->Serve(0, 0);
    pools_.at(v.pool).free.push_back(&v);
    Park(v);
    Switch(v);
  }

  // Park lifts an absent node out of the range of all others, whatever radio it has.
  static void Park(const Vehicle& v) {
    constexpr double kSpacing = 1e6;  // metres
    v.track->Lift(kSpacing * (1 + v.node->GetId()));
    v.track->Halt();
  }

  // Switch turns the program's own Wi-Fi on or off, as the node is present or not.
  static void Switch(const Vehicle& v) {
    for (uint32_t i = 0; i < v.node->GetNDevices(); i++)
      if (const auto wifi = ns3::DynamicCast<ns3::WifiNetDevice>(v.node->GetDevice(i)))
        ns3::Simulator::ScheduleWithContext(v.node->GetId(), ns3::Time(), &Fleet::SwitchPhy, &v, wifi->GetPhy());
  }

  static void SwitchPhy(const Vehicle* v, ns3::Ptr<ns3::WifiPhy> phy) {
    if ((v->number == 0) == phy->IsStateOff()) return;
    if (v->number != 0)
      phy->ResumeFromOff();
    else if (phy->IsStateIdle())
      phy->SetOffMode();
    else
      ns3::Simulator::Schedule(ns3::MicroSeconds(20), &Fleet::SwitchPhy, v, phy);
  }

  Conversation& bridge_;
  bool reuse_;
  std::map<uint32_t, Vehicle> vehicles_;  // by the id of the ns-3 node
  std::unordered_map<uint32_t, Vehicle*> byNumber_;
  std::unordered_map<const ns3::MobilityModel*, Vehicle*> byMobility_;
  std::map<std::string, Pool> pools_;
  std::vector<Vehicle*> guests_;
};

}  // namespace v2xbridge::detail
