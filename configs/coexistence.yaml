# LTE-V2X and 802.11p on one channel of a motorway, half of the vehicles each. Needs no SUMO.
# Nothing coordinates them. Compare a time split, or a channel for each:
#   --set radio.time_split.superframe=10ms
#   --set groups.sidelink.radio.channel=1
format: 1
duration: 20s
mobility: {model: highway, length_m: 2000, lanes: 3, vehicles: 200, speed_kmh: 100}
radio:
  propagation: {model: winner-b1}
  fading: {model: log-normal, sigma_db: 3}
  noise_dbm: -95
  cutoff_dbm: -115
  sensitivity_dbm: -92
  preamble_sinr_db: 2
  reception: {model: threshold, sinr_db: 3.4} # from the same source as the sidelink's level below
mac: {model: csma}
beacon:
  bytes: 250
  period: {model: fixed, every: 100ms}
  power: {model: fixed, dbm: 23}
groups:
  - {name: sidelink, share: 0.5, mac: {model: lte-v2x, mcs: 7, data_errors: {sinr_db: 2.6}}}
results:
  bin_m: 25
  range_m: 600
  warm_up: 2s
  views:
    - {name: lte-v2x, senders: [sidelink], receivers: [sidelink]}
    - {name: 802-11p, senders: [default], receivers: [default]}
