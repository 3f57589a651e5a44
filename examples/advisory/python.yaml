# Vehicles in a SUMO street grid, with a roadside unit at each traffic light.
format: 1
duration: 300s
mobility: {model: sumo-grid, size_m: 800, spacing_m: 400, vehicles: 40}
radio: {propagation: {model: log-distance, exponent: 2, loss_at_1m_db: 47.86}}
beacon: {enabled: false}
apps: [{model: python, file: advisory.py}]
groups:
  - name: lights
    role: roadside
    at: [{x_m: 400, y_m: 400}, {x_m: 0, y_m: 400}, {x_m: 800, y_m: 400}, {x_m: 400, y_m: 0}, {x_m: 400, y_m: 800}]
