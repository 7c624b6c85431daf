"""What becomes of the agent's notch: the three levels of supervision.

Protection is part of every cell's integration. The rules here choose the handle `level`, and the
`share` of the stage for which it is held before the train coasts.
"""

from typing import NamedTuple

from ...physics.forces import electrical_force
from ...physics.jit import lean_kernel
from ...physics.line import Array
from ...physics.motion import midway_speed, step_distance
from .layout import (
    CEILING,
    COAST_LATENESS,
    COASTING,
    DEPARTING,
    EDGE,
    FASTEST,
    FIRST_EDGE,
    GRADE,
    LOWEST_TRACTION,
    NET,
    PROTECTION,
    SCHEDULED,
    SLACK,
    SPEED,
    STAGE,
    SUPERVISION,
    TIME,
    TIMED,
    Course,
)
from .reference import NEVER_S, remaining_time

_EXACT_S = 0.02
_EARLY_S = 0.3  # Less than this is not worth braking for.
_BISECTIONS = 30


class Passage(NamedTuple):
    """One stage, driven."""

    level: float
    share: float
    speed: float
    duration: float
    position: float
    traction_j: float
    objective_j: float
    stalled: bool
    protected: bool


@lean_kernel
def supervise(course: Course, train: Array, level: float) -> Passage:
    """Drive the train's next stage as nearly at `level` as its supervision allows."""
    supervision = course.rules[SUPERVISION]
    if supervision == PROTECTION:
        return _drive(course, train, level, 1.0)
    if train[SLACK] <= _EXACT_S < train[COAST_LATENESS]:
        return _drive(course, train, 1.0, 1.0)
    if train[DEPARTING]:
        level = max(level, LOWEST_TRACTION)
    if supervision == TIMED and train[COAST_LATENESS] <= _EXACT_S:
        level = min(level, 0.0)
    passage = _drive(course, train, level, 1.0)
    if supervision == TIMED:
        if level > 0 and _lateness(course, train, passage, COASTING) < -_EXACT_S:
            passage = _hold_back(course, train, level)
        if passage.level <= 0 and _lateness(course, train, passage, COASTING) < -_EARLY_S:
            passage = _hold_back(course, train, 0.0)
    if _lateness(course, train, passage, FASTEST) > _EXACT_S:
        passage = _hurry(course, train, passage.level * passage.share)
    return passage


@lean_kernel
def cell_level(course: Course, stage: int, cell: int, level: float, share: float) -> float:
    """The handle level in one cell of a stage. The cell that holds the cut gets its part."""
    if share == 1:
        return level
    cells, stages = course.cells, course.stages
    start = cells[int(stages[stage, FIRST_EDGE]), EDGE]
    cut = start + share * (cells[int(stages[stage + 1, FIRST_EDGE]), EDGE] - start)
    part = (cut - cells[cell, EDGE]) / (cells[cell + 1, EDGE] - cells[cell, EDGE])
    return level * min(max(part, 0.0), 1.0)


@lean_kernel
def _hurry(course: Course, train: Array, low: float) -> Passage:
    """The minimum-time guard: the lowest level from which the arrival can still be reached."""
    high, best = 1.0, _drive(course, train, 1.0, 1.0)
    for _ in range(_BISECTIONS):
        trial = _drive(course, train, (low + high) / 2, 1.0)
        lateness = _lateness(course, train, trial, FASTEST)
        if lateness > 0:
            low = trial.level
        else:
            high, best = trial.level, trial
            if lateness > -_EXACT_S:
                break
    return best


@lean_kernel
def _hold_back(course: Course, train: Array, level: float) -> Passage:
    """Cut traction at the point from which coasting arrives on time; without traction, brake."""
    low, high = (0.0, 1.0) if level > 0 else (-1.0, 0.0)
    best = _drive(course, train, level, 1.0)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if level > 0:
            trial = _drive(course, train, level, middle)
        else:
            trial = _drive(course, train, middle, 1.0)
        lateness = _lateness(course, train, trial, COASTING)
        if lateness > 0:
            low = middle
        else:
            high, best = middle, trial
            if lateness > -_EXACT_S:
                break
    return best


@lean_kernel
def _lateness(course: Course, train: Array, passage: Passage, kind: int) -> float:
    if passage.stalled:
        return NEVER_S
    onward = remaining_time(course, int(train[STAGE]) + 1, passage.speed, kind)
    return train[TIME] + passage.duration + onward - train[SCHEDULED]


@lean_kernel
def _drive(course: Course, train: Array, level: float, share: float) -> Passage:
    model, cells, stage = course.model, course.cells, int(train[STAGE])
    speed, position, duration, traction, net = train[SPEED], 0.0, 0.0, 0.0, 0.0
    stalled = protected = False
    first, end = int(course.stages[stage, FIRST_EDGE]), int(course.stages[stage + 1, FIRST_EDGE])
    for cell in range(first, end):
        length, ceiling = cells[cell + 1, EDGE] - cells[cell, EDGE], cells[cell + 1, CEILING]
        entry, handle = speed, cell_level(course, stage, cell, level, share)
        speed, force, covered, taken = step_distance(
            model, entry, handle, length, cells[cell, GRADE], ceiling
        )
        position = cells[cell + 1, EDGE] - (length - covered)
        duration += taken
        traction += max(force, 0.0) * covered
        if course.rules[NET]:
            net += electrical_force(model, midway_speed(entry, speed), force) * covered
        if covered < length or speed == 0 < ceiling:
            stalled = True
            break
        protected |= speed > ceiling - 1e-9
    objective = net if course.rules[NET] else traction
    return Passage(level, share, speed, duration, position, traction, objective, stalled, protected)
