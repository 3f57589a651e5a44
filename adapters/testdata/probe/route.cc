#include <ns3/aodv-helper.h>
#include <ns3/bulk-send-helper.h>
#include <ns3/dsdv-helper.h>
#include <ns3/dsr-helper.h>
#include <ns3/dsr-main-helper.h>
#include <ns3/flow-monitor-helper.h>
#include <ns3/inet-socket-address.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-address-helper.h>
#include <ns3/ipv4-flow-classifier.h>
#include <ns3/olsr-helper.h>
#include <ns3/packet-sink-helper.h>
#include <ns3/packet-sink.h>
#include <ns3/udp-client-server-helper.h>
#include <ns3/uinteger.h>

#include "probe.h"

using namespace ns3;

void Route(v2xbridge::Bridge& bridge, const NodeContainer& nodes, const NetDeviceContainer& devices,
           const std::string& routing) {
  InternetStackHelper internet;
  if (routing == "aodv") internet.SetRoutingHelper(AodvHelper());
  if (routing == "olsr") internet.SetRoutingHelper(OlsrHelper());
  if (routing == "dsdv") internet.SetRoutingHelper(DsdvHelper());
  internet.Install(nodes);
  DsrHelper dsr;
  if (routing == "dsr") DsrMainHelper().Install(dsr, nodes);
  const Ipv4Address last = Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(devices).GetAddress(nodes.GetN() - 1);

  const auto sink = [&](const char* factory, uint16_t port) {
    PacketSinkHelper helper(factory, InetSocketAddress(Ipv4Address::GetAny(), port));
    return DynamicCast<PacketSink>(helper.Install(nodes.Get(nodes.GetN() - 1)).Get(0));
  };
  const Ptr<PacketSink> udp = sink("ns3::UdpSocketFactory", 9), tcp = sink("ns3::TcpSocketFactory", 10);
  UdpClientHelper client(last, 9);
  client.SetAttribute("Interval", TimeValue(Seconds(1)));
  client.SetAttribute("MaxPackets", UintegerValue(30));
  client.SetAttribute("PacketSize", UintegerValue(100));
  ApplicationContainer source = client.Install(nodes.Get(0));
  source.Start(Seconds(0.5));
  source.Stop(Seconds(30));
  BulkSendHelper bulk("ns3::TcpSocketFactory", InetSocketAddress(last, 10));
  bulk.SetAttribute("MaxBytes", UintegerValue(10000));
  if (routing != "dsr") bulk.Install(nodes.Get(0)).Start(Seconds(32));

  FlowMonitorHelper helper;
  helper.SetMonitorAttribute("MaxPerHopDelay", TimeValue(Seconds(100)));  // DSDV keeps packets for long
  const Ptr<FlowMonitor> monitor = routing == "dsr" ? nullptr : helper.InstallAll();
  Simulator::Stop(Seconds(45));
  bridge.Run();
  bridge.Count("udp_bytes", udp->GetTotalRx());
  bridge.Count("tcp_bytes", tcp->GetTotalRx());
  if (!monitor) return;
  for (const auto& [id, flow] : monitor->GetFlowStats()) {
    if (DynamicCast<Ipv4FlowClassifier>(helper.GetClassifier())->FindFlow(id).destinationPort != 9) continue;
    bridge.Count("monitor_received", flow.rxPackets);
    bridge.Count("monitor_delay_ms", flow.delaySum.GetSeconds() * 1000);
  }
}
