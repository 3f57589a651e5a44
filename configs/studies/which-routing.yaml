# ns-3's AODV, OLSR and DSDV in a SUMO city, over 802.11p and NR-V2X. Needs ns-3 and a C++ compiler.
format: 1
title: Which routing protocol, and when?
about: >-
  50 vehicles drive in a SUMO city of 1 km by 1 km, whose buildings block the radio as in 3GPP TR 37.885. They run ns-3's AODV, OLSR or DSDV
  with its default settings. After 20 s, ten flows between vehicles drawn at random each send four UDP packets of 256 bytes a second, for 20 s.
  There are no beacons and no ARP. Both radios send 23 dBm in 10 MHz, and have the error curves of the study which-radio.
  NR-V2X has a delay budget of 20 ms, since AODV's timers allow 40 ms for a hop. It acknowledges nothing.
seeds: 5
base:
  mobility: {model: sumo-grid, size_m: 1000, spacing_m: 100, vehicles: 50, warm_up: 20s}
  radio: {preset: urban}
  beacon: {enabled: false}
  program:
    builtin: routing
    traffic: false
    options: {nodes: 50, flows: 10, rate: 4, bytes: 256, start: 20, seconds: 20, arp: false} # nodes: at least mobility.vehicles
  results: {warm_up: 20s, send_times_nodes: 0} # until the flows start
parts:
  - name: radios
    title: By radio
    about: >-
      Two variants show why the radios differ. "Sent once" takes 802.11p's repeats away. With "even power", every subchannel of NR-V2X has
      the same share of the power, so that a short routing packet reaches no further than a packet of data.
    axes:
      - &protocol {name: protocol, key: program.options.protocol, values: [aodv, olsr, dsdv]}
      - name: radio
        variants:
          - &wifi
            name: 802.11p
            set:
              radio: &receiver {reception: {model: threshold, sinr_db: 3.4}, sensitivity_dbm: -97, preamble_sinr_db: -2, capture_db: 5}
          - {name: 802.11p sent once, set: {radio: *receiver, mac.attempts: 1}}
          - &sidelink {name: nr-v2x, set: {mac: {model: nr-v2x, latency: 20ms}}}
          - {name: nr-v2x even power, set: {mac: {model: nr-v2x, latency: 20ms, fixed_power_density: true}}}
    plots:
      - {title: Delivery, x: radio, y: flow_delivery}
      - {title: Delay, x: radio, y: flow_delay_mean_ms}
      - {title: Hops, x: radio, y: flow_hops_mean}
      - {title: Routing packets, x: radio, y: routing_packets}
      - {title: Routing bytes, x: radio, y: routing_bytes / 1000, y_label: routing overhead (kB)}
    tables:
      - title: At up to 50 km/h
        rows: [radio, protocol]
        columns: &figures
          - {name: delivery (%), value: 100 * flow_delivery}
          - {name: its gain over OLSR, value: '100 * (flow_delivery - flow_delivery[protocol == "olsr"])'}
          - {name: delay (ms), value: flow_delay_mean_ms}
          - {name: hops, value: flow_hops_mean}
          - {name: routing packets, value: routing_packets}
          - {name: routing (kB), value: routing_bytes / 1000}
  - name: crawl
    title: In crawling traffic
    about: >-
      The speed limit is 5 km/h, so that few routes break because a vehicle has moved.
      With "steady links" there are no buildings, blocking or shadowing either, and each radio reaches exactly 300 m.
    set: {mobility.speed_limit_kmh: 5}
    axes:
      - *protocol
      - name: channel
        variants:
          - {name: city}
          - {name: steady links, set: {radio.propagation: {model: disk, range_m: 300}}}
      - {name: radio, variants: [*wifi, *sidelink]}
    plots:
      - {title: Delivery in crawling traffic, each: channel, x: radio, y: flow_delivery}
    tables:
      - {title: At up to 5 km/h, rows: [channel, radio, protocol], columns: *figures}
