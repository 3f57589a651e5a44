// An ns-3 program of one's own on the bridge's mobility: twice a second, every
// node sends a UDP report to the node that has been there longest, routed by AODV.
#include <ns3/aodv-helper.h>
#include <ns3/inet-socket-address.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-address-helper.h>
#include <ns3/ipv4.h>
#include <ns3/random-variable-stream.h>
#include <ns3/string.h>
#include <ns3/udp-socket-factory.h>
#include <ns3/yans-wifi-helper.h>

#include <set>

#include "v2xbridge.h"

using namespace ns3;

class Reports : public v2xbridge::Federate {
 public:
  Reports() : Federate("ns-3 with AODV") {}

 private:
  static constexpr uint16_t kPort = 9;
  static constexpr uint8_t kTtl = 64;
  static constexpr uint32_t kWifiInterface = 1;

  void Configure(const v2xbridge::cosim::Setup&, v2xbridge::cosim::Ready* ready) override {
    ready->add_notes("The AODV program uses ns-3's default channel at 30 dBm, not the scenario's radio.");
    phy_.SetChannel(YansWifiChannelHelper::Default().Create());
    phy_.Set("TxPowerStart", StringValue("30"));
    phy_.Set("TxPowerEnd", StringValue("30"));
    mac_.SetType("ns3::AdhocWifiMac");
    wifi_.SetStandard(WIFI_STANDARD_80211p);
    wifi_.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode", StringValue("OfdmRate6MbpsBW10MHz"));
    internet_.SetRoutingHelper(AodvHelper());
    addresses_.SetBase("10.0.0.0", "255.0.0.0");
    offset_ = CreateObject<UniformRandomVariable>();
  }

  void Join(Ptr<Node> node, const v2xbridge::cosim::Arrival& arrival) override {
    internet_.Install(node);
    addresses_.Assign(wifi_.Install(phy_, mac_, node));
    Ptr<Socket> socket = Socket::CreateSocket(node, UdpSocketFactory::GetTypeId());
    socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), kPort));
    socket->SetIpTtl(kTtl);
    socket->SetIpRecvTtl(true);
    socket->SetRecvCallback(MakeCallback(&Reports::Receive, this));
    Simulator::ScheduleWithContext(node->GetId(), Seconds(offset_->GetValue(0, 0.5)), &Reports::Report, this,
                                   arrival.node(), socket);
  }

  void Leave(Ptr<Node> node) override { node->GetObject<Ipv4>()->SetDown(kWifiInterface); }

  void Report(uint32_t number, Ptr<Socket> socket) {
    if (Nodes().count(number) == 0) return;
    Simulator::Schedule(Seconds(0.5), &Reports::Report, this, number, socket);
    const auto& [oldest, sink] = *Nodes().begin();
    if (oldest == number) return;
    auto packet = Create<Packet>(100);
    underway_.insert(packet->GetUid());
    Simulator::Schedule(Seconds(1), &Reports::Judge, this, packet->GetUid());
    const Ipv4Address to = sink->GetObject<Ipv4>()->GetAddress(kWifiInterface, 0).GetLocal();
    socket->SendTo(packet, 0, InetSocketAddress(to, kPort));
  }

  void Receive(Ptr<Socket> socket) {
    Ptr<Packet> packet = socket->Recv();
    if (SocketIpTtlTag ttl; underway_.erase(packet->GetUid()) && packet->PeekPacketTag(ttl))
      Observe("aodv_hops", kTtl - ttl.GetTtl() + 1);
  }

  void Judge(uint64_t uid) { Observe("aodv_delivered_in_1s", underway_.erase(uid) ? 0 : 1); }

  YansWifiPhyHelper phy_;
  WifiMacHelper mac_;
  WifiHelper wifi_;
  InternetStackHelper internet_;
  Ipv4AddressHelper addresses_;
  Ptr<UniformRandomVariable> offset_;
  std::set<uint64_t> underway_;
};

int main() {
  Reports reports;
  const int status = reports.Run();
  Simulator::Destroy();
  return status;
}
