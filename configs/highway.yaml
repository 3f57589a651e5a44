# 400 vehicles on a motorway, sending 802.11p beacons at 10 Hz. Needs no SUMO.
format: 1
duration: 30s
seed: 1
mobility: {model: highway, length_m: 2000, lanes: 3, vehicles: 400, speed_kmh: 100}
network: {model: native}
radio:
  rate_mbps: 6
  fading: {model: nakagami, m: 3}
  reception: {model: nist}
mac: {model: csma}
beacon:
  bytes: 100
  period: {model: fixed, every: 100ms}
results: {bin_m: 25, range_m: 300}
