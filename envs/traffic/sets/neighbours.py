"""What a unit makes of the units next to it: where their plans clash, and how near they are.

Left to its own plan, a unit closes up wherever the one ahead runs slowly, and must then brake. So
each forecasts its run and tells its neighbours. Where a gap would leave its window, the two share
out the time that is missing there, and take their advice as if due earlier or later.
"""

import math

import numpy as np

from ....physics.jit import kernel, lean_kernel, tight_kernel
from ....physics.line import Array
from ....physics.records import Record, Records
from ....simulation.ato import latency
from ....simulation.braking import level_distance
from ....simulation.cab import Cabs
from ....simulation.step import unpacked
from ...shells.batch import Worlds
from ..advice import advise
from ..guide import Guides
from ..handle import heard_behind
from ..observations import GRACE_S, SIZE, Observation, gap_ahead, squashed
from ..preview import CRAWL_MPS, cross

NEIGHBOURS = (
    *("near_advice", "gap_low", "gap_high", "dropping_back"),
    *("behind_low", "behind_high", "behind_dropping_back"),
)
"""The columns after those of a lone train. Each is zero where there is no such neighbour."""

_FORECAST_S = 3.0  # Between two forecasts.
_SOONEST_S, _MOST_LAG = 20.0, 0.25
_SPARE = 0.02  # Of the window, at each end: a forecast keeps this clear of where the ATO brakes.
_WAITING_LAG, _LONGEST_WAIT_S = 0.05, 40.0  # A unit with more to lose departs later.
_EARLY_S = 2.0  # A set has arrived when its last unit has, and each may use its grace.
_MOMENTUM_M = 40.0  # More in hand where a unit that is braked may stall.
_LATER_S = 10.0
_TIME, _POSITION, _SPEED = range(3)


class Gap(Record):
    """The gap ahead of a unit."""

    least_gap_m: float
    """The true one so far, like the greatest."""
    greatest_gap_m: float
    lag: float
    """The share of its time that the unit should lose on the one ahead, to keep the window."""
    forecast_s: float
    """When that is next worked out."""


@kernel
def watch(
    packed: tuple, trips: Records, gaps: Records, chosen: Worlds, window: tuple[float, float],
    advised: bool, out: Observation,
) -> Array:  # fmt: skip
    """Fill the columns `NEIGHBOURS`, and if `advised` move the guides' due times.

    Returns the metres by which each true gap is outside the `window`: [world, unit].
    """
    worlds, guides, outside = unpacked(packed[0]), Guides(*packed[1]), np.zeros(gaps.shape)
    cabs, (low, high), units = worlds.cabs, window, gaps.shape[1]
    for world in chosen:
        truth, now_s = worlds.plant.trains[world], cabs.clocks[world].cycle * cabs.bounds[0].cycle
        if advised and now_s >= gaps[world, 0].forecast_s:
            gaps[world, 0].forecast_s = now_s + _FORECAST_S
            _share_time(
                cabs, guides, world, gaps[world], trips[world, 0].scheduled_s - _EARLY_S, now_s
            )
        for unit in range(1, units):
            cab, seen, gap = cabs.trains[world, unit], out[world, unit], gaps[world, unit]
            true = truth[unit - 1].position - cabs.kinds[cab.kind].length - truth[unit].position
            gap.least_gap_m = min(gap.least_gap_m, true)
            gap.greatest_gap_m = max(gap.greatest_gap_m, true)
            outside[world, unit] = max(low - true, true - high, 0.0)
            seen[SIZE] = _nearness(cab.advice - cab.speed, 24.0)
            later = gap_ahead(cabs, cab) + _LATER_S * (cab.heard.speed - cab.speed)
            _show(later, window, gap.lag, seen[SIZE + 1 :])
            behind_m, behind_mps = heard_behind(cabs, worlds.radio, world, unit - 1)
            if behind_m > 0:
                later = behind_m + _LATER_S * (cabs.trains[world, unit - 1].speed - behind_mps)
                _show(later, window, gap.lag, out[world, unit - 1, SIZE + 4 :])
    return outside


@lean_kernel
def _show(gap_m: float, window: tuple[float, float], lag: float, out: Observation) -> None:
    low, high = window
    out[0], out[1] = _nearness(gap_m - low, high - low), _nearness(high - gap_m, high - low)
    out[2] = 2 * squashed(20 * lag)


@lean_kernel
def _nearness(spare: float, span: float) -> float:
    """From 0, with an eighth of the `span` to spare, to 2 far beyond the bound."""
    return 2 * squashed(max(1 - 8 * spare / span, 0.0))


@kernel
def _share_time(
    cabs: Cabs, guides: Guides, world: int, gaps: Records, due_s: float, now_s: float
) -> None:
    runs = np.empty((2, guides.stages.shape[2], 3))
    left_s = due_s - now_s
    ahead = runs[0, : _forecast(cabs, guides, world, 0, left_s, runs[0])]
    for unit in range(1, len(gaps)):
        own = runs[unit % 2, : _forecast(cabs, guides, world, unit, left_s, runs[unit % 2])]
        if now_s - cabs.trains[world, unit].heard.time < _FORECAST_S:  # The radio works.
            gaps[unit].lag = _lag(cabs, guides, world, unit, own, ahead)
        ahead = own
    lags, waiting = np.zeros(len(gaps)), False
    for unit in range(1, len(gaps)):
        lags[unit], guide = lags[unit - 1] + gaps[unit].lag, guides.trains[world, unit]
        waiting = now_s < _LONGEST_WAIT_S and (waiting or gaps[unit].lag > _WAITING_LAG)
        guide.waiting = waiting and (guide.waiting or now_s == 0)
    for unit, lag in enumerate(lags - lags.mean()):
        guide = guides.trains[world, unit]
        # A unit that can coast to the stop neither pulls nor brakes for a gap that is yet to come.
        late_s = guide.coasting_late_s + guide.due_s - due_s
        guide.due_s = due_s + (late_s > GRACE_S) * min(lag * max(left_s, 0.0), late_s)


@tight_kernel
def _forecast(cabs: Cabs, guides: Guides, world: int, unit: int, left_s: float, run: Array) -> int:
    """Fill `run` [stage, 3] with where the advice takes a unit, and when. Returns its rows."""
    cab, guide = cabs.trains[world, unit], guides.trains[world, unit]
    model, stages = cabs.models[cab.kind], guides.stages[world, unit, : guide.stages]
    time, position, speed = 0.0, cab.position, max(cab.speed, 0.0)
    for at in range(guide.at, len(stages)):
        row = run[at - guide.at]
        row[_TIME], row[_POSITION], row[_SPEED] = time, position, speed
        if at + 1 < len(stages):
            here, after = stages[at], stages[at + 1]
            length = max(after.start - position, 1e-3)
            then_s = left_s - time - length / max(speed, 1.0)
            exit_ = advise(stages, guides.advice[world, unit], at, after.start, then_s).speed ** 2
            exit_ = max(exit_, cross(model, guide.belief, here, speed, length, 0.0))
            exit_ = min(exit_, cross(model, guide.belief, here, speed, length, 1.0))
            exit_ = min(math.sqrt(max(exit_, after.least**2)), after.permitted)
            time += 2 * length / max(speed + exit_, 0.1)
            position, speed = position + length, exit_
    return len(stages) - guide.at


@tight_kernel
def _lag(cabs: Cabs, guides: Guides, world: int, unit: int, own: Array, ahead: Array) -> float:
    """The least steady loss of time that keeps the window for as far ahead as any does."""
    cab, guide, bounds = cabs.trains[world, unit], guides.trains[world, unit], cabs.bounds[0]
    kind, spare = cabs.kinds[cab.kind], _SPARE * (guide.gap_high - guide.gap_low)
    reaction_s = 3 * bounds.cycle + latency(cabs) + kind.build_up
    least, most, at = -math.inf, math.inf, 0
    for index, row in enumerate(own):
        time, speed, stage = row[_TIME], row[_SPEED], guides.stages[world, unit, guide.at + index]
        while at < len(ahead) - 2 and ahead[at + 1, _TIME] < time:
            at += 1
        first, last = ahead[at], ahead[at + 1]
        span_s = last[_TIME] - first[_TIME]
        since_s = min(time - first[_TIME], span_s)
        theirs = first[_SPEED] + (last[_SPEED] - first[_SPEED]) * since_s / span_s
        front = first[_POSITION] + (first[_SPEED] + theirs) / 2 * since_s
        gap, way = front - kind.length - row[_POSITION], max(speed, 1.0) * (time + _SOONEST_S)
        braking = level_distance(kind, cab.level, speed) - level_distance(kind, cab.level, theirs)
        protected, high = bounds.margin + speed * reaction_s + braking, guide.gap_high - spare
        low = max(guide.gap_low, protected) + spare + _MOMENTUM_M * (stage.least > CRAWL_MPS)
        low = min(low, high)
        needed, allowed = (low - gap) / way, (high - gap) / way
        if needed > most or allowed < least:
            least = most = most if needed > most else least
            break
        least, most = max(least, needed), min(most, allowed)
    return min(max(min(max(0.0, least), most), -_MOST_LAG), _MOST_LAG)
