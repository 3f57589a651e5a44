import dataclasses

import numpy as np
import pytest
from conftest import TRIO

import v2xbridge as v2x
from v2xbridge import its

HERE = {"station": 7, "lat": 48.1, "lon": 11.5}
PATH = (its.PathPoint(lat=48.1001, lon=11.5, age=1.5),)
NODES = (its.Offset(east=1, north=2), its.Offset(east=30, north=2))
GROUP = its.SignalGroup(id=1, phases=(its.Phase(light=its.Light.RED, min_end=12.5),))
LEFT = its.Connection(lane=2, group=1, maneuver=its.Maneuvers.LEFT_TURN)
LANE = its.Lane(id=1, ingress=True, nodes=NODES, widths=(3, 2.5), maneuvers=LEFT.maneuver, connections=(LEFT,))
SAFETY = its.SafetyExtensions(events=its.SafetyExtensions.HARD_BRAKING, path=PATH, curvature=-0.02)
MESSAGES = [
    its.CAM(**HERE, time=1, type=5, speed=np.float32(12.5), low_frequency=its.LowFrequency(path=PATH)),
    its.VAM(**HERE, time=1, type=1, heading=90, low_frequency=True),
    its.BSM(**HERE, second=1.5, count=3, yaw_rate=0, safety=SAFETY),
    its.CPM(
        **HERE,
        time=1,
        sensors=(its.Sensor(range=80, facing=10, field_of_view=60),),
        objects=(its.Object(id=1, east=-3, north=4, velocity=its.Offset(east=1, north=0), type=6),),
    ),
    its.SPATEM(station=7, intersections=(its.Signals(id=2, groups=(GROUP,)),)),
    its.MAPEM(
        station=7, intersections=(its.Intersection(id=2, lat=48.1, lon=11.5, lane_width=3, name="x", lanes=(LANE,)),)
    ),
]


def exchange(sent, **settings):
    got = []

    class Station(v2x.App):
        ports = tuple(kind.PORT for kind in its.KINDS.values())

        def start(self):
            for message in sent if self.id == "a" else ():
                self.send(message)

        def receive(self, message):
            if self.id == "b" and message.sender == "a":
                got.append(message)

    settings = TRIO | {"origin": {"lat": 48, "lon": 11}, "beacon.enabled": False} | settings
    return got, v2x.run("highway", set=settings, apps=[Station])


def test_messages_arrive_as_typed_values_with_their_true_sizes():
    got, _ = exchange(MESSAGES)
    assert [m.payload for m in got] == MESSAGES
    assert [m.port for m in got] == [m.PORT for m in MESSAGES]
    assert got[2].size == 47 + 17  # the core in its WSM, and 137 bits of part II


def test_a_denm_is_completed_delivered_once_and_measured():
    got, result = exchange([its.DENM(sequence=3, cause=94, interval=0.2, speed=float("nan"))], duration="2s")
    (denm,) = (m.payload for m in got)
    assert (denm.lat, denm.lon, denm.origin, denm.cause, denm.speed) == (48, 11, 1, 94, None)
    assert result.summary["denm_reach"] == 1
    assert result.summary["denm_packets_per_event"] >= 10


def test_beacons_arrive_as_cams():
    got, _ = exchange([], **{"beacon.enabled": True, "beacon.message": "cam"})
    assert [(type(m.payload), m.payload.lat) for m in got] == [(its.CAM, 48)] * 10


def test_a_value_that_does_not_fit_fails_the_run():
    with pytest.raises((v2x.InputError, v2x.RunError), match="is no position"):
        exchange([dataclasses.replace(MESSAGES[0], lat=100)])
