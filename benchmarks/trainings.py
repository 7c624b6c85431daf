"""Trainings of the leader in this process, with no run folder, report or set.

Each gives the policy that `train.py` gives for the same settings, and is kept in `runs/results`.
"""

import hashlib
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from os.path import expandvars
from statistics import mean
from typing import Any

from vcts.agents.learner import Network
from vcts.agents.settings import Sb3SacSettings
from vcts.conf.env_config import EnvConfig
from vcts.conf.train_config import AGENTS, TrainConfig
from vcts.envs import LeaderTask
from vcts.physics import Leg
from vcts.planning.drivers import Driver, optimal
from vcts.reports.leader.results import LeaderResult
from vcts.store import Policy, checkpoints
from vcts.trainers.devices import prepare_torch
from vcts.trainers.training import train_in_memory
from vcts.trainers.validation import LeaderValidator
from vcts.workflows.cli.composition import checked, composed, composing
from vcts.workflows.cli.overrides import as_override
from vcts.workflows.comparison import leader_task
from vcts.workflows.tasks.leader import budgeted, make_learner

from .records import recorded
from .studies import FOLDER, Row


@dataclass(frozen=True)
class Training:
    policy: Policy
    scores: dict[str, float]
    """The validation of that policy, which is the best one."""
    curiosity_share: float
    """The intrinsic reward's share of the size of all rewards, over the whole training."""
    cpu_s: float

    @cached_property
    def trips(self) -> list[LeaderResult]:
        policy = self.policy
        return [replace(trip, agent=policy.agent) for trip in judged(policy.task, "policy", policy)]


def configured(env: EnvConfig, agent: str, steps: int, seed: int, **changes: Any) -> TrainConfig:
    """With continuous actions for the agent that takes no others."""
    if isinstance(AGENTS[agent], Sb3SacSettings):
        env = replace(env, actions="continuous")
    return TrainConfig(env=env, agent={"name": agent, **changes}, steps=steps, seed=seed)


def as_typed(words: str) -> TrainConfig:
    """The settings of `train.py WORDS followers=0`, with $TTOBENCH and the like filled in."""
    config = settings_of("train", f"{words} followers=0")
    return budgeted(config, task_of(config.env))


def settings_of(workflow: str, words: str) -> Any:
    """A workflow's dataclass, as the command line composes it."""
    overrides = [as_override(expandvars(word), False) for word in words.split()]
    with composing(workflow):
        return checked(workflow, composed(workflow, overrides))


def measured(words: str, seed: int) -> Row | None:
    """The raw figures of the training `as_typed`, on its own running times."""

    def measure() -> dict[str, object]:
        run = trained(as_typed(f"{words} seed={seed}"))
        return {
            "steps": int(run.policy.history["step"][-1]),
            **figures_of(run.trips),
            "curiosity_share": run.curiosity_share,
            "cpu_s": round(run.cpu_s, 1),
        }

    return recorded("leader", {"command": words, "seed": seed}, measure, at_hand(words))


def at_hand(words: str) -> bool:
    """False if the command needs TTOBench's files, and the variable TTOBENCH does not name them."""
    return "$" not in expandvars(words)


def unlearned(words: str, name: str, driver_for: Callable[[LeaderTask], Driver]) -> Row | None:
    """The raw figures of a driver that learns nothing, on the task of the training `as_typed`."""

    def measure() -> dict[str, object]:
        task = task_of(as_typed(words).env)
        return figures_of(judged(task, name, driver_for(task)))

    return recorded("leader_rules", {"command": words, "driver": name}, measure, at_hand(words))


def figures_of(trips: list[LeaderResult]) -> dict[str, object]:
    """The mean excess energy, and for each trip, apart by spaces, the other figures."""
    each = {
        "gaps_percent": [trip.gap_percent for trip in trips],
        "energies_kwh": [trip.figures.energy_kwh for trip in trips],
        "arrivals_s": [trip.arrival_error_s for trip in trips],
        "stops_m": [abs(trip.figures.stop_error_m) for trip in trips],
    }
    texts = {name: " ".join(f"{x:z.3f}" for x in values) for name, values in each.items()}
    return {"gap_percent": excess_percent(trips), **texts}


def trained(config: TrainConfig) -> Training:
    task, name = task_of(config.env), _name(config)
    if not (file := FOLDER / "trainings" / f"{name}.pt").exists():
        prepare_torch()
        validator, learner = _validator(config.env), make_learner(config, task)
        began = time.process_time()
        history = train_in_memory(config, learner, validator)
        cpu_s = time.process_time() - began
        share = learner.metrics().get("train/curiosity_share", 0.0)
        figures = {"history": history.scores, "curiosity_share": share, "cpu_s": cpu_s}
        checkpoints.save(file, history.best | figures)
    with checkpoints.opened(file) as state:
        network = Network.from_state(state["network"])
        policy = Policy(task, name, config.agent["name"], config.seed, network, state["history"])
        return Training(policy, state["scores"], state["curiosity_share"], state["cpu_s"])


def judged(task: LeaderTask, name: str, driver: Driver) -> list[LeaderResult]:
    """The driver's trip to each of the task's timetables."""
    optimum = _optimal(task.leg)
    return [
        LeaderResult(task.leg, name, time_s, driver(time_s), optimum(time_s).trajectory)
        for time_s in task.times
    ]


def excess_percent(trips: list[LeaderResult]) -> float:
    return mean(trip.gap_percent for trip in trips)


@cache
def task_of(env: EnvConfig) -> LeaderTask:
    return leader_task(env, env.read_leg())


@cache
def _validator(env: EnvConfig) -> LeaderValidator:
    return LeaderValidator(task_of(env))


@cache
def _optimal(leg: Leg) -> Driver:
    return cache(optimal(leg))


def _name(config: TrainConfig) -> str:
    usual = vars(EnvConfig())
    env = {key: value for key, value in vars(config.env).items() if value != usual[key]}
    what = (env, config.agent_settings(), config.steps, config.validation_steps, config.seed)
    what += (config.most_steps,)
    return f"{config.agent['name']}-{hashlib.sha256(repr(what).encode()).hexdigest()[:16]}"
