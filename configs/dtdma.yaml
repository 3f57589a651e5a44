# D-TDMA with period control in a SUMO city, with the radio of Tadokoro et al.
format: 1
duration: 20s
mobility: {model: sumo-grid, size_m: 600, vehicles: 1200}
radio:
  frequency_mhz: 800
  rate_mbps: 12
  propagation: {model: star}
  reception: {model: threshold, sinr_db: 8}
  capture_db: 8
  sensitivity_dbm: -77
  carrier_sense_dbm: -77
  cutoff_dbm: -77          # the paper ran on ns-2, which ignores signals below carrier sense
mac: {model: dtdma}
beacon:
  bytes: 100
  period: {model: trc}
  power: {model: fixed, dbm: 20}
results: {bin_m: 25, range_m: 100, warm_up: 2s, map_cell_m: 50}
