"""For each leg of some services, the best way to drive it alone at any price of time."""

import math
from typing import NamedTuple

import numpy as np

from ....physics.energy import JOULES_PER_KWH
from ....physics.jit import kernel, lean_kernel
from ....physics.records import Records
from ....physics.track import mean_ground, section_index
from ....simulation import estimator
from ....simulation.cab import Cab, Cabs, track_of
from ....simulation.service.loop import ServiceWorlds
from ..advice import HIGHEST, LOWEST, SPEED, Table, on_curve, price_of, solve
from ..preview import Belief, believe, bound_speeds, cross
from ..stages import WayStage

PRICES = 16
_STAGES, _SPEEDS = 33, 16
_UNIT_KWH_PER_S = 0.3  # The tables' prices are multiples of this.
_JERK_S = 1.0  # What the limit on jerk adds to a run.


class LegPlans(NamedTuple):
    """The first axis is `CallRow.leg`. All is for the nominal train."""

    stages: Records
    """[leg, stage] of `WayStage`."""
    advice: Table
    """[leg, stage, price, 3]."""
    running_s: Table
    """[leg, price]: from rest to rest."""


def plans_of(worlds: ServiceWorlds) -> LegPlans:
    """Solve every leg of the worlds' services."""
    count = len(worlds.legs)
    legs = LegPlans(
        WayStage.table(count * _STAGES).reshape(count, _STAGES),
        np.zeros((count, _STAGES, PRICES, 3), np.float32),
        np.zeros((count, PRICES), np.float32),
    )
    _solve(tuple(worlds.simulator.state.cabs), worlds.legs, Cab.table(), Belief.table(), *legs)
    return legs


@lean_kernel
def price_at(place: float) -> float:
    """In kWh a second, at a place from 0 to `PRICES` − 1 on the tables' axis of prices."""
    return _UNIT_KWH_PER_S * price_of(place, PRICES - 1)


@lean_kernel
def place_of(price: float) -> float:
    """The inverse of `price_at`, held within the axis."""
    share = math.log(max(price / _UNIT_KWH_PER_S / LOWEST, 1.0)) / math.log(HIGHEST / LOWEST)
    return min(share, 0.999) * (PRICES - 1)


@lean_kernel
def from_rest_s(legs: LegPlans, leg: int, place: float) -> float:
    """The running time of a whole leg, at a place on the axis of prices."""
    slow, fast = legs.running_s[leg, int(place)], legs.running_s[leg, int(place) + 1]
    return slow + (place - int(place)) * (fast - slow) + _JERK_S


@lean_kernel
def stage_at(stages: Records, position: float) -> float:
    """The index of a position's stage, plus how far along that it is."""
    at = min(section_index(stages, position), len(stages) - 2)
    along = (position - stages[at].start) / (stages[at + 1].start - stages[at].start)
    return at + min(max(along, 0.0), 0.999)


@lean_kernel
def best_run(
    advice: Table, stage: float, place: float, speed: float, rate: float
) -> tuple[float, float]:
    """The m/s up to which pulling pays, and the seconds to the stop, from one leg's `advice`.

    A unit that is slower than that, at `speed`, first gains on it at `rate` m/s².
    """
    at, below = int(stage), int(place)
    slow, slow_s, _ = on_curve(advice, at, stage - at, below)
    fast, fast_s, _ = on_curve(advice, at, stage - at, below + 1)
    best = slow + (place - below) * (fast - slow)
    time = slow_s + (place - below) * (fast_s - slow_s)
    return best, time + max(best - speed, 0.0) ** 2 / (2 * rate * max(best, 1.0))


@kernel
def _solve(
    onboard: tuple, ends: Records, blank: Records, beliefs: Records, every: Records, advice: Table,
    running_s: Table,
) -> None:  # fmt: skip
    cabs, cab, belief = Cabs(*onboard), blank[0], beliefs[0]
    for leg in range(len(ends)):
        cab.kind, start, stop, stages = int(ends[leg, 0]), ends[leg, 1], ends[leg, 2], every[leg]
        model, track = cabs.models[cab.kind], track_of(cabs, cab.kind)
        for at in range(_STAGES):  # They are short near both ends, where the speed changes most.
            along = math.sin(math.pi / 2 * at / (_STAGES - 1)) ** 2
            stages[at].start = start + along * (stop - start)
        for at in range(_STAGES - 1):
            here, end = stages[at], stages[at + 1].start
            ground = mean_ground(track, here.start, end)
            here.grade, here.drag, here.powered = ground.grade, ground.drag, ground.powered
            here.limit = track[section_index(track, (here.start + end) / 2)].limit
        estimator.begin(cab, cabs.kinds[cab.kind], cabs.bounds[0])
        believe(cabs, cab, False, belief)
        bound_speeds(cabs, cab, belief, stages)
        power = _UNIT_KWH_PER_S * JOULES_PER_KWH * model.traction_efficiency / model.inertia
        solve(cabs.models[cab.kind : cab.kind + 1], beliefs, stages, power, _SPEEDS, advice[leg])
        for price in range(PRICES):
            speed = 0.0
            for at in range(_STAGES - 1):
                here, after = stages[at], stages[at + 1]
                length = after.start - here.start
                coasted = cross(model, belief, here, speed, length, 0.0)
                pulled = cross(model, belief, here, speed, length, 1.0)
                squared = min(max(advice[leg, at + 1, price, SPEED] ** 2, coasted), pulled)
                exit_ = min(math.sqrt(max(squared, after.least**2)), after.permitted)
                running_s[leg, price] += 2 * length / (speed + exit_)
                speed = exit_
