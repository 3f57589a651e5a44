// Reports a program's IPv4 packets, from which v2xbridge measures its flows.
#pragma once

#include <ns3/ipv4-l3-protocol.h>
#include <ns3/ipv4-list-routing.h>
#include <ns3/ipv4-route.h>
#include <ns3/ipv6-l3-protocol.h>

#include <algorithm>
#include <functional>
#include <vector>

#include "fleet.h"

namespace v2xbridge::detail {

// RouteWatcher tells of each packet for which there is no route. A UDP socket refuses such a packet, so IP never sees it.
// The parameters of RouteInput differ between versions, and are taken from ns-3's own declaration.
template <typename RouteInput>
class RouteWatcher;

template <typename... Input>
class RouteWatcher<bool (ns3::Ipv4RoutingProtocol::*)(Input...)> : public ns3::Ipv4RoutingProtocol {
 public:
  // Without a protocol to wrap, it is the last in a list.
  RouteWatcher(ns3::Ptr<Ipv4RoutingProtocol> wrapped, const std::function<void(const ns3::Ipv4Header&)>& unrouted)
      : wrapped_(wrapped), unrouted_(unrouted) {}

  ns3::Ptr<ns3::Ipv4Route> RouteOutput(ns3::Ptr<ns3::Packet> packet, const ns3::Ipv4Header& header,
                                       ns3::Ptr<ns3::NetDevice> device, ns3::Socket::SocketErrno& error) override {
    error = ns3::Socket::ERROR_NOROUTETOHOST;
    const ns3::Ptr<ns3::Ipv4Route> route = wrapped_ ? wrapped_->RouteOutput(packet, header, device, error) : nullptr;
    if (!route && packet) unrouted_(header);
    return route;
  }
  bool RouteInput(Input... input) override { return wrapped_ && wrapped_->RouteInput(input...); }
  void NotifyInterfaceUp(uint32_t i) override { if (wrapped_) wrapped_->NotifyInterfaceUp(i); }
  void NotifyInterfaceDown(uint32_t i) override { if (wrapped_) wrapped_->NotifyInterfaceDown(i); }
  void NotifyAddAddress(uint32_t i, ns3::Ipv4InterfaceAddress a) override { if (wrapped_) wrapped_->NotifyAddAddress(i, a); }
  void NotifyRemoveAddress(uint32_t i, ns3::Ipv4InterfaceAddress a) override { if (wrapped_) wrapped_->NotifyRemoveAddress(i, a); }
  void SetIpv4(ns3::Ptr<ns3::Ipv4>) override {}
  void PrintRoutingTable(ns3::Ptr<ns3::OutputStreamWrapper> out, ns3::Time::Unit unit) const override {
    if (wrapped_) wrapped_->PrintRoutingTable(out, unit);
  }

 private:
  ns3::Ptr<Ipv4RoutingProtocol> wrapped_;
  std::function<void(const ns3::Ipv4Header&)> unrouted_;
};

// FlowProbe follows the IP of one node.
class FlowProbe {
 public:
  FlowProbe(Conversation* bridge, const std::vector<uint32_t>* routingPorts, ns3::Ptr<ns3::Ipv4L3Protocol> ip,
            const Vehicle* vehicle)
      : bridge_(*bridge), routingPorts_(*routingPorts), ip_(PeekPointer(ip)), vehicle_(vehicle) {
    ip->TraceConnectWithoutContext("SendOutgoing", ns3::MakeCallback(&FlowProbe::Originated, this));
    ip->TraceConnectWithoutContext("LocalDeliver", ns3::MakeCallback(&FlowProbe::Delivered, this));
    ip->TraceConnectWithoutContext("Tx", ns3::MakeCallback(&FlowProbe::Transmitted, this));
    WatchRoutes();
  }
  FlowProbe(const FlowProbe&) = delete;
  FlowProbe& operator=(const FlowProbe&) = delete;

  static void OriginatedIpv6(Conversation* bridge, const ns3::Ipv6Header& header, ns3::Ptr<const ns3::Packet>, uint32_t) {
    if ((header.GetNextHeader() == kUdp || header.GetNextHeader() == kTcp) && !header.GetDestination().IsMulticast())
      bridge->Warn("flows.csv leaves out the flows over IPv6; v2xbridge import gives them from FlowMonitor's XML");
  }

 private:
  enum Event { kOriginated, kDelivered, kUnrouted, kRouting };  // of Program.Packet
  static constexpr uint8_t kTcp = 6, kUdp = 17, kDsr = 48;

  // Transport is the start of a UDP or TCP header.
  struct Transport {
    explicit Transport(const ns3::Packet& packet, uint32_t offset = 0) {
      uint8_t all[80] = {};
      packet.CopyData(all, offset + sizeof bytes);
      std::copy_n(all + offset, sizeof bytes, bytes);
    }
    uint32_t SourcePort() const { return bytes[0] << 8 | bytes[1]; }
    uint32_t DestinationPort() const { return bytes[2] << 8 | bytes[3]; }
    uint32_t UdpLength() const { return bytes[4] << 8 | bytes[5]; }
    uint32_t Size(uint8_t protocol) const { return protocol == kTcp ? 4 * (bytes[12] >> 4) : 8; }
    uint8_t bytes[13];
  };

  // WatchRoutes wraps no protocol but OLSR: AODV and DSDV take every packet, and another may look itself up by its type.
  void WatchRoutes() {
    using Watcher = RouteWatcher<decltype(&ns3::Ipv4RoutingProtocol::RouteInput)>;
    const auto unrouted = [this](const ns3::Ipv4Header& header) { Unrouted(header); };
    const ns3::Ptr<ns3::Ipv4RoutingProtocol> routing = ip_->GetRoutingProtocol();
    if (const auto list = ns3::DynamicCast<ns3::Ipv4ListRouting>(routing))
      list->AddRoutingProtocol(ns3::CreateObject<Watcher>(nullptr, unrouted), INT16_MIN);
    else if (routing && routing->GetInstanceTypeId().GetName() == "ns3::olsr::RoutingProtocol")
      ip_->SetRoutingProtocol(ns3::CreateObject<Watcher>(routing, unrouted));
  }

  bool IsRouting(const ns3::Ipv4Header& header, const Transport& transport) const {
    return header.GetProtocol() == kUdp && std::count(routingPorts_.begin(), routingPorts_.end(), transport.DestinationPort());
  }

  bool IsUnicast(ns3::Ipv4Address address) const { return !address.IsLocalhost() && ip_->IsUnicast(address); }

  static Writer Describe(Event event, ns3::Ipv4Address source, const ns3::Ipv4Header& header) {
    Writer packet;
    packet.Integer(1, event).Integer(2, NowNs()).Fixed32(3, source.Get()).Fixed32(4, header.GetDestination().Get());
    return packet.Integer(5, header.GetProtocol());
  }

  void Report(Event event, const ns3::Ipv4Header& header, const ns3::Packet& packet) {
    const uint8_t protocol = header.GetProtocol();
    if (protocol == kDsr) bridge_.Warn("flows.csv leaves out the flows under DSR, which hides them from IP");
    const Transport transport(packet);
    if ((protocol != kUdp && protocol != kTcp) || IsRouting(header, transport) || !IsUnicast(header.GetDestination())) return;
    Writer described = Describe(event, header.GetSource(), header);
    described.Integer(6, header.GetIdentification()).Integer(7, transport.SourcePort()).Integer(8, transport.DestinationPort());
    described.Integer(9, packet.GetSize() - std::min(packet.GetSize(), transport.Size(protocol)));
    bridge_.turn.Message(Turn::kPackets, described.Integer(10, header.GetTtl()));
  }

  void Originated(const ns3::Ipv4Header& header, ns3::Ptr<const ns3::Packet> packet, uint32_t) {
    Report(kOriginated, header, *packet);
  }

  void Delivered(const ns3::Ipv4Header& header, ns3::Ptr<const ns3::Packet> packet, uint32_t) {
    Report(kDelivered, header, *packet);
  }

  void Unrouted(const ns3::Ipv4Header& header) {
    constexpr uint32_t kFirst = 1;  // after the loopback
    if (header.GetProtocol() != kUdp || !IsUnicast(header.GetDestination())) return;
    if (ip_->GetNInterfaces() > kFirst && ip_->GetNAddresses(kFirst) > 0)
      bridge_.turn.Message(Turn::kPackets, Describe(kUnrouted, ip_->GetAddress(kFirst, 0).GetLocal(), header));
  }

  void Transmitted(ns3::Ptr<const ns3::Packet> packet, ns3::Ptr<ns3::Ipv4>, uint32_t interface) {
    ns3::Ipv4Header header;
    const uint32_t size = packet->PeekHeader(header);
    const Transport transport(*packet, size);
    const bool absent = vehicle_ && vehicle_->number == 0;
    if (interface == 0 || absent || header.GetFragmentOffset() != 0 || !IsRouting(header, transport)) return;
    bridge_.turn.Message(Turn::kPackets, Writer().Integer(1, kRouting).Integer(2, NowNs()).Integer(9, size + transport.UdpLength()));
  }

  Conversation& bridge_;
  const std::vector<uint32_t>& routingPorts_;
  ns3::Ipv4L3Protocol* ip_;
  const Vehicle* vehicle_;  // null if the node takes nothing from the bridge
};

}  // namespace v2xbridge::detail
