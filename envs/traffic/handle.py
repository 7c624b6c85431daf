"""The action of every task: a handle level, which the ATO turns into a force."""

import math

from ...physics.jit import lean_kernel, tight_kernel
from ...physics.track import ground_at
from ...simulation.ato import (
    BRAKE_SHARE,
    JERK_MPS3,
    force_for_rate,
    holding_force,
    latency,
    operate,
    predict,
)
from ...simulation.cab import Cabs, track_of
from ...simulation.radio import Radio
from .guide import Guides
from .observations import gap_ahead
from .preview import CRAWL_MPS

_RESPONSE_S, _CLOSING_S = 1.0, 3.0  # In which the ATO mends an error of speed, and one of a gap.
_MOMENTUM_MPS = 6.0  # It leaves a unit this much for the end of a ramp or a neutral section.
_CLOSING_BRAKE = 0.5  # The share of the brake with which a unit nears the end of its window.


@lean_kernel
def set_handle(cabs: Cabs, world: int, train: int, level: float, assisted_stop: bool) -> None:
    """Ask for the next cycle's force, with the handle at `level`, from -1 to 1.

    The ATO limits the jerk and brakes for speed limits. If `assisted_stop`, also for the stop.
    """
    cab = cabs.trains[world, train]
    stop = cab.stop
    cab.stop = stop if assisted_stop else math.inf
    cab.asked = operate(cabs, world, train, level, BRAKE_SHARE)
    cab.stop = stop


@tight_kernel
def keep_window(cabs: Cabs, radio: Radio, guides: Guides, world: int, train: int) -> None:
    """Lower a unit's force so that it neither closes up nor leaves the unit behind.

    It also stays under protection's advised speed. It would rather leave the window than stall.
    """
    cab, guide, cycle = cabs.trains[world, train], guides.trains[world, train], cabs.bounds[0].cycle
    model, kind, ceiling = cabs.models[cab.kind], cabs.kinds[cab.kind], math.inf
    rate, closing_s = _CLOSING_BRAKE * kind.rates[cab.level, 0], _CLOSING_S + kind.build_up
    if cab.ahead >= 0:
        age_s = cabs.clocks[world].cycle * cycle - cab.heard.time
        spare = gap_ahead(cabs, cab) + age_s * cab.heard.speed - guide.gap_low
        ceiling = min(cab.heard.speed + _closing_speed(spare, rate, closing_s), cab.advice)
    gap, speed = heard_behind(cabs, radio, world, train)
    if gap > 0:
        ceiling = min(ceiling, speed + _closing_speed(guide.gap_high - gap, rate, closing_s))
    ground = ground_at(track_of(cabs, cab.kind), cab.position + cab.speed * latency(cabs))
    next_, stages = predict(cabs, world, train, ground), guides.stages[world, train]
    least = max(stages[guide.at].least, stages[guide.at + 1].least)
    ceiling = max(ceiling, math.hypot(least, _MOMENTUM_MPS * (least > CRAWL_MPS)))
    force = force_for_rate(cab, model, (ceiling - next_.speed) / _RESPONSE_S - next_.drift)
    force = max(force, cab.command - JERK_MPS3 * cycle * model.inertia)
    cab.asked = min(cab.asked, holding_force(cabs, cab) if guide.waiting else force)


@lean_kernel
def heard_behind(cabs: Cabs, radio: Radio, world: int, train: int) -> tuple[float, float]:
    """The gap to the unit behind in m, and its speed in m/s. Without news of it, both are zero."""
    cab, slots = cabs.trains[world, train], radio.reports.shape[2]
    age = cabs.clocks[world].cycle - cab.newest_behind
    if cab.behind < 0 or cab.newest_behind < 0 or age >= slots:
        return 0.0, 0.0
    report = radio.reports[world, cab.behind, cab.newest_behind % slots]
    front = report.position + age * cabs.bounds[0].cycle * report.speed
    return cab.position - cabs.kinds[cab.kind].length - front, report.speed


@lean_kernel
def _closing_speed(spare_m: float, rate: float, closing_s: float) -> float:
    """Over a neighbour's speed: what a reaction of `closing_s` and then `rate` can take off."""
    lost = rate * closing_s
    return (
        math.sqrt(lost * lost + 2 * rate * spare_m) - lost if spare_m > 0 else spare_m / closing_s
    )
