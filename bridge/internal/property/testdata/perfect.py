"""A network simulator in which every message reaches all other nodes within a microsecond."""

import json
import os
import socket

connection = socket.socket(socket.AF_UNIX)
connection.connect(os.environ["V2XBRIDGE_ADDRESS"].removeprefix("unix:"))
nodes = {}  # where each was at time 0, and its velocity
now = 0.0


def send(**message):
    connection.sendall(json.dumps(message).encode() + b"\n")


def progress(grant):
    global now
    for node in grant.get("left", []):
        del nodes[node]
    for m in grant.get("moved", []):
        x, y, vx, vy = (m.get(key, 0) for key in ("x", "y", "vx", "vy"))
        nodes[m["node"]] = x - vx * now, y - vy * now, vx, vy
    now = int(grant["until_ns"]) / 1e9
    started, ended = [], []
    for m in grant.get("messages", []):
        start = int(m.get("time_ns", 0))
        frame = {key: m.get(key, 0) for key in ("id", "sender", "bytes", "rate_mbps", "power_dbm")}
        end = min(start + 1000, int(grant["until_ns"]))
        started.append({**frame, "message": m["id"], "start_ns": start, "end_ns": end})
        ended.append({"frame": m["id"], "nodes": sorted(nodes.keys() - {m["sender"]})})
    return {
        "time_ns": grant["until_ns"],
        "started": started,
        "ended": ended,
        "done": [frame["id"] for frame in started],
        "positions": [{"node": n, "x": x + vx * now, "y": y + vy * now} for n, (x, y, vx, vy) in nodes.items()],
    }


send(hello={"version": 1, "capabilities": ["MOBILITY", "BROADCAST"]})
for line in connection.makefile("rb"):
    request = json.loads(line)
    if "setup" in request:
        send(ready={})
    elif "grant" in request:
        send(progress=progress(request["grant"]))
    else:
        break
