# A car on a fast SUMO road stops dead, and its warning slows the vehicles behind.
# Compare traffic_hard_brakes with a run with --set equipped=0.
format: 1
duration: 100s
seed: 1
mobility:
  model: sumo-road
  length_m: 1500
  lanes: 1
  speed_limit_kmh: 100
  vehicles_per_lane_hour: 1800
  step: 100ms
  reaction: 1s
  warm_up: 60s
  incident: {enabled: true, at_m: 1000, deceleration_mps2: 8, stay: 10s}
radio:
  fading: {model: nakagami, m: 3}
apps:
  - model: braking
results: {traffic: true, bin_m: 25, range_m: 300}
