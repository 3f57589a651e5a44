# 200 vehicles on a motorway, sending beacons at 10 Hz by LTE-V2X in mode 4. Needs no SUMO.
format: 1
duration: 20s
mobility: {model: highway, length_m: 2000, lanes: 3, vehicles: 200, speed_kmh: 100}
radio:
  propagation: {model: winner-b1}
  fading: {model: log-normal, sigma_db: 3}
  noise_dbm: -95
  cutoff_dbm: -115
mac: {model: lte-v2x, mcs: 7, keep_probability: 0.4}
beacon:
  bytes: 250
  period: {model: fixed, every: 100ms}
  power: {model: fixed, dbm: 23}
results: {bin_m: 25, range_m: 600, warm_up: 2s}
