"""`python -m benchmarks.tune_agents`: the same search for every agent, on legs that no result uses.

It completes the tables in benchmarks/tuning, and writes each agent's best trial to
conf/tuned_agents.yaml. Delete an agent's table to tune it again.
"""

import math
from dataclasses import replace
from functools import partial
from statistics import mean
from typing import Any

import yaml
from optuna.distributions import FloatDistribution, IntDistribution

from vcts.conf.env_config import EnvConfig
from vcts.conf.train_config import FAST_Q, TUNED_FILE, UNTUNED
from vcts.formats.atomic import write_text
from vcts.formats.typed import plain

from .search import FOLDER, Point, Search
from .trainings import Training, configured, trained

TRIALS, STEPS, SEED = 6, 200_000, 100
LEGS = {
    "valley": EnvConfig(track="valley", train="regional", supervision="timed"),
    "branch": EnvConfig(track="branch", train="regional", supervision="reference"),
}

_real, _whole = partial(FloatDistribution, log=True), partial(IntDistribution, log=True)
_DISCOUNT = FloatDistribution(0.97, 1.0)

# Each agent's first trial, and the ranges of the settings that the other trials vary.
_Q_START = FAST_Q | {
    "exploration_share": 0.06,
    "learning_rate": 0.006,
    "return_steps": 16,
    "reward_scale": 0.5,
    "temperature": 0.02,
}
_Q_SPACE = {
    "learning_rate": _real(0.003, 0.01),
    "return_steps": _whole(8, 30),
    "reward_scale": _real(0.25, 1.0),
    "target_period": _whole(4, 10),
    "temperature": _real(0.01, 0.04),
}
_OFF_POLICY_START = {"environments": 64, "discount": 1.0, "return_steps": 1}
PLANS = {
    "icm_per_d3qn": (
        _Q_START | {"curiosity_scale": 0.03},
        _Q_SPACE | {"curiosity_scale": _real(0.02, 0.5)},
    ),
    "per_d3qn": (_Q_START, _Q_SPACE),
    "d3qn": (_Q_START, _Q_SPACE),
    "dqn": (_Q_START, _Q_SPACE),
    "sb3_dqn": (
        _OFF_POLICY_START
        | {
            "learning_rate": 0.004,
            "reward_scale": 0.3,
            "steps_per_update": 64,
            "target_period": 12,
            "exploration_steps": 30_000,
        },
        {
            "learning_rate": _real(0.001, 0.01),
            "discount": _DISCOUNT,
            "return_steps": _whole(1, 5),
            "reward_scale": _real(0.05, 2.0),
            "target_period": _whole(4, 60),
        },
    ),
    "sb3_ppo": (
        {
            "environments": 64,
            "rollout_steps": 64,
            "epochs": 6,
            "learning_rate": 0.004,
            "discount": 1.0,
            "gae_lambda": 0.8,
            "reward_scale": 0.1,
            "entropy_weight": 0.01,
        },
        {
            "learning_rate": _real(0.001, 0.01),
            "discount": _DISCOUNT,
            "gae_lambda": FloatDistribution(0.3, 0.95),
            "reward_scale": _real(0.02, 0.5),
            "entropy_weight": _real(0.001, 0.05),
        },
    ),
    "sb3_sac": (
        _OFF_POLICY_START
        | {
            "learning_rate": 0.008,
            "reward_scale": 1.0,
            "steps_per_update": 192,
            "batch_size": 512,
            "target_share": 0.4,
            "initial_temperature": 0.01,
            "target_spread": 0.07,
        },
        {
            "learning_rate": _real(0.004, 0.02),
            "discount": _DISCOUNT,
            "reward_scale": _real(0.1, 2.0),
            "target_share": _real(0.2, 0.8),
            "target_spread": _real(0.02, 0.25),
        },
    ),
}
CONTINUOUS_PPO = Search(
    FOLDER / "sb3_ppo_continuous.csv",
    {"initial_action": FloatDistribution(0.1, 0.6), "initial_spread": _real(0.1, 0.5)},
    {"initial_action": 0.3, "initial_spread": 0.3},
    TRIALS,
)
"""The settings that only continuous actions have. The others stay as tuned for notches."""
BY_HAND = {"sb3_sac": {"steps_per_update": 64, "batch_size": 256, "target_share": 0.08}}
"""Laid over the winner: three times the updates that the search could afford."""


def search(agent: str) -> Search:
    start, space = PLANS[agent]
    return Search(FOLDER / f"{agent}.csv", space, start, TRIALS)


def tuned(agent: str) -> Point:
    """What the agent's best trial changes of its untuned settings."""
    return PLANS[agent][0] | search(agent).best()


def shortfall(run: Training) -> float:
    """In validation: the excess energy in per cent, plus the reward's charge for the arrival."""
    return max(run.scores["gap_percent"] - run.scores["reward_time"], 0.0)


def measure(agent: str, point: Point, **env_changes: Any) -> dict[str, float]:
    """The `shortfall` on each leg.

    The cost is their geometric mean, with 1 added to each so that a leg near zero does not rule.
    """
    settings = plain(UNTUNED[agent]) | PLANS[agent][0] | point
    shortfalls = {}
    for name, env in LEGS.items():
        config = configured(replace(env, **env_changes), agent, STEPS, SEED, **settings)
        shortfalls[name] = shortfall(trained(config))
    return shortfalls | {"cost": math.expm1(mean(map(math.log1p, shortfalls.values())))}


if __name__ == "__main__":
    for name in PLANS:
        search(name).run(partial(measure, name))
    winners = {name: tuned(name) | BY_HAND.get(name, {}) for name in PLANS}
    winners["sb3_ppo"] |= CONTINUOUS_PPO.run(
        lambda point: measure("sb3_ppo", tuned("sb3_ppo") | point, actions="continuous")
    )
    heading = (
        "# Written by `python -m benchmarks.tune_agents`: each agent's best trial, and `BY_HAND`.\n"
    )
    write_text(TUNED_FILE, heading + yaml.safe_dump(winners, sort_keys=False))
