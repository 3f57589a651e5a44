import gc
import pickle
import runpy
from pathlib import Path

import gymnasium
import numpy as np
import pytest
import supersuit
from conftest import EXAMPLES, TRIO, need
from gymnasium.utils.env_checker import check_env
from pettingzoo.test.parallel_test import parallel_api_test
from pettingzoo.test.seed_test import parallel_seed_test

import v2xbridge as v2x
from v2xbridge.gym import BeaconEnv, Observation, ParallelBeaconEnv

SMALL = {"duration": "1s", "mobility.vehicles": 30}
SHORT_ROAD = {"model": "sumo-road", "length_m": 200, "vehicles_per_lane_hour": 200, "warm_up": "0s"}


def episode(env, seed, action):
    steps = [env.reset(seed=seed)]
    while "summary" not in steps[-1][-1]:
        steps.append(env.step(action))
    return steps


def test_gymnasiums_checker():
    with gymnasium.make("v2xbridge/Beacon-v0", set=SMALL) as env:
        check_env(env.unwrapped)


@pytest.mark.parametrize("settings", [SMALL, {"duration": "60s", "mobility": SHORT_ROAD}], ids=["fixed", "changing"])
def test_pettingzoos_checkers(settings):
    need("sumo")
    env = ParallelBeaconEnv("highway", settings, step_s=0.2)
    parallel_api_test(env)
    env.close()
    parallel_seed_test(lambda: ParallelBeaconEnv("highway", settings), 5)
    gc.collect()  # an environment that is dropped ends its run


def test_a_seed_repeats_an_episode():
    env = BeaconEnv("highway", SMALL)
    first, again, other = ([step[0].tolist() for step in episode(env, seed, [0.2, 0.5])] for seed in (5, 5, 6))
    assert first == again != other
    assert len(first) == 10


def test_the_scenarios_own_settings_give_its_own_results():
    settings = {"duration": "1s", "drain": "0s"}
    env = BeaconEnv("highway", settings)
    steps = episode(env, 3, env.action(0.1, 20))
    summary = steps[-1][-1]["summary"]
    assert summary.items() >= v2x.run("highway", {**settings, "seed": 3}).summary.items()
    mean = Observation(*np.mean([step[0] for step in steps], axis=0))
    assert (mean.delivery, mean.busy_ratio) == pytest.approx((summary["pdr"], summary["channel_busy_ratio"]), abs=0.001)


def test_observations_of_three_nodes():
    settings = {**TRIO, "duration": "9s", "results.range_m": 150}
    env = ParallelBeaconEnv("highway", settings, step_s=4, power_dbm=(-40, 20), reward=lambda seen: seen.delivery)
    env.reset(seed=1)
    for _ in range(2):  # b is too weak for anyone, and a keeps its 20 dBm at 10 Hz
        observations, rewards, *_ = env.step({"b": env.action(0.1, -20), "c": env.action(0.02, 20)})
    env.close()
    a, b, c = (Observation(*observations[agent]) for agent in "abc")
    assert rewards == pytest.approx({"a": 1, "b": 0, "c": 1}, abs=0.03)
    assert (a.neighbours, b.neighbours, c.neighbours) == (1, 2, 1)
    assert (a.signal_dbm, c.signal_dbm) == pytest.approx((-50, -50), abs=0.01)
    assert b.signal_dbm == pytest.approx((-70 + 5 * (-30 - 20 * np.log10(90))) / 6, abs=0.02)
    assert b.age_s == 2
    assert 0 < c.age_s < 0.021
    assert a.neighbour_age_s == pytest.approx((2 + c.age_s) / 2, abs=0.001)
    assert (c.period_s, b.power_dbm) == pytest.approx((0.02, -20))


def test_ages_and_neighbours_are_those_of_the_receptions():
    """The traffic mixes, so that the run numbers its nodes anew several times."""
    settings = {"duration": "5s", "mobility.vehicles": 100, "results.range_m": 200}
    made, places = np.full((100, 100), -np.inf), []

    class Logger(v2x.BatchApp):
        ports = (v2x.BEACONS,)

        def step(self, batch):
            made[batch.receptions.sender, batch.receptions.receiver] = batch.receptions.sent
            places.append(batch.nodes.x + 1j * batch.nodes.y)

    v2x.run("highway", settings, apps=[Logger])
    near = (abs(places[-1] - places[-1][:, None]) < 200) & ~np.eye(100, dtype=bool)
    ages = np.minimum(5 - made, 2) * near
    env = ParallelBeaconEnv("highway", settings)
    env.reset(seed=1)
    while env.agents:
        observations = env.step({})[0]
    seen = Observation(*np.array(list(observations.values())).T)
    assert list(seen.neighbours) == list((made >= 4).sum(axis=0))
    # The radio's positions may be some centimetres old, which moves a rare pair across the edge of the range.
    assert np.isclose(seen.age_s, ages.sum(axis=1) / near.sum(axis=1)).mean() > 0.9
    assert np.isclose(seen.neighbour_age_s, ages.sum(axis=0) / near.sum(axis=0)).mean() > 0.9


def test_an_early_end_is_no_failure():
    env = BeaconEnv("highway", SMALL, terminate=lambda seen: seen.period_s > 0.5)
    *_, (_, _, terminated, truncated, info) = episode(env, 1, [1, 1])
    assert (terminated, truncated) == (True, False)
    assert (info["summary"]["status"], info["summary"]["simulated_s"]) == ("complete", 0.2)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step([0, 0])


def test_bad_input_is_refused():
    with pytest.raises(v2x.InputError, match="vehicles"):
        BeaconEnv("highway", {"mobility.vehicles": -1}).reset()
    with BeaconEnv("highway", SMALL) as env:
        env.reset()
        for action in ([np.nan, 0], [0], 0):
            with pytest.raises(ValueError, match="two numbers"):
                env.step(action)


def test_a_render_mode_is_refused_as_stable_baselines_expects() -> None:
    for error in (TypeError, ValueError):
        with pytest.raises(error, match="nothing to render"):
            BeaconEnv(render_mode="rgb_array")


def test_a_vector_keeps_fractions_beside_a_whole_number() -> None:
    perfect, lossy = {**TRIO, "duration": "200ms"}, {"duration": "200ms"}
    envs = gymnasium.vector.SyncVectorEnv([lambda: BeaconEnv(set=perfect), lambda: BeaconEnv(set=lossy)])
    envs.reset(seed=1)
    summary = envs.step(np.zeros((2, 2), np.float32))[-1]["summary"]
    envs.close()
    assert summary["pdr"][0] == 1
    assert 0 < summary["pdr"][1] < 1
    assert summary["nodes"].dtype.kind == "i"


def passing_traffic(**settings: object) -> dict[str, object]:
    """c comes at 1 s, and b leaves soon after."""
    rows = "time,id,x,y 0,a,0,0 0,b,9,0 1,a,0,0 1,b,9,0 1,c,20,0 1.2,a,0,0 1.2,c,20,0 2,a,0,0 2,c,20,0"
    Path("t.csv").write_text(rows.replace(" ", "\n"))
    return {"mobility": {"model": "trace", "file": "t.csv"}, "duration": "2s", **settings}


@pytest.mark.parametrize("equipped", [1, 0.8])
def test_a_traces_possible_agents_are_known_from_the_start(equipped: float) -> None:
    env = ParallelBeaconEnv(set=passing_traffic(equipped=equipped))
    for seed in range(6):
        assert env.possible_agents == ["a", "b", "c"]
        env.reset(seed=seed)
        while env.agents:
            env.step({agent: [0, 0] for agent in env.possible_agents})


def test_fixed_agents_stay_for_the_whole_episode() -> None:
    env = ParallelBeaconEnv(set=passing_traffic(), fixed_agents=True, reward=lambda _: 1)
    parallel_api_test(env)
    observations, infos = env.reset(seed=1)
    assert [infos[agent]["present"] for agent in observations] == [True, True, False]
    steps = []
    while env.agents:
        assert env.agents == ["a", "b", "c"]
        steps.append(env.step({agent: [0, 0] for agent in env.agents}))
    for observations, rewards, terminations, truncations, infos in steps:
        assert all(env.observation_space(agent).contains(observations[agent]) for agent in "abc")
        assert rewards == {agent: infos[agent]["present"] for agent in "abc"}
        assert terminations == dict.fromkeys("abc", False)
        assert truncations == dict.fromkeys("abc", "summary" in infos["b"])
    assert [steps[14][1][agent] for agent in "abc"] == [1, 0, 1]


def test_supersuit_makes_a_vector_of_passing_traffic() -> None:
    env = ParallelBeaconEnv(set=passing_traffic(), fixed_agents=True, reward=lambda _: 1)
    env.reset(seed=1)
    vector = supersuit.concat_vec_envs_v1(supersuit.pettingzoo_env_to_vec_env_v1(env), 2)
    env.close()
    vector.reset()
    rewards = [vector.step(np.zeros((6, 2), np.float32))[1].tolist() for _ in range(20)]
    vector.close()
    assert rewards[0] == rewards[19] == [1, 1, 0] * 2  # the second episode has begun
    assert rewards[14] == [1, 0, 1] * 2


@pytest.mark.parametrize("kind", [BeaconEnv, ParallelBeaconEnv])
def test_copies_have_episodes_of_their_own(kind: type[BeaconEnv | ParallelBeaconEnv]) -> None:
    """SuperSuit fills a vector with pickled copies, and resets them without a seed."""
    env = kind(set={"duration": "200ms", "mobility.vehicles": 30})
    env.reset(seed=1)
    copies = [pickle.loads(pickle.dumps(env)) for _ in range(2)]
    assert repr(copies[0].reset()) != repr(copies[1].reset())
    assert repr(copies[0].reset(seed=2)) == repr(env.reset(seed=2))
    for each in (env, *copies):
        each.close()


def test_the_example_learns_to_beat_10_hz(capsys):
    runpy.run_path(str(EXAMPLES / "learning/learn.py"), run_name="__main__")
    learned, fixed = (float(line.rpartition(" ")[2]) for line in capsys.readouterr().out.splitlines()[-2:])
    assert learned > fixed
