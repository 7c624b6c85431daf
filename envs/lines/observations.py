"""What the agent sees: ratios that mean the same on every line, for any train.

Most tell what coasting from here would bring. By Pontryagin's principle traction pays while a
joule of kinetic energy saves more than a joule's worth of time before drag or the brake takes it.
Energies are in units of the train's kinetic energy, and distances in stages.
"""

import math

import numpy as np

from ...physics.forces import (
    LEVEL,
    Ground,
    Model,
    available_traction,
    max_brake,
    max_regenerative,
    resistance,
    resistance_slope,
)
from ...physics.jit import lean_kernel
from ...physics.records import Records
from ..leader.layout import DistanceGrid
from ..leader.observations import BOUND, Observation
from ..leader.rewards import mean_speed_needed
from .layout import LinesTrip, stage_length

AHEAD = (1, 2, 3, 5, 7, 10, 14, 19, 26, 35, 46, 60, 77, 97, 121, 150)
"""The ends of the windows, in stages."""
_HANDLE = (0.0, 0.2, 0.6, 1.0)
"""The handle's travel, cut into three parts."""
_SUMMARY, _PARTS, _TIMETABLE, _WINDOWS, _EACH = 17, 23, 29, 34, 4
SIZE = _WINDOWS + _EACH * len(AHEAD)

_AT_REST = 0.1  # Of the usual speed. It keeps the ratios finite at a standstill.


@lean_kernel
def observe(grid: DistanceGrid, train: LinesTrip, steadies: Records, out: Observation) -> float:
    """Returns a guess of the energy and the priced time still to come, in J for each kg."""
    squared = train.speed_mps**2 + (_AT_REST * grid.rules.usual_speed) ** 2
    _observe_here(grid, train, squared, out)
    potential, coasting_s, braked_costate = _coast_ahead(grid, train, steadies, out)
    _weigh_traction(grid, train, squared, braked_costate, out)
    _scale_windows(train.speed_mps**2, squared, out)
    _observe_timetable(grid, train, coasting_s, out)
    return potential


@lean_kernel
def _observe_here(grid: DistanceGrid, train: LinesTrip, squared: float, out: Observation) -> None:
    model, stages, step = grid.model, grid.stages, stage_length(grid)
    here, onward = stages[train.stage], stages[min(train.stage + 1, len(stages) - 1)]
    speed, own = math.sqrt(squared), train.speed_mps**2
    share = 2 * step / (model.inertia * squared)  # Of the kinetic energy, for a newton's stage.
    traction = max(available_traction(model, speed, LEVEL), 1.0)
    costate = train.watts_per_kg * step / (squared * speed)
    fading = _drag_slope(model, speed, here) * step / (model.inertia * speed)
    room = (onward.top_speed**2 - own) / squared
    out[0] = _logarithm(costate / 0.02)
    out[1] = _logarithm(fading / 0.01)
    out[2] = 3 * _contrast(costate, fading)
    out[3] = _logarithm(traction * share / 0.1)
    out[4] = 2 * _squashed(4 * (available_traction(model, 0.7 * speed, LEVEL) / traction - 1))
    out[5] = _logarithm(resistance(model, speed, LEVEL) * share / 0.02)
    out[6] = _logarithm(max_brake(model, speed, LEVEL) * share / 0.2)
    out[7] = 3 * _squashed(2 * resistance(model, speed, here) / traction)
    out[8] = 2 * _squashed(3 * room)
    out[9] = 2 * _squashed(room / (traction * share))
    out[10] = 2 * _squashed((here.least_mps**2 + onward.least_mps**2) / squared)
    out[11] = 2 * (1 - here.powered_share)
    out[12] = 2 / (1 + here.neutral_in / 3)
    out[13] = 2 * _squashed(here.neutral_for / (1 + here.neutral_in / 10))
    out[14] = 3 / (1 + (len(stages) - 1 - train.stage) / 10)
    out[15] = train.level
    recovery = model.traction_efficiency * model.regenerative_efficiency
    out[16] = grid.rules.net * 2 * recovery * min(max_regenerative(model, speed) / traction, 1.0)


@lean_kernel
def _coast_ahead(
    grid: DistanceGrid, train: LinesTrip, steadies: Records, out: Observation
) -> tuple[float, float, float]:
    """Coast ahead, a stage at a stride, and leave each window's values in `out`, still unscaled.

    Returns the potential, about the time to the stop, and the costate up to the first braking.
    """
    model, stages, step = grid.model, grid.stages, stage_length(grid)
    price, stride = train.watts_per_kg, 2 * step / model.inertia
    stage, last, own = train.stage, len(stages) - 1, train.speed_mps**2
    squared, speed, lagging = own, train.speed_mps, train.speed_mps
    # Of one more joule now: the time's worth that it has saved so far, and how much of it is left.
    costate, left, elapsed = 0.0, 1.0, 0.0
    braked_costate, braked_in, least, most = np.inf, np.inf, 0.0, 0.0
    potential, room, crawling = _rejoining(steadies[stage], own), 0.0, False
    for window in range(len(AHEAD)):
        end, lowest = min(train.stage + AHEAD[window], last), np.inf
        while stage < end and not crawling:
            here = stages[stage]
            # A speed that is one stage old spares each stride the wait for a square root.
            unbraked = squared - stride * resistance(model, lagging, here)
            before, room = room, here.free_squared - unbraked
            squared, lowest, stage = min(unbraked, here.free_squared), min(lowest, room), stage + 1
            crawling = squared < stages[stage].least_mps ** 2 / 2 and room > 0
            lagging, speed = speed, math.sqrt(max(squared, 0.0))
            pace = 2 / max(lagging + speed, _AT_REST * grid.rules.usual_speed)
            saved = left * price * step * pace * pace * pace
            if room < 0 and braked_costate == np.inf:
                part = before / (before - room)
                braked_costate, braked_in = costate + part * saved, stage - train.stage - 1 + part
            costate, elapsed = costate + saved, elapsed + step * pace
            left /= 1 + _drag_slope(model, lagging, here) * stride * pace / 2
            if braked_costate == np.inf:
                least, most = min(least, costate + left - 1), max(most, costate + left - 1)
            if not crawling:
                potential = min(potential, price * elapsed + _rejoining(steadies[stage], squared))
        if crawling:
            costate, lowest = costate + 10, np.inf
        column = _WINDOWS + _EACH * window
        out[column], out[column + 1] = squared, lowest
        out[column + 2], out[column + 3] = costate, 1 - left
    braked = braked_costate < np.inf
    out[_SUMMARY] = 2 * _squashed(4 * _contrast(braked_costate if braked else costate + left, 1.0))
    out[_SUMMARY + 1] = braked
    out[_SUMMARY + 2] = 3 / (1 + braked_in / 5)
    out[_SUMMARY + 3] = 3 * _squashed(20 * least)
    out[_SUMMARY + 4] = 2 * _squashed(10 * most)
    out[_SUMMARY + 5] = crawling
    if stage < last:
        elapsed += (last - stage) * step / max(speed, _AT_REST * grid.rules.usual_speed)
    return potential, elapsed, braked_costate


@lean_kernel
def _weigh_traction(
    grid: DistanceGrid, train: LinesTrip, unit: float, braked_costate: float, out: Observation
) -> None:
    """What a joule from each part of the handle would bring, if the train coasted afterwards.

    A stage of traction is no small change: the brake may take its last joule and spare its first.
    """
    model, here = grid.model, grid.stages[train.stage]
    traction = max(available_traction(model, math.sqrt(unit), here), 1.0)
    gain = 2 * traction * stage_length(grid) / model.inertia
    for part in range(len(_HANDLE) - 1):
        low, high = gain * _HANDLE[part], gain * _HANDLE[part + 1]
        squared, counted, saved, kept, least, left = unit, 0.0, 0.0, 1.0, 1.0, 1.0
        for column in range(_WINDOWS, SIZE, _EACH):
            costate, left = min(out[column + 2], braked_costate), 1 - out[column + 3]
            coasting, squared = max(squared + out[column], 0.0) / 2, out[column]
            slower = coasting / (coasting + left * (low + high) / 2 + 1e-12)
            saved += kept * (costate - counted) * slower * math.sqrt(slower)
            spared = (out[column + 1] - left * low) / (left * (high - low) + 1e-12)
            counted, kept = costate, min(kept, max(spared, 0.0))
            least = min(least, saved + kept * left)
            if kept == 0:
                break
        out[_PARTS + 2 * part] = 2 * _squashed(4 * _contrast(saved + kept * left, 1.0))
        out[_PARTS + 2 * part + 1] = 3 * _squashed(10 * (least - 1))


@lean_kernel
def _scale_windows(own: float, unit: float, out: Observation) -> None:
    per_unit = 1 / unit
    for column in range(_WINDOWS, SIZE, _EACH):
        costate = out[column + 2]
        out[column] = 2 * _squashed(3 * (out[column] - own) * per_unit)
        out[column + 1] = 2 * _squashed(3 * min(out[column + 1] * per_unit, 1e3)) - 1
        out[column + 2] = 3 * _squashed(costate) - 1
        out[column + 3] = 2 * _contrast(costate, out[column + 3])


@lean_kernel
def _observe_timetable(
    grid: DistanceGrid, train: LinesTrip, coasting_s: float, out: Observation
) -> None:
    for column in range(_TIMETABLE, _WINDOWS):
        out[column] = 0.0
    if grid.rules.priced:
        return
    left_s, usual_s = train.scheduled_s - train.time_s, grid.rules.usual_time
    out[_TIMETABLE] = 3 * _squashed(train.slack / (0.1 * abs(left_s) + 1e-3 * usual_s))
    out[_TIMETABLE + 1] = 2 * _squashed(train.slack / (0.01 * usual_s))
    out[_TIMETABLE + 2] = 2 * _squashed((coasting_s - left_s) / (0.05 * usual_s))
    out[_TIMETABLE + 3] = 4 * _contrast(train.speed_mps, mean_speed_needed(grid, train))
    out[_TIMETABLE + 4] = train.departing


@lean_kernel
def _drag_slope(model: Model, speed: float, ground: Ground) -> float:
    """With a tunnel's drag, under which the best steady speed is lower."""
    return resistance_slope(model, speed) + 2 * ground.drag * speed


@lean_kernel
def _rejoining(steady: Records, squared: float) -> float:
    return steady.cost + steady.costate * max(steady.squared - squared, 0.0) / 2


@lean_kernel
def _squashed(value: float) -> float:
    return value / (1 + abs(value))


@lean_kernel
def _contrast(one: float, other: float) -> float:
    """From -1 to 1 as the first of two positive values outgrows the second."""
    return (one - other) / (one + other + 1e-12)


@lean_kernel
def _logarithm(ratio: float) -> float:
    return min(max(math.log(max(ratio, 1e-9)) / 2, -BOUND), BOUND)
