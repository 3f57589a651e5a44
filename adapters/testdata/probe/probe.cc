#include "probe.h"

#include <ns3/config-store.h>
#include <ns3/core-module.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv6-address-helper.h>
#include <ns3/mobility-module.h>
#include <ns3/string.h>
#include <ns3/yans-wifi-helper.h>

#include <fstream>

using namespace ns3;

namespace {

constexpr uint16_t kProtocol = 0x88b5;

void At(const Time& time, const std::function<void()>& call) {
  Simulator::Schedule(time, +[](std::function<void()> f) { f(); }, call);
}

bool Received(Ptr<NetDevice> device, Ptr<const Packet> packet, uint16_t, const Address&) {
  const double ns = Simulator::Now().GetNanoSeconds();
  v2xbridge::Bridge().Record("received", {{"ns", ns}, {"bytes", packet->GetSize()}}, device->GetNode());
  return true;
}

bool Overheard(Ptr<NetDevice>, Ptr<const Packet>, uint16_t, const Address&, const Address&, NetDevice::PacketType type) {
  v2xbridge::Bridge().Count("overheard", type == NetDevice::PACKET_OTHERHOST);
  return true;
}

void Failed(Ptr<const Packet> packet, Mac48Address) { v2xbridge::Bridge().Count("failed_bytes", packet->GetSize()); }

// Frames sends from the first node: to all, to the second, to the last, and then more than a queue holds.
void Frames(v2xbridge::Bridge& bridge, const NetDeviceContainer& devices) {
  for (auto device = devices.Begin(); device != devices.End(); ++device) {
    (*device)->SetReceiveCallback(MakeCallback(&Received));
    (*device)->SetPromiscReceiveCallback(MakeCallback(&Overheard));
  }
  const Ptr<NetDevice> first = devices.Get(0);
  first->TraceConnectWithoutContext("UnicastFailed", MakeCallback(&Failed));
  At(NanoSeconds(301234567), [=] { first->Send(Create<Packet>(61), first->GetBroadcast(), kProtocol); });
  At(NanoSeconds(601234567), [=] { first->Send(Create<Packet>(62), devices.Get(1)->GetAddress(), kProtocol); });
  At(NanoSeconds(901234567), [=] { first->Send(Create<Packet>(63), devices.Get(devices.GetN() - 1)->GetAddress(), kProtocol); });
  At(Seconds(1.5), [=, &bridge] {
    for (int i = 0; i < 20; i++) bridge.Count("taken", first->Send(Create<Packet>(64), first->GetBroadcast(), kProtocol));
  });
}

void Transmitting(Ptr<Node> node, Ptr<const Packet>, double) {
  v2xbridge::Bridge bridge;
  bridge.Count(bridge.IsPresent(node) ? "sent_present" : "sent_absent");
}

// Wifi broadcasts from every node, present or not, over ns-3's own Wi-Fi.
void Wifi(v2xbridge::Bridge& bridge, const NodeContainer& nodes, bool losses) {
  const Ptr<YansWifiChannel> channel = YansWifiChannelHelper::Default().Create();
  if (losses) channel->SetPropagationLossModel(bridge.Loss());
  YansWifiPhyHelper phy;
  phy.SetChannel(channel);
  WifiMacHelper mac;
  mac.SetType("ns3::AdhocWifiMac");
  WifiHelper wifi;
  wifi.SetStandard(WIFI_STANDARD_80211p);
  wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
  for (uint32_t i = 0; i < nodes.GetN(); i++) {
    const auto device = DynamicCast<WifiNetDevice>(wifi.Install(phy, mac, nodes.Get(i)).Get(0));
    device->SetReceiveCallback(MakeCallback(&Received));
    device->GetPhy()->TraceConnectWithoutContext("PhyTxBegin", MakeBoundCallback(&Transmitting, nodes.Get(i)));
    for (int ms = 10 + i; ms < 4000; ms += 200)
      At(MilliSeconds(ms), [=] { device->Send(Create<Packet>(100 + i), device->GetBroadcast(), kProtocol); });
  }
}

// Gains records the gain from the first node to each of the others.
void Gains(v2xbridge::Bridge& bridge, const NodeContainer& nodes) {
  const Ptr<PropagationLossModel> loss = bridge.Loss();
  At(MilliSeconds(1250), [=, &bridge] {
    const auto from = nodes.Get(0)->GetObject<MobilityModel>();
    for (uint32_t i = 1; i < nodes.GetN(); i++) {
      const auto to = nodes.Get(i)->GetObject<MobilityModel>();
      bridge.Record("gains", {{"m", from->GetDistanceFrom(to)}, {"db", loss->CalcRxPower(7, from, to) - 7}});
    }
  });
}

void Drive(v2xbridge::Bridge& bridge, Ptr<Node> node) {
  constexpr int kVehicle = 0xa4, kSpeed = 0x40, kMaxSpeed = 0x41, kIds = 0;
  At(Seconds(0.5), [=, &bridge] {
    bridge.SetSpeed(node, 3);
    bridge.Set(kVehicle, kMaxSpeed, bridge.Id(node), 12.5);
  });
  At(Seconds(7), [=, &bridge] {
    bridge.Observe("own_speed", node->GetObject<MobilityModel>()->GetVelocity().GetLength());
    bridge.Observe("sumo_speed", bridge.Get(kVehicle, kSpeed, bridge.Id(node)).Number());
    bridge.Observe("sumo_max_speed", bridge.Get(kVehicle, kMaxSpeed, bridge.Id(node)).Number());
    bridge.Observe("sumo_vehicles", bridge.Get(kVehicle, kIds, "").Items().size());
    try {
      bridge.Get(kVehicle, kSpeed, "nobody");
    } catch (const std::runtime_error& e) {
      std::cout << e.what() << '\n';
    }
  });
}

// Leftover does what a program that was written for ns-3's Wi-Fi and mobility may still do.
void Leftover(const std::string& what, const NodeContainer& nodes, const NetDeviceContainer& devices) {
  const std::string wifi = "/NodeList/*/DeviceList/*/$ns3::WifiNetDevice/";
  if (what == "pcap") YansWifiPhyHelper().EnablePcapAll("probe");
  if (what == "power") Config::Set(wifi + "Phy/TxPowerStart", DoubleValue(3));
  if (what == "rts") Config::Set(wifi + "RemoteStationManager/RtsCtsThreshold", UintegerValue(0));
  if (what == "store") {
    Config::SetDefault("ns3::ConfigStore::Filename", StringValue("attributes.txt"));
    Config::SetDefault("ns3::ConfigStore::Mode", StringValue("Save"));
    ConfigStore().ConfigureAttributes();
  }
  if (what == "trace") Config::ConnectWithoutContext(wifi + "Mac/MacTx", MakeCallback(+[](Ptr<const Packet>) {}));
  if (what == "position") At(Seconds(0.2), [=] { MobilityHelper().Install(nodes); });
  if (what != "ipv6") return;
  InternetStackHelper().Install(nodes);
  const Ipv6Address to = Ipv6AddressHelper().Assign(devices).GetAddress(1, 1);
  const Ptr<Socket> socket = Socket::CreateSocket(nodes.Get(0), TypeId::LookupByName("ns3::UdpSocketFactory"));
  At(Seconds(1.5), [=] { socket->SendTo(Create<Packet>(10), 0, Inet6SocketAddress(to, 9)); });
}

void Misbehave(const std::string& how) {
  std::cout << "its own words\n";
  NS_LOG_UNCOND("its log");
  if (how == "crash") std::abort();
  if (how == "exit") std::exit(0);
  if (how == "throw") throw std::logic_error("a thrown cause");
  while (how == "hang") pause();
  if (how == "stop") Simulator::Stop();
}

}  // namespace

int main(int argc, char** argv) {
  const double early = CreateObject<UniformRandomVariable>()->GetValue();
  std::string mode, fault, leftover, group, copyFrom;
  uint32_t count = 4;
  double stop = 2, guestSpeed = 0;
  CommandLine cmd;
  cmd.AddValue("mode", "frames, wifi, wifi-loss, gains, drive, or a routing protocol", mode);
  cmd.AddValue("fault", "crash, exit, throw, hang or stop, at 1.2345 s; or no-run or run-again", fault);
  cmd.AddValue("leftover", "pcap, power, rts, store, trace, position or ipv6, on our radio", leftover);
  cmd.AddValue("nodes", "how many", count);
  cmd.AddValue("group", "of the scenario, for one more node", group);
  cmd.AddValue("guestSpeed", "of one more node, which starts from x = 100 m by a mobility of its own", guestSpeed);
  cmd.AddValue("copyFrom", "a file to copy to copy.txt", copyFrom);
  cmd.AddValue("stop", "in seconds; 0 for never", stop);
  cmd.Parse(argc, argv);

  v2xbridge::Bridge bridge;
  NodeContainer nodes(count);
  bridge.InstallMobility(nodes);
  if (!group.empty()) {
    nodes.Create(1);
    bridge.InstallMobility(nodes.Get(count), group);
  }
  if (guestSpeed > 0) {
    const auto mobility = CreateObject<ConstantVelocityMobilityModel>();
    mobility->SetPosition({100, 0, 0});
    mobility->SetVelocity({guestSpeed, 0, 0});
    nodes.Create(1);
    nodes.Get(nodes.GetN() - 1)->AggregateObject(mobility);
  }
  const auto note = [&](const char* table) {
    return [&, table](Ptr<Node> node) {
      const Vector at = node->GetObject<MobilityModel>()->GetPosition();
      bridge.Record(table, {{"own", node->GetId()}, {"x", at.x}, {"z", at.z}}, node);
    };
  };
  bridge.OnJoin(note("joined"));
  bridge.OnLeave(note("left"));
  bridge.Observe("early_draw", early);
  if (!fault.empty()) At(MicroSeconds(1234500), [&] { Misbehave(fault); });

  if (fault == "no-run") return 0;
  if (!leftover.empty()) Leftover(leftover, nodes, bridge.InstallRadios(nodes));
  if (mode == "frames") Frames(bridge, bridge.InstallRadios(nodes));
  if (mode == "wifi" || mode == "wifi-loss") Wifi(bridge, nodes, mode != "wifi");
  if (mode == "gains") Gains(bridge, nodes);
  if (mode == "drive") Drive(bridge, nodes.Get(0));
  if (mode == "aodv" || mode == "olsr" || mode == "dsdv" || mode == "dsr") {
    Route(bridge, nodes, bridge.InstallRadios(nodes), mode);
  } else {
    if (stop > 0) Simulator::Stop(Seconds(stop));
    bridge.Run();
  }
  if (fault == "run-again") Simulator::Run();
  bridge.Observe("last_x", nodes.Get(count - 1)->GetObject<MobilityModel>()->GetPosition().x);
  bridge.Observe("ended_s", Simulator::Now().GetSeconds());
  std::cout << "the end\n";
  if (!copyFrom.empty()) std::ofstream("copy.txt") << std::ifstream(copyFrom).rdbuf() << count;
  Simulator::Destroy();
}
