# Paper: D-TDMA with transmission period control in a congested SUMO city.
format: 1
paper: Tadokoro, Ito, Imai, Suzuki and Itoh, Decentralized TDMA Protocol with Transmission Period Control in Driving Support Systems for Safety
title: D-TDMA with transmission period control
about: >-
  Four listeners stand at crossings of a Ginza-like grid with 60 vehicles per lane-km, and hear those that drive straight towards them.
  The traffic comes from SUMO, where the paper's came from NETSTREAM, and the star-shaped propagation is a stand-in.
seeds: 4 # 7,200 vehicles make a run slow, and its intervals narrow
base:
  duration: 20s
  # The paper's 1,500 m would hold 15,000 vehicles at its density, and it counts about 8,000. The density is what the
  # radio feels, so the grid is cut to 1,000 m and 7,200 vehicles. That leaves about two hops round each listener.
  # Unknown: how its vehicles drive. Ours move at about its 18 km/h, with a light at every crossing, and pull away at SUMO's 2.6 m/s².
  mobility: {model: sumo-grid, size_m: 1000, vehicles_per_lane_km: 60, warm_up: 10s}
  radio:
    frequency_mhz: 800
    rate_mbps: 12 # both of the paper's packet lengths fit this rate
    propagation: {model: star, range_m: 210}
    reception: {model: threshold, sinr_db: 8}
    capture_db: 8
    sensitivity_dbm: -77
    carrier_sense_dbm: -77
    # The paper ran on ns-2, in which a signal below the carrier-sense level does not interfere either.
    # D-TDMA/TRC depends on that: see the alternatives.
    cutoff_dbm: -77
  beacon: {bytes: 100, power: {model: fixed, dbm: 20}}
  groups:
    - name: listeners # unknown: which crossings. These are the four of wide roads round the middle.
      role: listener
      at: [{x_m: 400, y_m: 400}, {x_m: 400, y_m: 600}, {x_m: 600, y_m: 400}, {x_m: 600, y_m: 600}]
  results:
    receivers: [listeners]
    approaching_within_m: 12 # half of the widest road
    range_m: 210             # unknown: how far out senders count. This is the one distance that the paper gives.
    bin_m: 30
    warm_up: 2s
    send_times_nodes: 0
    views:
      - {name: near, range_m: 123} # what ITS Forum RC-006 asks for a right turn
      - {name: senders, receivers: [default], range_m: 10, bin_m: 10, area: {min_x_m: 400, min_y_m: 400, max_x_m: 600, max_y_m: 600}} # what their MACs see
parts:
  - name: delivery
    title: Load and delivery
    about: A run that overloads the channel lasts 3 s, for the sake of time.
    variants:
      # Unknown: what a node does when no slot is free. Beacons must go out, so it shares one.
      - {name: D-TDMA, set: {mac: {model: dtdma, when_full: share}, duration: 3s}}
      - {name: CSMA, set: {mac: {model: csma, overhead_bytes: 28}, duration: 3s}} # packets of 128 µs
      # Table 3 prints T_E = 4 T_F, but the speeds of table 1 follow only from T_E = T_F.
      # Unknown: the first period. It is the longest that the speed allows, because a channel that starts overloaded stays so. That is a fit.
      # The longest period is 0.8 s. Table 1 prints none longer, and its blank cell below 10 km/h continues the one above, as its others do.
      # Equation 1 alone would allow 1.6 s. The outcome of both was known when 0.8 s was chosen.
      # Figure 6 sets a period once, by the speed at that time.
      - &dtdma {name: D-TDMA/TRC, set: {mac: dtdma, beacon.period: {model: trc, retry_frames: 1, start: longest, longest_frames: 8, check_speed: at-beacons}}}
      - &csma {name: CSMA/TRC, set: {mac: {model: csma, overhead_bytes: 28}, beacon.period: asv3}}
    alternatives:
      - &retry {name: T_E = 4 T_F, where: variant == "D-TDMA/TRC", set: {beacon.period.retry_frames: 4}}
      - &cap {name: the longest period is 1.6 s, where: variant == "D-TDMA/TRC", set: {beacon.period.longest_frames: 16}}
      - &watch {name: the speed is checked in every frame, where: variant == "D-TDMA/TRC", set: {beacon.period.check_speed: always}}
      # The last two overload the channel. This is what to compare them with.
      - {name: 3 s, where: variant == "D-TDMA/TRC" || variant == "CSMA/TRC", set: {duration: 3s}}
      - {name: 3 s and TRC starts from the shortest period, where: variant == "D-TDMA/TRC", set: {beacon.period.start: shortest, duration: 3s}}
      - {name: 3 s and signals down to -85 dBm interfere (with TRC), where: variant == "D-TDMA/TRC" || variant == "CSMA/TRC", set: {radio.cutoff_dbm: -85, duration: 3s}}
    tables:
      - title: "Table 4: packets a frame"
        rows: variant
        columns:
          - {name: packets, value: frames_observed_per_period, published: [673.9, 469.5, 85.9, 66.6]}
          - {name: delivery to 210 m, value: pdr}
          - {name: delivery to 123 m, value: near.pdr}
      - title: What D-TDMA/TRC's senders see
        rows: assumption
        where: variant == "D-TDMA/TRC"
        columns:
          - {name: packets a frame, value: frames_observed_per_period}
          - {name: slot use, value: senders.slot_use_two_hops}
          - {name: packets reported as collided, value: senders.reported_collided}
          - {name: as collided or lost, value: senders.reported_failed}
          - {name: delivery, value: pdr}
    plots:
      - {title: "Figure 11: packet success", x: from_m, y: pdr.pdr, x_label: distance (m), y_label: delivery}
    claims: # counts within 20 %, since the traffic is not the paper's
      - claim: Period control cuts D-TDMA's packets a frame
        published: 673.9 to 85.9
        measure: frames_observed_per_period
        each: variant
        where: variant == "D-TDMA" || variant == "D-TDMA/TRC"
        about: [673.9, 85.9]
        within_percent: 20
        note: >-
          Without control ours sends fewer packets than CSMA, because a node that has collided waits a frame for the reports, and then for its new slot.
          The paper's sends 1.44 times as many as its CSMA, and it does not say why.
      - claim: Period control cuts CSMA's packets a frame
        published: 469.5 to 66.6
        measure: frames_observed_per_period
        each: variant
        where: variant == "CSMA" || variant == "CSMA/TRC"
        about: [469.5, 66.6]
        within_percent: 20
      - claim: Without period control the traffic exceeds the channel's 416 packets a frame, and with it not
        published: 673.9 and 469.5; 85.9 and 66.6
        checks:
          - {label: without, measure: frames_observed_per_period, where: variant == "D-TDMA" || variant == "CSMA", each: variant, above: 416}
          - {label: with, measure: frames_observed_per_period, where: variant == "D-TDMA/TRC" || variant == "CSMA/TRC", each: variant, below: 416}
      - claim: Without period control both deliver under 80 %
        published: < 0.80
        checks:
          - {label: D-TDMA, measure: pdr, where: variant == "D-TDMA", rival: variant == "D-TDMA/TRC", below: 0.8}
          - {label: CSMA, measure: pdr, where: variant == "CSMA", rival: variant == "CSMA/TRC", below: 0.8}
      - claim: Under overload D-TDMA degrades more than CSMA
        published: D-TDMA < CSMA
        label: CSMA − D-TDMA
        measure: pdr[variant == "CSMA"] - pdr[variant == "D-TDMA"]
        above: 0
      - claim: With period control D-TDMA improves greatly
        published: a marked gain, to a good level
        uncounted: the first period was fitted to it
        checks: # "greatly" is read as over 10 points, and "good" as the paper's own mark of 80 %
          - {label: gain, measure: 'pdr[variant == "D-TDMA/TRC"] - pdr[variant == "D-TDMA"]', above: 0.1}
          - {label: delivery, measure: 'pdr[variant == "D-TDMA/TRC"]', above: 0.8}
      - claim: With period control D-TDMA loses fewer packets than CSMA
        published: D-TDMA/TRC > CSMA/TRC
        uncounted: it rests on the same fitted first period
        label: difference in delivery
        measure: pdr[variant == "D-TDMA/TRC"] - pdr[variant == "CSMA/TRC"]
        above: 0
  - name: update
    title: Maximum update distance
    variants: [*dtdma, *csma]
    alternatives: [*retry, *cap, *watch]
    tables:
      - title: Share of vehicles within 5 m
        rows: [assumption, variant]
        columns:
          - {name: to 210 m, value: update_distance_within_5m}
          - {name: to 123 m, value: near.update_distance_within_5m}
          - {name: delivery, value: pdr}
    plots:
      - {title: "Figure 12: maximum update distance", x: from_m, y: update_distance.cumulative_share, where: from_m < 20, x_label: maximum update distance (m), y_label: share of vehicles}
    claims: # The two shares are 17 points apart, so a tolerance of 8 tells them from each other.
      - claim: With D-TDMA and period control, about 80 % of vehicles have a maximum update distance of 5 m or less
        published: "0.80"
        measure: update_distance_within_5m
        where: variant == "D-TDMA/TRC"
        rival: variant == "CSMA/TRC"
        about: 0.8
        within: 0.08
        note: Ours is above the paper's share with a longest period of 0.8 s, and below it with 1.6 s.
      - claim: With CSMA and ASV-3's periods, about 63 % do
        published: "0.63"
        measure: update_distance_within_5m
        where: variant == "CSMA/TRC"
        rival: variant == "D-TDMA/TRC"
        about: 0.63
        within: 0.08
      - claim: D-TDMA with period control leads CSMA on update distance
        published: by 0.17
        measure: update_distance_within_5m[variant == "D-TDMA/TRC"] - update_distance_within_5m[variant == "CSMA/TRC"]
        above: 0
        note: It trails with a longest period of 1.6 s. That was known when 0.8 s was chosen.
  - name: periods
    title: What the periods alone cost
    about: >-
      A tenth of the vehicles are equipped, so hardly a packet is lost. To have enough pairs, listeners stand at all 16 inner crossings of wide roads.
      TRC is held at the longest period that the speed allows, as it is under load.
    set:
      equipped: 0.1
      groups.listeners.at: &crossings [
        {x_m: 200, y_m: 200}, {x_m: 200, y_m: 400}, {x_m: 200, y_m: 600}, {x_m: 200, y_m: 800},
        {x_m: 400, y_m: 200}, {x_m: 400, y_m: 400}, {x_m: 400, y_m: 600}, {x_m: 400, y_m: 800},
        {x_m: 600, y_m: 200}, {x_m: 600, y_m: 400}, {x_m: 600, y_m: 600}, {x_m: 600, y_m: 800},
        {x_m: 800, y_m: 200}, {x_m: 800, y_m: 400}, {x_m: 800, y_m: 600}, {x_m: 800, y_m: 800}]
    variants:
      - {name: D-TDMA/TRC, set: {mac: dtdma, beacon.period: {model: trc, longest_frames: 8, slot_use_low: 0, slot_use_high: 0}}}
      - *csma
    alternatives:
      - *cap
      - *watch
      - {name: streets and lights every 100 m, set: {mobility.spacing_m: 100}}
    tables:
      - title: Share of vehicles within 5 m, with hardly any loss
        rows: [assumption, variant]
        columns:
          - {name: share, value: update_distance_within_5m}
          - {name: delivery, value: pdr}
    claims:
      - claim: D-TDMA's update distance exceeds 5 m only after two or more collisions in a row
        published: the paper's explanation of its other 20 %
        label: share within 5 m, with hardly any loss
        measure: update_distance_within_5m
        where: variant == "D-TDMA/TRC"
        above: 0.95
        note: >-
          Equation 1 takes the speed to stay as it is. With a longest period of 1.6 s, vehicles that pull away from the lights
          pass 5 m without any loss. That was known when 0.8 s was chosen. ASV-3's longest period is 1.2 s.
  - name: light
    title: The period on a quiet channel
    about: So few vehicles are equipped that at 10 Hz their packets fill under a tenth of the slots, the paper's lower limit of traffic.
    set:
      groups.listeners.at: *crossings
      results.warm_up: 5s # for the longest period to be halved down to the shortest
    variants: [{name: 10 Hz, set: {mac: dtdma}}, *dtdma, *csma]
    axes:
      equipped: [0.02, 0.05, 0.08]
    alternatives:
      - {name: TRC starts from the shortest period, where: variant == "D-TDMA/TRC", set: {beacon.period.start: shortest}}
    tables:
      - title: Packets a frame
        rows: [assumption, variant, equipped]
        columns:
          - {name: packets, value: frames_observed_per_period}
          - {name: share of those at 10 Hz, value: &share 'frames_observed_per_period / frames_observed_per_period[variant == "10 Hz"]'}
    claims:
      - claim: TRC lengthens the period only under load, unlike ASV-3
        published: requirement 2 of section 4.1
        label: packets, as a share of those at 10 Hz
        measure: *share
        where: variant == "D-TDMA/TRC"
        rival: variant == "CSMA/TRC"
        each: equipped
        above: 0.9
        note: >-
          TRC starts from the longest period, and stops halving it once a tenth of the slots are in use within two hops.
          The claim holds if it starts from the shortest, but then a congested channel never recovers.
