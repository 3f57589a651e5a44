// The parts of Wi-Fi that ns-3's protocols and helpers look for on any wireless device.
#pragma once

#include <ns3/adhoc-wifi-mac.h>
#include <ns3/constant-rate-wifi-manager.h>
#include <ns3/pointer.h>
#include <ns3/traced-callback.h>
#include <ns3/wifi-mpdu.h>
#include <ns3/wifi-net-device.h>
#include <ns3/yans-wifi-phy.h>

#include "conversation.h"

namespace v2xbridge::detail {

// DeadTrace is a trace of Wi-Fi that never fires, and warns whoever connects to it.
class DeadTrace : public ns3::TraceSourceAccessor {
 public:
  static inline Conversation* bridge = nullptr;

  static bool Warn() {
    if (bridge)
      bridge->Warn(
          "it sets or traces Wi-Fi's PHY or MAC, as pcap files, ASCII traces and NetAnim do. The scenario's radio has neither, "
          "so those settings do nothing and those traces stay empty");
    return true;
  }

  // AddTo gives a type the traces of another that it lacks. ns-3 refuses a name of the parent's, so set the parent afterwards.
  static ns3::TypeId AddTo(ns3::TypeId type, ns3::TypeId from) {
    for (size_t i = 0; i < from.GetTraceSourceN(); i++) {
      const auto trace = from.GetTraceSource(i);
      if (!type.LookupTraceSourceByName(trace.name))
        type.AddTraceSource(trace.name, trace.help, ns3::Create<DeadTrace>(), trace.callback);
    }
    return type;
  }

  bool ConnectWithoutContext(ns3::ObjectBase*, const ns3::CallbackBase&) const override { return Warn(); }
  bool Connect(ns3::ObjectBase*, std::string, const ns3::CallbackBase&) const override { return Warn(); }
  bool DisconnectWithoutContext(ns3::ObjectBase*, const ns3::CallbackBase&) const override { return true; }
  bool Disconnect(ns3::ObjectBase*, std::string, const ns3::CallbackBase&) const override { return true; }
};

// DropReporter has the one trace of a WifiMac by which AODV and its kin learn of a failed unicast.
class DropReporter : public ns3::AdhocWifiMac {
 public:
  // Its TypeId does not descend from WifiMac's, so that the trace of that name is this one.
  static ns3::TypeId GetTypeId() {
    static const ns3::TypeId id = DeadTrace::AddTo(
        ns3::TypeId("v2xbridge::DropReporter")
            .SetParent<ns3::Object>()
            .AddTraceSource("DroppedMpdu", "A unicast has failed", ns3::MakeTraceSourceAccessor(&DropReporter::dropped_),
                            "ns3::WifiMac::DroppedMpduCallback"),
        ns3::WifiMac::GetTypeId());
    return id;
  }

  void Report(ns3::Ptr<const ns3::Packet> packet, ns3::Mac48Address from, ns3::Mac48Address to, Ending ending) {
    ns3::WifiMacHeader header(ns3::WIFI_MAC_DATA);
    header.SetAddr1(to);
    header.SetAddr2(from);
    dropped_(ending == kUnacknowledged ? ns3::WIFI_MAC_DROP_REACHED_RETRY_LIMIT : ns3::WIFI_MAC_DROP_EXPIRED_LIFETIME,
             ns3::Create<ns3::WifiMpdu>(packet, header));
  }

 private:
  void NotifyConstructionCompleted() override {}
  void DoInitialize() override {}
  void DoDispose() override {}

  ns3::TracedCallback<ns3::WifiMacDropReason, ns3::Ptr<const ns3::WifiMpdu>> dropped_;
};

// IdlePhy is for the helpers that ask a WifiNetDevice for its PHY.
class IdlePhy : public ns3::YansWifiPhy {
 public:
  static ns3::TypeId GetTypeId() {
    static const ns3::TypeId id =
        DeadTrace::AddTo(ns3::TypeId("v2xbridge::IdlePhy").SetParent<ns3::Object>(), ns3::WifiPhy::GetTypeId())
            .SetParent<ns3::YansWifiPhy>();
    return id;
  }
};

// WifiStandIn is the WifiNetDevice that is aggregated to a device of ours. It never sends.
class WifiStandIn : public ns3::WifiNetDevice {
 public:
  // Its attributes hide the parent's, so that it learns of each path of ns3::Config that leads there.
  static ns3::TypeId GetTypeId() {
    static const ns3::TypeId id =
        ns3::TypeId("v2xbridge::WifiStandIn")
            .SetParent<ns3::Object>()
            .AddAttribute("Phy", "It never sends", ns3::TypeId::ATTR_GET, ns3::PointerValue(),
                          ns3::MakePointerAccessor(&WifiStandIn::AskedPhy), ns3::MakePointerChecker<ns3::WifiPhy>())
            .AddAttribute("RemoteStationManager", "It chooses no rate", ns3::TypeId::ATTR_GET, ns3::PointerValue(),
                          ns3::MakePointerAccessor(&WifiStandIn::AskedManager),
                          ns3::MakePointerChecker<ns3::WifiRemoteStationManager>())
            .SetParent<ns3::WifiNetDevice>();
    return id;
  }

  explicit WifiStandIn(const ns3::NetDevice* device) : device_(device) {}

  ns3::Ptr<ns3::Node> GetNode() const override { return device_->GetNode(); }
  uint32_t GetIfIndex() const override { return device_->GetIfIndex(); }
  ns3::Address GetAddress() const override { return device_->GetAddress(); }

 private:
  ns3::Ptr<ns3::WifiPhy> AskedPhy() const {
    DeadTrace::Warn();
    return GetPhy();
  }

  ns3::Ptr<ns3::WifiRemoteStationManager> AskedManager() const {
    DeadTrace::Warn();
    if (!manager_) manager_ = ns3::CreateObject<ns3::ConstantRateWifiManager>();
    return manager_;
  }

  void DoInitialize() override {}
  void DoDispose() override {}

  const ns3::NetDevice* device_;
  mutable ns3::Ptr<ns3::WifiRemoteStationManager> manager_;
};

}  // namespace v2xbridge::detail
