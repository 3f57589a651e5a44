format: 1
duration: 10s
mobility: {model: highway, vehicles: 100}
apps: [{model: hello, every: 500ms}]
