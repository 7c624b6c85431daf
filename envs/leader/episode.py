"""Starting and stepping trains. The single and the vector environment both run these kernels."""

import numpy as np
from numpy.typing import NDArray

from ...physics.jit import kernel, lean_kernel
from ...physics.line import Array
from .layout import (
    ACCELERATION,
    DEPARTING,
    DONE,
    EDGE,
    ENERGY,
    FIRST_EDGE,
    INTERVENED,
    LEVEL,
    NOTCHES,
    OBJECTIVE,
    OUTLOOK,
    POSITION,
    SCHEDULED,
    SHARE,
    SPEED,
    STAGE,
    TIME,
    TOP_SPEED,
    Course,
)
from .observations import Observation, observe
from .reference import consult
from .rewards import energy_outlook, mean_speed_needed, score
from .supervision import cell_level, supervise


@lean_kernel
def start(course: Course, train: Array, scheduled_s: float, observation: Observation) -> None:
    train[:] = 0.0
    train[SCHEDULED], train[POSITION], train[DEPARTING] = scheduled_s, course.cells[0, EDGE], 1.0
    train[OUTLOOK] = energy_outlook(course, train)
    consult(course, train)
    observe(course, train, observation)


@lean_kernel
def step(course: Course, train: Array, action: int, observation: Observation) -> float:
    """Drive one stage and return the reward."""
    asked = NOTCHES[action]
    passage = supervise(course, train, asked)
    distance = max(passage.position - train[POSITION], 1e-9)
    acceleration = (passage.speed**2 - train[SPEED] ** 2) / (2 * distance)
    jolt = acceleration - train[ACCELERATION]

    train[STAGE] += not passage.stalled
    train[TIME] += passage.duration
    train[ENERGY] += passage.traction_j / 3.6e6
    train[OBJECTIVE] += passage.objective_j / 3.6e6
    train[POSITION], train[SPEED] = passage.position, passage.speed
    train[ACCELERATION], train[LEVEL], train[SHARE] = acceleration, passage.level, passage.share
    train[INTERVENED] = passage.protected or passage.level != asked or passage.share < 1
    train[DONE] = passage.stalled or train[STAGE] == len(course.stages) - 1
    top_speed = course.stages[int(train[STAGE]), TOP_SPEED]
    if passage.speed >= min(mean_speed_needed(course, train), top_speed - 1e-9):
        train[DEPARTING] = 0.0

    consult(course, train)
    observe(course, train, observation)
    return score(course, train, passage.objective_j, jolt)


@lean_kernel
def step_all(
    course: Course, trains: Array, actions: NDArray[np.int64], out: Observation, rewards: Array
) -> None:
    """Step every train that has not arrived."""
    for index in range(len(trains)):
        if not trains[index, DONE]:
            rewards[index] = step(course, trains[index], actions[index], out[index])


@kernel
def cell_levels(course: Course, handles: Array) -> Array:
    """The handle level in each cell, from the level and share of each stage driven so far."""
    levels = np.zeros(len(course.cells) - 1)
    for stage in range(len(handles)):
        first, end = course.stages[stage, FIRST_EDGE], course.stages[stage + 1, FIRST_EDGE]
        for cell in range(int(first), int(end)):
            levels[cell] = cell_level(course, stage, cell, handles[stage, 0], handles[stage, 1])
    return levels
