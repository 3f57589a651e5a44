format: 1
duration: 2s
mobility: {model: queue, vehicles: 12}
radio: {propagation: {model: slope, exponent: 2}, fading: none}
mac: nr-v2x
beacon:
  period: {model: vam, every: 200ms}
  power: by-speed
apps: [{model: glosa, every: 250ms}, signals]
groups:
  - {name: signals, ids: [car0, car1], apps: [{model: glosa, every: 500ms}]}
results:
  views: [{name: lights, senders: [signals]}]
