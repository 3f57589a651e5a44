# BUSY and COLL reservations among standing vehicles, with the radio of Ito et al.
format: 1
duration: 5s
mobility: {model: grid, size_m: 400, vehicles: 250}
radio:
  rate_mbps: 12
  propagation: {model: disk, range_m: 100}
  reception: {model: collision}
mac: {model: busy-coll, cw: 0}
beacon:
  bytes: 100
  period: {model: fixed, every: 25ms}
results:
  bin_m: 20
  range_m: 100
  period: 25ms
  map_cell_m: 50
  area: {min_x_m: 100, min_y_m: 100, max_x_m: 300, max_y_m: 300}
