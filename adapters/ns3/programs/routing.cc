// The built-in program "routing": UDP flows between vehicles drawn at random, routed by ns-3's AODV, OLSR or DSDV
// over the scenario's radio. v2xbridge measures the flows and the routing overhead.
#include <ns3/aodv-helper.h>
#include <ns3/arp-cache.h>
#include <ns3/command-line.h>
#include <ns3/dsdv-helper.h>
#include <ns3/inet-socket-address.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-address-helper.h>
#include <ns3/ipv4-interface.h>
#include <ns3/olsr-helper.h>
#include <ns3/random-variable-stream.h>
#include <ns3/udp-socket-factory.h>

#include <cstdlib>
#include <deque>
#include <iostream>
#include <string>
#include <vector>

#include "v2xbridge.h"

using namespace ns3;

namespace {

constexpr uint16_t kPort = 9;

void Require(bool holds, const std::string& otherwise) {
  if (holds) return;
  std::cerr << otherwise << std::endl;
  std::exit(EXIT_FAILURE);
}

struct Options {
  std::string protocol = "aodv";
  int nodes = 100, flows = 10, bytes = 256;
  double rate = 4, start = 20, seconds = 20, drain = 2;
  bool arp = false;

  Options(int argc, char** argv) {
    CommandLine line;
    line.AddValue("protocol", "aodv, olsr or dsdv", protocol);
    line.AddValue("nodes", "the most vehicles that are there at once", nodes);
    line.AddValue("flows", "number of flows", flows);
    line.AddValue("bytes", "UDP payload of a packet", bytes);
    line.AddValue("rate", "packets a second in each flow", rate);
    line.AddValue("start", "seconds for the routes to form, before the flows begin", start);
    line.AddValue("seconds", "how long the flows last", seconds);
    line.AddValue("drain", "seconds after that, for the last packets to arrive", drain);
    line.AddValue("arp", "find a neighbour's address by ARP; otherwise all are known", arp);
    line.Parse(argc, argv);
    Require(line.GetNExtraNonOptions() == 0, "an argument has the form --NAME=VALUE");
    Require(protocol == "aodv" || protocol == "olsr" || protocol == "dsdv", "protocol: expected aodv, olsr or dsdv, not " + protocol);
    Require(nodes >= 2 && nodes <= 2000, "nodes: must be from 2 to 2000");
    Require(flows >= 0 && flows <= 10000, "flows: must be from 0 to 10000");
    Require(bytes >= 1 && bytes <= 65507, "bytes: must be from 1 to 65507");
    Require(rate >= 0.001 && rate <= 10000, "rate: must be from 0.001 to 10000");
    Require(start >= 0 && drain >= 0 && seconds > 0, "seconds must be above 0, and start and drain at least 0");
    Require(start + seconds + drain <= 1e6, "start, seconds and drain must add up to at most 1000000");
  }
};

Ipv4InterfaceContainer InstallInternet(const NodeContainer& nodes, const NetDeviceContainer& radios, const std::string& protocol) {
  InternetStackHelper internet;
  internet.SetIpv6StackInstall(false);
  if (protocol == "aodv") internet.SetRoutingHelper(AodvHelper());
  if (protocol == "olsr") internet.SetRoutingHelper(OlsrHelper());
  if (protocol == "dsdv") internet.SetRoutingHelper(DsdvHelper());
  internet.Install(nodes);
  return Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(radios);
}

Ptr<Ipv4Interface> RadioInterface(Ptr<Node> node) { return node->GetObject<Ipv4L3Protocol>()->GetInterface(1); }

Ipv4Address AddressOf(Ptr<Node> node) { return RadioInterface(node)->GetAddress(0).GetLocal(); }

// Introduce tells a node every address. It is needed whenever its link comes up, which empties its cache.
void Introduce(Ptr<Node> node, const NodeContainer& all) {
  const Ptr<ArpCache> cache = RadioInterface(node)->GetArpCache();
  for (auto other = all.Begin(); other != all.End(); ++other) {
    ArpCache::Entry* entry = cache->Add(AddressOf(*other));
    entry->SetMacAddress(RadioInterface(*other)->GetDevice()->GetAddress());
    entry->MarkPermanent();
  }
}

void Listen(Ptr<Node> node) {
  const Ptr<Socket> sink = Socket::CreateSocket(node, UdpSocketFactory::GetTypeId());
  sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), kPort));
  sink->SetRecvCallback(MakeCallback(+[](Ptr<Socket> socket) { socket->Recv(); }));
}

// Flow sends at a constant rate between two vehicles. When one of them has left, it draws two others.
class Flow {
 public:
  // Its own random stream gives it the same vehicles and times under every protocol.
  Flow(const Options& options, const NodeContainer& nodes, int stream) : options_(options), nodes_(nodes) {
    random_->SetStream(stream);
    Simulator::Schedule(Seconds(options.start + random_->GetValue() / options.rate), &Flow::Tick, this);
  }

 private:
  void Tick() {
    if (Simulator::Now() >= Seconds(options_.start + options_.seconds)) return;
    Simulator::Schedule(Seconds(1 / options_.rate), &Flow::Tick, this);
    if ((socket_ && bridge_.IsPresent(socket_->GetNode()) && bridge_.IsPresent(to_)) || DrawEnds())
      Simulator::ScheduleWithContext(socket_->GetNode()->GetId(), Time(), &Flow::Send, this);
  }

  void Send() { socket_->SendTo(Create<Packet>(options_.bytes), 0, InetSocketAddress(AddressOf(to_), kPort)); }

  bool DrawEnds() {
    std::vector<Ptr<Node>> present;
    for (auto node = nodes_.Begin(); node != nodes_.End(); ++node)
      if (bridge_.IsPresent(*node)) present.push_back(*node);
    const uint32_t count = present.size();
    if (count < 2) return false;
    const uint32_t from = random_->GetInteger(0, count - 1);
    to_ = present[(from + random_->GetInteger(1, count - 1)) % count];
    if (socket_) socket_->Close();
    socket_ = Socket::CreateSocket(present[from], UdpSocketFactory::GetTypeId());
    return true;
  }

  const Options& options_;
  const NodeContainer& nodes_;
  v2xbridge::Bridge bridge_;
  Ptr<UniformRandomVariable> random_ = CreateObject<UniformRandomVariable>();
  Ptr<Socket> socket_;
  Ptr<Node> to_;
};

}  // namespace

int main(int argc, char** argv) {
  const Options options(argc, argv);
  v2xbridge::Bridge bridge;
  NodeContainer nodes;
  nodes.Create(options.nodes);
  bridge.InstallMobility(nodes);
  InstallInternet(nodes, bridge.InstallRadios(nodes), options.protocol);
  if (!options.arp) bridge.OnJoin([&](Ptr<Node> node) { Introduce(node, nodes); });
  for (auto node = nodes.Begin(); node != nodes.End(); ++node) Listen(*node);
  std::deque<Flow> flows;
  for (int i = 0; i < options.flows; i++) flows.emplace_back(options, nodes, i);
  Simulator::Stop(Seconds(options.start + options.seconds + options.drain));
  bridge.Run();
  Simulator::Destroy();
}
