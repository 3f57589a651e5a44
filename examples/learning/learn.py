"""Learns how often to send beacons, from the load that vehicles see. It needs NumPy alone.

The policy is linear, and the search is the cross-entropy method. It trains on light and on
dense traffic, and is then compared with a fixed 10 Hz on seeds that it has not seen.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from v2xbridge.gym import BeaconEnv, Observation, Vector

Policy = Callable[[Vector], Vector]


def reward(seen: Observation) -> float:
    """Fresh information, and room on the channel: 10 ms of age cost as much as 4 % of load."""
    return -seen.age_s - 0.25 * seen.busy_ratio


def road(vehicles: int) -> BeaconEnv:
    settings = {"duration": "3s", "mobility.length_m": 600, "mobility.vehicles": vehicles, "results.range_m": 100}
    return BeaconEnv("highway", settings, reward=reward, step_s=0.2, power_dbm=(20, 20))


def score(policy: Policy, envs: list[BeaconEnv], seed: int) -> float:
    """Returns the mean reward of a step, over one episode on each road."""
    rewards = []
    for env in envs:
        observation, _ = env.reset(seed=seed)
        done = False
        while not done:
            observation, earned, terminated, truncated, _ = env.step(policy(observation))
            rewards.append(earned)
            done = terminated or truncated
    return float(np.mean(rewards))


def linear(weights: NDArray[np.float64]) -> Policy:
    def policy(observation: Vector) -> Vector:
        seen = Observation(*observation)
        return np.array([np.clip(weights @ [1, seen.neighbours / 200], -1, 1), 0], np.float32)

    return policy


def learn(envs: list[BeaconEnv], generations: int = 5, candidates: int = 10, kept: int = 3) -> NDArray[np.float64]:
    random, mean, spread = np.random.default_rng(0), np.zeros(2), np.full(2, 0.5)
    for generation in range(generations):
        tried = random.normal(mean, spread, (candidates, 2))
        scores = np.array([score(linear(weights), envs, seed=generation) for weights in tried])
        best = tried[np.argsort(scores)[-kept:]]
        mean, spread = best.mean(axis=0), best.std(axis=0) + 0.05
        print(f"generation {generation}: mean reward {scores.mean():.4f}, weights {mean.round(2)}")
    return mean


def main() -> None:
    envs = [road(20), road(200)]
    policies = {"learned": linear(learn(envs)), "fixed 10 Hz": lambda _: envs[0].action(0.1, 20)}
    for name, policy in policies.items():
        print(f"{name}: {np.mean([score(policy, envs, seed) for seed in range(100, 103)]):.4f}")


if __name__ == "__main__":
    main()
