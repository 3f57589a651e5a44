# A side street meets a main road behind a building, and its drivers do not give way.
format: 1
duration: 300s
mobility: {model: sumo, file: corner.sumocfg}
radio: {obstacles: [{model: buildings}]}
beacon: {enabled: false}
apps: [{model: python, file: crossing.py, class: Driver}]
groups:
  - name: camera
    role: roadside
    at: [{x_m: 203, y_m: 203}]
    apps: [{model: python, file: crossing.py, class: Camera}]
