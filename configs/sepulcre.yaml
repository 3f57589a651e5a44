# The 802.11p highway of Sepulcre et al. (IEEE TVT, 2022), at its lightest load.
format: 1
duration: 2s
mobility: {model: highway, lanes: 2, length_m: 5000, vehicles_per_lane_km: 15, speed_kmh: 70}
radio:
  frequency_mhz: 5890
  rate_mbps: 6
  propagation: {model: winner-b1}
  fading: {model: log-normal, sigma_db: 3}
  reception: {model: table}
  noise_dbm: -95
  cutoff_dbm: -107 # the mean power at 1 km, as far as their analysis counts interferers
  sensitivity_dbm: -85
  carrier_sense_dbm: -85
  preamble_sinr_db: -10 # their receiver locks on any frame that it senses
mac: {model: csma, overhead_bytes: 30}
beacon:
  bytes: 190
  period: {model: fixed, every: 100ms}
  power: {model: fixed, dbm: 23}
results:
  bin_m: 12.5
  range_m: 525
  warm_up: 200ms
  area: {min_x_m: 1500, max_x_m: 3500, min_y_m: -50, max_y_m: 50} # away from the ends of the road
