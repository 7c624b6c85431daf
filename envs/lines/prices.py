"""Timetables and prices on time: how episodes draw them, and the steady run that suits a price."""

import math

from ...physics.forces import resistance, resistance_slope
from ...physics.generation import RandomState, chance, log_uniform, uniform
from ...physics.jit import kernel, lean_kernel
from ...physics.motion import midway_speed
from ...physics.records import Records
from ..leader.layout import DistanceGrid
from .layout import stage_length

SUPPLEMENTS = (0.02, 0.35, 1.6)
"""Above the fastest run: most timetables lie between the first two, and a fifth beyond."""
_PRICE_SPREAD = 5.0


@kernel
def draw_supplement(random_state: RandomState) -> float:
    """A running time supplement, as a share of the fastest run. One in five is above the usual."""
    least, usual, most = SUPPLEMENTS
    if chance(random_state, 0.2):
        return log_uniform(random_state, usual, most)
    return uniform(random_state, least, usual)


@lean_kernel
def draw_price(random_state: RandomState, supplement: float) -> float:
    """A price of time, log-uniform around the `likely_price` of this supplement."""
    return likely_price(supplement) * log_uniform(random_state, 1 / _PRICE_SPREAD, _PRICE_SPREAD)


@lean_kernel
def likely_price(supplement: float) -> float:
    """About the price at which the best run takes this much longer than the fastest."""
    return 1 / (math.sqrt(max(supplement, 1e-3)) * (1 + max(supplement, 0.0)) ** 3)


@lean_kernel
def fill_steadies(grid: DistanceGrid, price: float, steadies: Records) -> None:
    """Hold the speed v at which v² r′(v) is the `price`, in W/kg, or else drive flat out."""
    model, stages, step = grid.model, grid.stages, stage_length(grid)
    hold = grid.rules.usual_speed
    for _ in range(8):
        slope = resistance_slope(model, hold) + 1e-9
        hold = hold**0.2 * (price * model.inertia / slope) ** 0.4
    stop = steadies[len(stages) - 1]
    stop.squared, stop.cost, stop.costate, exit_ = 0.0, 0.0, 1.0, 0.0
    for stage in range(len(stages) - 2, -1, -1):
        here, onward = stages[stage], stages[stage + 1]
        steady, after = steadies[stage], steadies[stage + 1]
        entry = min(here.fastest_mps, max(hold, here.least_mps))
        midway = midway_speed(entry, exit_)
        work = (exit_**2 - entry**2) / 2 + step * resistance(model, midway, here) / model.inertia
        duration = 2 * step / (entry + exit_)
        steady.squared, steady.cost = entry**2, after.cost + max(work, 0.0) + price * duration
        steady.costate = 1.0
        if exit_ == onward.fastest_mps < onward.top_speed - 1e-6:  # No power is left to catch up.
            fading = resistance_slope(model, midway) / (model.inertia * midway)
            steady.costate = max(after.costate + step * (price / midway**3 - fading), 1.0)
        exit_ = entry
