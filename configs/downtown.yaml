# 300 vehicles and two roadside units in a SUMO street grid whose buildings block the radio.
format: 1
duration: 20s
mobility: {model: sumo-grid, size_m: 600, vehicles: 300}
radio: {preset: urban}
beacon:
  bytes: 200
  period: {model: fixed, every: 100ms}
groups:
  - name: units
    role: roadside
    at: [{x_m: 200, y_m: 200}, {x_m: 400, y_m: 400}]
    radio: {antenna: {height_m: 5}}
results: {bin_m: 25, range_m: 400, map_cell_m: 50}
