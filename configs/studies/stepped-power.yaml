# Paper: beacons whose power rises in a cycle, against fixed power.
format: 1
paper: The stepped-power paper (送信電力の段階的変更)
title: Raising beacon power in a cycle
about: >-
  Two groups of vehicles stand on three lanes, 0 or 100 m apart. One vehicle listens to its own lane.
  Each cycle is paired with the fixed power of like mean: case 1 with 5 dBm, case 3 with 6 dBm, case 2 with 8 dBm.
seeds: 20 # beacons keep their phase, so two that collide do so for a whole run: seeds count for more than seconds
base:
  duration: 100s
  # Unknown: spacing and group size. The text reads distances up to 170 m and beyond off both
  # layouts; ten vehicles at 10 m, the spacing of a queue, make each layout reach about 200 m.
  mobility: {model: rows, lanes: 3, lane_width_m: 7.5, groups: 2, vehicles: 10, spacing_m: 10}
  radio:
    frequency_mhz: 5800
    rate_mbps: 3
    # Unknown: which of the Recommendation's three curves, and the effective height of the road. With the lowest
    # height of its tables, 8 dBm reaches 152 m and 10 dBm 170 m, which is the window that the paper describes.
    propagation: {model: p1411, bound: median, road_height_m: 0.23}
    antenna: {height_m: 1.5} # unknown: the roof of a car, as in the other papers
    sensitivity_dbm: -85
    carrier_sense_dbm: -65
  beacon: {bytes: 100, period: {model: fixed, every: 100ms}}
  groups:
    - {name: listener}
    - {name: west, ids: ["lane2-a*"]}
    - {name: east, ids: ["lane2-b*"]}
  results: {bin_m: 10, range_m: 210, senders: [west, east], receivers: [listener], send_times_nodes: 0}
axes:
  - name: gap
    variants: # the paper's layouts, mirrored: the listener is at the road's end, or at the gap
      - {name: 0, set: {mobility.gap_m: 0, groups.listener.ids: [lane2-a1]}}
      - name: 100
        set:
          mobility.gap_m: 100
          groups.listener.ids: [lane2-b1]
          # Figure 4b. Figure 4c is all senders from 100 m on, which are the other group unless the groups are longer.
          results.views: [{name: own, senders: [east]}]
  - name: power
    variants:
      - {name: case 1, set: {beacon.power: {model: cycle, levels_dbm: [0, 0, 0, 0, 2, 2, 5, 5, 8, 10]}}}
      - {name: case 2, set: {beacon.power: {model: cycle, levels_dbm: [0, 0, 4, 4, 7, 7, 10, 10, 10, 10]}}}
      - {name: case 3, set: {beacon.power: {model: cycle, levels_dbm: [0, 1, 2, 3, 4, 5, 6, 7, 8, 10]}}}
      - {name: 5 dBm, set: {beacon.power.dbm: 5}}
      - {name: 6 dBm, set: {beacon.power.dbm: 6}}
      - {name: 8 dBm, set: {beacon.power.dbm: 8}}
alternatives: # ten cycles each
  - {name: road height 0, set: {duration: 10s, radio.propagation.road_height_m: 0}}
  - {name: vehicles every 5 m, set: {duration: 10s, mobility: {vehicles: 20, spacing_m: 5}}}
  - {name: vehicles every 20 m, set: {duration: 10s, mobility: {vehicles: 5, spacing_m: 20}}}
  - {name: groups of 60 m, set: {duration: 10s, mobility.vehicles: 7}}
  - {name: groups twice as long, set: {duration: 10s, mobility.vehicles: 20}}
  - {name: antennas at 1 m, set: {duration: 10s, radio.antenna.height_m: 1}}
  - {name: lower bound of the loss, set: {duration: 10s, radio.propagation.bound: lower}}
plots:
  - {title: "Figure 4a: both groups, no gap", x: from_m, x_value: pdr.from_m, y: pdr.pdr, lines: power, where: gap == 0, x_label: distance (m), y_label: delivery}
  - {title: "Figure 4b: the listener's group, 100 m gap", x: from_m, x_value: pdr.from_m, y: pdr.pdr, lines: power, where: gap == 100 && from_m < 100, x_label: distance (m), y_label: delivery}
  - {title: "Figure 4c: the other group, 100 m gap", x: from_m, x_value: pdr.from_m, y: pdr.pdr, lines: power, where: gap == 100 && from_m >= 100, x_label: distance (m), y_label: delivery}
claims:
  - claim: Up to about 50 m the cycles deliver as well as fixed power
    published: about equal
    checks:
      - {label: case 1 − 5 dBm, measure: 'pdr.pdr[power == "case 1"] - pdr.pdr[power == "5 dBm"]', where: gap == 0 && from_m <= 50, about: 0, within: 0.05}
      - {label: case 3 − 6 dBm, measure: 'pdr.pdr[power == "case 3"] - pdr.pdr[power == "6 dBm"]', where: gap == 0 && from_m <= 50, about: 0, within: 0.05}
      - {label: case 2 − 8 dBm, measure: 'pdr.pdr[power == "case 2"] - pdr.pdr[power == "8 dBm"]', where: gap == 0 && from_m <= 50, about: 0, within: 0.05}
  - claim: From 50 to 150 m fixed power is better
    published: fixed > cycle
    checks:
      - {label: 5 dBm − case 1, measure: 'pdr.pdr[power == "5 dBm"] - pdr.pdr[power == "case 1"]', where: gap == 0 && from_m > 50 && from_m < 150, above: 0}
      - {label: 6 dBm − case 3, measure: 'pdr.pdr[power == "6 dBm"] - pdr.pdr[power == "case 3"]', where: gap == 0 && from_m > 50 && from_m < 150, above: 0}
      - {label: 8 dBm − case 2, measure: 'pdr.pdr[power == "8 dBm"] - pdr.pdr[power == "case 2"]', where: gap == 0 && from_m > 50 && from_m < 150, above: 0}
      - {label: "5 dBm − case 1, by distance", measure: 'pdr.pdr[power == "5 dBm"] - pdr.pdr[power == "case 1"]', where: gap == 0 && from_m > 50 && from_m < 150, each: from_m, above: -0.05}
      - {label: "6 dBm − case 3, by distance", measure: 'pdr.pdr[power == "6 dBm"] - pdr.pdr[power == "case 3"]', where: gap == 0 && from_m > 50 && from_m < 150, each: from_m, above: -0.05}
      - {label: "8 dBm − case 2, by distance", measure: 'pdr.pdr[power == "8 dBm"] - pdr.pdr[power == "case 2"]', where: gap == 0 && from_m > 50 && from_m < 150, each: from_m, above: -0.05}
    note: It holds on average. But 5 and 6 dBm end before 140 m, and from there the cycles lead.
  - claim: From 150 to 170 m a cycle beats the fixed power of like mean
    published: cycle > fixed
    uncounted: the road height was fitted to this window
    checks:
      - {label: case 1 − 5 dBm, measure: 'pdr.pdr[power == "case 1"] - pdr.pdr[power == "5 dBm"]', where: gap == 0 && from_m >= 150 && from_m <= 170, above: 0}
      - {label: case 3 − 6 dBm, measure: 'pdr.pdr[power == "case 3"] - pdr.pdr[power == "6 dBm"]', where: gap == 0 && from_m >= 150 && from_m <= 170, above: 0}
      - {label: case 2 − 8 dBm, measure: 'pdr.pdr[power == "case 2"] - pdr.pdr[power == "8 dBm"]', where: gap == 0 && from_m >= 150 && from_m <= 170, above: 0}
  - claim: At long range a cycle delivers as well as the fixed power of like mean, or better (section 4)
    published: cycle ≥ fixed
    checks: # "long" is read as from 150 m, since section 3.2 has fixed power ahead below that
      - {label: case 1 − 5 dBm, measure: 'pdr.pdr[power == "case 1"] - pdr.pdr[power == "5 dBm"]', where: from_m >= 150, each: [gap, from_m], above: -0.05}
      - {label: case 3 − 6 dBm, measure: 'pdr.pdr[power == "case 3"] - pdr.pdr[power == "6 dBm"]', where: from_m >= 150, each: [gap, from_m], above: -0.05}
      - {label: case 2 − 8 dBm, measure: 'pdr.pdr[power == "case 2"] - pdr.pdr[power == "8 dBm"]', where: from_m >= 150, each: [gap, from_m], above: -0.05}
    note: It fails only at 150 m itself, which 8 dBm still reaches. A pass would rest on the road height, which was fitted to this range.
  - claim: Delivery falls gradually with a cycle and abruptly with fixed power, in figure 4b and in 4c
    published: steeper with fixed power
    checks: # the greatest fall from one vehicle to the next
      - {label: "4b, 5 dBm − case 1", measure: 'steepest_fall(own.pdr.pdr[power == "5 dBm"], from_m) - steepest_fall(own.pdr.pdr[power == "case 1"], from_m)', where: gap == 100, above: 0}
      - {label: "6 dBm − case 3", measure: 'steepest_fall(own.pdr.pdr[power == "6 dBm"], from_m) - steepest_fall(own.pdr.pdr[power == "case 3"], from_m)', where: gap == 100, above: 0}
      - {label: "8 dBm − case 2", measure: 'steepest_fall(own.pdr.pdr[power == "8 dBm"], from_m) - steepest_fall(own.pdr.pdr[power == "case 2"], from_m)', where: gap == 100, above: 0}
      - {label: "4c, 5 dBm − case 1", measure: 'steepest_fall(pdr.pdr[power == "5 dBm"], from_m) - steepest_fall(pdr.pdr[power == "case 1"], from_m)', where: gap == 100 && from_m >= 100, above: 0}
      - {label: "6 dBm − case 3", measure: 'steepest_fall(pdr.pdr[power == "6 dBm"], from_m) - steepest_fall(pdr.pdr[power == "case 3"], from_m)', where: gap == 100 && from_m >= 100, above: 0}
      - {label: "8 dBm − case 2", measure: 'steepest_fall(pdr.pdr[power == "8 dBm"], from_m) - steepest_fall(pdr.pdr[power == "case 2"], from_m)', where: gap == 100 && from_m >= 100, above: 0}
    note: >-
      No fixed power ends within the listener's own group, unless the groups are longer. Where one does end, its fall is a step,
      since nothing fades. So the checks of figure 4c can hardly fail.
  - claim: From the distant group fixed power delivers more, at the group's near edge and as a whole (figure 4c)
    published: fixed > cycle
    checks: # Unknown: which edge the paper means. At the far one, 190 m away, no power delivers anything.
      - {label: "near edge, 5 dBm − case 1", measure: 'pdr.pdr[power == "5 dBm"] - pdr.pdr[power == "case 1"]', where: gap == 100 && from_m >= 100 && from_m <= 110, above: 0}
      - {label: "6 dBm − case 3", measure: 'pdr.pdr[power == "6 dBm"] - pdr.pdr[power == "case 3"]', where: gap == 100 && from_m >= 100 && from_m <= 110, above: 0}
      - {label: "8 dBm − case 2", measure: 'pdr.pdr[power == "8 dBm"] - pdr.pdr[power == "case 2"]', where: gap == 100 && from_m >= 100 && from_m <= 110, above: 0}
      - {label: "whole, 5 dBm − case 1", measure: 'pdr.pdr[power == "5 dBm"] - pdr.pdr[power == "case 1"]', where: gap == 100 && from_m >= 100, above: 0}
      - {label: "6 dBm − case 3", measure: 'pdr.pdr[power == "6 dBm"] - pdr.pdr[power == "case 3"]', where: gap == 100 && from_m >= 100, above: 0}
      - {label: "8 dBm − case 2", measure: 'pdr.pdr[power == "8 dBm"] - pdr.pdr[power == "case 2"]', where: gap == 100 && from_m >= 100, above: 0}
  - claim: In each of the three figures case 2 delivers best, then case 3, then case 1
    published: case 2 > case 3 > case 1
    checks:
      - {label: "4a, case 2 − case 3", measure: 'pdr.pdr[power == "case 2"] - pdr.pdr[power == "case 3"]', where: gap == 0, above: 0}
      - {label: case 3 − case 1, measure: 'pdr.pdr[power == "case 3"] - pdr.pdr[power == "case 1"]', where: gap == 0, above: 0}
      - {label: "4b, case 2 − case 3", measure: 'own.pdr.pdr[power == "case 2"] - own.pdr.pdr[power == "case 3"]', where: gap == 100, above: 0}
      - {label: case 3 − case 1, measure: 'own.pdr.pdr[power == "case 3"] - own.pdr.pdr[power == "case 1"]', where: gap == 100, above: 0}
      - {label: "4c, case 2 − case 3", measure: 'pdr.pdr[power == "case 2"] - pdr.pdr[power == "case 3"]', where: gap == 100 && from_m >= 100, above: 0}
      - {label: case 3 − case 1, measure: 'pdr.pdr[power == "case 3"] - pdr.pdr[power == "case 1"]', where: gap == 100 && from_m >= 100, above: 0}
    note: In the listener's own group only the weakest beacons fall short, and case 2 has two of 0 dBm where case 3 has one.
  - claim: Case 1 falls less with distance than the other two
    published: the smallest fall
    checks: # from the nearest vehicle of a figure to its farthest, less the smaller fall of cases 2 and 3
      - label: 4b
        measure: >-
          (highest(own.pdr.pdr, from_m) - lowest(own.pdr.pdr, from_m))[power == "case 1"] -
          lowest(highest(own.pdr.pdr, from_m) - lowest(own.pdr.pdr, from_m), power)
        where: gap == 100 && (power == "case 2" || power == "case 3")
        below: 0
      - label: 4c
        measure: >-
          (highest(pdr.pdr, from_m) - lowest(pdr.pdr, from_m))[power == "case 1"] -
          lowest(highest(pdr.pdr, from_m) - lowest(pdr.pdr, from_m), power)
        where: gap == 100 && from_m >= 100 && (power == "case 2" || power == "case 3")
        below: 0
    note: The sentence names no figure. It holds in the distant group. In the listener's own, case 1 falls most, since four in ten of its beacons have 0 dBm and end at 73 m.
  - claim: Case 1 causes less interference than the other two
    published: the paper's explanation of its small fall
    checks: # the share of beacons lost to other senders, among those strong enough
      - label: case 2 − case 1
        measure: >-
          (1 - pdr.received / (pdr.expected - pdr.lost_too_weak))[power == "case 2"] - (1 - pdr.received / (pdr.expected - pdr.lost_too_weak))[power == "case 1"]
        above: 0
      - label: case 3 − case 1
        measure: >-
          (1 - pdr.received / (pdr.expected - pdr.lost_too_weak))[power == "case 3"] - (1 - pdr.received / (pdr.expected - pdr.lost_too_weak))[power == "case 1"]
        above: 0
