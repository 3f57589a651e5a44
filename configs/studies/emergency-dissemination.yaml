# Paper: SDRP and RMDP between two platoons that pass each other.
format: 1
paper: 大地, 佐口 and 清水, on combining traffic information protocols for reliability and throughput
title: Interval control for an emergency vehicle's messages
about: >-
  Two platoons of three pass each other, from 600 m apart to 600 m apart. The middle vehicle of one is the sender, and that of the other
  the receiver. The paper names neither message size nor range. Its throughputs imply 10,000 bytes, and its delivery of about a half
  300 m, so that share is no independent test here.
seeds: 12
base:
  mobility: {model: platoons, vehicles: 3, apart_m: 600}
  radio: {propagation: {model: disk, range_m: 300}}
  beacon: {enabled: false}
  apps:
    # Unknown: what the four relays do. In table 3 their distance adds no reach in eleven cases of twelve, and RMDP's interval
    # at 70 km/h fits two neighbours that send as often as the sender. So each sends messages of its own, and passes none on.
    # RMDP's counts at 30 and 20 km/h are higher than that allows, and fit relays that are silent: see the alternatives.
    - model: dissemination
      sources: ["*"]
      hops: 1
      bytes: 10000
      repair: {model: none} # as in the paper's simulations
      measure: {sources: [east2], receivers: [west2]}
  results: {bin_m: 100, range_m: 600, send_times_nodes: 0}
parts:
  - name: rules
    title: SDRP against RMDP
    axes:
      - name: rule
        variants:
          - {name: SDRP, set: {apps.0.interval: sdrp}}
          # Counting 30 s of messages, as the text says, would silence a node after 17. Their rate fits table 3.
          - {name: RMDP, set: {apps.0.interval: {model: rmdp, gamma: rate}}}
      - name: sim
        variants: # table 2
          - &sim1 {name: 1, set: {mobility: {speed_kmh: 70, spacing_m: 70}}}
          - &sim2 {name: 2, set: {mobility: {speed_kmh: 70, spacing_m: 90}}}
          - &sim3 {name: 3, set: {mobility: {speed_kmh: 70, spacing_m: 130}}}
          - &sim4 {name: 4, set: {mobility: {speed_kmh: 50, spacing_m: 35}}}
          - {name: 5, set: {mobility: {speed_kmh: 50, spacing_m: 50}}}
          - {name: 6, set: {mobility: {speed_kmh: 50, spacing_m: 70}}}
          - &sim7 {name: 7, set: {mobility: {speed_kmh: 30, spacing_m: 15}}}
          - {name: 8, set: {mobility: {speed_kmh: 30, spacing_m: 30}}}
          - {name: 9, set: {mobility: {speed_kmh: 30, spacing_m: 50}}}
          - &sim10 {name: 10, set: {mobility: {speed_kmh: 20, spacing_m: 10}}}
          - {name: 11, set: {mobility: {speed_kmh: 20, spacing_m: 20}}}
          - {name: 12, set: {mobility: {speed_kmh: 20, spacing_m: 30}}}
    alternatives:
      - {name: relays pass messages on, set: {apps.0: {sources: [east2], hops: 8}}}
      - {name: range 250 m, set: {radio.propagation.range_m: 250}}
      - {name: messages of one frame, set: {apps.0.bytes: 1000}}
      - {name: "only sender and receiver send, and γ is a count", where: rule == "RMDP", set: {apps.0: {sources: [east2, west2], interval.gamma: count}}}
      - {name: "the same, with relays that pass messages on", where: rule == "RMDP", set: {apps.0: {sources: [east2, west2], hops: 8, interval.gamma: count}}}
      - {name: γ is a count, where: rule == "RMDP", set: {apps.0.interval.gamma: count}}
      - {name: fast interval at 20 km/h, where: rule == "SDRP" && sim >= 10, set: {apps.0.interval.fast_from_kmh: 20}}
    tables:
      - title: Table 3
        rows: [rule, sim]
        columns:
          - {name: sent, value: dissemination_messages_sent, published: [42, 42, 42, 58, 58, 58, 95, 95, 95, 143, 143, 143, 121, 121, 95, 157, 157, 152, 298, 308, 278, 485, 485, 485]}
          - name: delivery (%)
            value: 100 * dissemination_delivery_ratio
            published: [50.0, 50.0, 71.4, 51.7, 51.7, 53.4, 46.3, 46.3, 48.4, 48.3, 48.3, 49.0, 47.9, 47.9, 48.4, 26.8, 31.2, 38.2, 18.5, 34.7, 24.1, 25.8, 25.8, 27.2]
          - name: throughput (kb/s)
            value: dissemination_throughput_kbps
            published: [54.5, 54.5, 77.9, 55.6, 55.6, 57.4, 48.9, 48.9, 51.1, 51.1, 51.1, 51.9, 150.6, 150.6, 119.5, 77.8, 90.7, 107.4, 61.1, 118.9, 74.4, 92.6, 92.6, 97.8]
      - title: RMDP under each reading of the paper, which sends 121, 157, 298 and 485 and delivers 47.9, 26.8, 18.5 and 25.8 %
        rows: [assumption, sim]
        where: rule == "RMDP" && (sim == 1 || sim == 4 || sim == 7 || sim == 10) && assumption != "fast interval at 20 km/h"
        columns:
          - {name: sent, value: dissemination_messages_sent}
          - {name: delivery (%), value: 100 * dissemination_delivery_ratio}
      - title: SDRP's messages at 20 km/h, where the paper counts 143
        rows: assumption
        where: rule == "SDRP" && sim == 10 && (assumption == "chosen" || assumption == "fast interval at 20 km/h")
        columns: [{name: sent, value: dissemination_messages_sent}]
    plots:
      - {title: Delivery, x: sim, y: dissemination_delivery_ratio, y_label: delivery}
      - {title: Throughput, x: sim, y: dissemination_throughput_kbps, y_label: kb/s}
    claims:
      - claim: SDRP sends 42, 58 and 95 messages at 70, 50 and 30 km/h
        published: 42, 58, 95
        uncounted: it is the time over the mean interval
        measure: dissemination_messages_sent
        each: sim
        where: rule == "SDRP" && (sim == 1 || sim == 4 || sim == 7)
        about: [42, 58, 95]
        within_percent: 5
        note: At 20 km/h the paper counts 143, which fits the fast interval; its own rule for that speed gives half as many.
      - claim: SDRP delivers about half
        published: 0.46 to 0.53, and 0.71 once
        uncounted: the range was fitted to it
        measure: dissemination_delivery_ratio[rule == "SDRP"]
        each: sim
        about: 0.5
        within: 0.1
      - claim: SDRP's throughput hardly changes with the situation
        published: 49 to 57 kb/s, and 78 once
        label: lowest over highest
        measure: lowest(dissemination_throughput_kbps, sim) / highest(dissemination_throughput_kbps, sim)
        where: rule == "SDRP"
        above: 0.6 # the paper's own is 0.63
        note: At 20 km/h SDRP's own rule halves it. The paper's counts show that it used the fast interval there.
      - claim: With SDRP a wider gap to the relays raises delivery and throughput
        published: at each of the four speeds, by 0.7 to 21 points
        checks: # the widest gap less the narrowest
          - {label: 70 km/h, measure: 'dissemination_delivery_ratio[sim == 3] - dissemination_delivery_ratio[sim == 1]', where: rule == "SDRP", above: 0}
          - {label: 50 km/h, measure: 'dissemination_delivery_ratio[sim == 6] - dissemination_delivery_ratio[sim == 4]', where: rule == "SDRP", above: 0}
          - {label: 30 km/h, measure: 'dissemination_delivery_ratio[sim == 9] - dissemination_delivery_ratio[sim == 7]', where: rule == "SDRP", above: 0}
          - {label: 20 km/h, measure: 'dissemination_delivery_ratio[sim == 12] - dissemination_delivery_ratio[sim == 10]', where: rule == "SDRP", above: 0}
        note: The same messages are sent at each gap, so throughput follows delivery. It takes relays that pass messages on.
      - claim: RMDP delivers more, and has more throughput, at 70 km/h than at lower speeds
        published: by 20 points and 50 kb/s, on average
        checks: # at least half of that
          - {label: delivery, measure: 'dissemination_delivery_ratio[sim <= 3] - dissemination_delivery_ratio[sim > 3]', where: rule == "RMDP", above: 0.1}
          - {label: kb/s, measure: 'dissemination_throughput_kbps[sim <= 3] - dissemination_throughput_kbps[sim > 3]', where: rule == "RMDP", above: 25}
      - claim: RMDP delivers more than 39.3 % at 70 km/h and less at 50 km/h and below, which is the ground for switching
        published: 0.48; 0.19 to 0.38
        checks:
          - {label: 70 km/h, measure: dissemination_delivery_ratio, where: rule == "RMDP" && sim <= 3, each: sim, above: 0.393}
          - {label: slower, measure: dissemination_delivery_ratio, where: rule == "RMDP" && sim > 3, each: sim, rival: rule == "SDRP", below: 0.393}
        note: >-
          RMDP sends less while the other platoon is in reach, and its window of 30 s hides that on a fast pass. Both show here, but weakly,
          and collisions of the ten fragments take as much at every speed. The paper worked its intervals out beforehand, and does not say how.
      - claim: SDRP delivers more than 39.3 % at every speed, the other half of that ground
        published: 0.46 to 0.71
        uncounted: the range was fitted to it
        measure: dissemination_delivery_ratio[rule == "SDRP"]
        each: sim
        above: 0.393
      - claim: SDRP has the higher delivery in all twelve
        published: SDRP > RMDP
        measure: dissemination_delivery_ratio[rule == "SDRP"] - dissemination_delivery_ratio[rule == "RMDP"]
        each: sim
        above: 0
        note: Unlike the next claim, this one holds under every reading of γ and of the relays.
      - claim: RMDP has the higher throughput in all twelve
        published: RMDP > SDRP
        uncounted: it follows from the reading of γ, which was fitted to table 3
        measure: dissemination_throughput_kbps[rule == "RMDP"] - dissemination_throughput_kbps[rule == "SDRP"]
        each: sim
        above: 0
  - name: constants
    title: RMDP's α and β
    axes:
      - {name: sim, variants: [*sim1, *sim2, *sim3, *sim4, *sim7, *sim10]}
      - name: alpha_beta
        variants:
          - {name: 0.11 0.03, set: {apps.0.interval: {model: rmdp, alpha: 110ms, beta: 0.03}}}
          - {name: 0.11 0.06, set: {apps.0.interval: {model: rmdp, alpha: 110ms, beta: 0.06}}}
          - {name: 0.11 0.09, set: {apps.0.interval: {model: rmdp, alpha: 110ms, beta: 0.09}}}
          - {name: 0.14 0.03, set: {apps.0.interval: {model: rmdp, alpha: 140ms, beta: 0.03}}}
          - {name: 0.14 0.06, set: {apps.0.interval: {model: rmdp, alpha: 140ms, beta: 0.06}}}
          - {name: 0.14 0.09, set: {apps.0.interval: {model: rmdp, alpha: 140ms, beta: 0.09}}}
          - {name: 0.17 0.03, set: {apps.0.interval: {model: rmdp, alpha: 170ms, beta: 0.03}}}
          - {name: 0.17 0.06, set: {apps.0.interval: {model: rmdp, alpha: 170ms, beta: 0.06}}}
          - {name: 0.17 0.09, set: {apps.0.interval: {model: rmdp, alpha: 170ms, beta: 0.09}}}
    tables:
      - title: Tables 4 and 5
        rows: [sim, alpha_beta]
        columns:
          - {name: throughput (kb/s), value: dissemination_throughput_kbps}
          - {name: delivery (%), value: 100 * dissemination_delivery_ratio}
    claims: # each is the lead over the best of the other eight
      - claim: Throughput is highest at α = 0.11, β = 0.03
        published: in all six
        measure: dissemination_throughput_kbps[alpha_beta == "0.11 0.03"] - highest(dissemination_throughput_kbps, alpha_beta)
        where: alpha_beta != "0.11 0.03"
        each: sim
        above: 0
      - claim: Delivery is highest at α = 0.17, β = 0.03 in many scenarios
        published: in two of six, at 30 and 20 km/h
        measure: dissemination_delivery_ratio[alpha_beta == "0.17 0.03"] - highest(dissemination_delivery_ratio, alpha_beta)
        where: alpha_beta != "0.17 0.03" && sim >= 7
        each: sim
        above: 0
        note: Here delivery is mostly highest at α = 0.17, β = 0.09, which sends least and so collides least. The paper has one run of each setting, and leads of 0.1 and 3 points.
  - name: tries
    title: Six tries
    about: A link loses 60.7 % of its frames at random. At 60 km/h, 10 m of travel hold six beacons.
    base:
      duration: 600s
      mobility: {model: rows, lanes: 1, groups: 1, vehicles: 1}
      radio: {reception: {model: table, levels_db: [0, 60], error_rates: [0.607, 0.607]}}
      groups: [{name: listener, role: listener, at: [{x_m: 10}]}]
      results: {travel_kmh: 60}
    claims:
      - claim: 39.3 % a try gives 95 % in six tries
        published: 0.393; 0.95
        uncounted: it is arithmetic
        checks:
          - {measure: pdr, about: 0.393, within: 0.01}
          - {measure: arrival.arrival_10m, about: 0.95, within: 0.01}
