# 802.11p, 802.11bd, LTE-V2X and NR-V2X in one SUMO city, at rising density.
format: 1
title: Which radio, and when?
about: >-
  One SUMO city of 600 m by 600 m with the urban channel of 3GPP TR 37.885. Every vehicle sends 250 bytes at 10 Hz and 23 dBm, once, in 10 MHz,
  with QPSK at a code rate near one half and no congestion control. Receivers in the central 300 m square are judged, on senders within 150 m.
  All four radios take their error curves from one source, the link simulations of Anwar et al. for white noise: 3.4 dB for 802.11p, 1.7 dB for
  802.11bd, 2.6 dB for LTE-V2X and 2.2 dB for NR-V2X. 802.11 locks on every frame that it could decode. Curves from other sources differ from these
  by up to 3 dB either way, so each radio is also run with 3 dB better and worse curves. Where two radios' ranges overlap, the curves decide.
seeds: 3
base:
  duration: 6s
  mobility: {model: sumo-grid, size_m: 600, warm_up: 20s}
  radio:
    propagation: {model: tr37885, environment: urban}
    fading: {model: nakagami, m: 3}
    noise_dbm: -95
    cutoff_dbm: -115
    sensitivity_dbm: -97
    preamble_sinr_db: -2
    capture_db: 5
  beacon: {bytes: 250, power: {model: fixed, dbm: 23}}
  results:
    bin_m: 25
    range_m: 150
    warm_up: 3s
    area: {min_x_m: 150, min_y_m: 150, max_x_m: 450, max_y_m: 450}
    send_times_nodes: 0
parts:
  - name: radios
    title: With the curves of one source
    axes:
      - &density {name: vehicles, key: mobility.vehicles, values: [100, 300, 600, 1200]}
      - name: radio
        variants:
          - {name: 802.11p, set: {radio.reception: {model: threshold, sinr_db: 3.4}}}
          - {name: 802.11bd, set: {radio.standard: 802.11bd, radio.reception: {model: threshold, sinr_db: 3.4}}}
          - {name: lte-v2x, set: {mac: lte-v2x}}
          - {name: nr-v2x, set: {mac: nr-v2x}}
    plots:
      - {title: Delivery, x: vehicles, y: pdr, y_label: share of beacons received}
      - {title: Age of information within 100 m, x: vehicles, y: age_within_100m_ms, y_label: mean age (ms)}
      - {title: Age of information between receptions, x: vehicles, y: age_mean_ms, y_label: mean age (ms)}
      - {title: Runs of losses, x: vehicles, y: loss_run_mean, y_label: mean number lost in a row}
      - {title: Latency, x: vehicles, y: latency_mean_ms, y_label: mean latency (ms)}
      - {title: Delivery by distance, x: from_m, y: pdr.pdr, lines: [radio], each: vehicles, x_label: distance (m), y_label: share of beacons received}
    tables:
      - title: By density
        rows: [vehicles, radio]
        columns:
          - {name: delivery, value: pdr}
          - {name: its gain over 802.11p, value: 'pdr - pdr[radio == "802.11p"]'}
          - {name: age within 100 m (ms), value: age_within_100m_ms}
          - {name: age (ms), value: age_mean_ms}
          - {name: lost in a row, value: loss_run_mean}
          - {name: latency (ms), value: latency_mean_ms}
          - {name: busy ratio, value: channel_busy_ratio}
  - name: curves
    title: How much the curves matter
    axes:
      - *density
      - name: curve
        variants:
          - {name: 802.11p better, set: {radio.reception: {model: threshold, sinr_db: 0.4}}}
          - {name: 802.11p worse, set: {radio.reception: {model: threshold, sinr_db: 6.4}}}
          - {name: 802.11bd better, set: {radio.standard: 802.11bd, radio.reception: {model: threshold, sinr_db: 0.4}}}
          - {name: 802.11bd worse, set: {radio.standard: 802.11bd, radio.reception: {model: threshold, sinr_db: 6.4}}}
          - {name: lte-v2x better, set: {mac: {model: lte-v2x, data_errors: {offset_db: -3}, control_errors: {offset_db: -3}}}}
          - {name: lte-v2x worse, set: {mac: {model: lte-v2x, data_errors: {offset_db: 3}, control_errors: {offset_db: 3}}}}
          - {name: nr-v2x better, set: {mac: {model: nr-v2x, data_errors: {offset_db: -3}, control_errors: {offset_db: -3}}}}
          - {name: nr-v2x worse, set: {mac: {model: nr-v2x, data_errors: {offset_db: 3}, control_errors: {offset_db: 3}}}}
    plots:
      - {title: Delivery with curves 3 dB better and worse, x: vehicles, y: pdr, y_label: share of beacons received}
    tables:
      - title: Delivery with curves 3 dB better and worse
        rows: [vehicles]
        columns:
          - {name: 802.11p worse, value: 'pdr[curve == "802.11p worse"]'}
          - {name: 802.11p better, value: 'pdr[curve == "802.11p better"]'}
          - {name: 802.11bd worse, value: 'pdr[curve == "802.11bd worse"]'}
          - {name: 802.11bd better, value: 'pdr[curve == "802.11bd better"]'}
          - {name: lte-v2x worse, value: 'pdr[curve == "lte-v2x worse"]'}
          - {name: lte-v2x better, value: 'pdr[curve == "lte-v2x better"]'}
          - {name: nr-v2x worse, value: 'pdr[curve == "nr-v2x worse"]'}
          - {name: nr-v2x better, value: 'pdr[curve == "nr-v2x better"]'}
