"""Numbers keep their type and meaning on the way through a run."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from conftest import TRIO

import v2xbridge as v2x
from v2xbridge import its

QUIET = {**TRIO, "beacon.enabled": False}


def test_payloads_keep_infinity_and_nan() -> None:
    payloads = [math.inf, {"gap": -math.inf, "speeds": [math.nan, 0, 0.0, -0.0, 2.0]}, (np.float64("inf"),), 0]
    got = []

    class Talker(v2x.App):
        def start(self) -> None:
            for i, payload in enumerate(payloads if self.id == "a" else []):
                self.after(0.1 * i, lambda payload=payload: self.send(payload))

        def receive(self, message: v2x.Message) -> None:
            if self.id == "c":
                got.append(message.payload)

    v2x.run("highway", QUIET, apps=[Talker])
    assert repr(got) == repr(payloads)


def received(*sent: its.Message) -> list[Any]:
    """Returns what c makes of a's messages. They stand far from latitude 0."""
    got = []

    class Talker(v2x.App):
        ports = tuple(message.PORT for message in sent)

        def start(self) -> None:
            for i, message in enumerate(sent if self.id == "a" else []):
                self.after(0.1 + 0.1 * i, lambda message=message: self.send(message))

        def receive(self, message: v2x.Message) -> None:
            if self.id == "c":
                got.append(message.payload)

    v2x.run("highway", {**QUIET, "origin": {"lat": 49.57, "lon": 11.03}}, apps=[Talker])
    return got


def test_a_message_keeps_a_zero_and_only_none_is_filled_in() -> None:
    *liars, honest = received(*(kind(lat=0, lon=0) for kind in (its.CAM, its.VAM, its.CPM, its.BSM)), its.CAM())
    assert [repr((liar.lat, liar.lon)) for liar in liars] == ["(0.0, 0.0)"] * 4
    assert (honest.lat, honest.lon) == pytest.approx((49.57, 11.03))
    meant, filled = received(its.BSM(second=0), its.BSM())
    assert meant.second == 0 < filled.second


def test_a_denm_keeps_a_validity_a_radius_or_a_position_of_zero() -> None:
    nowhere = its.DENM(sequence=3, lat=0, lon=0)
    got = received(its.DENM(sequence=1, validity=0), its.DENM(sequence=2, radius=0), nowhere, its.DENM(sequence=4))
    # The first arrives within the millisecond in which it expires. The next two have nobody in their areas.
    assert [(denm.sequence, denm.validity) for denm in got] == [(1, 0), (4, 600)]


def test_infinity_in_a_message_is_the_largest_value_of_its_field() -> None:
    (cam,) = received(its.CAM(speed=math.inf, acceleration=-math.inf, yaw_rate=math.nan))
    assert (cam.speed, cam.acceleration, cam.yaw_rate) == (163.82, -16, None)


def test_a_table_keeps_infinity() -> None:
    gaps = [math.inf, -math.inf, math.nan, 0.0, 1.5]

    class Recorder(v2x.App):
        def start(self) -> None:
            for gap in gaps if self.id == "a" else []:
                self.record("seen", gap=gap)

    result = v2x.run("highway", QUIET, apps=[Recorder], out="out")
    assert repr(result.table("seen")["gap"].tolist()) == repr(gaps)
    assert repr(pd.read_csv("out/seen.csv")["gap"].tolist()) == repr(gaps)


def test_settings_keep_infinity_and_nan() -> None:
    settings = {"limit": math.inf, "floor": -math.inf, "bounds": [0, {"top": math.nan}], "word": ["Infinity"]}
    got = {}

    class Reader(v2x.App):
        limit, floor, bounds, word = 1.0, None, (), ()

        def start(self) -> None:
            got.update({name: getattr(self, name) for name in settings})

    v2x.run("highway", QUIET, apps=[Reader.with_settings(**settings)])
    assert repr(got) == repr(settings)


def test_a_list_of_floats_keeps_its_whole_ones() -> None:
    got = []

    class Reader(v2x.App):
        weights, sizes = (0.5,), (1,)

        def start(self) -> None:
            got[:] = self.weights, self.sizes

    v2x.run("highway", QUIET, apps=[Reader.with_settings(weights=[0.0, 2.0], sizes=[2, 3])])
    assert repr(got) == "[[0.0, 2.0], [2, 3]]"


def test_a_sweep_varies_a_setting_up_to_infinity() -> None:
    Path("app.py").write_text(
        "import v2xbridge as v2x\n"
        "class Inverse(v2x.App):\n"
        "    limit = 1.0\n"
        "    def start(self): self.observe('inverse', 1 / self.limit)\n"
    )
    base = {"apps": [{"model": "python", "file": "app.py"}], "duration": "200ms", "mobility.vehicles": 2}
    result = v2x.sweep("highway", base, axes={"apps.0.settings.limit": [2, math.inf]}, seeds=1)
    table = result.table("results")
    assert table[table["metric"] == "inverse"]["mean"].tolist() == [0.5, 0]
    again = [v2x.run(file).summary["inverse"] for file in Path("out").glob("*/runs/**/scenario.yaml")]
    assert sorted(again) == [0, 0.5]
