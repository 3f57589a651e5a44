// Four nodes in a chain under AODV, with two UDP flows and a TCP one. Node 4 is out of reach.
// It writes FlowMonitor's XML, and prints its sockets' own counts as: count FLOW COLUMN VALUE
// usage: chain XML TIMESTAMPS
#include <ns3/aodv-helper.h>
#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/constant-position-mobility-model.h>
#include <ns3/double.h>
#include <ns3/flow-monitor-helper.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-address-helper.h>
#include <ns3/simulator.h>
#include <ns3/tcp-socket-factory.h>
#include <ns3/udp-socket-factory.h>
#include <ns3/wifi-mac-helper.h>
#include <ns3/yans-wifi-helper.h>

#include <cmath>
#include <iostream>
#include <map>

using namespace ns3;

namespace {

std::map<uint64_t, Time> underway;
double sent, received, hops, delay, jitter, lastDelay, streamed;

void Send(Ptr<Socket> socket, Ipv4Address to, bool counted) {
  auto packet = Create<Packet>(500);
  underway[packet->GetUid()] = Simulator::Now();
  sent += counted;
  socket->SendTo(packet, 0, InetSocketAddress(to, 9));
}

void Receive(Ptr<Socket> socket) {
  Ptr<Packet> packet = socket->Recv();
  SocketIpTtlTag ttl;
  packet->PeekPacketTag(ttl);
  const double ms = 1000 * (Simulator::Now() - underway[packet->GetUid()]).GetSeconds();
  if (received++) jitter += std::abs(ms - lastDelay);
  delay += lastDelay = ms;
  hops += 65 - ttl.GetTtl();
}

void Stream(Ptr<Socket> socket) {
  while (Ptr<Packet> packet = socket->Recv()) streamed += packet->GetSize();
}

void Accept(Ptr<Socket> socket, const Address&) { socket->SetRecvCallback(MakeCallback(&Stream)); }

void Connect(Ptr<Socket> socket, Ipv4Address to) {
  socket->Connect(InetSocketAddress(to, 80));
  socket->Send(Create<Packet>(20000));
}

}  // namespace

int main(int, char** argv) {
  Config::SetDefault("ns3::TcpSocketBase::Timestamp", BooleanValue(std::string(argv[2]) == "true"));
  NodeContainer nodes(5);
  for (uint32_t i = 0; i < 5; i++) {
    auto place = CreateObject<ConstantPositionMobilityModel>();
    place->SetPosition(Vector(i < 4 ? 100 * i : 9000, 0, 0));
    nodes.Get(i)->AggregateObject(place);
  }
  YansWifiChannelHelper channel;
  channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
  channel.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(150));
  YansWifiPhyHelper phy;
  phy.SetChannel(channel.Create());
  WifiMacHelper mac;
  mac.SetType("ns3::AdhocWifiMac");
  WifiHelper wifi;
  wifi.SetStandard(WIFI_STANDARD_80211a);
  wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
  const NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
  InternetStackHelper internet;
  internet.SetRoutingHelper(AodvHelper());
  internet.Install(nodes);
  const Ipv4InterfaceContainer at = Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(devices);

  auto open = [&](int node, TypeId factory) { return Socket::CreateSocket(nodes.Get(node), factory); };
  const TypeId udp = UdpSocketFactory::GetTypeId(), tcp = TcpSocketFactory::GetTypeId();
  Ptr<Socket> sink = open(3, udp), source = open(0, udp), lonely = open(1, udp), server = open(1, tcp), client = open(2, tcp);
  sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), 9));
  sink->SetIpRecvTtl(true);
  sink->SetRecvCallback(MakeCallback(&Receive));
  for (int i = 0; i < 40; i++) {
    Simulator::Schedule(Seconds(2 + 0.1 * i), &Send, source, at.GetAddress(3), true);
    Simulator::Schedule(Seconds(2.05 + 0.1 * i), &Send, lonely, at.GetAddress(4), false);
  }
  server->Bind(InetSocketAddress(Ipv4Address::GetAny(), 80));
  server->Listen();
  server->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(), MakeCallback(&Accept));
  Simulator::Schedule(Seconds(4), &Connect, client, at.GetAddress(1));

  FlowMonitorHelper monitor;
  monitor.InstallAll();
  Simulator::Stop(Seconds(9));
  Simulator::Run();
  monitor.SerializeToXmlFile(argv[1], true, true);
  const std::string flow = "count 10.0.0.1-10.0.0.4-udp ";
  std::cout << flow << "sent " << sent << '\n'
            << flow << "received " << received << '\n'
            << flow << "received_bytes " << 500 * received << '\n'
            << flow << "delay_mean_ms " << delay / received << '\n'
            << flow << "jitter_mean_ms " << jitter / (received - 1) << '\n'
            << flow << "hops_mean " << hops / received << '\n'
            << "count 10.0.0.2-10.0.0.5-udp sent 40\n"
            << "count 10.0.0.2-10.0.0.5-udp received 0\n"
            << "count 10.0.0.3-10.0.0.2-tcp received_bytes " << streamed << '\n'
            << "count 10.0.0.2-10.0.0.3-tcp-ack received_bytes 0\n";
  Simulator::Destroy();
}
