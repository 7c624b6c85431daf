"""Laying out a leg for the kernels: its cells, its stages and the reference system's tables."""

import functools
import math

import numpy as np

from ...physics import InputError, Leg
from ...physics.forces import LEVEL, Ground, resistance
from .cost_to_go import energy_to_go, tabulate
from .layout import Cell, CostToGo, DistanceGrid, Rules, Stage, Timing
from .observations import look_ahead
from .reference import SPEED_LEVELS, fill_timings
from .settings import LeaderSettings

_STAGES, _MOST_STAGES = 100, 5000
_GROWTH = 10
_FIRST_M, _RATIO, _LONGEST_M = 15.0, 1.4, 300.0  # Of adaptive stages.
_LEAST_SHARE = 0.05  # Of the usual energy, as the unit of the guided reward.
_UNGUIDED = CostToGo(np.zeros(0), np.zeros((0, 0, 0)))


def stage_positions(leg: Leg, settings: LeaderSettings) -> np.ndarray:
    """The decision points and the stop."""
    if settings.step_m is None and settings.adaptive_stages:
        return _adaptive_positions(leg)
    if settings.step_m is None and settings.supervision != "timed":
        # Whole notches over whole stages make energy come in lumps. Stages that start short and
        # grow keep the lumps small where the train gathers its speed.
        shares = (np.geomspace(1, _GROWTH, _STAGES + 1) - 1) / (_GROWTH - 1)
        return np.interp(shares, (0, 1), (leg.start_m, leg.end_m))
    count = _STAGES if settings.step_m is None else max(round(leg.length_m / settings.step_m), 2)
    require_few_stages(settings.step_m, count, leg.length_m)
    return np.linspace(leg.start_m, leg.end_m, count + 1)


def _adaptive_positions(leg: Leg) -> np.ndarray:
    """A notch for one long stage from rest may be more than the whole trip needs, on a descent."""
    step_m = max(min(leg.length_m / _STAGES, _LONGEST_M), leg.length_m / _MOST_STAGES)
    short = _FIRST_M * _RATIO ** np.arange(math.log(step_m / _FIRST_M, _RATIO))
    starts = leg.start_m + np.append(0.0, short.cumsum())
    count = round((leg.end_m - starts[-1]) / step_m)
    return np.append(starts[:-1], np.linspace(starts[-1], leg.end_m, count + 1))


def require_few_stages(step_m: float | None, count: int, length_m: float) -> None:
    """Refuse a `step_m` that divides the leg into too many decisions, and name one that will do."""
    if step_m and count > _MOST_STAGES:
        raise InputError(
            f"step_m is {step_m:g}, which makes {count} decisions on this leg: "
            f"give {length_m / _MOST_STAGES:.0f} m or more."
        )


def rule_columns(settings: LeaderSettings) -> dict[str, float]:
    """The fields of `Rules` that the settings decide."""
    return {
        "guarded": settings.supervision != "protection",
        "timed": settings.supervision == "timed",
        "net": settings.objective == "net",
        "paper_observation": settings.observation == "paper",
        "sparse": settings.reward == "sparse",
        "free_departure": not settings.traction_phase,
        **{f"{term}_weight": weight for term, weight in vars(settings.weights).items()},
    }


@functools.lru_cache(maxsize=8)
def lay_out(leg: Leg, settings: LeaderSettings, usual_s: float) -> DistanceGrid:
    """`usual_s` is a typical timetable. It sets the scale of observations and rewards."""
    positions = stage_positions(leg, settings)
    edges, grades, limits, ceiling = leg.cells(settings.cell_m, positions)
    first = np.searchsorted(edges, positions - 1e-5)
    changes = np.append(np.flatnonzero(np.diff(limits)) + 1, len(grades))
    band_edges = changes[np.searchsorted(changes[:-1], first, side="right")]
    heads = np.append(0.0, np.cumsum(grades * np.diff(edges)))[first]

    usual_speed = leg.length_m / usual_s
    ahead = look_ahead(
        np.diff(heads) / np.diff(positions),
        np.minimum.reduceat(ceiling[1:], first[:-1]) / usual_speed,
    )
    train = leg.train
    usual_energy = resistance(train.model, usual_speed, LEVEL) * leg.length_m
    usual_energy += train.inertia_kg * usual_speed**2 / 2
    rules = Rules.table(
        **rule_columns(settings),
        usual_time=usual_s,
        usual_speed=usual_speed,
        usual_energy=usual_energy,
    )
    cells, grounds = Cell.table(len(edges), edge=edges, ceiling=ceiling), leg.grounds(edges)
    cells[list(Ground._fields)][:-1] = grounds
    at_limit = ceiling[:-1] >= np.minimum(limits, np.append(limits[0], limits[:-1]))
    cells["stopping"][np.flatnonzero(at_limit).max(initial=-1) + 1 :] = True
    stages = Stage.table(
        len(first),
        first_edge=first,
        band_edge=band_edges,
        top_speed=np.maximum(ceiling[first], 1e-9),
        rise=heads[-1] - heads,
        ahead=ahead,
    )
    timings = np.zeros((len(first), SPEED_LEVELS), Timing.layout)
    grid = DistanceGrid(train.model, rules[0], cells, stages, timings, None, tuple(_UNGUIDED))
    fill_timings(grid)
    if settings.reward == "guided":
        grid = grid._replace(cost_to_go=tuple(tabulate(grid)))
        # A unit of reward is then a per cent of the trip's energy, also on a descent.
        least = abs(energy_to_go(grid, 0, 0.0, usual_s))
        rules["usual_energy"] = max(least, _LEAST_SHARE * usual_energy)
    return grid._replace(model=train.packed, rules=rules)
