// A program that tries one part of the Bridge, which --mode names.
#pragma once

#include <ns3/node-container.h>

#include <string>

#include "v2xbridge.h"

// Route sends UDP and TCP from the first node to the last, and records what FlowMonitor and the sinks saw.
void Route(v2xbridge::Bridge& bridge, const ns3::NodeContainer& nodes, const ns3::NetDeviceContainer& devices,
           const std::string& routing);
