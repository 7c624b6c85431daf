"""What the agent sees. Speeds are in units of the leg's usual mean speed."""

import math

import numpy as np
from numpy.typing import NDArray

from ...physics.forces import INERTIA, max_traction
from ...physics.jit import lean_kernel
from ...physics.line import Array
from .layout import (
    ACCELERATION,
    AHEAD,
    BAND_HIGH,
    BAND_LOW,
    COAST_LATENESS,
    COASTING,
    DEPARTING,
    EDGE,
    FIRST_EDGE,
    LOWEST_TRACTION,
    PAPER_OBSERVATION,
    POSITION,
    SCHEDULED,
    SLACK,
    SPEED,
    STAGE,
    TIME,
    TOP_SPEED,
    USUAL_SPEED,
    USUAL_TIME,
    Course,
)
from .reference import remaining_time
from .rewards import mean_speed_needed

Observation = NDArray[np.float32]

BOUND = 5.0
_PAPER_SIZE, _OWN_SIZE = 4, 15
_WINDOWS = ((0, 1), (1, 4), (4, 10), (10, 25))  # in stages ahead


def observation_size(course: Course) -> int:
    if course.rules[PAPER_OBSERVATION]:
        return _PAPER_SIZE
    return _OWN_SIZE + course.stages.shape[1] - AHEAD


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
def observe(course: Course, train: Array, out: Observation) -> None:
    rules, model, stages = course.rules, course.model, course.stages
    usual, usual_s = rules[USUAL_SPEED], rules[USUAL_TIME]
    stage, speed, left_s = int(train[STAGE]), train[SPEED], train[SCHEDULED] - train[TIME]
    start, length = course.cells[0, EDGE], course.cells[-1, EDGE] - course.cells[0, EDGE]

    # Eq. 4, with time counted down so that one policy can serve several timetables.
    out[0] = 2 * (train[POSITION] - start) / length - 1
    out[1] = _bounded(2 * (speed / usual - 1))
    out[2] = _bounded(2 * train[ACCELERATION])
    out[3] = _bounded(2 * left_s / usual_s - 1)
    if rules[PAPER_OBSERVATION]:
        return

    needed = mean_speed_needed(course, train)
    onward = min(stage + 1, len(stages) - 1)
    reach = course.cells[int(stages[onward, FIRST_EDGE]), EDGE] - train[POSITION]
    pulse = LOWEST_TRACTION * max_traction(model, speed) / model[INERTIA] * reach
    pulsed = remaining_time(course, stage, math.sqrt(speed * speed + 2 * pulse), COASTING) - left_s
    out[4] = _bounded(3 * (needed / usual - 1))
    out[5] = _bounded(4 * (speed - needed) / usual)
    out[6] = _squashed(train[SLACK] / (0.01 * usual_s))
    out[7] = _squashed(train[COAST_LATENESS] / (0.002 * usual_s))
    out[8] = 2 * train[COAST_LATENESS] / (0.05 * usual_s + abs(train[COAST_LATENESS]))
    out[9] = _squashed(pulsed / (0.002 * usual_s))
    out[10] = _bounded(2 * (stages[onward, TOP_SPEED] - speed) / usual)
    out[11] = _bounded((train[BAND_LOW] - speed) / usual)
    out[12] = _bounded((train[BAND_HIGH] - speed) / usual)
    out[13] = train[DEPARTING]
    out[14] = _bounded(5 * (train[SCHEDULED] / usual_s - 1))
    for column in range(AHEAD, stages.shape[1]):
        out[_OWN_SIZE + column - AHEAD] = stages[stage, column]


@lean_kernel
def _bounded(value: float) -> float:
    return min(max(value, -BOUND), BOUND)


@lean_kernel
def _squashed(value: float) -> float:
    """Fine near zero and coarse far from it: both a second and ten minutes must be visible."""
    return _bounded(math.copysign(math.log(1 + abs(value)), value) / 2)
