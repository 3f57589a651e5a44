format: 1
duration: 500ms
drain: 50ms
seed: 1
mobility:
  model: highway
  lanes: 3
  lane_width_m: 3.5
  length_m: 400
  vehicles: 8
  vehicles_per_lane_km: 0
  speed_kmh: 80
  step: 100ms
network:
  model: native
radio:
  frequency_mhz: 5900
  propagation:
    model: log-distance
    exponent: 2.3
    loss_at_1m_db: 47.86
  fading:
    model: nakagami
    m: 0.5
  obstacles: []
  reception:
    model: nist
  noise_dbm: -96.98
  cutoff_dbm: -104
  preamble_sinr_db: 4
  capture_db: null
  rate_mbps: 6
  sensitivity_dbm: -82
  carrier_sense_dbm: -85
  antenna:
    height_m: 1.5
    gain_dbi: 0
    beam_deg: 360
    azimuth_deg: 0
    front_to_back_db: 25
mac:
  model: nr-v2x
beacon:
  enabled: true
  bytes: 200
  packet_bytes: null
  class: best-effort
  period:
    model: fixed
    every: 100ms
  power:
    model: fixed
    dbm: 20
controller: null
apps:
  - model: glosa
    level: 42
  - model: denm
equipped: 1
groups: []
results:
  bin_m: 100
  range_m: 300
  warm_up: 0s
  senders: []
  receivers: []
  area: null
  approaching_within_m: null
  period: 100ms
  travel_kmh: 70
  map_cell_m: 100
  send_times_nodes: 0
  send_times_rows: 2000
  traffic: false
  raw:
    frames: none
    receptions: none
    pcap: false
    pcap_node: ""
  views: []
