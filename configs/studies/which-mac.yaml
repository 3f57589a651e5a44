# All four MACs and the period controllers in one SUMO city, at rising density.
format: 1
title: Which MAC, and when?
about: >-
  One SUMO city of 600 m by 600 m with the 800 MHz radio of Tadokoro et al., and beacons of 100 bytes. Every variant sees the same traffic.
  Receivers in the central 300 m square are judged, on senders within 100 m that drive towards them.
seeds: 3
base:
  duration: 8s
  mobility: {model: sumo-grid, size_m: 600, warm_up: 20s}
  radio:
    frequency_mhz: 800
    rate_mbps: 12
    propagation: {model: star}
    reception: {model: threshold, sinr_db: 8}
    capture_db: 8
    sensitivity_dbm: -77
    carrier_sense_dbm: -77
    cutoff_dbm: -85
  beacon: {bytes: 100}
  results:
    bin_m: 25
    range_m: 100
    warm_up: 3s
    approaching_within_m: 12
    area: {min_x_m: 150, min_y_m: 150, max_x_m: 450, max_y_m: 450}
    send_times_nodes: 0
parts:
  - name: macs
    title: The MACs
    variants:
      - {name: csma}
      - {name: t109, set: {mac: t109}}
      - {name: busy-coll, set: {mac: busy-coll}}
      - {name: dtdma, set: {mac: dtdma}}
      - {name: dtdma + trc, set: {mac: dtdma, beacon.period: trc}}
    axes: &density
      - {name: vehicles, key: mobility.vehicles, values: [200, 800, 1600]}
    plots: &plots
      - {title: Delivery, x: vehicles, y: pdr, y_label: share of beacons received}
      - {title: Update distance, x: vehicles, y: update_distance_within_5m, y_label: share of pairs within 5 m}
      - {title: Age of information, x: vehicles, y: age_mean_ms, y_label: mean age (ms)}
      - {title: Channel load, x: vehicles, y: channel_busy_ratio, y_label: busy ratio}
    tables: &tables
      - title: By density
        rows: [vehicles, variant]
        columns:
          - {name: delivery, value: pdr}
          - {name: update distance within 5 m, value: update_distance_within_5m}
          - {name: its gain over csma, value: 'update_distance_within_5m - update_distance_within_5m[variant == "csma"]'}
          - {name: 'up to date, all pairs', value: requirement_update_distance}
          - {name: age (ms), value: age_mean_ms}
          - {name: busy ratio, value: channel_busy_ratio}
  - name: controllers
    title: The period controllers, on CSMA
    variants:
      - {name: csma}
      - {name: asv3, set: {beacon.period: asv3}}
      - {name: cam, set: {beacon.period: cam}}
      - {name: dcc-reactive, set: {beacon.period: dcc-reactive}}
      - {name: dcc-adaptive, set: {beacon.period: dcc-adaptive}}
      - {name: j2945, set: {beacon.period: j2945}}
      - {name: sdrp, set: {beacon.period: sdrp}}
      - {name: rmdp, set: {beacon.period: rmdp}}
      - {name: crcp, set: {beacon.period: crcp}}
    axes: *density
    plots: *plots
    tables: *tables
