# Written for format 1. Later releases must run it as it stands, so never edit it.
format: 1
duration: 1s
seed: 7
mobility: {model: highway, length_m: 400, vehicles: 12, speed_kmh: 90}
network: {model: native}
radio:
  frequency_mhz: 5900
  rate_mbps: 6
  propagation: {model: log-distance, exponent: 2.3, loss_at_1m_db: 47.86}
  fading: {model: nakagami, m: 3}
  reception: {model: nist}
mac: {model: csma}
beacon:
  bytes: 200
  period: {model: fixed, every: 100ms}
  power: {model: cycle, levels_dbm: [10, 20]}
groups:
  - {name: unit, role: roadside, at: [{x_m: 200, y_m: -5}], radio: {antenna: {height_m: 6}}}
results: {bin_m: 100, range_m: 300, send_times_nodes: 1, views: [{name: unit, senders: [unit]}]}
