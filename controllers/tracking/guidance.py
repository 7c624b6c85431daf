"""Where a train should be over the next few seconds, and the force that keeps it there.

The leader's target is the plan. A follower's is the forecast of the train ahead, less the wanted
gap. A train with leeway follows its own `Replanner` instead, for as long as the train ahead keeps
within its leeway too. Far from its place, a train is led back gently and under the limits, so that
a controller only ever sees a small error.
"""

import math

import numpy as np

from ...compat import forwarding
from ...physics.jit import kernel
from ...physics.line import Array
from ...physics.motion import force_for
from ...physics.records import Records
from ...physics.track import GroundRecord, Track, mean_ground
from ...planning.plan import Plan, planned
from ...planning.spacing import GapTerms, wanted_gap
from .dynamics import Easing, force_limits, traction_share
from .interface import Observation, Task
from .neighbours import OFF_PLAN_MPS, expected_motion, matching_speed
from .replanning import Replanner, braking_mps2, excess

_NEAR_M = 0.5  # An error up to this is the controller's to remove; the rest is closed gently.
_SETTLING_S = 2.5  # An error of 1 m makes a controller run about 1 / this faster than its target.
_BRISK_SHARE, _SLOW_MPS = 0.4, 10.0
_STOPPING_SHARE = 0.8  # Of the plan's last braking, for a train that is still closing up.
# A train ahead may leave its leeway by the first distance. The second further, it is followed.
_TOLERATED_M, _TAKING_OVER_M = 4.0, 8.0
_PLAN_SHARE, _STRAYING_M = 0.5, 0.7


class Target(GroundRecord):
    """One cycle of a target, which has a row for each from now on."""

    position: float
    speed: float
    force: float
    """The wheel force that drives it."""
    demand: float
    """The command for that force: earlier by the lag, and between `least` and `most`."""
    least: float
    most: float
    ceiling: float
    furthest: float
    """The position at which the margin is used up."""


class Guidance:
    """One train's `Target`, `steps` cycles ahead. Call it once in each cycle, to refill it."""

    def __init__(self, task: Task, steps: int) -> None:
        self._task, self._lead = task, round(task.lag_s / task.cycle_s)
        self._target = Target.table(steps + self._lead + 2)
        self._terms, self._pace, self._free = task.spacing.terms, np.full(2, np.nan), True
        self._braking_mps2 = braking_mps2(task.leg.train.packed)
        self._adopt(task.latest_plan)

    def __call__(self, seen: Observation) -> Records:
        task, target = self._task, self._target
        if task.latest_plan is not self._plan:
            self._adopt(task.latest_plan)
        now = round(seen.time_s / task.cycle_s)
        if self._replanner:
            self._replanner(target, seen, self._free)
        elif seen.ahead is None or self._plan.followers:
            _along_plan(target, self._own.motion, task.cycle_s, now)
        if seen.ahead is not None:
            its_plan = self._plan.of(task.index - 1)
            motion = expected_motion(seen.ahead, its_plan, seen.time_s, len(target) - 1)
            self._follow(motion, its_plan.motion, now)
        _approach(
            target, self._terms, task.ceiling, *self._stop, task.cycle_s,
            seen.position_m, seen.permitted_mps, seen.ahead is None,
        )  # fmt: skip
        _add_forces(
            target, task.leg.train.packed, task.leg.track, task.easing, task.cycle_s, self._lead,
            seen.position_m, seen.speed_mps, seen.max_force_n, seen.gain, seen.disturbance_n,
        )  # fmt: skip
        return target

    def _adopt(self, plan: Plan) -> None:
        task, own = self._task, plan.of(self._task.index)
        self._plan, self._own, self._replanner = plan, own, None
        if task.may_stray:
            self._replanner = Replanner(task, np.interp(own.position_m, *task.ceiling))
        # Where the train is to stop, and a deceleration that it can count on there.
        self._stop = np.inf, _STOPPING_SHARE * self._braking_mps2
        if own.speed_mps[-1] == 0:
            last = own.speed_mps[: own.arrival_cycle + 1][-math.ceil(10 / own.cycle_s) - 1 :]
            rate = max(-float(np.diff(last).min()) / own.cycle_s, 0.1)
            self._stop = task.place_m, _STOPPING_SHARE * rate

    def _follow(self, ahead: Array, its_plan: Array, now: int) -> None:
        task, target, cycle = self._task, self._target, self._task.cycle_s
        length_m = task.length_m(task.index - 1)
        if self._replanner:
            self._free = _within_window(
                target, ahead, its_plan, task.leeways[task.index - 1], cycle, now,
                self._braking_mps2, length_m + task.margin_m,
            )  # fmt: skip
        elif self._plan.followers:
            _at_planned_gap(target, ahead, its_plan, cycle, now, length_m + task.margin_m)
        else:
            _towards_plan(ahead, its_plan, cycle, now, task.offset_m - length_m - self._terms.gap)
            _behind(target, ahead, self._terms, self._pace, length_m, task.margin_m, cycle)


@kernel
def _along_plan(target: Records, plan: Array, cycle: float, now: int) -> None:
    for step, row in enumerate(target):
        (row.position, row.speed), row.furthest = planned(plan, cycle, now + step), np.inf


@kernel
def _plans_share(ahead: Array, plan: Array, cycle: float, now: int, offset: float) -> float:
    """How much of its small strayings from the plan a train is not followed in.

    At a constant gap, any controller that copies them in full after a delay passes them on larger.
    """
    place, speed = planned(plan, cycle, now)
    first, faster = ahead[0, 0] + offset - place, ahead[1, 0] - speed
    return _PLAN_SHARE * math.exp(-((first / _STRAYING_M) ** 4) - (faster / OFF_PLAN_MPS) ** 2)


@kernel
def _towards_plan(ahead: Array, plan: Array, cycle: float, now: int, offset: float) -> None:
    share = _plans_share(ahead, plan, cycle, now, offset)
    for step in range(ahead.shape[1]):
        place, speed = planned(plan, cycle, now + step)
        ahead[0, step] += share * (place - offset - ahead[0, step])
        ahead[1, step] += share * (speed - ahead[1, step])


@kernel
def _at_planned_gap(
    target: Records, ahead: Array, its_plan: Array, cycle: float, now: int, clearance: float
) -> None:
    """Move a train's own plan along with the straying of the train ahead from its plan."""
    followed = 1 - _plans_share(ahead, its_plan, cycle, now, 0.0)
    for step, row in enumerate(target):
        place, speed = planned(its_plan, cycle, now + step)
        row.position += followed * (ahead[0, step] - place)
        row.speed += followed * (matching_speed(row.speed, ahead[1, step], speed) - row.speed)
        row.furthest = ahead[0, step] - clearance


@kernel
def _within_window(
    target: Records, ahead: Array, its_plan: Array, its_leeway: Array, cycle: float, now: int,
    braking: float, clearance: float,
) -> bool:  # fmt: skip
    """Follow the train ahead only as far as it leaves its leeway. Returns whether it is within."""
    beyond = abs(excess(its_plan, its_leeway, cycle, now, braking, ahead[0, 0], ahead[1, 0], 1.0))
    followed = 1 - math.exp(-((max(beyond - _TOLERATED_M, 0.0) / _TAKING_OVER_M) ** 2))
    for step, row in enumerate(target):
        place, speed = planned(its_plan, cycle, now + step)
        lag, lead = its_leeway[min(now + step, len(its_leeway) - 1)]
        stray = ahead[0, step] - place
        row.position += followed * (stray - min(max(stray, -lag), lead))
        row.speed += followed * (matching_speed(row.speed, ahead[1, step], speed) - row.speed)
        row.furthest = ahead[0, step] - clearance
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
    target: Records, terms: GapTerms, ceiling: Array, stop: float, braking: float, cycle: float,
    position: float, permitted: float, leads: bool,
) -> None:  # fmt: skip
    """Move the target to within reach of the train, and let it close the rest."""
    error = target[0].position - position
    headroom = min(permitted, speed_ceiling(ceiling, position)) - target[0].speed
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
        highest = speed_ceiling(ceiling, place - shift)
        wanted = max(min(wanted - cut, highest), 0.0)
        if step > 0:
            shift -= (before + wanted - speed) / 2 * cycle
        before = wanted - speed
        row.position, row.speed, row.ceiling = place - shift, wanted, highest


@kernel
def speed_ceiling(ceiling: Array, position: float) -> float:
    """Look up `Task.ceiling`."""
    along = (position - ceiling[0, 0]) / (ceiling[0, 1] - ceiling[0, 0])
    along = min(max(along, 0.0), ceiling.shape[1] - 1.001)
    cell = int(along)
    return ceiling[1, cell] + (along - cell) * (ceiling[1, cell + 1] - ceiling[1, cell])


@kernel
def _add_forces(
    target: Records, models: Records, track: Track, easing: Easing, cycle: float, lead: int,
    position: float, speed: float, most: float, gain: float, disturbance: float,
) -> None:  # fmt: skip
    model, last = models[0], len(target) - 1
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
        row.most = share * whole
    for step, row in enumerate(target):
        row.demand = min(max(target[min(step + lead, last)].force, row.least), row.most)


__getattr__ = forwarding(__name__)
