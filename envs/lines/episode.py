"""Starting and stepping trains, each on its own leg, with the leader's supervision and rewards."""

import math
from typing import Any

import numpy as np

from ...physics.generation import uniform
from ...physics.jit import kernel, lean_kernel, tight_kernel
from ...physics.line import Array
from ...physics.records import Records
from ..leader.episode import advance
from ..leader.layout import LOWEST_TRACTION, DistanceGrid
from ..leader.observations import Observation
from ..leader.reference import time_to_stop
from ..leader.rewards import score
from ..leader.supervision import EXACT_S, Transition, drive_stage, supervise
from .discretise import generate
from .layout import BatchState, LegTable, LinesTrip, grid_of
from .observations import observe
from .prices import draw_price, draw_supplement, fill_steadies, likely_price

Packed = tuple[Any, ...]
"""A `LegTable` or a `BatchState` without its names, which a kernel takes twice as fast."""

_AT_REST = LinesTrip.table()


@kernel
def start_all(legs: Packed, own: Packed, scratch: Packed, orders: Array, out: Observation) -> None:
    """Start a train for each row of `orders`: its index, leg, timetable and price.

    What is NaN is drawn. With `scratch` rows to generate in, a leg that is drawn is a new one.
    """
    leg_table, state = LegTable(*legs), BatchState(*own)
    for order in orders:
        index, scheduled_s, price = int(order[0]), order[2], order[3]
        random_state = state.random_state[index]
        if not math.isnan(order[1]):
            leg = int(order[1])
        elif len(scratch[0]):
            leg = index
            generate(leg_table, leg, random_state, *scratch)
        else:
            leg = int(uniform(random_state, 0.0, float(len(leg_table.legs))))
        rules = leg_table.legs[leg]
        if math.isnan(scheduled_s):
            scheduled_s = rules.scheduled_s or rules.usual_time * (
                1 + draw_supplement(random_state)
            )
        if math.isnan(price):
            supplement = scheduled_s / rules.usual_time - 1
            price = (
                draw_price(random_state, supplement) if rules.priced else likely_price(supplement)
            )
        _start(leg_table, state, index, leg, scheduled_s, price, out[index])


@tight_kernel
def step_all(legs: Packed, own: Packed, levels: Array, out: Observation, rewards: Array) -> None:
    """Drive every train that has not arrived through one stage."""
    leg_table, state = LegTable(*legs), BatchState(*own)
    for index in range(len(levels)):
        train, asked = state.trains[index], levels[index]
        if train.done:
            continue
        grid = grid_of(leg_table, train.leg, state.memos[index])
        rules = grid.rules
        train.cost = 0.0
        if rules.floored:
            transition = above_least_speed(grid, train, asked)
            train.cost = transition.level != asked
        else:
            # In training, a brake that would end in a crawl is coasting, and a policy counts on it.
            spared = rules.priced and rules.guarded and asked < 0
            spared = spared and above_least_speed(grid, train, asked).level != asked
            transition = supervise(grid, train, 0.0 if spared else asked)
        jolt = advance(grid, train, asked, transition, state.handles[index])
        potential = _observed_potential(grid, train, state.steadies[index], out[index])
        if train.done:  # Stalling must not be a way out of the cost that remains.
            potential = train.potential if transition.stalled else 0.0
        rewards[index] = score(grid, train, transition.objective_j, jolt, potential)
        if rules.priced:
            spent = 100 * train.price * transition.duration / rules.usual_time
            rewards[index] -= train.reward_time + rules.energy_weight * spent
            train.reward_time = -rules.energy_weight * spent


@lean_kernel
def above_least_speed(grid: DistanceGrid, train: LinesTrip, level: float) -> Transition:
    """Drive a stage at the lowest notch from `level` up that leaves the train above a crawl."""
    least_mps = grid.stages[train.stage + 1].least_mps
    while True:
        transition = drive_stage(grid, train, level, 1.0)
        if level >= 1 or not (transition.stalled or transition.speed < least_mps):
            return transition
        level = min(max(level + LOWEST_TRACTION, 0.0), 1.0)


@tight_kernel
def _start(
    leg_table: LegTable,
    state: BatchState,
    index: int,
    leg: int,
    scheduled_s: float,
    price: float,
    out: Observation,
) -> None:
    state.trains[index] = _AT_REST[0]
    train, memos = state.trains[index], state.memos[index]
    grid = grid_of(leg_table, leg, memos)
    rules = grid.rules
    train.leg, train.scheduled_s, train.price = leg, scheduled_s, price
    train.position_m = grid.cells[0].edge
    train.departing = not (rules.priced or rules.free_departure)
    train.watts_per_kg = price * rules.usual_energy / rules.usual_time / _joules(grid)
    for stage in range(len(grid.stages)):
        fastest, coasting, waypoint = memos[0, stage], memos[1, stage], grid.stages[stage]
        fastest.speed, fastest.seconds = waypoint.fastest_mps, waypoint.soonest_s
        fastest.exact, coasting.speed = True, np.nan
    fill_steadies(grid, train.watts_per_kg, state.steadies[index])
    train.potential = _observed_potential(grid, train, state.steadies[index], out)


@tight_kernel
def _observed_potential(
    grid: DistanceGrid, train: LinesTrip, steadies: Records, out: Observation
) -> float:
    """Consult the reference system and observe. Returns the potential that shapes the reward."""
    rules, stage, speed = grid.rules, train.stage, train.speed_mps
    left_s = train.scheduled_s - train.time_s
    if rules.guarded or not rules.priced:
        train.slack = left_s - time_to_stop(grid, stage, speed, False, np.inf)
        if rules.timed or train.slack <= EXACT_S:
            allowed_s = left_s + 2 * EXACT_S
            train.coast_lateness = time_to_stop(grid, stage, speed, True, allowed_s) - left_s
    potential = observe(grid, train, steadies, out)
    if not rules.priced:
        potential -= train.watts_per_kg * left_s
    return potential * _joules(grid)


@lean_kernel
def _joules(grid: DistanceGrid) -> float:
    """Of the objective, for each J/kg at the wheel."""
    return grid.model.inertia / (grid.model.traction_efficiency if grid.rules.net else 1.0)
