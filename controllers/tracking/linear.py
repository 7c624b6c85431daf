"""A train's error against its target as a linear system (Lin et al. 2025, Eqs. 15 and 16).

The state is the error in position, speed, wheel force and command, with forces over inertia. The
input is the change of the command in one cycle, beyond that of the feed-forward.

The paper's Eqs. 16, 21 and 23 are in continuous time, and are discretised here. The offset d, which
Eq. 9 of Wang et al. 2024 drops, is part of the feed-forward.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...physics.forces import resistance_slope
from ...physics.line import Array
from .interface import Task

_BAND_MPS = 10.0  # The model is linearised once for each band of speed, so matrices can be kept.


class Weights(NamedTuple):
    """The cost of one cycle, on the squares of errors in m and m/s and of jerk in m/s³."""

    position: float
    speed: float
    jerk: float


class ErrorModel(NamedTuple):
    """The system x' = Ax + Bu at one speed, with a state of [4] and an input of [1]."""

    cycle_s: float
    response: float
    drag_per_s: float
    """The slope of the resistance over inertia: p / M in Eq. 15."""

    def matrices(self) -> tuple[Array, Array]:
        """A and B for one cycle."""
        cycle, response = self.cycle_s, self.response
        command = np.array([0.0, 0.0, 0.0, 1.0, 1.0])
        force = response * command + np.array([0.0, 0.0, 1 - response, 0.0, 0.0])
        rate = force - np.array([0.0, self.drag_per_s, 0.0, 0.0, 0.0])
        speed = np.array([0.0, 1.0, 0.0, 0.0, 0.0]) + cycle * rate
        position = np.array([1.0, cycle, 0.0, 0.0, 0.0]) + cycle**2 / 2 * rate
        both = np.array([position, speed, force, command])
        return both[:, :4], both[:, 4:]

    def costs(self, weights: Weights) -> tuple[Array, Array]:
        """Q and R."""
        state = np.diag([weights.position, weights.speed, 0.0, 0.0])
        return state, np.array([[weights.jerk / self.cycle_s**2]])


def speed_band(speed_mps: float) -> int:
    """The index of the range of speeds that share one linearisation."""
    return int(speed_mps / _BAND_MPS)


def error_model(task: Task, band: int) -> ErrorModel:
    """The train linearised at the middle of a `speed_band`."""
    train = task.leg.train
    slope = resistance_slope(train.model, (band + 0.5) * _BAND_MPS)
    return ErrorModel(task.cycle_s, task.response, slope / train.inertia_kg)


@lru_cache(maxsize=256)
def regulator(model: ErrorModel, weights: Weights) -> tuple[Array, Array]:
    """The infinite-horizon cost matrix P, and the gain K of the input -K x."""
    from scipy.linalg import solve_discrete_are

    (a, b), (q, r) = model.matrices(), model.costs(weights)
    cost = solve_discrete_are(a, b, q, r)
    return cost, np.linalg.solve(r + b.T @ cost @ b, b.T @ cost @ a)[0]
