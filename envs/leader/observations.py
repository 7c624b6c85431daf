"""What the agent sees. Speeds are in units of the leg's usual mean speed."""

import math

import numpy as np
from numpy.typing import NDArray

from ...physics.forces import available_traction
from ...physics.jit import lean_kernel
from ...physics.line import Array
from .layout import LOWEST_TRACTION, DistanceGrid, LeaderTrip, Stage
from .reference import remaining_time
from .rewards import mean_speed_needed

Observation = NDArray[np.float32]

BOUND = 5.0
_PAPER_SIZE, _OWN_SIZE = 4, 15
_WINDOWS = ((0, 1), (1, 4), (4, 10), (10, 25))  # in stages ahead


def observation_size(observation: str) -> int:
    """The number of features: the four of Eq. 4 for "paper", and otherwise all."""
    return _PAPER_SIZE if observation == "paper" else _OWN_SIZE + Stage.layout["ahead"].shape[0]


def look_ahead(grades: Array, ceilings: Array) -> Array:
    """The part of each stage's observation that only the line decides.

    Takes each stage's mean grade and lowest relative ceiling.
    """
    count = len(grades)
    grades, ceilings = (np.append(values, np.zeros(26)) for values in (grades, ceilings))
    rows = [
        [
            2 / (1 + count - stage),
            *(100 * grades[stage + near : stage + far].mean() for near, far in _WINDOWS),
            *(ceilings[stage + near : stage + far].min() - 1 for near, far in _WINDOWS),
        ]
        for stage in range(count + 1)
    ]
    return np.clip(rows, -BOUND, BOUND)


@lean_kernel
def observe(grid: DistanceGrid, train: LeaderTrip, out: Observation) -> None:
    """Fill `out`, [observation_size], with a train's features. The first four are Eq. 4."""
    rules, model, stages = grid.rules, grid.model, grid.stages
    usual, usual_s = rules.usual_speed, rules.usual_time
    stage, speed, left_s = train.stage, train.speed_mps, train.scheduled_s - train.time_s
    start, length = grid.cells[0].edge, grid.cells[-1].edge - grid.cells[0].edge

    # Eq. 4, with time counted down so that one policy can serve several timetables.
    out[0] = 2 * (train.position_m - start) / length - 1
    out[1] = _bounded(2 * (speed / usual - 1))
    out[2] = _bounded(2 * train.acceleration)
    out[3] = _bounded(2 * left_s / usual_s - 1)
    if rules.paper_observation:
        return

    needed = mean_speed_needed(grid, train)
    onward = min(stage + 1, len(stages) - 1)
    reach = grid.cells[stages[onward].first_edge].edge - train.position_m
    traction = available_traction(model, speed, grid.cells[stages[stage].first_edge])
    pulse = LOWEST_TRACTION * traction / model.inertia * reach
    pulsed = remaining_time(grid, stage, math.sqrt(speed * speed + 2 * pulse)).coasting - left_s
    out[4] = _bounded(3 * (needed / usual - 1))
    out[5] = _bounded(4 * (speed - needed) / usual)
    out[6] = _squashed(train.slack / (0.01 * usual_s))
    out[7] = _squashed(train.coast_lateness / (0.002 * usual_s))
    out[8] = 2 * train.coast_lateness / (0.05 * usual_s + abs(train.coast_lateness))
    out[9] = _squashed(pulsed / (0.002 * usual_s))
    out[10] = _bounded(2 * (stages[onward].top_speed - speed) / usual)
    out[11] = _bounded((train.band_low_mps - speed) / usual)
    out[12] = _bounded((train.band_high_mps - speed) / usual)
    out[13] = train.departing
    out[14] = _bounded(5 * (train.scheduled_s / usual_s - 1))
    ahead = stages[stage].ahead
    for column in range(len(ahead)):
        out[_OWN_SIZE + column] = ahead[column]


@lean_kernel
def _bounded(value: float) -> float:
    return min(max(value, -BOUND), BOUND)


@lean_kernel
def _squashed(value: float) -> float:
    """Fine near zero and coarse far from it: both a second and ten minutes must be visible."""
    return _bounded(math.copysign(math.log(1 + abs(value)), value) / 2)
