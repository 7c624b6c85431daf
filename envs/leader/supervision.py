"""What becomes of the agent's notch: the three levels of supervision.

Protection is part of every cell's integration. The rules here choose the handle `level`, and the
`share` of the stage for which it is held before the train coasts.
"""

from typing import NamedTuple

from ...physics.forces import electrical_force
from ...physics.jit import lean_kernel
from ...physics.motion import midway_speed, step_distance
from .layout import LOWEST_TRACTION, DistanceGrid, LeaderTrip
from .reference import NEVER_S, time_to_stop

EXACT_S = 0.02
_EARLY_S = 0.3  # Less than this is not worth braking for.
_BISECTIONS = 30


class Transition(NamedTuple):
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
    limited: bool
    """Protected for the sake of a limit, and not of the stop."""


@lean_kernel
def supervise(grid: DistanceGrid, train: LeaderTrip, level: float) -> Transition:
    """Drive the train's next stage as nearly at `level` as its supervision allows."""
    asked, timed = level, grid.rules.timed
    if not grid.rules.guarded:
        return drive_stage(grid, train, level, 1.0)
    if train.slack <= EXACT_S < train.coast_lateness:
        train.cost = asked < 1
        return drive_stage(grid, train, 1.0, 1.0)
    if train.departing:
        level = max(level, LOWEST_TRACTION)
    if timed and train.coast_lateness <= EXACT_S:
        level = min(level, 0.0)
    transition = drive_stage(grid, train, level, 1.0)
    if timed:
        if level > 0 and _lateness(grid, train, transition, coasting=True) < -EXACT_S:
            transition = _hold_back(grid, train, level)
        if transition.level <= 0 and _lateness(grid, train, transition, coasting=True) < -_EARLY_S:
            transition = _hold_back(grid, train, 0.0)
    if _lateness(grid, train, transition, coasting=False) > EXACT_S:
        transition = _hurry(grid, train, transition.level * transition.share)
        train.cost = asked < transition.level
    return transition


@lean_kernel
def cell_level(grid: DistanceGrid, stage: int, cell: int, level: float, share: float) -> float:
    """The handle level in one cell of a stage. The cell that holds the cut gets its part."""
    if share == 1:
        return level
    cells, stages = grid.cells, grid.stages
    start = cells[stages[stage].first_edge].edge
    cut = start + share * (cells[stages[stage + 1].first_edge].edge - start)
    part = (cut - cells[cell].edge) / (cells[cell + 1].edge - cells[cell].edge)
    return level * min(max(part, 0.0), 1.0)


@lean_kernel
def _hurry(grid: DistanceGrid, train: LeaderTrip, low: float) -> Transition:
    """The minimum-time guard: the lowest level from which the arrival can still be reached."""
    high, best = 1.0, drive_stage(grid, train, 1.0, 1.0)
    for _ in range(_BISECTIONS):
        trial = drive_stage(grid, train, (low + high) / 2, 1.0)
        lateness = _lateness(grid, train, trial, coasting=False)
        if lateness > 0:
            low = trial.level
        else:
            high, best = trial.level, trial
            if lateness > -EXACT_S:
                break
    return best


@lean_kernel
def _hold_back(grid: DistanceGrid, train: LeaderTrip, level: float) -> Transition:
    """Cut traction at the point from which coasting arrives on time; without traction, brake."""
    low, high = (0.0, 1.0) if level > 0 else (-1.0, 0.0)
    best = drive_stage(grid, train, level, 1.0)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if level > 0:
            trial = drive_stage(grid, train, level, middle)
        else:
            trial = drive_stage(grid, train, middle, 1.0)
        lateness = _lateness(grid, train, trial, coasting=True)
        if lateness > 0:
            low = middle
        else:
            high, best = middle, trial
            if lateness > -EXACT_S:
                break
    return best


@lean_kernel
def _lateness(
    grid: DistanceGrid, train: LeaderTrip, transition: Transition, coasting: bool
) -> float:
    if transition.stalled:
        return NEVER_S
    allowed_s = train.scheduled_s - train.time_s - transition.duration + 2 * EXACT_S
    onward_s = time_to_stop(grid, train.stage + 1, transition.speed, coasting, allowed_s)
    return train.time_s + transition.duration + onward_s - train.scheduled_s


@lean_kernel
def drive_stage(grid: DistanceGrid, train: LeaderTrip, level: float, share: float) -> Transition:
    """Drive the cells of the train's stage under the permitted speed. `train` is left as it is."""
    model, cells, stage = grid.model, grid.cells, train.stage
    speed, position, duration, traction, net = train.speed_mps, 0.0, 0.0, 0.0, 0.0
    stalled = protected = limited = False
    first, end = grid.stages[stage].first_edge, grid.stages[stage + 1].first_edge
    for cell in range(first, end):
        length, ceiling = cells[cell + 1].edge - cells[cell].edge, cells[cell + 1].ceiling
        entry, handle = speed, cell_level(grid, stage, cell, level, share)
        speed, force, covered, taken = step_distance(
            model, entry, handle, length, cells[cell], ceiling
        )
        position = cells[cell + 1].edge - (length - covered)
        duration += taken
        traction += max(force, 0.0) * covered
        if grid.rules.net:
            midway = midway_speed(entry, speed)
            net += electrical_force(model, midway, force, cells[cell].powered) * covered
        if covered < length or speed == 0 < ceiling:
            stalled = True
            break
        if speed > ceiling - 1e-9:
            protected, limited = True, limited or not cells[cell + 1].stopping
    objective = net if grid.rules.net else traction
    return Transition(
        level, share, speed, duration, position, traction, objective, stalled, protected, limited
    )
