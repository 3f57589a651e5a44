// An ns-3 program as the scenario's network: nodes come, move and go as in the
// scenario, and ns-3 runs only as far as the bridge has granted.
//
// Derive from Federate, override what you need, and call Run in place of
// Simulator::Run. See aodv.cc for a whole program.
#pragma once

#include <ns3/node.h>
#include <ns3/rng-seed-manager.h>
#include <ns3/simulator.h>

#include <algorithm>
#include <chrono>
#include <iostream>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "cosim.pb.h"
#include "socket.h"
#include "track.h"

namespace v2xbridge {

// Link is the connection to the bridge.
class Link {
 public:
  void Write(const cosim::FromPeer& message) { socket_.Write(message.SerializeAsString()); }

  void Read(cosim::ToPeer* message) {
    const std::string_view bytes = socket_.Read();
    if (!message->ParseFromArray(bytes.data(), bytes.size())) throw std::runtime_error("malformed message from v2xbridge");
    if (message->has_failure()) throw std::runtime_error(message->failure().cause());
  }

 private:
  detail::Socket socket_;
};

// Federate keeps ns-3's nodes and clock in step with the bridge.
class Federate {
 public:
  explicit Federate(const std::string& name) : name_(name) {}
  virtual ~Federate() = default;

  // Run serves the bridge until the run ends, and returns the program's exit status.
  // An exception from any of the overrides fails the run with its text.
  int Run() {
    try {
      link_.emplace();
      try {
        Serve();
      } catch (const std::exception& e) {
        cosim::FromPeer failure;
        failure.mutable_failure()->set_cause(e.what());
        link_->Write(failure);
        return 1;
      }
    } catch (const std::exception& e) {
      std::cerr << e.what() << '\n';
      return 1;
    }
    return 0;
  }

 protected:
  // Capabilities lists what the program does besides following the mobility.
  virtual std::vector<cosim::Capability> Capabilities() const { return {}; }
  // Configure is called once, with the seed already set. Notes go into the run's summary.
  virtual void Configure(const cosim::Setup&, cosim::Ready*) {}
  // Recycle may return a node that has left, for one that joins; ns-3 cannot delete nodes.
  virtual ns3::Ptr<ns3::Node> Recycle(const cosim::Arrival&) { return nullptr; }
  // Join is called for a node that joins, once it is in its place.
  virtual void Join(ns3::Ptr<ns3::Node>, const cosim::Arrival&) = 0;
  // Leave must silence the node.
  virtual void Leave(ns3::Ptr<ns3::Node>) = 0;
  // Send is called at a message's time, if the capabilities include BROADCAST.
  virtual void Send(ns3::Ptr<ns3::Node>, const cosim::Message&) {}
  // Granted is called at the end of each grant, before the answer goes out.
  virtual void Granted() {}

  // Observe adds a sample to a metric, whose mean goes into the run's summary. It may also follow Run.
  void Observe(const std::string& metric, double value) {
    cosim::Sample* sample = Progress().add_samples();
    sample->set_metric(metric);
    sample->set_value(value);
    if (finished_) Answer();
  }

  // AskLinks returns a frame's power at each node, for a program with the capability LINK_LOSSES.
  cosim::Links AskLinks(uint32_t sender, double dbm, uint64_t frame) {
    cosim::FromPeer question;
    cosim::LinkQuery* query = question.mutable_link_query();
    query->set_sender(sender);
    query->set_time_ns(ns3::Simulator::Now().GetNanoSeconds());
    query->set_power_dbm(dbm);
    query->set_frame(frame);
    link_->Write(question);
    cosim::ToPeer answer;
    link_->Read(&answer);
    return std::move(*answer.mutable_links());
  }

  // Progress is the answer to the present grant.
  cosim::Progress& Progress() { return *answer_.mutable_progress(); }

  // Nodes holds the live nodes by their number in the protocol.
  const std::map<uint32_t, ns3::Ptr<ns3::Node>>& Nodes() const { return nodes_; }

 private:
  void Serve() {
    cosim::FromPeer greeting;
    cosim::Hello* hello = greeting.mutable_hello();
    hello->set_version(1);
    hello->set_name(name_);
    hello->add_capabilities(cosim::MOBILITY);
    hello->add_capabilities(cosim::LATE_RESULTS);
    for (cosim::Capability c : Capabilities()) hello->add_capabilities(c);
    link_->Write(greeting);

    cosim::ToPeer request;
    link_->Read(&request);
    setup_ = request.setup();
    ns3::RngSeedManager::SetRun(setup_.seed());
    Configure(setup_, greeting.mutable_ready());
    link_->Write(greeting);

    Tick();
    for (link_->Read(&request); request.has_grant(); link_->Read(&request)) {
      Advance(request.grant());
      Answer();
    }
    finished_ = true;
  }

  void Answer() {
    link_->Write(answer_);
    Progress().Clear();
  }

  void Advance(const cosim::Grant& grant) {
    lastWord_ = std::chrono::steady_clock::now();
    Rearrange(grant);
    for (const cosim::Message& m : grant.messages()) {
      ns3::Ptr<ns3::Node> node = nodes_.at(m.sender());
      ns3::Simulator::ScheduleWithContext(node->GetId(), DelayTo(m.time_ns()), &Federate::Dispatch, this, node, m);
    }
    ns3::Simulator::Stop(DelayTo(grant.until_ns()));
    ns3::Simulator::Run();
    Granted();
    Progress().set_time_ns(ns3::Simulator::Now().GetNanoSeconds());
    if (grant.locate()) Locate();
  }

  void Rearrange(const cosim::Grant& grant) {
    for (uint32_t number : grant.left()) {
      Leave(nodes_.at(number));
      nodes_.erase(number);
    }
    for (const cosim::Arrival& arrival : grant.joined()) {
      ns3::Ptr<ns3::Node> node = Recycle(arrival);
      if (!node) {
        node = ns3::CreateObject<ns3::Node>();
        node->AggregateObject(ns3::CreateObject<Track>(node->GetId()));
      }
      TrackOf(node)->SetPosition({0, 0, setup_.groups(arrival.group()).height_m()});
      nodes_[arrival.node()] = node;
    }
    for (const cosim::Motion& m : grant.moved()) TrackOf(nodes_.at(m.node()))->Follow(m);
    for (const cosim::Arrival& arrival : grant.joined()) {
      Join(nodes_.at(arrival.node()), arrival);
      KeepAlive();
    }
  }

  void Dispatch(ns3::Ptr<ns3::Node> node, const cosim::Message& m) { Send(node, m); }

  void Locate() {
    for (const auto& [number, node] : nodes_) {
      const ns3::Vector at = node->GetObject<ns3::MobilityModel>()->GetPosition();
      cosim::Motion* m = Progress().add_positions();
      m->set_node(number);
      m->set_x(at.x);
      m->set_y(at.y);
    }
  }

  static ns3::Ptr<Track> TrackOf(ns3::Ptr<ns3::Node> node) {
    return ns3::StaticCast<Track>(node->GetObject<ns3::MobilityModel>());
  }

  static ns3::Time DelayTo(int64_t ns) {
    const int64_t delay = ns - ns3::Simulator::Now().GetNanoSeconds();
    if (delay < 0) throw std::runtime_error("an event at " + std::to_string(ns) + " ns lies in the past");
    return ns3::NanoSeconds(delay);
  }

  // Tick shows the bridge that a slow simulation is not hung, as long as its clock moves.
  void Tick() {
    KeepAlive();
    ns3::Simulator::Schedule(ns3::MicroSeconds(250), &Federate::Tick, this);
  }

  void KeepAlive() {
    const auto now = std::chrono::steady_clock::now();
    if (now - lastWord_ < std::chrono::milliseconds(250)) return;
    lastWord_ = now;
    cosim::FromPeer working;
    working.mutable_working();
    link_->Write(working);
  }

  std::string name_;
  std::optional<Link> link_;
  bool finished_ = false;
  cosim::Setup setup_;
  cosim::FromPeer answer_;
  std::map<uint32_t, ns3::Ptr<ns3::Node>> nodes_;
  std::chrono::steady_clock::time_point lastWord_;
};

}  // namespace v2xbridge
