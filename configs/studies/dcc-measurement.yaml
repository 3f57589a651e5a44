# Reactive DCC whose nodes measure the load at the same time, or each at a time of its own.
format: 1
title: Reactive DCC, synchronised and not
about: 200 standing vehicles all hear one another, and would send 400 bytes at 10 Hz, which is more than the channel holds.
seeds: 10
base:
  duration: 20s
  mobility: {model: highway, length_m: 200, lanes: 8, speed_kmh: 0, vehicles: 200}
  radio: {propagation: {model: disk}}
  beacon: {bytes: 400, period: {model: dcc-reactive}}
  results: {warm_up: 10s, send_times_nodes: 0}
axes:
  - {name: measurement, key: beacon.period.measurement, values: [synchronised, unsynchronised]}
plots:
  - {title: Channel load of the first seed, scatter: timeline, x: time_s, y: channel_busy_ratio, each: measurement, x_label: time (s), y_label: busy ratio}
tables:
  - title: After 10 s
    rows: measurement
    columns:
      - {name: busy ratio, value: channel_busy_ratio}
      - {name: delivery, value: pdr}
      - {name: age (ms), value: age_mean_ms}
