"""Measures what Python costs, on the built-in highway with 400 vehicles: python benchmark.py

Each figure is the median of some repeats, in wall time. Exits with 1 if one misses its target.
"""

import statistics
import sys
import time
from collections.abc import Callable

import numpy as np

import v2xbridge as v2x
from v2xbridge.gym import BeaconEnv, ParallelBeaconEnv

REPEATS = 5
STEPS = 200  # of 100 ms


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def plain_step() -> float:
    """Returns the time of 100 ms in a run on one thread with no controller, less start and end."""
    long, short = (timed(lambda: v2x.run("highway", {"duration": f"{n}00ms"}, threads=1)) for n in (STEPS + 1, 1))  # noqa: B023
    return (long - short) / STEPS


def env_step() -> float:
    env = BeaconEnv("highway")
    env.reset(seed=1)
    action = env.action(0.1, 20)  # as in the scenario
    took = timed(lambda: [env.step(action) for _ in range(STEPS)])
    env.close()
    return took / STEPS


def parallel_step() -> float:
    env = ParallelBeaconEnv("highway")
    env.reset(seed=1)
    actions = dict.fromkeys(env.agents, env.action(0.1, 20))
    took = timed(lambda: [env.step(actions) and None for _ in range(STEPS)])
    env.close()
    return took / STEPS


def reset() -> float:
    env = BeaconEnv("highway")
    env.reset()
    took = statistics.median(timed(env.reset) for _ in range(10))
    env.close()
    return took


class MeanSignal(v2x.BatchApp):
    ports = (v2x.BEACONS,)

    def step(self, batch: v2x.Batch) -> None:
        heard = batch.receptions
        totals = np.bincount(heard.receiver, heard.signal_dbm, len(batch.nodes))
        self.observe("signal_dbm", totals.sum() / len(heard))
        self.count("heard", len(heard))


class EachReception(v2x.App):
    ports = (v2x.BEACONS,)
    heard = 0

    def receive(self, message: v2x.Message) -> None:
        self.heard += 1

    def stop(self) -> None:
        self.count("heard", self.heard)


def times_real_time(app: type[v2x.Application], seconds: int) -> float:
    """Counts the whole call of run, with the start of the process and the results."""
    began = time.perf_counter()
    summary = v2x.run("highway", {"duration": f"{seconds}s", "drain": "0s"}, apps=[app]).summary
    took = time.perf_counter() - began
    if summary["heard"] != summary["frames_received"]:
        sys.exit(f"{app.__name__} got {summary['heard']} of {summary['frames_received']} receptions")
    return seconds / took


def main() -> None:
    cases: list[tuple[str, Callable[[], float], str, Callable[[float], bool]]] = [
        ("100 ms without Python, ms", lambda: 1e3 * plain_step(), "", lambda _: True),
        ("added by a step of BeaconEnv, ms", lambda: 1e3 * (env_step() - plain_step()), "at most 2", lambda x: x <= 2),
        (
            "added by a step of ParallelBeaconEnv, ms",
            lambda: 1e3 * (parallel_step() - plain_step()),
            "at most 2",
            lambda x: x <= 2,
        ),
        ("reset, ms", lambda: 1e3 * reset(), "at most 50", lambda x: x <= 50),
        (
            "every reception to a BatchApp, times real time",
            lambda: times_real_time(MeanSignal, 30),
            "at least 10",
            lambda x: x >= 10,
        ),
        ("every reception to an App, times real time", lambda: times_real_time(EachReception, 2), "", lambda _: True),
    ]
    print("| | measured | target |\n|---|---|---|")
    missed = False
    for name, measure, target, meets in cases:
        value = statistics.median(measure() for _ in range(REPEATS))
        missed |= not meets(value)
        print(f"| {name} | {value:.3g} | {target}{'' if meets(value) else ': missed'} |", flush=True)
    sys.exit(missed)


if __name__ == "__main__":
    main()
