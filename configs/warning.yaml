# Vehicles on a motorway warn everyone within 1 km of hazards, with DENMs that others pass on.
# Compare denm_reach with --set its.hops=1, or with --set equipped=0.1.
format: 1
duration: 20s
seed: 1
origin: {lat: 49.57, lon: 10.99}
mobility: {model: highway, length_m: 4000, vehicles: 300}
radio:
  propagation: {model: log-distance, exponent: 2.3, loss_at_1m_db: 47.86}
  fading: {model: nakagami, m: 3}
mac: {model: csma, qos: true}
beacon: {message: cam, period: cam}
its: {forwarding: standard}
apps:
  - {model: denm, radius_m: 1000}
results: {bin_m: 25, range_m: 400}
