"""Rules that choose the gap, and the plan that any chooser comes to under the shield."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...convoy import Plan
from .env import GapFollowerEnv
from .layout import COAST, GAP_RATES_MPS
from .observations import COASTED_OFFSET, HORIZONS_S, PULLING, Features, ahead
from .task import GapTask

Choose = Callable[[Features], Any]

_HOLD, _OPEN = GAP_RATES_MPS.index(0.0), GAP_RATES_MPS.index(0.3)


class Chosen(NamedTuple):
    """The plan that a chooser comes to, and the energy that it saves against the constant gap."""

    plan: Plan
    saved_percent: float
    shielded: float
    """The share of the decisions that the shield changed."""


def planned_by(choose: Choose, task: GapTask, scheduled_s: float) -> Chosen:
    """An observation depends on no sensor, so the whole trip is known before it begins."""
    env = GapFollowerEnv(task, closed_loop=False)
    observation, _ = env.reset(seed=0, options={"scheduled_s": scheduled_s})
    rewards, shielded, arrived = [], [], False
    while not arrived:
        observation, reward, arrived, _, info = env.step(choose(observation))
        rewards.append(reward)
        shielded.append(info["shielded"] > 0)
    return Chosen(env.plan, math.fsum(rewards), float(np.mean(shielded)))


def coast(_: Features) -> int:
    """Coast while the window allows."""
    return COAST


def look_ahead(observation: Features) -> int:
    """Pull with the train ahead. Otherwise coast, unless that would soon leave it far behind."""
    if ahead(observation, PULLING, HORIZONS_S[0]) > 0.05:
        return _HOLD
    return _OPEN if ahead(observation, COASTED_OFFSET, 40.0) > 60.0 else COAST


RULES: dict[str, Choose] = {"coast": coast, "look_ahead": look_ahead}
