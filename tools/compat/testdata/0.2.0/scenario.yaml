format: 1
duration: 2s
mobility: {model: highway, vehicles: 10, length_m: 200}
mac: {model: quieter, by_db: 3}
beacon:
  period: {model: steady, every: 200ms}
  power: {model: fixed, dbm: 20}
apps: [greeter]
groups:
  - name: posts
    role: roadside
    at: [{id: post, x_m: 100, y_m: 20}]
    mac: {model: quieter, by_db: 3, own_radio: true}
results:
  views: [{name: posts, senders: [posts]}]
