# Paper: D-TDMA with transmission period control among 8,000 SUMO vehicles.
format: 1
paper: Tadokoro, Ito, Imai, Suzuki and Itoh, Decentralized TDMA Protocol with Transmission Period Control in Driving Support Systems for Safety
title: D-TDMA with transmission period control
about: >-
  Four listeners stand at crossings of a Ginza-like grid, and hear the vehicles that drive straight towards them.
  The traffic comes from SUMO, where the paper's came from NETSTREAM, and the star-shaped propagation is a stand-in.
seeds: 3 # few, for the sake of time: the intervals are wide. Add more with --set seeds=5.
base:
  duration: 20s
  # The paper's 60 vehicles per lane-km make 8,000 only if they are those of the wide roads, 120 lane-km: nine in ten
  # start there. SUMO then moves them at 12 km/h. Spread evenly they reach the paper's 18 km/h, at half its density.
  mobility: {model: sumo-grid, size_m: 1500, vehicles: 8000, wide_share: 0.9, warm_up: 10s}
  radio:
    frequency_mhz: 800
    rate_mbps: 12 # both of the paper's packet lengths fit this rate
    propagation: {model: star, range_m: 210}
    reception: {model: threshold, sinr_db: 8}
    capture_db: 8
    sensitivity_dbm: -77
    carrier_sense_dbm: -77
    # The paper ran on ns-2, in which a signal below the carrier-sense level does not interfere either.
    # D-TDMA/TRC depends on that: see the last alternative.
    cutoff_dbm: -77
  beacon: {bytes: 100, power: {model: fixed, dbm: 20}}
  groups:
    - name: listeners # unknown: which crossings. These are the four of wide roads round the middle.
      role: listener
      at: [{x_m: 600, y_m: 600}, {x_m: 600, y_m: 800}, {x_m: 800, y_m: 600}, {x_m: 800, y_m: 800}]
  results:
    receivers: [listeners]
    approaching_within_m: 12 # half of the widest road
    range_m: 210             # unknown: how far out senders count. This is the one distance that the paper gives.
    bin_m: 30
    warm_up: 2s
    send_times_nodes: 0
    views:
      - {name: near, range_m: 123} # what ITS Forum RC-006 asks for a right turn
variants:
  - {name: D-TDMA, set: {mac: dtdma}}
  - {name: CSMA, set: {mac: {model: csma, overhead_bytes: 28}}} # packets of 128 µs
  # Table 3 prints T_E = 4 T_F, but the speeds of table 1 follow only from T_E = T_F.
  - {name: D-TDMA/TRC, set: {mac: dtdma, beacon.period: {model: trc, retry_frames: 1}}}
  - {name: CSMA/TRC, set: {mac: {model: csma, overhead_bytes: 28}, beacon.period: asv3}}
alternatives:
  - {name: vehicles spread evenly (with TRC), where: variant != "D-TDMA" && variant != "CSMA", set: {mobility.wide_share: null}}
  - {name: T_E = 4 T_F, where: variant == "D-TDMA/TRC", set: {beacon.period.retry_frames: 4}}
  - {name: weaker signals interfere (D-TDMA/TRC), where: variant == "D-TDMA/TRC", set: {radio.cutoff_dbm: -85}}
tables:
  - title: "Table 4: packets a frame"
    rows: variant
    columns: [{name: packets, value: frames_observed_per_period, published: [673.9, 469.5, 85.9, 66.6]}]
  - title: By what factor period control cuts them
    columns:
      - {name: D-TDMA, value: 'frames_observed_per_period[variant == "D-TDMA"] / frames_observed_per_period[variant == "D-TDMA/TRC"]', published: 7.85}
      - {name: CSMA, value: 'frames_observed_per_period[variant == "CSMA"] / frames_observed_per_period[variant == "CSMA/TRC"]', published: 7.05}
  - title: How far out senders count
    rows: [assumption, variant]
    columns:
      - {name: delivery to 210 m, value: pdr}
      - {name: delivery to 123 m, value: near.pdr}
      - {name: update within 5 m to 210 m, value: update_distance_within_5m}
      - {name: update within 5 m to 123 m, value: near.update_distance_within_5m}
plots:
  - {title: "Figure 11: packet success", x: from_m, y: pdr.pdr, x_label: distance (m), y_label: delivery}
  - title: "Figure 12: maximum update distance"
    x: from_m
    y: update_distance.cumulative_share
    where: (variant == "D-TDMA/TRC" || variant == "CSMA/TRC") && from_m < 20
    x_label: maximum update distance (m)
    y_label: share of vehicles
claims: # counts within 20 %, since the traffic is not the paper's; shares that it gives as "about" within 10 points
  - claim: Period control cuts D-TDMA's packets a frame
    published: 673.9 to 85.9
    measure: frames_observed_per_period
    each: variant
    where: variant == "D-TDMA" || variant == "D-TDMA/TRC"
    about: [673.9, 85.9]
    within_percent: 20
    note: >-
      The paper's listeners hear at least 674 vehicles, more than an even 8,000 put into a whole circle of 210 m; ours hear about 275.
      With control, both counts lie between the limits that the controller steers for, 42 and 125.
  - claim: Period control cuts CSMA's packets a frame
    published: 469.5 to 66.6
    measure: frames_observed_per_period
    each: variant
    where: variant == "CSMA" || variant == "CSMA/TRC"
    about: [469.5, 66.6]
    within_percent: 20
    note: The listeners hear fewer vehicles than the paper's. The factor of the cut is close to the published one.
  - claim: Without period control both deliver under 80 %
    published: < 0.80
    checks:
      - {label: D-TDMA, measure: 'pdr[variant == "D-TDMA"]', below: 0.8}
      - {label: CSMA, measure: 'pdr[variant == "CSMA"]', below: 0.8}
    note: Both lie at the mark, with intervals that reach above it, so other seeds may give another verdict.
  - claim: With period control D-TDMA improves greatly
    published: a marked gain, to a good level
    checks: # "greatly" is read as over 10 points, and "good" as the paper's own mark of 80 %
      - {label: gain, measure: 'pdr[variant == "D-TDMA/TRC"] - pdr[variant == "D-TDMA"]', above: 0.1}
      - {label: delivery, measure: 'pdr[variant == "D-TDMA/TRC"]', above: 0.8}
  - claim: With D-TDMA and period control, about 80 % of vehicles have a maximum update distance of 5 m or less
    published: "0.80"
    measure: update_distance_within_5m[variant == "D-TDMA/TRC"]
    about: 0.8
    within: 0.1
  - claim: With CSMA and ASV-3's periods, about 63 % do
    published: "0.63"
    measure: update_distance_within_5m[variant == "CSMA/TRC"]
    about: 0.63
    within: 0.1
    note: CSMA loses only 4 % of its beacons in this traffic. The share falls in the faster, evenly spread traffic, but not that far.
