// A program's one run on the bridge.
#pragma once

#include <ns3/rng-seed-manager.h>

#include <deque>
#include <string>

#include "clock.h"
#include "flows.h"
#include "loss.h"

namespace v2xbridge::detail {

// Session connects and seeds when it is first asked for. It is never destroyed, since nodes refer to it to the end.
class Session : private Pace {
 public:
  static Session& Get() {
    static Session* const session = new Session;
    return *session;
  }

  Conversation bridge;
  const Setup setup{bridge.Read().second};
  Fleet fleet{&bridge, setup.reuseNodes};
  bool running = false, ended = false;

  // RequireUnstarted fails the run if a call that sets it up comes too late.
  void RequireUnstarted(const std::string& call) {
    if (running || ended) bridge.Fail(call + " was called after Run(); a program runs once, and a sweep repeats it");
  }

  ns3::Ptr<Radio> InstallRadio(ns3::Ptr<ns3::Node> node) {
    Vehicle& v = fleet.Add(node);
    if (v.radio) bridge.Fail("InstallRadios: node " + std::to_string(node->GetId()) + " has the scenario's radio already");
    if (!air_) air_ = ns3::CreateObject<Air>(&bridge, setup.mtu);
    return v.radio = air_->Install(node);
  }

  ns3::Ptr<ns3::PropagationLossModel> NewLoss() {
    losses_ = true;
    return ns3::CreateObject<ScenarioLoss>(&bridge, &fleet, &running);
  }

  // Act adds an App.Action to the Turn. After the run it goes out at once.
  void Act(const Writer& action) {
    bridge.turn.Message(Turn::kActions, Writer().Integer(1, ended ? endNs_ : running ? NowNs() : 0).Message(2, action));
    if (ended) bridge.Answer();
  }

  void Run() {
    Start();
    try {
      ns3::Simulator::Run();
    } catch (const std::exception& e) {
      bridge.Fail(std::string("it threw an exception: ") + e.what());
    }
    PacedScheduler::pace = nullptr;
    endNs_ = NowNs();
    if (!finished_) {
      bridge.turn.Integer(Turn::kTime, endNs_).Integer(Turn::kStopped, true);
      bridge.Answer();
      bridge.Read();  // Finish
    }
    running = false;
    ended = true;
    ns3::Simulator::ScheduleNow(&Session::RequireRunning, this);
  }

 private:
  Session() {
    if (ns3::RngSeedManager::GetRun() != setup.seed)
      bridge.Warn("the scenario's seed takes the place of the program's RngRun from the Bridge on");
    ns3::RngSeedManager::SetRun(setup.seed);
    ns3::Simulator::ScheduleNow(&Session::RequireRunning, this);
  }

  void RequireRunning() {
    if (ended) bridge.Fail("it called Simulator::Run() after the Bridge's Run(); a program runs once, so schedule what is to happen in between");
    if (!running) bridge.Fail("it called Simulator::Run(); call the Bridge's Run() in its place");
  }

  void Start() {
    if (!ns3::DynamicCast<ns3::DefaultSimulatorImpl>(ns3::Simulator::GetImplementation()))
      bridge.Fail("it has chosen a SimulatorImplementationType; for real time, use the flag --realtime");
    if (ns3::NanoSeconds(1).IsZero()) bridge.Fail("its time resolution is coarser than a nanosecond");
    if (NowNs() != 0) RequireRunning();
    if (ns3::RngSeedManager::GetRun() != setup.seed)
      bridge.Warn("the program set RngRun after the Bridge, so its random variables do not follow the scenario's seed");
    fleet.Start(losses_);
    for (auto node = ns3::NodeList::Begin(); setup.flows && node != ns3::NodeList::End(); ++node) {
      if (const auto ip = (*node)->GetObject<ns3::Ipv4L3Protocol>())
        probes_.emplace_back(&bridge, &setup.routingPorts, ip, fleet.Of(*node));
      if (const auto ip = (*node)->GetObject<ns3::Ipv6L3Protocol>())
        ip->TraceConnectWithoutContext("SendOutgoing", ns3::MakeBoundCallback(&FlowProbe::OriginatedIpv6, &bridge));
    }

    Writer takes;
    for (const std::string& group : fleet.Groups()) takes.Text(1, group);
    takes.Integer(2, losses_).Integer(3, bool(air_)).Integer(5, fleet.Offered());
    if (stopTime) takes.Integer(4, *stopTime);
    bridge.turn.Message(Turn::kTakes, takes);
    fleet.Locate();
    ns3::Simulator::SetScheduler(ns3::ObjectFactory(PacedScheduler::GetTypeId().GetName()));
    PacedScheduler::pace = this;
    running = true;
  }

  Grant Wait(std::optional<ns3::Time> next) override {
    bridge.turn.Integer(Turn::kTime, NowNs());
    if (next) bridge.turn.Integer(Turn::kNext, next->GetNanoSeconds());
    bridge.Answer();
    const auto [kind, message] = bridge.Read();
    finished_ = kind != ToPeer::kStep;
    if (finished_) return {ns3::NanoSeconds(step_.time), {}, ns3::MakeEvent(&Session::Stop, this)};
    step_ = Step(message);
    return {ns3::NanoSeconds(step_.time), ns3::NanoSeconds(step_.until), step_.news ? ns3::MakeEvent(&Session::TakeNews, this) : nullptr};
  }

  void Moving() override { bridge.KeepAlive(); }

  void Stop() { ns3::Simulator::Stop(); }

  void TakeNews() {
    for (const Reception& reception : step_.receptions)
      for (uint32_t number : reception.nodes)
        if (const Vehicle* v = fleet.Numbered(number); v && v->radio) air_->Deliver(reception.packet, PeekPointer(v->radio));
    for (const Done& done : step_.done) air_->Conclude(done);
    fleet.Rearrange(step_);
    if (step_.locate) fleet.Locate();
  }

  ns3::Ptr<Air> air_;  // null while the program has not taken the radio
  bool losses_ = false, finished_ = false;
  int64_t endNs_ = 0;
  Step step_;
  std::deque<FlowProbe> probes_;
};

}  // namespace v2xbridge::detail
