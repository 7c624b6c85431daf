"""Laying out a leg in one compiled pass, quickly enough to do it for every episode."""

import math

import numpy as np

from ...physics.braking import braking_curve, braking_distance, entry_speed
from ...physics.forces import LEVEL, Model, max_brake, resistance
from ...physics.generation import (
    RandomState,
    chance,
    generate_descent,
    generate_kind,
    generate_length,
    generate_line,
    generate_track,
    generate_train,
    random_word,
)
from ...physics.jit import kernel, lean_kernel, tight_kernel
from ...physics.line import Array
from ...physics.motion import step_distance
from ...physics.records import Records
from ...physics.track import Track, mean_ground, section_index
from ..leader.layout import DistanceGrid
from .layout import LegTable, grid_of, stage_length

LEAST_STAGES, LONG_STAGE_M, _LONG_STAGE_S = 160, 150.0, 6.0
BRAKING_CELLS, _SHORT_CELL_M = 5, 20.0
"""A stage of an invented leg is one cell, for speed, but up to so many where braking may begin. In
one long cell, traction and the brake after it would cancel, and the waste would go unseen."""
EXTRA_CELLS = 16
"""Enough for the short cells at both stops, where speed changes most."""
FIRST_TRAINING_SEED = 2**62
"""The frozen splits have small seeds, so training cannot meet their legs."""

_CRAWL = 0.1  # Of the fastest run's mean speed.
_SAFE_MPS = 1.5  # An invented leg that can be driven only more slowly is too near to a stall.
_TINY_M = 1e-6


@tight_kernel
def stage_count(track: Track, start: float, end: float, step_m: float) -> int:
    """The least, or on a long leg as many as keep each within six seconds at the top speed."""
    if step_m:
        return max(round((end - start) / step_m), 2)
    longest_m = LONG_STAGE_M
    for section in range(section_index(track, start), section_index(track, end - _TINY_M) + 1):
        longest_m = max(longest_m, _LONG_STAGE_S * track[section].limit)
    return max(LEAST_STAGES, math.ceil((end - start) / longest_m))


@kernel
def generate(
    leg_table: LegTable, leg: int, random_state: RandomState, stretches: Records, track: Track
) -> None:
    """Fill a row with a new `invented_leg`, whose seed it notes. The last two are scratch."""
    rules = leg_table.legs[leg]
    # Without descents no number is drawn for them, which keeps the released episodes.
    rules.descent = rules.descent_share > 0 and chance(random_state, rules.descent_share)
    while True:
        seed = np.int64(random_word(random_state) >> np.uint64(2)) + FIRST_TRAINING_SEED
        own = np.array([seed], np.uint64)
        kind = generate_kind(own)
        stops = np.array([0.0, generate_length(own, kind)])
        count = generate_line(own, kind, stops, stretches)
        if count and rules.descent:
            generate_descent(own, kind, stretches[:count])
        sections = generate_track(
            stretches[:count], generate_train(own, kind, leg_table.models, leg), track
        )
        if count and lay_out(leg_table, leg, track[:sections], 0.0, stops[1]) > _SAFE_MPS:
            rules.seed = seed
            return


@kernel
def lay_out(leg_table: LegTable, leg: int, track: Track, start: float, end: float) -> float:
    """Fill the leg's cells, stages and rules. Returns the least speed to which the line slows its
    fastest run against its will, which is zero where the leg cannot be driven."""
    rules = leg_table.legs[leg]
    rules.stages = stage_count(track, start, end, rules.step_m) + 1
    stages = leg_table.stages[rules.first_stage : rules.first_stage + rules.stages]
    step = (end - start) / (rules.stages - 1)
    parts, short_m = 1, max(step / BRAKING_CELLS, _SHORT_CELL_M)
    if rules.cell_m:
        parts, short_m = math.ceil(step / rules.cell_m - 1e-9), np.inf
    edges = np.empty(rules.stages * max(parts, BRAKING_CELLS) + len(track) + EXTRA_CELLS)
    limits = np.empty_like(edges)
    rules.cells = _cut(
        leg_table.models[leg], track, start, end, parts, short_m, stages, edges, limits
    )

    grid = grid_of(leg_table, leg, None)
    cells = grid.cells
    for cell in range(len(cells) - 1):
        row = cells[cell]
        row.grade, row.drag, row.powered = mean_ground(track, edges[cell], edges[cell + 1])
    ceiling = braking_curve(grid.model, edges[: len(cells)], cells[:-1], limits, 1.0)
    stopping = True
    for cell in range(len(cells) - 1, -1, -1):
        if cell < len(cells) - 1:
            if ceiling[cell] == 0:
                return 0.0
            stopping &= ceiling[cell] < min(limits[cell], limits[max(cell - 1, 0)])
        row = cells[cell]
        row.edge, row.ceiling, row.stopping = edges[cell], ceiling[cell], stopping

    slowest = _drive_fastest(grid)
    if slowest > 0:
        rules.usual_time = stages[0].soonest_s
        rules.usual_speed = speed = (end - start) / rules.usual_time
        rules.usual_energy = resistance(grid.model, speed, LEVEL) * (end - start)
        rules.usual_energy += grid.model.inertia * speed**2 / 2
        _look_back(grid)
    return slowest


@lean_kernel
def _cut(
    model: Model,
    track: Track,
    start: float,
    end: float,
    parts: int,
    short_m: float,
    stages: Records,
    edges: Array,
    limits: Array,
) -> int:
    """Even cells, cut again where the limit or the supply changes. Returns the count of edges."""
    pieces = (len(stages) - 1) * parts
    cell_m, count, at = (end - start) / pieces, 0, start
    section = section_index(track, start)
    limit, change, braking_from = track[section].limit, start, np.inf
    for piece in range(pieces):
        if piece % parts == 0:
            stages[piece // parts].first_edge = count
        goal = start + cell_m * (piece + 1) if piece < pieces - 1 else end
        while at < goal:
            while change <= at + _TINY_M:
                limit, section = track[section].limit, _next_change(track, section)
                change = track[section].start if section < len(track) else np.inf
                lower = track[section].limit if change < end else 0.0
                rate = max_brake(model, limit, LEVEL) / model.inertia
                braking_from = min(change, end) - braking_distance(limit, rate, lower)
            edges[count], limits[count] = at, limit
            count += 1
            departing = start + max(4 * (at - start), cell_m / 64)
            arriving = (at + end) / 2 if cell_m / 6 < end - at < 1.01 * cell_m else end
            at = min(change, departing, arriving, at + short_m if goal > braking_from else end)
            at = goal if at > goal - _TINY_M else at
    stages[-1].first_edge, edges[count] = count, end
    return count + 1


@lean_kernel
def _next_change(track: Track, section: int) -> int:
    limit, powered = track[section].limit, track[section].powered
    while section < len(track) and track[section].limit == limit:
        if track[section].powered != powered:
            break
        section += 1
    return section


@lean_kernel
def _drive_fastest(grid: DistanceGrid) -> float:
    cells, stages = grid.cells, grid.stages
    speed, elapsed, slowest = 0.0, 0.0, np.inf
    for stage in range(len(stages) - 1):
        stages[stage].fastest_mps, stages[stage].soonest_s = speed, elapsed
        for cell in range(stages[stage].first_edge, stages[stage + 1].first_edge):
            length, ceiling = cells[cell + 1].edge - cells[cell].edge, cells[cell + 1].ceiling
            entry = speed
            speed, _, _, duration = step_distance(
                grid.model, entry, 1.0, length, cells[cell], ceiling
            )
            elapsed += duration
            if speed <= entry and speed < ceiling - 1e-9:
                slowest = min(slowest, speed)
    stages[-1].fastest_mps, stages[-1].soonest_s = 0.0, elapsed
    for stage in range(len(stages)):
        stages[stage].soonest_s = elapsed - stages[stage].soonest_s
    return slowest


@lean_kernel
def _look_back(grid: DistanceGrid) -> None:
    """From the stop backwards, sum up for each stage what lies in it and beyond it."""
    model, cells, stages = grid.model, grid.cells, grid.stages
    step, crawl = stage_length(grid), _CRAWL * grid.rules.usual_speed
    stop = stages[-1]
    stop.grade = stop.drag = stop.free_squared = stop.least_mps = stop.top_speed = 0.0
    stop.powered, stop.powered_share, stop.neutral_in, stop.neutral_for = True, 1.0, np.inf, 0.0
    least_mps, neutral_start, neutral_end = crawl, np.inf, np.inf
    for stage in range(len(stages) - 2, -1, -1):
        here, onward = stages[stage], stages[stage + 1]
        head, dragged, powered_m, free = 0.0, 0.0, 0.0, np.inf
        for cell in range(onward.first_edge - 1, here.first_edge - 1, -1):
            row, after = cells[cell], cells[cell + 1]
            length = after.edge - row.edge
            free = min(free, after.ceiling**2 - 2 * head * model.weight / model.inertia)
            head, dragged = head + row.grade * length, dragged + row.drag * length
            entry = entry_speed(model, least_mps, length, row, 1.0, 1)
            if entry > least_mps:
                entry = entry_speed(model, least_mps, length, row, 1.0, 3)
            least_mps = max(entry, crawl)
            if row.powered:
                powered_m += length
            else:
                neutral_end = neutral_end if after.edge == neutral_start else after.edge
                neutral_start = row.edge
        here.grade, here.drag, here.powered = head / step, dragged / step, True
        here.free_squared, here.top_speed = max(free, 0.0), cells[here.first_edge].ceiling
        here.powered_share = powered_m / step
        here.neutral_in = (neutral_start - cells[here.first_edge].edge) / step
        here.neutral_for = (neutral_end - neutral_start) / step if neutral_end < np.inf else 0.0
        here.least_mps = min(least_mps, (1 - 1e-6) * here.fastest_mps)
