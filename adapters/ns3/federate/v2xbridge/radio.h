// The scenario's MAC and PHY, as a NetDevice.
#pragma once

#include <ns3/channel.h>
#include <ns3/net-device-queue-interface.h>
#include <ns3/node.h>
#include <ns3/socket.h>
#include <ns3/traced-callback.h>

#include <map>
#include <unordered_map>
#include <vector>

#include "stand_in.h"

namespace v2xbridge::detail {

class Radio;

// Air is the channel of all Radios. It keeps their packets: the bridge gets only sizes.
class Air : public ns3::Channel {
 public:
  struct Flight {
    ns3::Ptr<const ns3::Packet> packet;
    uint16_t protocol;
    ns3::Mac48Address from, to;
    Radio* sender;
    uint32_t number;  // of the sender at that time
  };

  Air(Conversation* bridge, uint32_t mtu) : bridge(*bridge), mtu(mtu) { DeadTrace::bridge = bridge; }

  std::size_t GetNDevices() const override { return radios_.size(); }
  ns3::Ptr<ns3::NetDevice> GetDevice(std::size_t i) const override;

  ns3::Ptr<Radio> Install(ns3::Ptr<ns3::Node> node);
  void Send(const Flight& flight, uint32_t category);
  void Deliver(uint64_t packet, Radio* receiver) const;
  void Conclude(const Done& done);

  Conversation& bridge;
  const uint32_t mtu;
  std::map<ns3::Mac48Address, Radio*> byAddress;

 private:
  std::vector<ns3::Ptr<Radio>> radios_;
  std::unordered_map<uint64_t, Flight> flights_;
  uint64_t sent_ = 0;
  ns3::Ptr<ns3::WifiPhy> idlePhy_ = ns3::CreateObject<IdlePhy>();
};

// Radio is one node's device. Its link is up while the node takes part in the scenario.
class Radio : public ns3::NetDevice {
 public:
  static ns3::TypeId GetTypeId() {
    const char* const kSignature = "ns3::Packet::TracedCallback";
    static const ns3::TypeId id =
        ns3::TypeId("v2xbridge::Radio")
            .SetParent<ns3::NetDevice>()
            .AddTraceSource("MacTx", "A packet goes to the MAC", ns3::MakeTraceSourceAccessor(&Radio::sent_), kSignature)
            .AddTraceSource("MacRx", "A packet has come", ns3::MakeTraceSourceAccessor(&Radio::received_), kSignature)
            .AddTraceSource("MacTxDrop", "A packet was never sent", ns3::MakeTraceSourceAccessor(&Radio::dropped_), kSignature)
            .AddTraceSource("UnicastFailed", "A unicast was dropped, or not acknowledged",
                            ns3::MakeTraceSourceAccessor(&Radio::failed_), "ns3::Packet::Mac48AddressTracedCallback");
    return id;
  }

  Radio(Air* air, ns3::Ptr<DropReporter> reporter, ns3::Ptr<ns3::NetDeviceQueue> queue)
      : air_(air), reporter_(reporter), queue_(queue), mtu_(air->mtu) {}

  uint32_t Number() const { return number_; }

  // Serve gives the radio to a node of the scenario, or to none for 0.
  void Serve(uint32_t number, uint32_t queueFrames) {
    number_ = number;
    capacity_ = queueFrames;
    Regulate();
    linkChanged_();
  }

  bool Send(ns3::Ptr<ns3::Packet> packet, const ns3::Address& to, uint16_t protocol) override {
    if (packet->GetSize() > air_->mtu)
      air_->bridge.Fail("it sent " + std::to_string(packet->GetSize()) + " bytes, and a frame of the scenario's radio carries " +
                        std::to_string(air_->mtu));
    if (number_ == 0 || Full()) {
      dropped_(packet);
      return false;
    }
    constexpr uint32_t kCategories[] = {0, 1, 1, 0, 2, 2, 3, 3};  // by user priority, as in 802.11
    ns3::SocketPriorityTag priority;
    packet->RemovePacketTag(priority);
    sent_(packet);
    air_->Send({packet->Copy(), protocol, address_, ns3::Mac48Address::ConvertFrom(to), this, number_},
               kCategories[priority.GetPriority() & 7]);
    held_++;
    Regulate();
    return true;
  }

  void Receive(Air::Flight f) {
    if (f.to == address_ || f.to.IsGroup()) {
      received_(f.packet);
      up_(this, f.packet->Copy(), f.protocol, f.from);
    }
    if (promiscuous_.IsNull()) return;
    const PacketType type = f.to.IsBroadcast() ? PACKET_BROADCAST
                            : f.to.IsGroup()   ? PACKET_MULTICAST
                            : f.to == address_ ? PACKET_HOST
                                               : PACKET_OTHERHOST;
    promiscuous_(this, f.packet->Copy(), f.protocol, f.from, f.to, type);
  }

  // Conclude takes back a packet with which the MAC has finished.
  void Conclude(const Air::Flight& f, Ending ending) {
    held_--;
    if (queue_->IsStopped() || ending != kSent)
      ns3::Simulator::ScheduleWithContext(node_->GetId(), ns3::Time(), &Radio::Tell, this, f, ending);
  }

  void SetPromiscReceiveCallback(PromiscReceiveCallback callback) override {
    promiscuous_ = callback;
    air_->bridge.turn.Integer(Turn::kOverhears, true);
  }

  void SetAddress(ns3::Address address) override {
    air_->byAddress.erase(address_);
    address_ = ns3::Mac48Address::ConvertFrom(address);
    air_->byAddress[address_] = this;
  }

  bool SetMtu(const uint16_t mtu) override {
    if (mtu <= air_->mtu) mtu_ = mtu;
    return mtu == mtu_;
  }

  uint16_t GetMtu() const override { return mtu_; }
  ns3::Address GetAddress() const override { return address_; }
  void SetIfIndex(const uint32_t index) override { index_ = index; }
  uint32_t GetIfIndex() const override { return index_; }
  void SetNode(ns3::Ptr<ns3::Node> node) override { node_ = node; }
  ns3::Ptr<ns3::Node> GetNode() const override { return node_; }
  ns3::Ptr<ns3::Channel> GetChannel() const override { return air_; }
  void SetReceiveCallback(ReceiveCallback callback) override { up_ = callback; }
  bool IsLinkUp() const override { return number_ != 0; }
  void AddLinkChangeCallback(ns3::Callback<void> callback) override { linkChanged_.ConnectWithoutContext(callback); }
  bool IsBroadcast() const override { return true; }
  ns3::Address GetBroadcast() const override { return ns3::Mac48Address::GetBroadcast(); }
  bool IsMulticast() const override { return true; }
  ns3::Address GetMulticast(ns3::Ipv4Address group) const override { return ns3::Mac48Address::GetMulticast(group); }
  ns3::Address GetMulticast(ns3::Ipv6Address group) const override { return ns3::Mac48Address::GetMulticast(group); }
  bool IsBridge() const override { return false; }
  bool IsPointToPoint() const override { return false; }
  bool NeedsArp() const override { return true; }
  bool SupportsSendFrom() const override { return false; }
  bool SendFrom(ns3::Ptr<ns3::Packet>, const ns3::Address&, const ns3::Address&, uint16_t) override { return false; }

 private:
  bool Full() const { return capacity_ > 0 && held_ >= capacity_; }

  // Regulate holds back the traffic control layer while the MAC's queue is full.
  void Regulate() {
    if (Full())
      queue_->Stop();
    else if (queue_->IsStopped())
      queue_->Wake();
  }

  void Tell(Air::Flight f, Ending ending) {
    Regulate();
    if (ending == kDropped) dropped_(f.packet);
    if (ending == kSent || f.to.IsGroup() || f.number != number_) return;
    failed_(f.packet, f.to);
    reporter_->Report(f.packet, f.from, f.to, ending);
  }

  void DoDispose() override {
    node_ = nullptr;
    ns3::NetDevice::DoDispose();
  }

  Air* air_;
  ns3::Ptr<DropReporter> reporter_;
  ns3::Ptr<ns3::NetDeviceQueue> queue_;
  ns3::Ptr<ns3::Node> node_;
  ns3::Mac48Address address_;
  uint16_t mtu_;
  uint32_t index_ = 0, number_ = 0, held_ = 0, capacity_ = 0;
  ReceiveCallback up_;
  PromiscReceiveCallback promiscuous_;
  ns3::TracedCallback<> linkChanged_;
  ns3::TracedCallback<ns3::Ptr<const ns3::Packet>> sent_, received_, dropped_;
  ns3::TracedCallback<ns3::Ptr<const ns3::Packet>, ns3::Mac48Address> failed_;
};

inline ns3::Ptr<ns3::NetDevice> Air::GetDevice(std::size_t i) const { return radios_.at(i); }

inline ns3::Ptr<Radio> Air::Install(ns3::Ptr<ns3::Node> node) {
  auto reporter = ns3::CreateObject<DropReporter>();
  auto queues = ns3::CreateObject<ns3::NetDeviceQueueInterface>();
  auto radio = ns3::CreateObject<Radio>(this, reporter, queues->GetTxQueue(0));
  auto standIn = ns3::CreateObject<WifiStandIn>(PeekPointer(radio));
  standIn->SetMac(reporter);
  standIn->SetPhy(idlePhy_);
  radio->SetAddress(ns3::Mac48Address::Allocate());
  radio->AggregateObject(queues);
  radio->AggregateObject(standIn);
  node->AddDevice(radio);
  return radios_.emplace_back(radio);
}

inline void Air::Send(const Flight& flight, uint32_t category) {
  uint32_t receiver = flight.to.IsGroup() ? kEverybody : kNobody;
  const auto found = byAddress.find(flight.to);
  if (found != byAddress.end() && found->second->IsLinkUp()) receiver = found->second->Number();
  flights_.emplace(++sent_, flight);
  Writer send;
  send.Integer(1, sent_).Integer(2, flight.number).Integer(3, receiver).Integer(4, flight.packet->GetSize());
  bridge.turn.Message(Turn::kSends, send.Integer(5, category));
}

inline void Air::Deliver(uint64_t packet, Radio* receiver) const {
  ns3::Simulator::ScheduleWithContext(receiver->GetNode()->GetId(), ns3::Time(), &Radio::Receive, receiver, flights_.at(packet));
}

inline void Air::Conclude(const Done& done) {
  const Flight& flight = flights_.at(done.packet);
  flight.sender->Conclude(flight, done.ending);
  flights_.erase(done.packet);
}

}  // namespace v2xbridge::detail
