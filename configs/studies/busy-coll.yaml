# Paper: broadcast that reserves its send times with BUSY and COLL tones.
format: 1
paper: Ito, Suzuki, Tadokoro, Makido and Hayashi, A Proposal of Broadcast MAC Protocol with Collision Avoidance for Inter-Vehicle Safety Communications
title: Broadcast with NAV reservations
about: >-
  Vehicles stand on a 400 m grid, and those in its central 200 m square are judged.
  Traffic is the mean number of DATA frames that one of them observes in a period of 25 ms.
seeds: 5
base:
  duration: 5s # unknown: 200 periods, far more than the "first few" in which the paper's nodes settle
  mobility: {model: grid, size_m: 400}
  radio:
    rate_mbps: 12
    propagation: {model: disk, range_m: 100}
    reception: {model: collision}
  mac: {model: busy-coll}
  beacon: {bytes: 100, period: {model: fixed, every: 25ms}}
  results:
    bin_m: 20
    range_m: 100
    period: 25ms
    area: {min_x_m: 100, min_y_m: 100, max_x_m: 300, max_y_m: 300}
    send_times_nodes: 8
    send_times_rows: 320
    views:
      - {name: late, warm_up: 1s, send_times_nodes: 1000, send_times_rows: 2000}
parts:
  - name: load
    title: Delivery under load
    axes:
      - name: mac
        variants:
          - {name: CW 0, set: {mac.cw: 0}}
          - {name: CW 3, set: {mac.cw: 3}}
          - {name: CW 7, set: {mac.cw: 7}}
          - {name: CW 15, set: {mac.cw: 15}}
          - {name: CSMA, set: {mac: {model: csma, cw_min: 15, slot: 16us, overhead_bytes: 28}}} # DIFS 64 µs, DATA 128 µs
      # The paper's axis is traffic. These numbers give about 15, 25, 35 and 45.
      - {name: vehicles, key: mobility.vehicles, values: [105, 175, 245, 315]}
    alternatives:
      - {name: runs of 1.5 s, set: {duration: 1500ms}}
      - {name: no wide streets, set: {duration: 1500ms, mobility.wide_every_m: 0}}
    plots:
      - {title: "Figure 8: delivery by contention window", x: vehicles, x_value: frames_observed_per_period, y: pdr, where: mac != "CSMA", x_label: traffic, y_label: delivery}
      - {title: "Figure 10: delivery over time, at traffic 15", x: time_s, y: timeline.pdr, lines: mac, where: mac != "CSMA" && vehicles == 105, x_label: time (s), y_label: delivery}
      - {title: "Figure 11: send times, at traffic 15", scatter: send_times, x: time_s, y: offset_ms, each: mac, where: (mac == "CW 0" || mac == "CW 15") && vehicles == 105, x_label: time (s), y_label: place in the period (ms)}
      - {title: "Figure 12: against CSMA", x: vehicles, x_value: frames_observed_per_period, y: pdr, where: mac == "CW 0" || mac == "CSMA", x_label: traffic, y_label: delivery}
    claims:
      - claim: Delivery beats CSMA (CW 15) at every load
        published: higher at every load
        measure: pdr[mac == "CW 0"] - pdr[mac == "CSMA"]
        each: vehicles
        above: 0
      - claim: CW 0 is best, and a larger CW is worse
        published: CW 0 > larger CW
        checks:
          - {label: CW 0 − CW 3, measure: 'pdr[mac == "CW 0"] - pdr[mac == "CW 3"]', each: vehicles, above: 0}
          - {label: CW 3 − CW 7, measure: 'pdr[mac == "CW 3"] - pdr[mac == "CW 7"]', each: vehicles, above: 0}
          - {label: CW 7 − CW 15, measure: 'pdr[mac == "CW 7"] - pdr[mac == "CW 15"]', each: vehicles, above: 0}
      - claim: A larger CW costs more under load
        published: more at traffic 45 than at 15
        measure: (pdr[mac == "CW 0"] - pdr[mac == "CW 15"])[vehicles == 315] - (pdr[mac == "CW 0"] - pdr[mac == "CW 15"])[vehicles == 105]
        above: 0
      - claim: With CW 0 delivery rises over time
        published: rises, at traffic 15
        label: gain from the first 0.1 s to after 1 s
        measure: timeline.pdr[time_s > 1] - timeline.pdr[time_s <= 0.1]
        where: mac == "CW 0" && vehicles == 105
        above: 0
      - claim: With CW 0 each node settles on one send time
        published: always the same time, after the first periods
        label: share of frames exactly one period after the last
        measure: late.send_time_kept
        where: mac == "CW 0" && vehicles == 105
        above: 0.95
      - claim: With a larger CW send times drift later
        published: later
        label: median shift a period in ms
        measure: late.send_time_shift_p50_ms
        each: mac
        where: mac != "CW 0" && mac != "CSMA" && vehicles == 105
        above: 0
  - name: exchange
    title: The length of an exchange
    about: One vehicle sends and one answers. To the time for which the listener finds the channel busy come DIFS, SIFS and the 4 µs that it takes to sense a frame.
    set:
      mobility: {model: rows, lanes: 1, groups: 1, vehicles: 1}
      groups: [{name: listener, role: listener, at: [{x_m: 50, y_m: 0}]}]
      results: {area: null, receivers: [listener], views: []}
    claims:
      - claim: A period holds 104 exchanges
        published: "104"
        measure: 25000 / (64 + 32 + 4 + 25000 * channel_busy_ratio / frames_observed_per_period)
        above: 104
        below: 105
