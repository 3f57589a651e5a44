# Vehicles enter and leave a short SUMO road, past two roadside units.
duration: 8s
mobility:
  model: sumo-road
  length_m: 300
  lanes: 3
  two_way: true
  speed_limit_kmh: 100
  vehicles_per_lane_hour: 1800
  warm_up: 15s
radio:
  fading: {model: nakagami, m: 3}
beacon:
  bytes: 600
  period: {model: asv3}
  power: {model: cycle, levels_dbm: [20, 10, 15]}
groups:
  - name: roadside
    role: roadside
    at: [{x_m: 50, y_m: 15}, {x_m: 250, y_m: -15}]
    radio: {antenna: {height_m: 5, gain_dbi: 3}, rate_mbps: 12}
    beacon: {period: {model: fixed, every: 50ms}}
results: {bin_m: 50, range_m: 300}
