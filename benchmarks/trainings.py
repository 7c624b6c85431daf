"""Trainings of the leader in this process, with no run folder, report or set.

Each gives the policy that `train.py` gives for the same settings, and is kept in `runs/results`.
"""

import hashlib
import time
from dataclasses import dataclass, replace
from functools import cache, cached_property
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
from vcts.workflows.tasks.leader import make_learner

from .studies import FOLDER, spend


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


def trained(config: TrainConfig) -> Training:
    task, name = task_of(config.env), _name(config)
    if not (file := FOLDER / "trainings" / f"{name}.pt").exists():
        prepare_torch()
        validator, learner = _validator(config.env), make_learner(config, task)
        began = time.process_time()
        history = train_in_memory(config, learner, validator)
        spend(cpu_s := time.process_time() - began)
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
    return env.task(env.read_leg())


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
    return f"{config.agent['name']}-{hashlib.sha256(repr(what).encode()).hexdigest()[:16]}"
