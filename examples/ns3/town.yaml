# 30 vehicles in a SUMO street grid with buildings. They send only the program's packets.
format: 1
duration: 25s
mobility: {model: sumo-grid, size_m: 600, vehicles: 30}
beacon: {enabled: false}
