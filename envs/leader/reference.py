"""The minimum-time reference system (Lin et al. 2025, section 4).

It is tabulated by stage and speed for a leg that is driven often, and rolled out for a new one.
"""

from typing import NamedTuple

import numpy as np

from ...physics.jit import kernel, lean_kernel, tight_kernel
from ...physics.line import Array
from ...physics.motion import step_distance
from ...physics.records import Records
from .layout import DistanceGrid, LeaderTrip

SPEED_LEVELS = 512
NEVER_S = 1e6

# A coasting train that would stall is timed as if it crept on, so that the table has no cliff.
CREEP_MPS = 1.5
_STALLING_MPS = 0.2
# Each interpolation adds a little error, so roll-outs reach this many stages before they look up.
_HOP = 8


class Seconds(NamedTuple):
    """A `Timing` between two of the table's speeds."""

    fastest: float
    coasting: float
    to_band_edge: float


@lean_kernel
def remaining_time(grid: DistanceGrid, stage: int, speed: float) -> Seconds:
    """The reference system's times from the start of `stage`, interpolated at `speed` in m/s."""
    at = min(speed / grid.stages[stage].top_speed, 1.0) * (SPEED_LEVELS - 1)
    low = min(int(at), SPEED_LEVELS - 2)
    below, above, share = grid.timings[stage, low], grid.timings[stage, low + 1], at - low
    return Seconds(
        below.fastest + share * (above.fastest - below.fastest),
        below.coasting + share * (above.coasting - below.coasting),
        below.to_band_edge + share * (above.to_band_edge - below.to_band_edge),
    )


@lean_kernel
def time_to_stop(
    grid: DistanceGrid, stage: int, speed: float, coasting: bool, allowed_s: float
) -> float:
    """Coasting or at full power. A time above `allowed_s` may come back as `allowed_s`."""
    return _time_to_stop(grid, grid.timings, grid.memos, stage, speed, coasting, allowed_s)


@lean_kernel
def _time_to_stop(
    grid: DistanceGrid,
    timings: Records,
    memos: Records,
    stage: int,
    speed: float,
    coasting: bool,
    allowed_s: float,
) -> float:
    seconds = NEVER_S
    # Numba compiles no branch that an argument of None rules out, but it would compile an `else`.
    if timings is not None:
        onward = remaining_time(grid, stage, speed)
        seconds = onward.coasting if coasting else onward.fastest
    if memos is not None:
        seconds = min(_roll_out(grid, stage, speed, coasting, allowed_s), allowed_s)
    return seconds


@tight_kernel
def _roll_out(
    grid: DistanceGrid, stage: int, speed: float, coasting: bool, allowed_s: float
) -> float:
    """Drive ahead until the run joins the last one, as all do at a limit, or is sure to be late."""
    stages, memos = grid.stages, grid.memos[int(coasting)]
    # No train creeps without traction. Episodes with a timetable are frozen on assuming so.
    strict = grid.rules.priced or grid.rules.free_departure
    at, elapsed, slow = stage, 0.0, _STALLING_MPS if strict else CREEP_MPS
    while True:
        memo, soonest = memos[at], stages[at].soonest_s
        if abs(memo.speed - speed) < 1e-9 and (memo.exact or elapsed + memo.seconds > allowed_s):
            total, exact = elapsed + memo.seconds, memo.exact
            break
        if at == len(stages) - 1 or elapsed + soonest > allowed_s:
            total, exact = elapsed + soonest, at == len(stages) - 1
            break
        memo.speed, memo.seconds = speed, elapsed
        for cell in range(stages[at].first_edge, stages[at + 1].first_edge):
            # A train that rolls away from rest down a hill is slow, but must be timed exactly.
            speed, duration, crept = _cross(grid, cell, coasting, speed, min(speed, slow))
            elapsed += NEVER_S if crept and strict else duration
        at += 1
    for passed in range(stage, at):
        memos[passed].seconds, memos[passed].exact = total - memos[passed].seconds, exact
    return total


@lean_kernel
def coasting_speed(grid: DistanceGrid, stage: int, left_s: float) -> float:
    """The speed from which coasting takes `left_s`: infinite if no permitted speed is enough."""
    timings, low, high = grid.timings[stage], 0, SPEED_LEVELS - 1
    if timings[high].coasting >= left_s:
        return np.inf
    while high - low > 1:
        middle = (low + high) // 2
        if timings[middle].coasting > left_s:
            low = middle
        else:
            high = middle
    slow, fast = timings[low].coasting, timings[high].coasting
    at = low + max(slow - left_s, 0.0) / max(slow - fast, 1e-9)
    return at / (SPEED_LEVELS - 1) * grid.stages[stage].top_speed


@lean_kernel
def consult(grid: DistanceGrid, train: LeaderTrip) -> None:
    """Note the train's slack (Eq. 13), its lateness if it coasts, and its speed band (Eq. 14)."""
    stage, speed, left = train.stage, train.speed_mps, train.scheduled_s - train.time_s
    onward = remaining_time(grid, stage, speed)
    train.slack, train.coast_lateness = left - onward.fastest, onward.coasting - left
    distance = grid.cells[grid.stages[stage].band_edge].edge - train.position_m
    soonest = max(onward.to_band_edge, 1e-3)
    train.band_high_mps = distance / soonest
    train.band_low_mps = distance / (soonest + max(train.slack, 0.0))


@kernel
def fill_timings(grid: DistanceGrid) -> None:
    """Work backwards from the stop, where no time remains."""
    stages, last = grid.stages, len(grid.stages) - 1
    for stage in range(last - 1, -1, -1):
        goal, timings = min((stage // _HOP + 1) * _HOP, last), grid.timings[stage]
        end, band_edge = stages[goal].first_edge, stages[stage].band_edge
        for coasting in (False, True):
            speeds = np.linspace(0.0, stages[stage].top_speed, SPEED_LEVELS)
            times = np.zeros(SPEED_LEVELS)
            for cell in range(stages[stage].first_edge, end):
                _roll(grid, cell, coasting, speeds, times)
                if not coasting and cell + 1 == min(band_edge, end):
                    for level in range(SPEED_LEVELS):
                        timings[level].to_band_edge = times[level]
            for level in range(SPEED_LEVELS):
                onward, timing = remaining_time(grid, goal, speeds[level]), timings[level]
                if coasting:
                    timing.coasting = min(times[level] + onward.coasting, NEVER_S)
                else:
                    timing.fastest = min(times[level] + onward.fastest, NEVER_S)
                    timing.to_band_edge += (band_edge > end) * onward.to_band_edge


@lean_kernel
def _roll(grid: DistanceGrid, cell: int, coasting: bool, speeds: Array, times: Array) -> None:
    slow = _creep(grid)
    for level in range(len(speeds)):
        speeds[level], duration, _ = _cross(grid, cell, coasting, speeds[level], slow)
        times[level] += duration


@lean_kernel
def _creep(grid: DistanceGrid) -> float:
    """Without a traction phase a train may coast from a crawl, and must not count on creeping."""
    return _STALLING_MPS if grid.rules.free_departure else CREEP_MPS


@lean_kernel
def _cross(
    grid: DistanceGrid, cell: int, coasting: bool, entry: float, slow: float
) -> tuple[float, float, bool]:
    """The speed after one cell, the time that it takes, and whether it coasted below `slow`."""
    cells = grid.cells
    length, ceiling = cells[cell + 1].edge - cells[cell].edge, cells[cell + 1].ceiling
    speed, _, covered, duration = step_distance(
        grid.model, entry, 0.0 if coasting else 1.0, length, cells[cell], ceiling
    )
    crept = coasting and (covered < length or speed < min(slow, ceiling - 1e-6))
    if crept:
        speed = min(_creep(grid), ceiling)
        duration = 2 * length / (max(entry, _creep(grid)) + speed)
    elif covered < length:
        duration = NEVER_S
    return speed, duration, crept
