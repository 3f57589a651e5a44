# The LTE-V2X highway of Gonzalez-Martín et al. (IEEE TVT, 2019), with four subchannels and 100 vehicles a km.
# Their other curves: mobility.vehicles (five for each vehicle a km), beacon.period.every, beacon.power.dbm, and gonzalez-2.
# With mobility.spacing=even, the measured stretch has their density at every seed.
format: 1
duration: 10s
mobility: {model: highway, lanes: 2, length_m: 5000, vehicles: 500, speed_kmh: 70}
radio:
  frequency_mhz: 5910
  propagation: {model: winner-b1, environment_height_m: 0}
  fading: {model: log-normal, sigma_db: 3}
  noise_dbm: -95.33 # their -101.99 dBm, in the 12 resource blocks of a packet
  cutoff_dbm: -104 # the mean power at 1 km, as far as their analysis counts interferers
mac:
  model: lte-v2x
  subchannels: 4
  subchannel_rb: 12
  mcs: 9
  in_band_emission: false
  control_boost_db: 0
  sensitivity_dbm: -90.5
  rsrp_threshold_dbm: -114 # just below that level for one subcarrier: every SCI that is decoded excludes its resource
  data_errors: # QPSK at rate 0.7, from 3GPP R1-160284
    levels_db: [0, 2, 4, 6, 8, 10, 12, 14, 16, 20, 20.01]
    error_rates: [1, 0.9, 0.7, 0.4, 0.13, 0.045, 0.017, 0.007, 0.001, 0.001, 0.0001]
beacon:
  bytes: 190
  period: {model: fixed, every: 100ms}
  power: {model: fixed, dbm: 20}
results:
  bin_m: 12.5
  range_m: 525
  warm_up: 3s
  area: {min_x_m: 1500, max_x_m: 3500, min_y_m: -50, max_y_m: 50} # away from the ends of the road
