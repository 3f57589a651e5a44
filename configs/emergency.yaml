# An emergency vehicle spreads its route along a busy SUMO road, and the drivers ahead make way.
# Compare travel_time_emergency_s with a run with --set equipped=0.
format: 1
duration: 200s
seed: 1
mobility:
  model: sumo-road
  length_m: 2000
  lanes: 2
  speed_limit_kmh: 50
  vehicles_per_lane_hour: 900
  emergency: {enabled: true, speed_kmh: 80}
radio:
  fading: {model: nakagami, m: 3}
groups:
  - {name: emergency, types: [emergency]}
apps:
  - model: dissemination
    sources: [emergency]
    interval: {model: sdrp}      # sdrp, rmdp, crcp
    repair: {model: afdp}        # none, afdp, rmtp, srm
    switch: {enabled: false}     # true picks both from the situation
    make_way: {enabled: true}
results: {traffic: true, bin_m: 25, range_m: 300}
