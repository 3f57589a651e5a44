# SUMO's traffic lights send their timing, and drivers slow down so as to arrive on green.
# Compare glosa_stops_per_km with a run with --set apps.1.advise=false.
format: 1
duration: 300s
seed: 1
origin: {lat: 49.57, lon: 10.99}
mobility: {model: sumo-grid, size_m: 1200, spacing_m: 400, vehicles: 80}
radio:
  propagation: {model: log-distance, exponent: 2.1, loss_at_1m_db: 47.86}
mac: {model: csma, qos: true}
beacon: {message: cam, period: cam}
apps:
  - model: signals
  - model: glosa
results: {bin_m: 25, range_m: 400}
