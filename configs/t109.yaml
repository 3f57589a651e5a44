# Two roadside units and 250 vehicles share one 700 MHz channel, with the radio of Matsugatani.
format: 1
duration: 10s
mobility: {model: highway, length_m: 1500, lanes: 2, vehicles: 250, speed_kmh: 70}
radio:
  frequency_mhz: 720
  rate_mbps: 6
  propagation: {model: p1411}
  reception:
    model: threshold
    rates:
      - {rate_mbps: 6, sinr_db: 9, sensitivity_dbm: -82}     # QPSK 1/2
      - {rate_mbps: 12, sinr_db: 14, sensitivity_dbm: -77}   # 16-QAM 1/2
  carrier_sense_dbm: -85
mac: {model: t109, units: synchronised}
beacon:
  bytes: 100
  power: {model: fixed, dbm: 19.2}
groups:
  - name: units
    role: roadside
    at: [{x_m: 500, y_m: -5}, {x_m: 1000, y_m: -5}]
    radio: {rate_mbps: 12, antenna: {height_m: 6}}
    beacon: {bytes: 7000, packet_bytes: 942}   # 1,000 bytes on the air; four fill a roadside period
results:
  bin_m: 25
  range_m: 250
  warm_up: 1s
  senders: [units]
  receivers: [default]
  views:
    - {name: vehicles, senders: [default]}
