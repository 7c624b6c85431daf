"""Drivers that work through the environment, and so under the same supervision as the agent."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...planning.drivers.driver import Drive, Driver
from .actions import action_of
from .env import LeaderEnv
from .layout import NOTCHES
from .observations import Observation
from .task import LeaderTask

Choose = Callable[[Observation], Any]


def drive(task: LeaderTask, choose: Choose, scheduled_s: float) -> Drive:
    """One trip on which `choose` picks each action from the observation."""
    env = LeaderEnv(task)
    observation, _ = env.reset(options={"scheduled_s": scheduled_s})
    interventions, arrived = [], False
    while not arrived:
        observation, _, arrived, _, info = env.step(choose(observation))
        interventions.append(info["intervened"])
    return Drive(env.trajectory(), float(np.mean(interventions)))


def full_power(task: LeaderTask) -> Driver:
    """Always the top notch: what the supervision achieves with no learning at all."""
    top = action_of(len(NOTCHES) - 1, task.settings.actions)
    return lambda scheduled_s: drive(task, lambda _: top, scheduled_s)


def random_notches(task: LeaderTask, seed: int) -> Driver:
    """A driver that draws a notch uniformly at each stage, from the same seed on every trip."""

    def driver(scheduled_s: float) -> Drive:
        generator = np.random.default_rng(seed)
        kind, count = task.settings.actions, len(NOTCHES)
        return drive(task, lambda _: action_of(int(generator.integers(count)), kind), scheduled_s)

    return driver
