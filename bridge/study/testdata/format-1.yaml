# A study of format 1, with every key. Later releases must open it as it is.
format: 1
paper: none
title: Format 1
about: Two vehicles, in and out of range.
seeds: 2
replay: true
base:
  duration: 1s
  mobility: {model: rows, lanes: 1, groups: 2, vehicles: 1, spacing_m: 10}
  radio: {propagation: {model: disk, range_m: 100}}
set: {results: {bin_m: 100}}
parts:
  - name: range
    title: Range
    about: The disk ends at 100 m.
    variants:
      - {name: slow, set: {beacon.period.every: 200ms}}
      - {name: fast}
    axes:
      - {name: gap, key: mobility.gap_m, values: [40, 140]}
    alternatives:
      - {name: longer reach, where: gap > 100, set: {radio.propagation.range_m: 200}}
    plots:
      - {title: Delivery, x: gap, x_value: pdr.to_m, y: pdr, lines: variant, each: assumption, where: gap > 0, x_label: m, y_label: share}
      - {scatter: send_times, x: time_s, y: offset_ms}
    tables:
      - {title: Frames, rows: variant, where: gap == 40, columns: [{name: sent, value: frames_sent, published: [10, 20]}]}
    claims:
      - {claim: Twice the rate, published: 10 and 20, measure: frames_sent, each: variant, about: [10, 20], within_percent: 1}
      - claim: Delivery at any gap
        published: "1"
        note: Only within range.
        checks:
          - {label: all, measure: pdr, each: gap, about: 1, within: 0.01}
          - {measure: pdr, each: gap, where: variant == "fast", above: -1, below: 2, most: true}
  - name: short
    base: highway
    seeds: 1
    set: {duration: 200ms}
    axes: {mobility.vehicles: [10, 20], mac: [csma, dtdma]}
