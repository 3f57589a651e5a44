# Paper: vehicles and roadside units on one 700 MHz channel.
format: 1
paper: Matsugatani, on simulations and field trials of the shared access of ITS Forum RC-006 (車車・路車共用方式)
title: Vehicles and roadside units on one channel
about: >-
  The slides give no formats, so sharing follows ARIB STD-T109, but with periods that hold a unit's seven packets, as the slides' slots do. CSMA is that of IEEE 802.11p, with the same header.
  The arrival rate is the chance that a packet arrives while a vehicle travels 5, 10 or 15 m.
seeds: 20
base:
  duration: 2500ms
  radio:
    frequency_mhz: 720
    rate_mbps: 6
    propagation: {model: p1411}
    reception:
      model: threshold
      rates:
        - {rate_mbps: 6, sinr_db: 9, sensitivity_dbm: -82}   # QPSK 1/2
        - {rate_mbps: 12, sinr_db: 14, sensitivity_dbm: -77} # 16-QAM 1/2
    carrier_sense_dbm: -85
    cutoff_dbm: -85 # the slides ran on ns-2, in which a signal below the carrier-sense level does not interfere either
  mac: {model: t109, longest_period: 6ms, first_periods: [1, 3, 5, 7, 9, 11, 13]} # unknown: where the slots lie. These are spread out.
  beacon: {bytes: 100, power: {model: fixed, dbm: 19.2}}
  groups:
    - name: unit # the one that is judged
      role: roadside
      at: [{x_m: 0, y_m: 0}]
      radio: &roadside {rate_mbps: 12, antenna: {height_m: 6}}
      beacon: &data {bytes: 7000, packet_bytes: 1000}
    - {name: others, role: roadside, share: 0, radio: *roadside, beacon: *data}
    - {name: listeners, role: listener, share: 0}
  results:
    senders: [unit]
    receivers: [listeners]
    warm_up: 1s # for the frame information to spread, and for a window of 15 m to fill
    travel_kmh: 70 # unknown: the speed that the ministry's requirement names
    send_times_nodes: 0
parts:
  - name: city
    title: Arrival rates at the edge of the required areas
    seeds: 8
    about: >-
      The map is unknown. The wide streets, of two and three lanes each way in turn, are 400 m apart: units at their crossings then just cover them
      with their 237.4 m. Between them lie streets of 10 m, every 100 m. They have the slides' middle densities, 43 and 30 vehicles per lane-km.
    set:
      duration: 2s
      mobility: {model: grid, size_m: 1200, spacing_m: 100, wide_every_m: 400, wide_lanes: [2, 3], vehicles_per_lane_km: 43, ordinary_per_lane_km: 30}
      radio.propagation: {model: p1411, streets: grid, spacing_m: 100, width_m: 10, wide_every_m: 400, wide_widths_m: [38, 50]}
      groups.unit.at: [{x_m: 400, y_m: 400}]
      groups.listeners: {share: 1, at: [{x_m: 162.6, y_m: 400}, {x_m: 637.4, y_m: 400}, {x_m: 400, y_m: 162.6}, {x_m: 400, y_m: 637.4}]}
      groups.3: {name: corner, role: listener, at: [{x_m: 400, y_m: 365}, {x_m: 400, y_m: 435}]} # 10 m into the side street
      groups.4: {name: other-corner, role: listener, at: [{x_m: 365, y_m: 400}, {x_m: 435, y_m: 400}]}
      results.views: # the vehicles on each of the two streets that are 84.7 m from the crossing, give or take 11 m
        - {name: v2v, senders: [default], receivers: [corner], bin_m: 20, range_m: 100, area: {min_x_m: 300, max_x_m: 500, min_y_m: 389, max_y_m: 411, of: senders}}
        - {name: across, senders: [default], receivers: [other-corner], bin_m: 20, range_m: 100, area: {min_x_m: 389, max_x_m: 411, min_y_m: 300, max_y_m: 500, of: senders}}
    axes:
      - &access
        name: access
        variants:
          - {name: CSMA, set: {mac: {model: csma, cw_min: 15, overhead_bytes: 58, replace_stale: true}}}
          - {name: shared}
      - name: units
        variants:
          - {name: spot}
          - {name: line, set: {groups.others: {share: 1, at: [{x_m: 0, y_m: 400}, {x_m: 800, y_m: 400}, {x_m: 1200, y_m: 400}]}}}
          - {name: area, set: {groups.others: {share: 1, at: [{x_m: 0, y_m: 400}, {x_m: 800, y_m: 400}, {x_m: 400, y_m: 0}, {x_m: 400, y_m: 800}, {x_m: 0, y_m: 0}, {x_m: 800, y_m: 800}]}}}
    alternatives:
      - {name: light traffic, set: {mobility: {vehicles_per_lane_km: 23, ordinary_per_lane_km: 16}}} # the slides' lowest densities
      - {name: signals down to the noise interfere at a spot, where: units == "spot", set: {radio.cutoff_dbm: -97}}
      - &cw {name: CSMA with CW 63, where: access == "CSMA", set: {mac.cw_min: 63}} # that of ARIB STD-T109
    tables:
      - title: Arrival rates (%)
        rows: [access, units]
        columns:
          - {name: "unit, 5 m", value: 100 * arrival.arrival_5m, published: [83, 45, 29, 100, 100, 100]}
          - {name: "vehicles, 5 m", value: &over5 "50 * (v2v.arrival.arrival_5m + across.arrival.arrival_5m)[from_m == 80]", published: [97, 94, 93, 96, 89, 78]}
          - {name: "vehicles, 10 m", value: &over10 "50 * (v2v.arrival.arrival_10m + across.arrival.arrival_10m)[from_m == 80]", published: [100, 100, 99, 100, 99, 95]}
          - {name: "vehicles, 15 m", value: &over15 "50 * (v2v.arrival.arrival_15m + across.arrival.arrival_15m)[from_m == 80]", published: [100, 100, 100, 100, 100, 99]}
      - title: Where the unit's packets are lost under CSMA (%)
        rows: [assumption, units]
        where: access == "CSMA"
        columns:
          - {name: in its queue, value: 100 * pdr.lost_queue / pdr.expected}
          - {name: on the air, value: 100 * (pdr.expected - pdr.received - pdr.lost_queue) / pdr.expected}
          - {name: arrival rate, value: 100 * arrival.arrival_5m}
    claims: # The table's values within 10 points, since map and speed are unknown. Over 10 and 15 m that cannot tell the two protocols apart.
      - claim: Under sharing a unit meets its requirement in every layout, and under CSMA in none
        published: 100 % against 29 to 83; 99 required
        checks:
          - {label: shared, measure: 100 * arrival.arrival_5m, where: access == "shared", each: units, above: 99}
          - {label: CSMA, measure: 100 * arrival.arrival_5m, where: access == "CSMA", each: units, below: 99}
      - claim: Under sharing vehicles meet their requirement too, if it is judged over 10 m
        published: 100, 99, 95 %; 95 required
        measure: *over10
        where: access == "shared"
        rival: access == "CSMA"
        each: units
        above: 95
      - claim: Under sharing vehicles meet their requirement over 15 m
        published: 100, 100, 99 %; 95 required
        measure: *over15
        where: access == "shared"
        rival: access == "CSMA"
        each: units
        above: 95
      - claim: Arrival rate from a unit under CSMA, for a spot, a line and an area
        published: 83, 45, 29 %
        measure: 100 * arrival.arrival_5m
        where: access == "CSMA"
        rival: access == "shared"
        each: units
        about: [83, 45, 29]
        within: 10
        note: >-
          The unit contends anew for each packet on a busy channel, and drops many in its queue.
          The slides give no cause. A value that agrees may do so by chance.
      - claim: Arrival rate between vehicles under CSMA, over 5 m
        published: 97, 94, 93 %
        measure: *over5
        where: access == "CSMA"
        rival: access == "shared"
        each: units
        about: [97, 94, 93]
        within: 10
      - claim: Arrival rate between vehicles under sharing, over 5 m
        published: 96, 89, 78 %
        measure: *over5
        where: access == "shared"
        rival: access == "CSMA"
        each: units
        about: [96, 89, 78]
        within: 10
      - claim: Sharing lowers the arrival rate between vehicles below CSMA's, over 5 m
        published: by 1, 5 and 15 points
        label: CSMA − shared
        measure: >-
          50 * (v2v.arrival.arrival_5m + across.arrival.arrival_5m)[from_m == 80 && access == "CSMA"] -
          50 * (v2v.arrival.arrival_5m + across.arrival.arrival_5m)[from_m == 80 && access == "shared"]
        each: units
        above: 0
        note: It holds for a line and an area. At a spot it holds if signals below carrier sense interfere.
      - claim: Over 5 m vehicles miss their requirement under sharing, with units along a line or over an area
        published: 89, 78 %; 95 required
        measure: *over5
        where: access == "shared" && (units == "line" || units == "area")
        rival: access == "CSMA"
        each: units
        below: 95
        note: CSMA misses it in the slides too, with 94 and 93, so this does not tell the two apart.
  - name: capacity
    title: How many vehicles the channel holds beside seven units
    seeds: 48 # under CSMA the unit's rate crosses 99 % at a shallow angle
    about: >-
      The layout is unknown. The slides treat load here and hidden vehicles afterwards, so all stand on 300 m of road,
      where each senses every other.
    set:
      mobility: {model: highway, length_m: 300, lanes: 5, speed_kmh: 0}
      groups.others: {share: 1, at: [{x_m: 50}, {x_m: 100}, {x_m: 150}, {x_m: 200}, {x_m: 250}, {x_m: 300}]}
      groups.listeners: {share: 1, at: [{x_m: 237.4}]}
      results.views: [{name: v2v, senders: [default], receivers: [default], bin_m: 10, range_m: 90}]
    axes:
      - *access
      - {name: vehicles, key: mobility.vehicles, values: [10, 25, 50, 100, 150, 200, 250, 300, 350, 450]}
    alternatives:
      - {name: 50 km/h, set: {results.travel_kmh: 50}}
      - *cw
    plots:
      - {title: From a unit at 237.4 m, x: vehicles, y: arrival.arrival_5m, y_label: arrival rate in 5 m}
      - {title: Between vehicles at 84.7 m, x: vehicles, y: "v2v.arrival.arrival_5m[from_m == 80]", y_label: arrival rate in 5 m}
    claims: # the most vehicles with 99 % from the unit and 95 % between vehicles, within 20 %
      - claim: With seven units the channel holds 165 vehicles under CSMA
        published: "165" # over 5, 10 and 15 m alike; over 5 m sharing holds about as many
        measure: min(falls_below(arrival.arrival_5m, vehicles, 0.99), falls_below(v2v.arrival.arrival_10m[from_m == 80], vehicles, 0.95))
        where: access == "CSMA"
        rival: access == "shared"
        about: 165
        within_percent: 20
      - claim: The unit's requirement limits the vehicles under CSMA, and their own under sharing
        published: the unit's fails first; the unit's always holds
        checks:
          - label: CSMA, vehicles between the two limits
            measure: falls_below(v2v.arrival.arrival_5m[from_m == 80], vehicles, 0.95) - falls_below(arrival.arrival_5m, vehicles, 0.99)
            where: access == "CSMA"
            above: 0
          - {label: "shared, the unit's lowest rate", measure: "lowest(arrival.arrival_5m, vehicles)", where: access == "shared", rival: access == "CSMA", above: 0.99}
      - claim: Under sharing it holds 175, judged over 5 m
        published: "175"
        uncounted: the tolerance takes in the slides' 165 for CSMA, so the check cannot tell the two apart
        measure: min(falls_below(arrival.arrival_5m, vehicles, 0.99), falls_below(v2v.arrival.arrival_5m[from_m == 80], vehicles, 0.95))
        where: access == "shared"
        about: 175
        within_percent: 20
      - claim: Under sharing it holds 260 and 310, judged over 10 and 15 m
        published: 260; 310
        checks:
          - {measure: "min(falls_below(arrival.arrival_5m, vehicles, 0.99), falls_below(v2v.arrival.arrival_10m[from_m == 80], vehicles, 0.95))", where: access == "shared", rival: access == "CSMA", about: 260, within_percent: 20}
          - {measure: "min(falls_below(arrival.arrival_5m, vehicles, 0.99), falls_below(v2v.arrival.arrival_15m[from_m == 80], vehicles, 0.95))", where: access == "shared", rival: access == "CSMA", about: 310, within_percent: 20}
          - label: 15 m less 10 m # the two tolerances overlap
            measure: falls_below(v2v.arrival.arrival_15m[from_m == 80], vehicles, 0.95) - falls_below(v2v.arrival.arrival_10m[from_m == 80], vehicles, 0.95)
            where: access == "shared"
            above: 25
      - claim: Under CSMA the unit's arrival rate falls as vehicles are added
        published: it falls; under sharing it stays
        label: with 25 vehicles, less with 450
        measure: arrival.arrival_5m[vehicles == 25] - arrival.arrival_5m[vehicles == 450]
        where: access == "CSMA"
        rival: access == "shared"
        above: 0.1
  - name: hidden
    title: Hidden vehicles
    about: >-
      The field trial, with unknown distances. Its three busy cars become 53 that send every 53 ms, a quarter of the channel,
      680 m from the unit and just beyond its carrier sense. The relay stands at 420 m, the edge of the unit's reach. The unit sends 1,000 bytes.
    set:
      duration: 4s
      mobility: {model: highway, length_m: 60, lanes: 10, vehicles: 53, speed_kmh: 0}
      groups.unit: {at: [{x_m: -680}], beacon: {bytes: 1000}}
      groups.listeners: {share: 1, at: [{x_m: -570}, {x_m: -520}, {x_m: -470}, {x_m: -420}, {x_m: -370}, {x_m: -320}, {x_m: -290}]}
      groups.3: {name: relay, at: [{x_m: -260}]}
      # With the unit's own period, a seed would lose either all of its packets or none.
      groups.4: {name: busy, beacon: {period: {every: 53ms}}}
      results: {bin_m: 20, range_m: 400}
    variants:
      - {name: CSMA, set: {mac: {model: csma, cw_min: 15, overhead_bytes: 58, replace_stale: true}}}
      - {name: shared}
      - {name: shared without a relay, set: {groups.relay.role: listener}}
    alternatives:
      - {name: a third of the load, set: {mobility.vehicles: 18}}
      - {name: twice the load, set: {mobility.vehicles: 106}}
    plots:
      - {title: From the unit, x: from_m, y: arrival.arrival_5m, x_label: distance from the unit (m), y_label: arrival rate in 5 m}
    claims: # the lowest arrival rate from 200 to 400 m, against the required 99 %
      - claim: Hidden vehicles spoil roadside delivery under CSMA
        published: falls between 200 and 400 m
        measure: lowest(arrival.arrival_5m, from_m)
        where: variant == "CSMA" && from_m >= 200
        rival: variant == "shared"
        below: 0.99
      - claim: They do not once a vehicle relays the frame information
        published: no fall
        checks:
          - {label: with the relay, measure: "lowest(arrival.arrival_5m, from_m)", where: variant == "shared" && from_m >= 200, above: 0.99}
          - {label: without, measure: "lowest(arrival.arrival_5m, from_m)", where: variant == "shared without a relay" && from_m >= 200, below: 0.99}
  - name: overlap
    title: Two units
    about: The field trial, at 5 dBm with 1,000 bytes. The units' distance is unknown; 200 m is about the reach of each.
    set:
      mobility: {model: rows, lanes: 1, groups: 1, vehicles: 29, spacing_m: 10}
      beacon: {enabled: false, power.dbm: 5}
      groups.unit: {at: [{x_m: -15}], beacon: {enabled: true, bytes: 1000}}
      groups.others: {share: 1, at: [{x_m: 185}], beacon: {enabled: true, bytes: 1000}}
      results: {receivers: [default], bin_m: 10, range_m: 290}
    variants:
      - {name: unsynchronised, set: {mac: {units: unsynchronised, clock_offsets: [0s, 0s], first_periods: [1]}}} # the slides' worst case
      - {name: carrier sense, set: {mac: {units: carrier-sense, clock_offsets: [0s, 0s], first_periods: [1]}}}
      - {name: synchronised}
    alternatives:
      - {name: units 250 m apart, set: {groups.others.at: [{x_m: 235}]}}
    plots:
      - {title: From the first unit, x: from_m, y: pdr.pdr, x_label: distance from it (m), y_label: delivery}
    claims:
      - claim: Two unsynchronised units without carrier sense can blank their overlap, and synchronised ones do not
        published: nothing received; received
        uncounted: the two units are set to send at the same instants
        checks:
          - {label: unsynchronised, measure: pdr.pdr, where: variant == "unsynchronised" && from_m >= 90 && from_m < 130, below: 0.05}
          - {label: synchronised, measure: pdr.pdr, where: variant == "synchronised" && from_m >= 90 && from_m < 130, above: 0.95}
      - claim: Synchronisation widens each unit's service area
        published: wider
        uncounted: the two units are set to send at the same instants
        label: metres gained
        measure: falls_below(pdr.pdr[variant == "synchronised"], from_m, 0.99) - falls_below(pdr.pdr[variant == "unsynchronised"], from_m, 0.99)
        above: 0
      - claim: Unsynchronised units that sense each other collide only rarely
        published: rarely
        label: delivery in the overlap
        measure: pdr.pdr
        where: variant == "carrier sense" && from_m >= 90 && from_m < 130
        rival: variant == "unsynchronised"
        above: 0.9
