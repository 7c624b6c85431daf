"""What an agent sees: only what its cab could know, in ratios that suit any train and line."""

import math

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import NDArray

from ...physics.forces import LEVEL, Model, available_traction, resistance, resistance_slope
from ...physics.jit import lean_kernel, tight_kernel
from ...physics.records import Records
from ...simulation.ato import JERK_MPS3, Prediction, latency
from ...simulation.braking import level_rate
from ...simulation.cab import Cab, Cabs
from ...simulation.estimator import BIAS, RESISTANCE, force_gain
from .advice import Advice, Table, advise
from .guide import Guide, Guides, accepted_late_s, look_ahead, stalling, surplus_speed
from .preview import CRAWL_MPS, full_traction

Observation = NDArray[np.float32]

WINDOWS_S = (4.0, 12.0, 35.0, 100.0, 300.0)
"""The way ahead is seen in windows that end this far off, at the present speed."""

COLUMNS = {
    "train": (
        *("speed", "below_permitted", "above_least", "handle", "force", "protected"),
        *("holding_level", "traction", "drag", "distance", "braking_needed", "distance_near"),
    ),
    "estimates": ("gain", "brake_gain", "resistance", "gust", "doubt", "latency"),
    "timetable": (
        *("time_left", "slack", "slack_s", "coasting_late", "coasting_late_s", "speed_needed"),
    ),
    "coasting": (
        *("crawls", "brakes_in", "least_room"),
        *(f"{name}_{end:g}s" for end in WINDOWS_S for name in ("speed", "room")),
    ),
    "advice": (
        *("price", "advised", "advised_near", "advised_later", "advised_if_late"),
        *("advised_level", "advised_below_permitted", "costate", "least_costate", "energy"),
    ),
    "guard": ("pull",),
}
"""By group, in order. Tasks with many trains append theirs."""
NAMES = tuple(name for group in COLUMNS.values() for name in group)
SIZE, BOUND = len(NAMES), 4.0

_STARTS = np.cumsum([0, *map(len, COLUMNS.values())]).tolist()
_, ESTIMATES, TIMETABLE, COASTING, ADVICE, GUARD, _ = _STARTS
GRACE_S, SURPLUS = 3.5, 0.03
"""The column `pull` is 1 while the train is `stalling`. It is -1 while coasting arrives within
`accepted_late_s` of this grace, or would crawl later but is now far above the advice. It is -2 if
coasting is early by this share of the time left, with a `surplus_speed`. Otherwise it is 0."""
_STALE_SHARE, _STALE_S = 1 / 300, 2.0
_STALE_SPEED = 0.02
_FAR_ABOVE = -2.1  # As `advised_if_late`: a late train would be advised a fifth less speed.
_AT_REST = 0.05  # Of the usual speed. It keeps the ratios finite at a standstill.


def observation_space() -> Box:
    """That of a lone train."""
    return Box(-BOUND, BOUND, (SIZE,), np.float32)


@tight_kernel
def observe(
    cabs: Cabs, guides: Guides, world: int, train: int, advised: bool, out: Observation
) -> tuple[Advice, float]:
    """Fill the first `SIZE` columns. Returns the advice, and the speed that it applies to.

    `out` must still hold the train's last observation: far from the stop, the columns that look
    furthest ahead are refreshed only every 2 s.
    """
    cab, guide = cabs.trains[world, train], guides.trains[world, train]
    stages, table = guides.stages[world, train, : guide.stages], guides.advice[world, train]
    next_, left_s = look_ahead(cabs, guides, world, train)
    advice = advise(stages, table, guide.at, next_.position, left_s)
    unit = next_.speed + _AT_REST * guide.usual_speed
    _observe_train(cabs, cab, guide, stages, next_, advice.permitted, out)
    _observe_estimates(cabs, cab, guide, unit, out)
    slack_s, span_s = guide.due_s - guide.soonest_s, abs(left_s) + 5.0
    out[TIMETABLE] = _logarithm(span_s / 100)
    out[TIMETABLE + 1] = 3 * squashed(10 * max(slack_s, -span_s) / span_s)
    out[TIMETABLE + 2] = 2 * squashed(max(slack_s, -1e3) / 4)
    needed = max(cab.stop - next_.position, 0.0) / max(left_s, 1.0)
    out[TIMETABLE + 5] = 2 * squashed(2 * (needed - next_.speed) / unit)
    now_s = cabs.clocks[world].cycle * cabs.bounds[0].cycle
    age_s, pull = now_s - guide.shown_s, next_.rate - next_.drift
    afresh = not 0 < age_s < min(left_s * _STALE_SHARE, _STALE_S)
    afresh = afresh or (advised and age_s * pull > _STALE_SPEED * next_.speed)
    if afresh:
        coasting_s, slowest = coast_ahead(guide, stages, next_, advice.price, out)
        guide.shown_s, late_s = now_s, coasting_s - left_s
        guide.coasting_late_s = math.inf if out[COASTING] else late_s
        early_s = -guide.coasting_late_s - SURPLUS * left_s
        guide.surplus_mps = surplus_speed(stages, guide.at, next_, slowest, left_s, early_s)
        out[TIMETABLE + 3] = 2 * squashed(20 * late_s / span_s)
        out[TIMETABLE + 4] = 3 * squashed(late_s / 2)
    if advised:
        _observe_advice(
            cabs.models[cab.kind], guide, stages, table, next_, left_s, advice, afresh, out
        )
        in_time = guide.coasting_late_s < accepted_late_s(guide, next_.speed, left_s, GRACE_S)
        too_fast = out[COASTING] and out[ADVICE + 4] < _FAR_ABOVE
        spared = -2.0 if guide.surplus_mps > 0 else -1.0 * (in_time or too_fast)
        out[GUARD] = 1.0 if stalling(guide, stages, next_) else spared
    else:
        for column in range(ADVICE, SIZE):
            out[column] = 0.0
    return advice, next_.speed


@lean_kernel
def _observe_train(
    cabs: Cabs, cab: Cab, guide: Guide, stages: Records, next_: Prediction, permitted: float,
    out: Observation,
) -> None:  # fmt: skip
    model, belief, speed = cabs.models[cab.kind], guide.belief, next_.speed
    here, after = stages[guide.at], stages[guide.at + 1]
    unit = speed + _AT_REST * guide.usual_speed
    traction, left = max(full_traction(model, belief, speed, LEVEL), 1.0), cab.stop - next_.position
    out[0] = 2 * squashed(2 * speed / guide.usual_speed) - 1
    out[1] = 3 * squashed(10 * (permitted - speed) / unit)
    out[2] = 2.5 * squashed(3 * (speed - max(here.least, after.least)) / unit) - 1.5
    out[3] = 2 * guide.handle
    out[4] = 3 * squashed(max(cab.command / max(available_traction(model, speed, LEVEL), 1), -9))
    out[5] = cab.cause != 0
    out[6] = 4 * squashed(resistance(belief, speed, here) / traction)
    out[7] = _logarithm(50 * traction / (belief.inertia * unit))
    out[8] = _logarithm(500 * resistance(belief, speed, LEVEL) / (belief.inertia * unit))
    out[9] = _logarithm(left / (60 * guide.usual_speed))
    rate = level_rate(cabs.kinds[cab.kind], cab.level, speed)
    out[10] = 3 * squashed(speed * speed / (2 * max(left, 0.01) * rate))
    out[11] = 2 - 2 * squashed(max(left, -5.0) / 5)


@lean_kernel
def _observe_estimates(cabs: Cabs, cab: Cab, guide: Guide, unit: float, out: Observation) -> None:
    model, belief, speed = cabs.models[cab.kind], guide.belief, max(unit, guide.usual_speed / 2)
    drag = max(resistance(model, speed, LEVEL) / model.inertia, 1e-4)
    out[ESTIMATES] = 4 * squashed(2 * (force_gain(cab, 1.0) - 1))
    out[ESTIMATES + 1] = 4 * squashed(2 * (force_gain(cab, -1.0) - 1))
    out[ESTIMATES + 2] = 4 * squashed(resistance(belief, speed, LEVEL) / belief.inertia / drag - 1)
    out[ESTIMATES + 3] = 4 * squashed(2 * cab.estimator.mean[BIAS] / drag)
    out[ESTIMATES + 4] = 3 * squashed(60 * cab.estimator.covariance[RESISTANCE, RESISTANCE])
    out[ESTIMATES + 5] = 3 * squashed(latency(cabs)) - 1


@tight_kernel
def coast_ahead(
    guide: Guide, stages: Records, next_: Prediction, price: float, out: Observation
) -> tuple[float, float]:
    """Coast to the stop, and fill the columns that tell how it goes. Returns the seconds, and the
    lowest speed that it recovers from before the ATO first brakes, or else the present one.

    A train that falls to its least speed is taken to crawl the rest of the way.
    """
    belief, position, pull = guide.belief, next_.position, max(next_.rate - next_.drift, 0.0)
    speed = next_.speed + pull * pull / (2 * JERK_MPS3)  # The ATO eases a pull off.
    unit, watts = speed + _AT_REST * guide.usual_speed, price * guide.usual_power
    own, per_kg, per_unit = speed * speed, 2 / belief.inertia, 1 / (unit * unit)
    at, last, squared, elapsed, crawls = guide.at, len(stages) - 1, own, 0.0, False
    # Of one more joule now: the time's worth that it has saved so far, and what is left of it.
    saved, kept, least_costate, brakes_s, nearest, room = 0.0, 1.0, 1.0, math.inf, math.inf, 0.0
    slowest = dip = speed
    for window in range(len(WINDOWS_S) + 1):
        end = next_.position + unit * WINDOWS_S[window] if window < len(WINDOWS_S) else math.inf
        lowest = math.inf
        while at < last and position < end and not crawls:
            here, after = stages[at], stages[at + 1]
            length, before = max(after.start - position, 0.0), room
            free = squared - per_kg * length * resistance(belief, speed, here)
            room, entry = after.permitted**2 - free, speed
            crawls = free < min(after.least**2, squared) or free <= 0
            if crawls:
                reached = length * max(squared - after.least**2, 0.0) / max(squared - free, 1e-9)
                elapsed += 2 * reached / max(speed + after.least, CRAWL_MPS)
                elapsed += (stages[last].start - position - reached) / CRAWL_MPS
                squared, saved = 0.0, saved + 10 * (brakes_s == math.inf)
                break
            squared = min(free, after.permitted**2)
            speed = math.sqrt(squared)
            pace = 2 / max(entry + speed, CRAWL_MPS)
            if brakes_s == math.inf:
                part = 1.0 if room >= 0 else max(before, 0.0) / (max(before, 0.0) - room)
                saved += part * kept * watts * length * pace * pace * pace
                drag = resistance_slope(belief, entry) + 2 * here.drag * entry
                kept /= 1 + max(drag, 0.0) * per_kg * length * pace / 2
                least_costate = min(least_costate, saved + kept)
                if room < 0:
                    brakes_s, kept = elapsed + part * length * pace, kept * belief.recovery
                else:
                    dip = min(dip, speed)
                    slowest = dip if speed > 1.5 * dip else slowest
                    nearest = min(nearest, room) if after.permitted >= here.permitted else nearest
            elapsed, lowest = elapsed + length * pace, min(lowest, room)
            position, at = after.start, at + 1
        if window < len(WINDOWS_S):
            out[COASTING + 3 + 2 * window] = 2 * squashed(3 * (squared - own) * per_unit)
            out[COASTING + 4 + 2 * window] = 2 * squashed(5 * min(lowest * per_unit, 1e3)) - 1
    out[COASTING], out[COASTING + 1] = crawls, 3 / (1 + brakes_s / 15)
    out[COASTING + 2] = 2 * squashed(8 * min(nearest * per_unit, 1e3)) - 1
    out[ADVICE + 7] = 2 * squashed(3 * (saved + kept - 1))
    out[ADVICE + 8] = 3 * squashed(20 * (least_costate - 1))
    return elapsed, slowest


@lean_kernel
def _observe_advice(
    model: Model, guide: Guide, stages: Records, table: Table, next_: Prediction, left_s: float,
    advice: Advice, afresh: bool, out: Observation,
) -> None:  # fmt: skip
    at, position, speed = guide.at, next_.position, next_.speed
    per_unit = 1 / (speed + _AT_REST * guide.usual_speed)
    soon = advise(stages, table, at, position + 2 * speed, left_s - 2).speed
    out[ADVICE + 1] = 3 * squashed(5 * (advice.speed - speed) * per_unit)
    out[ADVICE + 2] = 3 * squashed(30 * (soon - speed) * per_unit)
    force = guide.belief.inertia * (soon - speed) / 2 + resistance(guide.belief, speed, stages[at])
    out[ADVICE + 5] = 3 * squashed(force / max(available_traction(model, speed, LEVEL), 1.0))
    out[ADVICE + 6] = 2 * squashed(30 * (advice.permitted - advice.speed) * per_unit)
    if afresh:
        later = advise(stages, table, at, position + 10 * speed, left_s - 10).speed
        if_late = advise(stages, table, at, position, 0.96 * left_s).speed
        out[ADVICE] = _logarithm(advice.price) / 1.5
        out[ADVICE + 3] = 3 * squashed(10 * (later - speed) * per_unit)
        out[ADVICE + 4] = 3 * squashed(12 * (if_late - speed) * per_unit)
        out[ADVICE + 9] = 3 * squashed(4 * advice.energy * per_unit * per_unit) - 1


@lean_kernel
def gap_ahead(cabs: Cabs, cab: Cab) -> float:
    """The metres to the rear of the train ahead as last heard, or without one infinity."""
    rear = cab.heard.position + cab.shift - cabs.kinds[cab.kind].length
    return rear - cab.position if cab.ahead >= 0 else math.inf


@lean_kernel
def squashed(value: float) -> float:
    """Any finite number, brought to between -1 and 1."""
    return value / (1 + abs(value))


@lean_kernel
def _logarithm(ratio: float) -> float:
    return min(max(math.log(max(ratio, 1e-9)) / 1.5, -BOUND), BOUND)
