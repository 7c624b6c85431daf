"""Starting and stepping trains. The single and the vector environment both run these kernels."""

from typing import Any

import numpy as np

from ...physics.jit import kernel, lean_kernel
from ...physics.line import Array
from ...physics.records import Records
from .layout import Course, Trip
from .observations import Observation, observe
from .reference import consult
from .rewards import energy_outlook, mean_speed_needed, score
from .supervision import Passage, cell_level, supervise

_AT_REST = Trip.table()

Packed = tuple[Any, ...]
"""A `Course` as Python hands it over, with or without its names."""


@lean_kernel
def start(
    packed: Packed, trains: Records, index: int, scheduled_s: float, out: Observation
) -> None:
    """Put the train in row `index` at the start of the leg."""
    course = Course(packed[0][0], packed[1][0], *packed[2:])
    trains[index] = _AT_REST[0]
    train = trains[index]
    train.scheduled_s, train.position_m = scheduled_s, course.cells[0].edge
    train.departing = not course.rules.free_departure
    train.outlook = energy_outlook(course, train)
    consult(course, train)
    observe(course, train, out)


@lean_kernel
def step(
    packed: Packed, trains: Records, index: int, asked: float, handles: Array, out: Observation
) -> float:
    """Drive one stage with the handle at `asked`, and return the reward.

    `handles` notes the level and the share that each stage was driven with.
    """
    course, train = Course(packed[0][0], packed[1][0], *packed[2:]), trains[index]
    train.cost = 0.0
    passage = supervise(course, train, asked)
    jolt = advance(course, train, asked, passage, handles)
    consult(course, train)
    observe(course, train, out)
    outlook = 0.0 if course.rules.sparse else energy_outlook(course, train)
    return score(course, train, passage.objective_j, jolt, outlook)


@lean_kernel
def advance(course: Course, train: Trip, asked: float, passage: Passage, handles: Array) -> float:
    """Move the train to the end of its passage. Returns the change in its acceleration."""
    train.cost = max(train.cost, passage.limited)
    distance = max(passage.position - train.position_m, 1e-9)
    acceleration = (passage.speed**2 - train.speed_mps**2) / (2 * distance)
    jolt = acceleration - train.acceleration

    handles[train.stage, 0], handles[train.stage, 1] = passage.level, passage.share
    train.stage += not passage.stalled
    train.time_s += passage.duration
    train.energy_kwh += passage.traction_j / 3.6e6
    train.objective_kwh += passage.objective_j / 3.6e6
    train.position_m, train.speed_mps = passage.position, passage.speed
    train.acceleration, train.level, train.share = acceleration, passage.level, passage.share
    train.intervened = passage.protected or passage.level != asked or passage.share < 1
    train.done = passage.stalled or train.stage == len(course.stages) - 1
    top_speed = course.stages[train.stage].top_speed
    if passage.speed >= min(mean_speed_needed(course, train), top_speed - 1e-9):
        train.departing = False
    return jolt


@lean_kernel
def step_all(
    course: Packed, trains: Records, levels: Array, handles: Array, out: Observation, rewards: Array
) -> None:
    """Step every train that has not arrived."""
    for index in range(len(trains)):
        if not trains[index].done:
            rewards[index] = step(course, trains, index, levels[index], handles[index], out[index])


@kernel
def cell_levels(course: Course, handles: Array) -> Array:
    """The handle level in each cell, from the level and share of each stage."""
    levels = np.zeros(len(course.cells) - 1)
    for stage in range(len(course.stages) - 1):
        first, end = course.stages[stage].first_edge, course.stages[stage + 1].first_edge
        for cell in range(first, end):
            levels[cell] = cell_level(course, stage, cell, handles[stage, 0], handles[stage, 1])
    return levels
