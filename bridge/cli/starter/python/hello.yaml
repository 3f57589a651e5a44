format: 1
duration: 10s
mobility: {model: highway, vehicles: 100}
apps: [{model: python, file: hello.py, settings: {period: 0.5}}]
