# What vehicles know of their surroundings, and what that costs the channel, as more of them send CPMs.
format: 1
title: Collective perception, by the share of vehicles that are equipped
about: >-
  240 vehicles on 2 km of motorway. Those that are equipped send CAMs, see 150 m around them, and send CPMs.
  Each is asked about all vehicles within 300 m.
seeds: 5
base:
  duration: 6s
  mobility: {model: highway, length_m: 2000, vehicles: 240}
  radio:
    propagation: {model: log-distance, exponent: 2.3, loss_at_1m_db: 47.86}
    fading: {model: nakagami, m: 3}
  mac: {model: csma, qos: true}
  beacon: {message: cam, period: cam}
  apps: [{model: cpm}]
  results: {bin_m: 25, range_m: 300, send_times_nodes: 0}
parts:
  - name: rules
    title: The inclusion rules and the gatekeeper
    variants:
      - {name: ETSI's rules}
      - {name: all objects, set: {apps.0.include: all}}
      - {name: with dcc-reactive, set: {its.gatekeeper: dcc-reactive}}
    axes:
      - {name: equipped, key: equipped, values: [0.05, 0.1, 0.3, 0.6, 1]}
    plots:
      - {title: Objects known, x: equipped, y: perception_known, y_label: share of the objects within 300 m}
      - {title: Age of that knowledge, x: equipped, y: perception_age_ms, y_label: mean age (ms)}
      - {title: Channel load, x: equipped, y: channel_busy_ratio, y_label: busy ratio}
    tables:
      - title: By the share that is equipped
        rows: [equipped, variant]
        columns:
          - {name: own sensor (%), value: 100 * perception_known_by_sensor}
          - {name: with CAMs (%), value: 100 * perception_known_with_beacons}
          - {name: with CPMs too (%), value: 100 * perception_known}
          - {name: age (ms), value: perception_age_ms}
          - {name: channel busy (%), value: 100 * channel_busy_ratio}
