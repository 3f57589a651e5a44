// Prints where ns-3 has each node of a movement file: replay FILE NODES TIME...
#include <cstdio>
#include <cstdlib>

#include "ns3/mobility-model.h"
#include "ns3/node-container.h"
#include "ns3/ns2-mobility-helper.h"
#include "ns3/simulator.h"

int main(int argc, char** argv) {
  ns3::NodeContainer nodes;
  nodes.Create(std::atoi(argv[2]));
  ns3::Ns2MobilityHelper(argv[1]).Install();
  for (int i = 3; i < argc; i++) {
    ns3::Simulator::Stop(ns3::Seconds(std::atof(argv[i])) - ns3::Simulator::Now());
    ns3::Simulator::Run();
    for (uint32_t n = 0; n < nodes.GetN(); n++) {
      ns3::Vector p = nodes.Get(n)->GetObject<ns3::MobilityModel>()->GetPosition();
      std::printf("at %s %u %.6f %.6f\n", argv[i], n, p.x, p.y);
    }
  }
  ns3::Simulator::Destroy();
}
