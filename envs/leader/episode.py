"""Starting and stepping trains. The single and the vector environment both run these kernels."""

from typing import Any

import numpy as np

from ...physics.energy import JOULES_PER_KWH
from ...physics.jit import kernel, lean_kernel
from ...physics.line import Array
from ...physics.records import Records
from .layout import DistanceGrid, LeaderTrip
from .observations import Observation, observe
from .reference import consult
from .rewards import energy_potential, mean_speed_needed, score
from .supervision import Transition, cell_level, supervise

_AT_REST = LeaderTrip.table()

Packed = tuple[Any, ...]
"""A `DistanceGrid` as Python hands it over, with or without its names."""


@lean_kernel
def start(
    packed: Packed, trains: Records, index: int, scheduled_s: float, out: Observation
) -> None:
    """Put the train in row `index` at the start of the leg."""
    grid = DistanceGrid(packed[0][0], packed[1][0], *packed[2:])
    trains[index] = _AT_REST[0]
    train = trains[index]
    train.scheduled_s, train.position_m = scheduled_s, grid.cells[0].edge
    train.departing = not grid.rules.free_departure
    train.potential = energy_potential(grid, train)
    consult(grid, train)
    observe(grid, train, out)


@lean_kernel
def step(
    packed: Packed, trains: Records, index: int, asked: float, handles: Array, out: Observation
) -> float:
    """Drive one stage with the handle at `asked`, and return the reward.

    `handles` notes the level and the share that each stage was driven with.
    """
    grid, train = DistanceGrid(packed[0][0], packed[1][0], *packed[2:]), trains[index]
    train.cost = 0.0
    transition = supervise(grid, train, asked)
    jolt = advance(grid, train, asked, transition, handles)
    consult(grid, train)
    observe(grid, train, out)
    potential = 0.0 if grid.rules.sparse else energy_potential(grid, train)
    return score(grid, train, transition.objective_j, jolt, potential)


@lean_kernel
def advance(
    grid: DistanceGrid, train: LeaderTrip, asked: float, transition: Transition, handles: Array
) -> float:
    """Move the train to the end of its transition. Returns the change in its acceleration."""
    train.cost = max(train.cost, transition.limited)
    distance = max(transition.position - train.position_m, 1e-9)
    acceleration = (transition.speed**2 - train.speed_mps**2) / (2 * distance)
    jolt = acceleration - train.acceleration

    handles[train.stage, 0], handles[train.stage, 1] = transition.level, transition.share
    train.stage += not transition.stalled
    train.time_s += transition.duration
    train.energy_kwh += transition.traction_j / JOULES_PER_KWH
    train.objective_kwh += transition.objective_j / JOULES_PER_KWH
    train.position_m, train.speed_mps = transition.position, transition.speed
    train.acceleration, train.level, train.share = acceleration, transition.level, transition.share
    train.intervened = transition.protected or transition.level != asked or transition.share < 1
    train.done = transition.stalled or train.stage == len(grid.stages) - 1
    top_speed = grid.stages[train.stage].top_speed
    if transition.speed >= min(mean_speed_needed(grid, train), top_speed - 1e-9):
        train.departing = False
    return jolt


@lean_kernel
def step_all(
    grid: Packed, trains: Records, levels: Array, handles: Array, out: Observation, rewards: Array
) -> None:
    """Step every train that has not arrived."""
    for index in range(len(trains)):
        if not trains[index].done:
            rewards[index] = step(grid, trains, index, levels[index], handles[index], out[index])


@kernel
def cell_levels(grid: DistanceGrid, handles: Array) -> Array:
    """The handle level in each cell, from the level and share of each stage."""
    levels = np.zeros(len(grid.cells) - 1)
    for stage in range(len(grid.stages) - 1):
        first, end = grid.stages[stage].first_edge, grid.stages[stage + 1].first_edge
        for cell in range(first, end):
            levels[cell] = cell_level(grid, stage, cell, handles[stage, 0], handles[stage, 1])
    return levels
