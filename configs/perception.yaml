# Three in ten vehicles on a motorway have a radio and a sensor, and share what they see in CPMs.
# The study collective-perception varies the equipped share and the rules.
format: 1
duration: 10s
seed: 1
origin: {lat: 49.57, lon: 10.99}
equipped: 0.3
mobility: {model: highway, length_m: 2000, vehicles: 240}
radio:
  propagation: {model: log-distance, exponent: 2.3, loss_at_1m_db: 47.86}
  fading: {model: nakagami, m: 3}
mac: {model: csma, qos: true}
beacon: {message: cam, period: cam}
apps:
  - model: cpm
results: {bin_m: 25, range_m: 400}
