// UDP flows over AODV or OLSR among vehicles with 802.11p. It prints their delivery, delay and hops.
#include <ns3/aodv-helper.h>
#include <ns3/core-module.h>
#include <ns3/flow-monitor-module.h>
#include <ns3/internet-module.h>
#include <ns3/ns2-mobility-helper.h>
#include <ns3/olsr-helper.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/udp-client-server-helper.h>
#include <ns3/wifi-module.h>

#include <iostream>

using namespace ns3;

namespace {

constexpr uint16_t kPort = 5000;
constexpr uint32_t kPacketsPerSecond = 5, kBytes = 400;

NetDeviceContainer InstallWifi(const NodeContainer& nodes, Ptr<PropagationLossModel> loss) {
  auto channel = CreateObject<YansWifiChannel>();
  channel->SetPropagationLossModel(loss);
  channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
  YansWifiPhyHelper phy;
  phy.SetChannel(channel);
  phy.SetErrorRateModel("ns3::NistErrorRateModel");
  phy.Set("TxPowerStart", DoubleValue(20));
  phy.Set("TxPowerEnd", DoubleValue(20));
  WifiMacHelper mac;
  mac.SetType("ns3::AdhocWifiMac");
  WifiHelper wifi;
  wifi.SetStandard(WIFI_STANDARD_80211p);
  const StringValue rate("OfdmRate6MbpsBW10MHz");
  wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode", rate, "NonUnicastMode", rate);
  return wifi.Install(phy, mac, nodes);
}

Ipv4InterfaceContainer InstallIp(const NodeContainer& nodes, const NetDeviceContainer& devices, const std::string& routing) {
  NS_ABORT_MSG_UNLESS(routing == "aodv" || routing == "olsr", "--routing is aodv or olsr");
  InternetStackHelper internet;
  if (routing == "aodv") internet.SetRoutingHelper(AodvHelper());
  if (routing == "olsr") internet.SetRoutingHelper(OlsrHelper());
  internet.Install(nodes);
  return Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(devices);
}

// InstallFlow sends for some seconds, from a random moment in the second after start.
void InstallFlow(Ptr<Node> source, Ptr<Node> sink, Ipv4Address to, uint32_t start, uint32_t seconds) {
  UdpServerHelper(kPort).Install(sink);
  UdpClientHelper client(to, kPort);
  client.SetAttribute("MaxPackets", UintegerValue(UINT32_MAX));
  client.SetAttribute("Interval", TimeValue(Seconds(1) / kPacketsPerSecond));
  client.SetAttribute("PacketSize", UintegerValue(kBytes));
  const Time first = Seconds(start + CreateObject<UniformRandomVariable>()->GetValue());
  ApplicationContainer sender = client.Install(source);
  sender.Start(first);
  sender.Stop(first + Seconds(seconds));
}

struct Totals {
  double received = 0, delayMs = 0, forwarded = 0;
};

// Sum leaves out the routing protocol's own flows.
Totals Sum(FlowMonitorHelper& monitor) {
  const auto classifier = DynamicCast<Ipv4FlowClassifier>(monitor.GetClassifier());
  Totals all;
  for (const auto& [id, flow] : monitor.GetMonitor()->GetFlowStats()) {
    if (classifier->FindFlow(id).destinationPort != kPort) continue;
    all.received += flow.rxPackets;
    all.delayMs += flow.delaySum.GetSeconds() * 1000;
    all.forwarded += flow.timesForwarded;
  }
  return all;
}

}  // namespace

int main(int argc, char** argv) {
  uint32_t count = 30, flows = 5, start = 15, seconds = 6;
  std::string routing = "aodv";
  CommandLine cmd;
  cmd.AddValue("nodes", "how many nodes there are", count);
  cmd.AddValue("flows", "how many pairs of them talk", flows);
  cmd.AddValue("routing", "aodv or olsr", routing);
  cmd.AddValue("start", "when the flows begin, in seconds", start);
  cmd.AddValue("seconds", "how long they last", seconds);
  cmd.Parse(argc, argv);
  NS_ABORT_MSG_IF(2 * flows > count, "each flow needs two nodes of its own");

  NodeContainer nodes(count);
  Ns2MobilityHelper("moves.tcl").Install();
  auto loss = CreateObject<LogDistancePropagationLossModel>();
  loss->SetPathLossExponent(2.3);
  loss->SetReference(1, 47.86);
  NetDeviceContainer devices = InstallWifi(nodes, loss);

  const Ipv4InterfaceContainer addresses = InstallIp(nodes, devices, routing);
  for (uint32_t i = 0; i < flows; i++)
    InstallFlow(nodes.Get(i), nodes.Get(flows + i), addresses.GetAddress(flows + i), start, seconds);
  FlowMonitorHelper monitor;
  monitor.InstallAll();

  Simulator::Stop(Seconds(start + seconds + 2));
  Simulator::Run();

  const Totals all = Sum(monitor);
  const double delivery = all.received / (flows * seconds * kPacketsPerSecond);
  std::cout << "delivery " << delivery << ", delay " << all.delayMs / all.received << " ms, hops "
            << 1 + all.forwarded / all.received << '\n';
  Simulator::Destroy();
}
