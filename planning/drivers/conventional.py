"""The drivers that follow a rule: flat out, at a steady speed, and holding a speed to coast."""

import math
from functools import cache

import numpy as np

from ...physics import Leg, Trajectory
from .driver import Drive, Driver, Objective
from .run_grid import EXACT_S, RunGrid, is_punctual, on_time

_FIRST_SPEEDS, _REFINEMENTS = 8, 4


def fastest(leg: Leg) -> Driver:
    """Full traction wherever the limits and the braking curve allow, whatever the timetable."""
    return lambda scheduled_s: Drive(leg.fastest)


def cruise(leg: Leg) -> Driver:
    """The lowest steady speed that arrives on time, as conventional ATO drives.

    It goes faster only to take a run at a ramp or a neutral section in which it would stall.
    """

    def drive(scheduled_s: float) -> Drive:
        leg.require_feasible(scheduled_s)
        return Drive(steady_run(RunGrid.of(leg, (), scheduled_s), scheduled_s))

    return drive


def hold_coast(leg: Leg, objective: Objective = "traction") -> Driver:
    """Hold one speed, then coast to arrive on time, at the best of 16 speeds.

    Downhill it lets the train run up to the limit, unless that arrives early even so.
    """

    def drive(scheduled_s: float) -> Drive:
        leg.require_feasible(scheduled_s)
        return Drive(hold_coast_run(RunGrid.of(leg, (), scheduled_s), objective, scheduled_s))

    return drive


def steady_run(grid: RunGrid, scheduled_s: float) -> Trajectory:
    """The run at the one cruising speed that arrives after `scheduled_s`."""
    mean_mps = float(np.ptp(grid.cells.edges)) / scheduled_s
    return on_time(lambda up: grid.drive(mean_mps * math.exp(min(up, 20))), scheduled_s, 0.1)


def hold_coast_run(grid: RunGrid, objective: Objective, scheduled_s: float) -> Trajectory:
    """The cheapest punctual run that accelerates, holds a speed, coasts and brakes."""
    edges = grid.cells.edges
    mean_mps, shares = float(np.ptp(edges)) / scheduled_s, (edges - edges[0]) / np.ptp(edges)

    def run(hold_mps: float, held_share: float = 1.0, top_mps: float = math.inf) -> Trajectory:
        handle = np.clip((held_share - shares[:-1]) / np.diff(shares), 0, 1)
        return grid.drive(hold_mps, brake_above_mps=top_mps, handle=handle)

    @cache
    def holding(hold_mps: float) -> Trajectory:
        return on_time(lambda longer: run(hold_mps, 0.5 + longer), scheduled_s, 0.5)

    def cost(trip: Trajectory) -> tuple[bool, float]:
        """A hair of lateness saves energy, so the search would favour it."""
        if not is_punctual(trip, scheduled_s):
            return True, math.inf
        return trip.time_s[-1] > scheduled_s + EXACT_S, grid.energy_j(trip, objective)

    def scaled(up: float) -> float:
        return mean_mps * math.exp(min(max(up, -8), 20))

    # The lowest speed that is on time is held all the way. A higher one leaves room to coast.
    slowest = on_time(lambda up: run(scaled(up)), scheduled_s, 0.1)
    held = slowest.speed_mps[1:][slowest.force_n[:-1] > 0]
    lowest_mps = np.median(held) if len(held) else mean_mps / 4
    speeds = np.geomspace(lowest_mps, grid.fastest.max(), _FIRST_SPEEDS + 1)
    best, ratio = min(speeds[1:], key=lambda speed: cost(holding(speed))), speeds[1] / speeds[0]
    for _ in range(_REFINEMENTS):
        ratio = math.sqrt(ratio)
        best = min(best, best / ratio, best * ratio, key=lambda speed: cost(holding(speed)))
    # Where even a crawl would roll in early, the brake must hold the train back.
    braked = on_time(lambda up: run(scaled(up) / 4, top_mps=scaled(up)), scheduled_s, 0.1)
    return min(holding(best), slowest, braked, steady_run(grid, scheduled_s), key=cost)
