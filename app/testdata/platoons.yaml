# The dissemination paper's first scenario: two platoons pass, without relaying or repair.
format: 1
mobility: {model: platoons, speed_kmh: 70, spacing_m: 70}
radio: {propagation: {model: disk, range_m: 300}}
beacon: {enabled: false}
apps:
  - model: dissemination
    sources: ["east*"]
    interval: {model: sdrp}
    repair: {model: none}
    bytes: 10000
    hops: 1
    measure: {sources: [east2], receivers: [west2]}
