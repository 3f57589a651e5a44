// Gives an ns-3 program the mobility, the losses or the radio of a scenario:
//
//   v2xbridge::Bridge bridge;                                  // after the command line is parsed
//   bridge.InstallMobility(nodes);                             // in place of Ns2MobilityHelper
//   channel->SetPropagationLossModel(bridge.Loss());           // under ns-3's own Wi-Fi,
//   NetDeviceContainer devices = bridge.InstallRadios(nodes);  // or in place of WifiHelper
//   bridge.Run();                                              // in place of Simulator::Run
//
// Start it with: v2xbridge run SCENARIO --program FILE -- ARGUMENTS
#pragma once

#include <ns3/net-device-container.h>

#include <functional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "session.h"
#include "value.h"

namespace v2xbridge {

// Bridge is a handle on the program's one run, so a program may make one wherever it needs it.
// The first connects and seeds. A wrong call ends the program, and fails the run with the cause.
class Bridge {
 public:
  using Node = ns3::Ptr<ns3::Node>;
  using Row = std::vector<std::pair<std::string, Value>>;

  // This is a template so that only a program with a Bridge gets the StopWatcher.
  template <typename Watcher = detail::StopWatcher<detail::StopResult>>
  Bridge() : session_(&detail::Session::Get()), watchesStop_(Watcher::kInstall) {}

  // InstallMobility hands the nodes, in their order, to the vehicles as those depart. A node is silent while it has none.
  // With the name of a group, the nodes are for its members alone, which may be roadside units.
  void InstallMobility(const ns3::NodeContainer& nodes, const std::string& group = "") {
    session_->RequireUnstarted("InstallMobility");
    session_->fleet.Offer(nodes, group);
  }

  // Loss returns the scenario's path loss with its antennas, obstacles and fading.
  ns3::Ptr<ns3::PropagationLossModel> Loss() {
    session_->RequireUnstarted("Loss");
    return session_->NewLoss();
  }

  // InstallRadios gives each node a device with the scenario's MAC and PHY.
  ns3::NetDeviceContainer InstallRadios(const ns3::NodeContainer& nodes) {
    session_->RequireUnstarted("InstallRadios");
    ns3::NetDeviceContainer devices;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node) devices.Add(session_->InstallRadio(*node));
    return devices;
  }

  // Run returns at the program's Simulator::Stop, or when the scenario ends.
  void Run() {
    session_->RequireUnstarted("Run");
    session_->Run();
  }

  // OnJoin and OnLeave add a function that is called with each node, while it has its vehicle and its place.
  void OnJoin(const std::function<void(Node)>& call) { session_->fleet.onJoin.push_back(call); }
  void OnLeave(const std::function<void(Node)>& call) { session_->fleet.onLeave.push_back(call); }

  // IsPresent reports whether a node takes part in the scenario now.
  bool IsPresent(Node node) const { return Number(node) != 0; }
  // Id returns the id of a node's vehicle, or "" while it has none.
  std::string Id(Node node) const { return IsPresent(node) ? session_->fleet.Of(node)->id : ""; }

  // Count adds to a sum and Observe to a mean, both for the summary. Like Record, they also work after Run.
  void Count(const std::string& metric, double amount = 1) { Sample(detail::Action::kCount, metric, amount); }
  void Observe(const std::string& metric, double value) { Sample(detail::Action::kObserve, metric, value); }

  // Record adds a row to a table, such as Record("routes", {{"hops", 3}, {"to", "10.0.0.9"}}).
  void Record(const std::string& table, const Row& cells, Node node = nullptr) {
    detail::Writer row;
    row.Text(1, table);
    for (const auto& [column, cell] : cells) row.Text(2, column).Message(3, cell.Encode());
    if (node) row.Text(2, "node").Message(3, Value(Id(node)).Encode());
    session_->Act(detail::Writer().Message(detail::Action::kRecord, row));
  }

  // These drive a node's vehicle in live SUMO. Release gives it back to its driver.
  void SetSpeed(Node node, double mps) { Drive(node, detail::Writer().Double(detail::Drive::kSetSpeed, mps)); }
  void SlowDown(Node node, double mps, const ns3::Time& over) {
    Drive(node, Lasting(over).Double(detail::Drive::kSlowDown, mps));
  }
  void ChangeLane(Node node, int lane, const ns3::Time& hold) {
    Drive(node, Lasting(hold).Integer(detail::Drive::kChangeLane, lane));
  }
  void Reroute(Node node) { Drive(node, detail::Writer().Integer(detail::Drive::kReroute, true)); }
  void Release(Node node) { Drive(node, detail::Writer().Integer(detail::Drive::kRelease, true)); }

  // Get and Set ask live SUMO, during Run. A domain is the code of its get command, such as 0xa4 for vehicles.
  // They throw std::runtime_error with SUMO's words if it refuses.
  Value Get(int domain, int variable, const std::string& id, const Value& parameter = {}) {
    return AskSumo(domain, variable, id, false, parameter);
  }
  void Set(int domain, int variable, const std::string& id, const Value& value) { AskSumo(domain, variable, id, true, value); }

 private:
  uint32_t Number(Node node) const {
    const detail::Vehicle* v = session_->fleet.Of(node);
    return v ? v->number : 0;
  }

  void Sample(int kind, const std::string& metric, double value) {
    session_->Act(detail::Writer().Message(kind, detail::Writer().Text(1, metric).Double(2, value)));
  }

  static detail::Writer Lasting(const ns3::Time& time) {
    return detail::Writer().Integer(detail::Drive::kDuration, time.GetNanoSeconds());
  }

  void Drive(Node node, const detail::Writer& command) {
    session_->Act(detail::Writer().Integer(detail::Action::kNode, Number(node)).Message(detail::Action::kDrive, command));
  }

  Value AskSumo(int domain, int variable, const std::string& id, bool set, const Value& value) {
    constexpr int kTraci = 8, kValue = 7, kRefusal = 8;  // in App.Query and App.Answer
    if (!session_->running) throw std::runtime_error("TraCI answers only during Run()");
    detail::Writer command;
    command.Integer(1, domain).Integer(2, variable).Text(3, id).Integer(4, set);
    if (const detail::Writer encoded = value.Encode(); !encoded.Bytes().empty()) command.Message(5, encoded);
    detail::Reader answer = session_->bridge.Ask(detail::Turn::kQuery, detail::Writer().Message(kTraci, command));
    const int field = answer.Next();
    if (field == kRefusal) throw std::runtime_error(answer.Text());
    return field == kValue ? Value::Decode(answer.Message()) : Value();
  }

  detail::Session* session_;
  [[maybe_unused]] bool watchesStop_;
};

}  // namespace v2xbridge
