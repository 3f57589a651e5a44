# 600 vehicles in a SUMO street grid with traffic lights, sending 802.11p beacons at 10 Hz.
format: 1
duration: 20s
seed: 1
mobility: {model: sumo-grid, size_m: 600, vehicles: 600}
radio:
  rate_mbps: 6
  reception: {model: nist}
mac: {model: csma}
beacon:
  bytes: 100
  period: {model: fixed, every: 100ms}
results: {bin_m: 25, range_m: 250, map_cell_m: 50}
