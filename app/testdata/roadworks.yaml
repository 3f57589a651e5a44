# A sign halfway along a road tells passing vehicles to slow down.
format: 1
duration: 200s
mobility: {model: sumo-road, length_m: 1000, lanes: 1, vehicles_per_lane_hour: 400, warm_up: 0s}
apps: [{model: roadworks, limit_kmh: 30}]
groups:
  - {name: sign, role: roadside, at: [{id: sign, x_m: 500, y_m: 5}]}
