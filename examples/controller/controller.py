"""A beacon controller for v2xbridge, in the JSON form of its protocol.

Each node steers its period towards a target channel load, and sends with less
power the more neighbours it hears.

    v2xbridge run highway --set controller.file=controller.py
"""

import json
import os
import socket
from typing import TypedDict

TARGET_LOAD = 0.15


class Observation(TypedDict):
    """The fields used here; cosim.proto lists the rest."""

    node: int
    busy_ratio: float
    neighbours: int
    period_s: float


class Decision(TypedDict):
    node: int
    period_s: float
    power_dbm: float


def decide(seen: Observation) -> Decision:
    period = seen["period_s"] * (0.8 + 0.2 * seen["busy_ratio"] / TARGET_LOAD)
    return {
        "node": seen["node"],
        "period_s": min(max(period, 0.1), 1.0),
        "power_dbm": max(10.0, 23.0 - seen["neighbours"] / 20),
    }


def connect() -> socket.socket:
    kind, _, place = os.environ["V2XBRIDGE_ADDRESS"].partition(":")
    if kind == "tcp":
        host, _, port = place.rpartition(":")
        return socket.create_connection((host.strip("[]"), int(port)))
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(place)
    return connection


def main() -> None:
    with connect() as connection, connection.makefile("rb") as lines:

        def send(message: object) -> None:
            connection.sendall(json.dumps(message).encode() + b"\n")

        send({"hello": {"version": 1, "capabilities": ["CONTROL"]}})
        for line in lines:
            message = json.loads(line)
            if "observations" not in message:  # finish, or failure
                break
            nodes: list[Observation] = message["observations"]["nodes"]
            send({"decisions": {"nodes": [decide(n) for n in nodes]}})


if __name__ == "__main__":
    main()
