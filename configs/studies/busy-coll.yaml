# Paper: broadcast that reserves its send times with BUSY and COLL tones.
format: 1
paper: Ito, Suzuki, Tadokoro, Makido and Hayashi, A Proposal of Broadcast MAC Protocol with Collision Avoidance for Inter-Vehicle Safety Communications
title: Broadcast with NAV reservations
about: >-
  From 5 to 30 vehicles per lane-km stand on a 400 m grid, and those in its central 200 m square are judged.
  Traffic is the mean number of DATA frames that one of them observes in a period of 25 ms. The paper names 15 and 45. CSMA has those here at about 5 and 15 per lane-km, and CW 0 at about 5 and 20.
seeds: 6
base:
  duration: 4s # unknown: 160 periods, far more than the "first few" in which the paper's nodes settle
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
      - {name: late, warm_up: 1s, bin_m: 100, send_times_nodes: 1000, send_times_rows: 2000}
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
      - {name: density, key: mobility.vehicles_per_lane_km, values: [5, 10, 15, 20, 30]}
    alternatives: # 80 periods each
      - {name: no wide streets, set: {duration: 2s, mobility.wide_every_m: 0}}
      # The figures are lost. If their axis is CSMA's traffic and ends at the 45 that the text names, the paper's 30 per lane-km are our 15.
      - {name: half the vehicles, set: {duration: 2s, equipped: 0.5}}
    plots:
      - {title: "Figure 8: delivery by contention window", x: density, y: pdr, where: mac != "CSMA", x_label: vehicles per lane-km, y_label: delivery}
      - {title: "Figure 10: delivery over time, at traffic 15", x: time_s, y: timeline.pdr, lines: mac, where: mac != "CSMA" && density == 5, x_label: time (s), y_label: delivery}
      - {title: "Figure 11: send times, at traffic 15", scatter: send_times, x: time_s, y: offset_ms, each: mac, where: (mac == "CW 0" || mac == "CW 15") && density == 5, x_label: time (s), y_label: place in the period (ms)}
      - {title: "Figure 12: against CSMA", x: density, y: pdr, where: mac == "CW 0" || mac == "CSMA", x_label: vehicles per lane-km, y_label: delivery}
    tables:
      - title: Where the reservations stop settling
        rows: [assumption, density]
        columns:
          - {name: traffic under CSMA, value: 'frames_observed_per_period[mac == "CSMA"]'}
          - {name: traffic with CW 0, value: 'frames_observed_per_period[mac == "CW 0"]'}
          - {name: delivery under CSMA, value: 'pdr[mac == "CSMA"]'}
          - {name: with CW 0, value: 'pdr[mac == "CW 0"]'}
          - {name: with CW 15, value: 'pdr[mac == "CW 15"]'}
          - {name: lost with CW 0 to senders that sense each other, value: '(late.pdr.lost_interference_sensed / late.pdr.expected)[mac == "CW 0"]'}
          - {name: to hidden senders, value: '((late.pdr.lost_interference_hidden + late.pdr.lost_receiver_locked) / late.pdr.expected)[mac == "CW 0"]'}
    claims:
      - claim: Delivery beats CSMA (CW 15) at every load
        published: higher from 5 to 30 vehicles per lane-km
        measure: pdr[mac == "CW 0"] - pdr[mac == "CSMA"]
        each: density
        above: 0
        note: >-
          The lead ends between 15 and 20 per lane-km. From there the free time is too short for the reservations to settle,
          and with CW 0 all who wait for the end of one NAV start together.
      - claim: It solves the hidden-terminal problem
        published: solved
        label: share lost to hidden senders after 1 s
        measure: (late.pdr.lost_interference_hidden + late.pdr.lost_receiver_locked) / late.pdr.expected
        where: mac == "CW 0"
        each: density
        rival: mac == "CSMA"
        below: 0.001
        note: It holds as long as the reservations settle.
      - claim: CSMA's loss is due to hidden terminals
        published: the reason for the lead
        label: their share of its losses
        measure: (late.pdr.lost_interference_hidden + late.pdr.lost_receiver_locked) / (late.pdr.expected - late.pdr.received)
        where: mac == "CSMA"
        each: density
        above: 0.5
      - claim: CW 0 is best, and a larger CW is worse
        published: CW 0 > larger CW
        checks:
          - {label: CW 0 − CW 3, measure: 'pdr[mac == "CW 0"] - pdr[mac == "CW 3"]', each: density, above: 0}
          - {label: CW 3 − CW 7, measure: 'pdr[mac == "CW 3"] - pdr[mac == "CW 7"]', each: density, above: 0}
          - {label: CW 7 − CW 15, measure: 'pdr[mac == "CW 7"] - pdr[mac == "CW 15"]', each: density, above: 0}
      - claim: A larger CW costs more under load
        published: the more traffic, the more
        label: cost of CW 15, less its cost at 5 per lane-km
        measure: (pdr[mac == "CW 0"] - pdr[mac == "CW 15"]) - (pdr[mac == "CW 0"] - pdr[mac == "CW 15"])[density == 5]
        each: density
        where: density > 5
        above: 0
        note: It holds as long as CW 0 settles. Beyond that CW 0 has little left to lose.
      - claim: With CW 0 delivery rises over time
        published: rises, at traffic 15
        label: gain from the first 0.1 s to after 1 s
        measure: timeline.pdr[time_s > 1] - timeline.pdr[time_s <= 0.1]
        where: mac == "CW 0" && density == 5
        rival: mac == "CSMA"
        above: 0.01
      - claim: With CW 0 each node settles on one send time
        published: always the same time, after the first periods
        label: share of frames exactly one period after the last
        measure: late.send_time_kept
        where: mac == "CW 0" && density == 5
        rival: mac == "CSMA"
        above: 0.99
      - claim: With a larger CW send times drift later
        published: later
        uncounted: a backoff after the reserved instant can only make a frame later
        label: median shift a period in ms
        measure: late.send_time_shift_p50_ms
        each: mac
        where: mac != "CW 0" && mac != "CSMA" && density == 5
        rival: mac == "CSMA"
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
        uncounted: it is arithmetic on the paper's times
        measure: 25000 / (64 + 32 + 4 + 25000 * channel_busy_ratio / frames_observed_per_period)
        above: 104
        below: 105
