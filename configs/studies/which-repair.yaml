# The nine combinations of interval rule and repair protocol, and the switch, among 500 vehicles in SUMO.
format: 1
title: Which repair protocol, and when?
about: >-
  An emergency vehicle enters 3 km of road with three lanes each way. Everybody who is equipped also sends beacons at 10 Hz.
  Nobody makes way, so every variant sees the same traffic.
seeds: 3
base:
  duration: 60s
  mobility: {model: sumo-road, length_m: 3000, lanes: 3, two_way: true, vehicles_per_lane_hour: 1250, warm_up: 5m, emergency: {enabled: true}}
  radio: {fading: {model: nakagami, m: 3}}
  groups: [{name: emergency, types: [emergency]}]
  apps: [{model: dissemination}]
  results: {bin_m: 25, range_m: 300, send_times_nodes: 0}
parts:
  - name: combinations
    title: The combinations
    axes:
      - {name: equipped, key: equipped, values: [1, 0.1]}
      - name: combination
        variants:
          - {name: sdrp, set: {apps.0: {interval: sdrp, repair: none}}}
          - {name: sdrp + afdp, set: {apps.0: {interval: sdrp, repair: afdp}}}
          - {name: sdrp + rmtp, set: {apps.0: {interval: sdrp, repair: rmtp}}}
          - {name: sdrp + srm, set: {apps.0: {interval: sdrp, repair: srm}}}
          - {name: rmdp, set: {apps.0: {interval: rmdp, repair: none}}}
          - {name: rmdp + afdp, set: {apps.0: {interval: rmdp, repair: afdp}}}
          - {name: rmdp + rmtp, set: {apps.0: {interval: rmdp, repair: rmtp}}}
          - {name: rmdp + srm, set: {apps.0: {interval: rmdp, repair: srm}}}
          - {name: crcp, set: {apps.0: {interval: crcp, repair: none}}}
          - {name: crcp + afdp, set: {apps.0: {interval: crcp, repair: afdp}}}
          - {name: crcp + rmtp, set: {apps.0: {interval: crcp, repair: rmtp}}}
          - {name: crcp + srm, set: {apps.0: {interval: crcp, repair: srm}}}
          - {name: switch, set: {apps.0.switch.enabled: true}}
          # These two take one half of the switch's choice away.
          - {name: switch with afdp only, set: {apps.0.switch: {enabled: true, many: afdp, near_sender: afdp}}}
          - {name: switch with rmdp only, set: {apps.0.switch: {enabled: true, sparse_below: 0, slow: rmdp}}}
    tables:
      - title: By the share of vehicles that are equipped
        rows: [equipped, combination]
        columns:
          - {name: messages, value: dissemination_messages_sent}
          - {name: delivery (%), value: 100 * dissemination_delivery_ratio}
          - {name: median delay (ms), value: 1000 * dissemination_delay_median_s}
          - {name: 95th percentile (ms), value: 1000 * dissemination_delay_p95_s}
          - {name: every 10 m (%), value: 100 * dissemination_every_10m_ratio}
          - {name: overhead, value: dissemination_overhead}
          - {name: retries a message, value: dissemination_retries_per_message}
          - {name: throughput (kb/s), value: dissemination_throughput_kbps}
  - name: large
    title: Large messages in a crowd
    about: >-
      One of 500 vehicles at 70 km/h sends 10,000 bytes under RMDP to all within 300 m, which is the setting of the paper's requirement.
      "Patient" is each protocol with its feedback five to ten times slower.
    seeds: 5
    base: &crowd
      duration: 12s
      mobility: {model: highway, length_m: 2000, vehicles: 500, speed_kmh: 70}
      radio: {propagation: {model: disk, range_m: 300}}
      beacon: {enabled: false}
      apps: [{model: dissemination, sources: [v0], bytes: 10000, area_m: 300, interval: {model: rmdp}}]
      results: {send_times_nodes: 0}
    axes:
      - {name: hops, key: apps.0.hops, values: [16, 1]}
      - &repairs
        name: repair
        variants:
          - {name: none, set: {apps.0.repair: none}}
          - {name: afdp, set: {apps.0.repair: afdp}}
          - {name: patient afdp, set: {apps.0.repair: {model: afdp, nack_within: 1s, max_gap: 2ms}}}
          - {name: rmtp, set: {apps.0.repair: rmtp}}
          - {name: patient rmtp, set: {apps.0.repair: {model: rmtp, ack_every: 2s}}}
          - {name: srm, set: {apps.0.repair: srm}}
          - {name: patient srm, set: {apps.0.repair: {model: srm, hop_delay: 400ms}}}
    tables:
      - title: With relays and without
        rows: [hops, repair]
        columns:
          - {name: delivery (%), value: 100 * dissemination_delivery_ratio}
          - {name: every 10 m (%), value: 100 * dissemination_every_10m_ratio}
          - {name: overhead, value: dissemination_overhead}
  - name: burst
    title: A burst of large messages
    about: The same with relays, but the source stops after 20 messages, which leaves a quiet channel for the repairs.
    seeds: 5
    base: *crowd
    axes:
      - {name: messages, key: apps.0.messages, values: [20]}
      - *repairs
    tables:
      - title: By repair protocol
        rows: [repair]
        columns:
          - {name: delivery (%), value: 100 * dissemination_delivery_ratio}
          - {name: overhead, value: dissemination_overhead}
