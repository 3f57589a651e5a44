// Calls into ns-3's Wi-Fi that differ between the supported versions.
#pragma once

#include <ns3/uinteger.h>
#include <ns3/wifi-mac.h>
#include <ns3/wifi-net-device.h>
#include <ns3/wifi-phy.h>
#include <ns3/wifi-remote-station-manager.h>

#include <memory>

#include "cosim.pb.h"

namespace v2xbridge {

// Listen registers a listener, which ns-3 takes as a shared pointer from 3.41 on.
template <typename Phy, typename Listener>
void Listen(Phy& phy, const std::shared_ptr<Listener>& listener) {
  if constexpr (requires { phy.RegisterListener(listener); })
    phy.RegisterListener(listener);
  else
    phy.RegisterListener(listener.get());
}

// LimitAttempts sets how often a unicast is sent. The MAC holds that limit from ns-3.44 on.
inline void LimitAttempts(const ns3::WifiNetDevice& device, uint32_t attempts) {
  const ns3::UintegerValue limit(attempts);
  if (!device.GetMac()->SetAttributeFailSafe("FrameRetryLimit", limit))
    device.GetRemoteStationManager()->SetAttribute("MaxSsrc", limit);
}

// FateOf translates a WifiPhyRxfailureReason.
template <typename Reason>
cosim::Fate FateOf(Reason reason) {
  if constexpr (requires { Reason::SIGNAL_DETECTION_ABORTED_BY_TX; })  // from ns-3.42 on
    if (reason == Reason::SIGNAL_DETECTION_ABORTED_BY_TX) return cosim::SENDING;
  switch (reason) {
    case Reason::TXING:
    case Reason::RECEPTION_ABORTED_BY_TX:
      return cosim::SENDING;
    case Reason::RXING:
    case Reason::BUSY_DECODING_PREAMBLE:
      return cosim::LOCKED;
    default:
      return cosim::GARBLED;
  }
}

}  // namespace v2xbridge
