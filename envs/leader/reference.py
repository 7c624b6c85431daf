"""The minimum-time reference system (Lin et al. 2025, section 4), tabulated by stage and speed."""

import numpy as np

from ...physics.jit import kernel, lean_kernel
from ...physics.line import Array
from ...physics.motion import step_distance
from .layout import (
    BAND_EDGE,
    BAND_HIGH,
    BAND_LOW,
    CEILING,
    COAST_LATENESS,
    COASTING,
    EDGE,
    FASTEST,
    FIRST_EDGE,
    GRADE,
    POSITION,
    SCHEDULED,
    SLACK,
    SPEED,
    STAGE,
    TIME,
    TO_BAND_EDGE,
    TOP_SPEED,
    Course,
)

SPEED_LEVELS = 512
NEVER_S = 1e6

# A coasting train that would stall is timed as if it crept on, so that the table has no cliff.
_CREEP_MPS = 1.5
# Each interpolation adds a little error, so roll-outs reach this many stages before they look up.
_HOP = 8


@lean_kernel
def remaining_time(course: Course, stage: int, speed: float, kind: int) -> float:
    """Seconds from a decision point to the stop, FASTEST or COASTING, or fastest TO_BAND_EDGE."""
    at = min(speed / course.stages[stage, TOP_SPEED], 1.0) * (SPEED_LEVELS - 1)
    low = min(int(at), SPEED_LEVELS - 2)
    below, above = course.tables[stage, low, kind], course.tables[stage, low + 1, kind]
    return below + (at - low) * (above - below)


@lean_kernel
def coasting_speed(course: Course, stage: int, left_s: float) -> float:
    """The speed from which coasting takes `left_s`: infinite if no permitted speed is enough."""
    tables, low, high = course.tables, 0, SPEED_LEVELS - 1
    if tables[stage, high, COASTING] >= left_s:
        return np.inf
    while high - low > 1:
        middle = (low + high) // 2
        if tables[stage, middle, COASTING] > left_s:
            low = middle
        else:
            high = middle
    slow, fast = tables[stage, low, COASTING], tables[stage, high, COASTING]
    at = low + max(slow - left_s, 0.0) / max(slow - fast, 1e-9)
    return at / (SPEED_LEVELS - 1) * course.stages[stage, TOP_SPEED]


@lean_kernel
def consult(course: Course, train: Array) -> None:
    """Note the train's slack (Eq. 13), its lateness if it coasts, and its speed band (Eq. 14)."""
    stage, speed, left = int(train[STAGE]), train[SPEED], train[SCHEDULED] - train[TIME]
    train[SLACK] = left - remaining_time(course, stage, speed, FASTEST)
    train[COAST_LATENESS] = remaining_time(course, stage, speed, COASTING) - left
    distance = course.cells[int(course.stages[stage, BAND_EDGE]), EDGE] - train[POSITION]
    soonest = max(remaining_time(course, stage, speed, TO_BAND_EDGE), 1e-3)
    train[BAND_HIGH] = distance / soonest
    train[BAND_LOW] = distance / (soonest + max(train[SLACK], 0.0))


@kernel
def fill_tables(course: Course) -> None:
    """Work backwards from the stop, where no time remains."""
    stages, tables = course.stages, course.tables
    last = len(stages) - 1
    for stage in range(last - 1, -1, -1):
        goal = min((stage // _HOP + 1) * _HOP, last)
        first, end = int(stages[stage, FIRST_EDGE]), int(stages[goal, FIRST_EDGE])
        band_edge = int(stages[stage, BAND_EDGE])
        for kind in (FASTEST, COASTING):
            speeds = np.linspace(0.0, stages[stage, TOP_SPEED], SPEED_LEVELS)
            times = np.zeros(SPEED_LEVELS)
            for cell in range(first, end):
                _roll(course, cell, kind == COASTING, speeds, times)
                if kind == FASTEST and cell + 1 == min(band_edge, end):
                    tables[stage, :, TO_BAND_EDGE] = times
            for level in range(SPEED_LEVELS):
                onward = remaining_time(course, goal, speeds[level], kind)
                tables[stage, level, kind] = min(times[level] + onward, NEVER_S)
                if kind == FASTEST and band_edge > end:
                    onward = remaining_time(course, goal, speeds[level], TO_BAND_EDGE)
                    tables[stage, level, TO_BAND_EDGE] += onward


@lean_kernel
def _roll(course: Course, cell: int, coasting: bool, speeds: Array, times: Array) -> None:
    model, cells = course.model, course.cells
    length, ceiling = cells[cell + 1, EDGE] - cells[cell, EDGE], cells[cell + 1, CEILING]
    for level in range(len(speeds)):
        speed, _, covered, duration = step_distance(
            model, speeds[level], 0.0 if coasting else 1.0, length, cells[cell, GRADE], ceiling
        )
        if coasting and (covered < length or speed < min(_CREEP_MPS, ceiling - 1e-6)):
            speed = min(_CREEP_MPS, ceiling)
            duration = 2 * length / (max(speeds[level], _CREEP_MPS) + speed)
        elif covered < length:
            duration = NEVER_S
        speeds[level] = speed
        times[level] += duration
