# The highway of WiLabV2Xsim (Todisco et al., IEEE Access, 2021) with NR-V2X, at 50 vehicles a km.
# Its threshold is that simulator's own, so this says nothing about LTE against NR.
format: 1
duration: 12s
mobility: {model: highway, lanes: 3, lane_width_m: 4, length_m: 2000, vehicles: 100, speed_kmh: 70}
radio:
  propagation: {model: winner-b1, environment_height_m: 1}
  fading: {model: log-normal, sigma_db: 3}
  antenna: {gain_dbi: 3}
  noise_dbm: -95
  cutoff_dbm: -130
mac:
  model: nr-v2x
  mcs: 13
  data_errors: {sinr_db: 13.59}
  control_errors: {sinr_db: -3} # its 0 dB, for which it sets the power of 20 resource blocks against the noise of 10
  sensing_window: 100ms
  reevaluation: false
  aligned: true
  keep_probability: 0.4
beacon:
  bytes: 350
  period: {model: fixed, every: 100ms}
  power: {model: fixed, dbm: 23}
results: {bin_m: 25, range_m: 325, warm_up: 3s}
