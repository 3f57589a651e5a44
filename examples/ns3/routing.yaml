format: 1
seeds: 10
base:
  mobility: {model: sumo-grid, size_m: 600, vehicles: 30}
  radio: {preset: urban}
  beacon: {enabled: false}
  program: {file: ported.cc, traffic: false}
axes:
  - {name: routing, key: program.options.routing, values: [aodv, olsr]}
  - {name: flows, key: program.options.flows, values: [2, 10]}
