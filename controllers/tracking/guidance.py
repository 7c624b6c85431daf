"""Where a train should be over the next few seconds, and the force that keeps it there.

The leader's target is the plan. A follower's is the forecast of the train ahead, less the wanted
gap. A train with a tracking tolerance follows its own `Replanner` instead, while the train ahead
keeps within its own. Far from its place, a train is led back gently and under the limits, so that
a controller only ever sees a small error.
"""

import math

import numpy as np

from ...compat import forwarding
from ...physics.jit import kernel, lean_kernel
from ...physics.line import Array
from ...physics.motion import force_for
from ...physics.records import Record, Records
from ...physics.track import GroundRecord, Track, ground_at, mean_ground
from ...planning.plan import Plan, planned
from ...planning.spacing import GapTerms, wanted_gap
from .dynamics import force_limits, limits_at, traction_share
from .feed_forward import Ramp, fill_demands
from .interface import Observation, Task
from .neighbours import OFF_PLAN_MPS, extend, matching_speed
from .replanning import Replanner, braking_mps2, excess

_NEAR_M = 0.5  # An error up to this is the controller's to remove; the rest is closed gently.
_SETTLING_S = 2.5  # An error of 1 m makes a controller run about 1 / this faster than its target.
_BRISK_SHARE, _SLOW_MPS = 0.4, 10.0
_STOPPING_SHARE = 0.8  # Of the plan's last braking, for a train that is still closing up.
# A train ahead may leave its tolerance by the first distance. The second further, it is followed.
_TOLERATED_M, _TAKING_OVER_M = 4.0, 8.0
_PLAN_SHARE, _DEVIATION_M = 0.5, 0.7
_REACTIONS = 2.0  # One is what protection allows for, and the other is for the controller.


class Target(GroundRecord):
    """One cycle of a target, which has a row for each from now on."""

    position: float
    speed: float
    force: float
    """The wheel force that drives it."""
    demand: float
    """The command for that force: earlier by the lag, ramped, and between `least` and `most`."""
    least: float
    most: float
    ceiling: float
    furthest: float
    """The position at which the margin is used up."""


class Bearings(Record):
    """What a train's guidance knows beforehand. It serves as `GapTerms` and as `Easing` too."""

    gap: float
    headway: float
    own_braking: float
    ahead_braking: float
    closing: float
    rate_n_per_s: float
    lead_s: float
    cycle: float
    lag_cycles: int
    leads: bool
    anticipates: bool
    stop: float
    stopping: float
    """Where the train is to stop, and a deceleration that it can count on there."""
    braking: float
    margin: float
    ahead_length: float
    ahead_offset: float
    """In a rigid set, how far behind the leader the train ahead belongs."""


class Guidance:
    """One train's `Target`, `steps` cycles ahead. Call it once in each cycle, to refill it.

    If it `anticipates`, it ramps the force before a step, and meets a limit sooner when late.
    """

    def __init__(self, task: Task, steps: int, anticipates: bool = True) -> None:
        lag_cycles, length_m = round(task.lag_s / task.cycle_s), task.length_m(task.index - 1)
        self._task, self._target = task, Target.table(steps + lag_cycles + 2)
        self._bearings = Bearings.table(
            **task.spacing.terms._asdict(), **task.easing._asdict(), cycle=task.cycle_s,
            lag_cycles=lag_cycles, leads=task.index == 0, margin=task.margin_m,
            braking=braking_mps2(task.leg.train.packed), ahead_length=length_m,
            ahead_offset=task.offset_m - length_m - task.spacing.gap_m, anticipates=anticipates,
        )  # fmt: skip
        self._pace, self._free = np.full(2, np.nan), True
        self._ramp = Ramp.table(late=np.nan, demand=np.nan)
        self._adopt(task.latest_plan)

    def __call__(self, seen: Observation) -> Records:
        task, target, bearings, ahead = self._task, self._target, self._bearings, seen.ahead
        if task.revisions and task.latest_plan is not self._plan:
            self._adopt(task.latest_plan)
        plan = self._plan
        now = round(seen.time_s / plan.cycle_s)
        if self._replanner:
            self._replanner(target, seen, self._free)
        elif ahead is None or plan.followers:
            _along_plan(target, plan.of(task.index).motion, plan.cycle_s, now)
        if ahead is not None:
            sent, its_plan = round(ahead.sent_s / plan.cycle_s), plan.of(task.index - 1).motion
            known = target, bearings, ahead.forecast, sent, its_plan, now
            if self._replanner:
                self._free = _within_window(*known, task.leeways[task.index - 1])
            elif plan.followers:
                _at_planned_gap(*known)
            else:
                _at_wanted_gap(*known, self._pace)
        _complete(
            target, bearings, self._ramp, task.leg.train.packed, task.leg.track, task.ceiling,
            seen.position_m, seen.speed_mps, seen.permitted_mps, seen.max_force_n,
            seen.gain, seen.disturbance_n,
        )  # fmt: skip
        return target

    def _adopt(self, plan: Plan) -> None:
        task, own, bearing = self._task, plan.of(self._task.index), self._bearings[0]
        self._plan, self._replanner = plan, Replanner(task) if task.may_stray else None
        bearing.stop, rate = np.inf, bearing.braking
        if own.speed_mps[-1] == 0:
            last = own.speed_mps[: own.arrival_cycle + 1][-math.ceil(10 / own.cycle_s) - 1 :]
            bearing.stop, rate = task.place_m, max(-np.diff(last).min() / own.cycle_s, 0.1)
        bearing.stopping = _STOPPING_SHARE * rate


@kernel
def _along_plan(target: Records, plan: Array, cycle: float, now: int) -> None:
    for step, row in enumerate(target):
        (row.position, row.speed), row.furthest = planned(plan, cycle, now + step), np.inf


@kernel
def _plans_share(ahead: Array, plan: Array, cycle: float, now: int, offset: float) -> float:
    """How much of its small deviations from the plan a train is not followed in.

    At a constant gap, any controller that copies them in full after a delay passes them on larger.
    """
    place, speed = planned(plan, cycle, now)
    first, faster = ahead[0, 0] + offset - place, ahead[1, 0] - speed
    return _PLAN_SHARE * math.exp(-((first / _DEVIATION_M) ** 4) - (faster / OFF_PLAN_MPS) ** 2)


@kernel
def _at_wanted_gap(
    target: Records, bearings: Records, forecast: Array, sent: int, plan: Array, now: int,
    pace: Array,
) -> None:  # fmt: skip
    """Follow the train ahead in a set that has one plan for all."""
    own = bearings[0]
    ahead = extend(forecast, sent, plan, own.cycle, now, len(target) - 1)
    share = _plans_share(ahead, plan, own.cycle, now, own.ahead_offset)
    for step in range(len(target)):
        place, speed = planned(plan, own.cycle, now + step)
        ahead[0, step] += share * (place - own.ahead_offset - ahead[0, step])
        ahead[1, step] += share * (speed - ahead[1, step])
    _behind(target, ahead, own, pace, own.ahead_length, own.margin, own.cycle)


@kernel
def _at_planned_gap(
    target: Records, bearings: Records, forecast: Array, sent: int, its_plan: Array, now: int
) -> None:
    """Move a train's own plan along with the deviation of the train ahead from its plan."""
    own = bearings[0]
    ahead = extend(forecast, sent, its_plan, own.cycle, now, len(target) - 1)
    followed = 1 - _plans_share(ahead, its_plan, own.cycle, now, 0.0)
    for step, row in enumerate(target):
        place, speed = planned(its_plan, own.cycle, now + step)
        row.position += followed * (ahead[0, step] - place)
        row.speed += followed * (matching_speed(row.speed, ahead[1, step], speed) - row.speed)
        row.furthest = ahead[0, step] - own.ahead_length - own.margin


@kernel
def _within_window(
    target: Records, bearings: Records, forecast: Array, sent: int, its_plan: Array, now: int,
    tolerance: Array,
) -> bool:  # fmt: skip
    """Follow the train ahead only as far as it leaves its tolerance. True if it is within."""
    own = bearings[0]
    ahead = extend(forecast, sent, its_plan, own.cycle, now, len(target) - 1)
    beyond = excess(its_plan, tolerance, own.cycle, now, own.braking, ahead[0, 0], ahead[1, 0], 1.0)
    followed = 1 - math.exp(-((max(abs(beyond) - _TOLERATED_M, 0.0) / _TAKING_OVER_M) ** 2))
    for step, row in enumerate(target):
        place, speed = planned(its_plan, own.cycle, now + step)
        lag, lead = tolerance[min(now + step, len(tolerance) - 1)]
        deviation = ahead[0, step] - place
        row.position += followed * (deviation - min(max(deviation, -lag), lead))
        row.speed += followed * (matching_speed(row.speed, ahead[1, step], speed) - row.speed)
        row.furthest = ahead[0, step] - own.ahead_length - own.margin
    return followed == 0


@kernel
def _behind(
    target: Records, ahead: Array, terms: GapTerms, pace: Array,
    length: float, margin: float, cycle: float,
) -> None:  # fmt: skip
    """The motion of an ideal follower, whose gap is always the wanted one.

    Where that gap depends on speed, it lags the train ahead. `pace` carries both their speeds from
    one cycle to the next.
    """
    speed, before = (ahead[1, 0], ahead[1, 0]) if math.isnan(pace[0]) else (pace[0], pace[1])
    for step in range(ahead.shape[1]):
        leading, headway, widening = ahead[1, step], terms.headway, 0.0
        if terms.own_braking * speed**2 > terms.ahead_braking * before**2 + 1e-6:
            headway += 2 * terms.own_braking * speed
            widening = terms.ahead_braking * (before**2 - leading**2)
        speed = max(speed + (cycle * (leading - speed) - widening) / (headway + cycle), 0.0)
        before = leading
        if step == 0:
            pace[0], pace[1] = speed, leading
        target[step].position = ahead[0, step] - length - wanted_gap(terms, speed, leading)
        target[step].speed = speed
        target[step].furthest = ahead[0, step] - length - margin


@kernel
def _approach(
    target: Records, bearings: Records, ceiling: Array, position: float, permitted: float
) -> None:
    """Move the target to within reach of the train, and let it close the rest."""
    terms = bearings[0]
    stop, braking, cycle, leads = terms.stop, terms.stopping, terms.cycle, terms.leads
    error = target[0].position - position
    headroom = min(permitted, _highest(ceiling, terms, position, target[0].speed)) - target[0].speed
    kept = min(max(error, -_NEAR_M), _NEAR_M, max(headroom, 0.0) * _SETTLING_S)
    shift, cut, before = error - kept, 0.0, 0.0
    for step, row in enumerate(target):
        place, speed = row.position, row.speed
        # The energy of closing grows with speed, so near a standstill it may be brisk.
        rate = terms.closing + _BRISK_SHARE * braking * math.exp(-((speed / _SLOW_MPS) ** 2))
        # Like a braking curve far out, and like an exponential at the end.
        knee = 2 * rate * _SETTLING_S
        closing = math.sqrt(2 * rate * abs(shift) + knee * knee) - knee
        if not leads:
            closing = min(
                closing, abs(shift) / (terms.headway + 2 * terms.own_braking * speed + cycle)
            )
        wanted = speed + math.copysign(closing, shift)
        # The plan's own braking leaves too little brake to shed a closing speed as well.
        wanted = min(wanted, max(speed, math.sqrt(2 * braking * max(stop - place + shift, 0.0))))
        if step == 0:
            cut = max(wanted - permitted, 0.0)
        highest = _highest(ceiling, terms, place - shift, speed)
        wanted = max(min(wanted - cut, highest), 0.0)
        if step > 0:
            shift -= (before + wanted - speed) / 2 * cycle
        before = wanted - speed
        row.position, row.speed, row.ceiling = place - shift, wanted, highest


@lean_kernel
def _highest(ceiling: Array, own: Bearings, position: float, speed: float) -> float:
    """The most that a train may run at, where its target has `speed`.

    Protection allows for the reaction, so one that catches up must meet a limit that much sooner.
    """
    soon = speed_ceiling(ceiling, position + own.anticipates * _REACTIONS * own.lead_s * speed)
    return min(speed_ceiling(ceiling, position), max(soon, speed))


@kernel
def speed_ceiling(ceiling: Array, position: float) -> float:
    """Look up `Task.ceiling`."""
    along = (position - ceiling[0, 0]) / (ceiling[0, 1] - ceiling[0, 0])
    along = min(max(along, 0.0), ceiling.shape[1] - 1.001)
    cell = int(along)
    return ceiling[1, cell] + (along - cell) * (ceiling[1, cell + 1] - ceiling[1, cell])


@kernel
def _complete(
    target: Records, bearings: Records, ramps: Records, models: Records, track: Track,
    ceiling: Array, position: float, speed: float, permitted: float, most: float,
    gain: float, disturbance: float,
) -> None:  # fmt: skip
    """Bring the target within reach, and add the forces that drive it."""
    model, last, easing = models[0], len(target) - 1, bearings[0]
    cycle = easing.cycle
    _approach(target, bearings, ceiling, position, permitted)
    share = traction_share(models, track, easing, position, speed, most)
    for step, row in enumerate(target):
        entry, exit_ = target[min(step, last - 1)], target[min(step + 1, last)]
        row.grade, row.drag, row.powered = ground = mean_ground(
            track, entry.position, exit_.position
        )
        midway, rate = (entry.speed + exit_.speed) / 2, (exit_.speed - entry.speed) / cycle
        row.force = (force_for(model, midway, ground, rate) - disturbance) / gain
        own = max(speed + entry.speed - target[0].speed, 0.0)
        row.least, whole = force_limits(model, track, easing, entry.position, own, ground)
        if easing.anticipates and ground.grade != ground_at(track, entry.position).grade:
            # A cap on deceleration gives more brake only once the front is on the descent.
            row.least = max(row.least, limits_at(models, track, easing, entry.position, own)[0])
        row.most = share * whole
        if midway == 0 and not ground.powered:  # Standing on a climb takes no traction.
            row.force = min(row.force, 0.0)
    rate_n_per_s = easing.rate_n_per_s if easing.anticipates else np.inf
    fill_demands(target, ramps[0], rate_n_per_s, cycle, easing.lag_cycles)


__getattr__ = forwarding(__name__)
