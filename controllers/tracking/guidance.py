"""Where a train should be over the next few seconds, and the force that keeps it there.

The leader's target is the plan. A follower's is the forecast of the train ahead, less the wanted
gap. Far from its place, a train is led back gently and under the limits, so that a controller only
ever sees a small error.
"""

import math

import numpy as np

from ...physics.forces import max_brake, max_traction
from ...physics.jit import kernel, lean_kernel
from ...physics.line import Array
from ...physics.motion import force_for
from ...physics.records import Record, Records
from ...physics.track import mean_grade
from ...planning.spacing import GapTerms, wanted_gap
from .interface import Message, Observation, Plan, Task

_NEAR_M = 0.5  # An error up to this is the controller's to remove; the rest is closed gently.
_SETTLING_S = 2.5  # An error of 1 m makes a controller run about 1 / this faster than its target.
_BRISK_SHARE, _SLOW_MPS = 0.4, 10.0
_STOPPING_SHARE = 0.8  # Of the plan's last braking, for a train that is still closing up.
_OFF_PLAN_MPS, _OFF_PLAN_MPS2 = 1.0, 0.3
_FADING_S = 1.0
_PLAN_SHARE, _STRAYING_M = 0.5, 0.7


class Target(Record):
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
        self._terms, self._stop = task.spacing.terms, _own_stop(task)
        self._ahead_offset_m = (task.index - 1) * (task.leg.train.length_m + task.spacing.gap_m)
        self._pace = np.full(2, np.nan)

    def __call__(self, seen: Observation) -> Records:
        task, ahead, target = self._task, seen.ahead, self._target
        plan, leg, cycle = task.plan.motion, task.leg, task.plan.cycle_s
        now = round(seen.time_s / cycle)
        if ahead is None:
            _along_plan(target, plan, cycle, now)
        else:
            motion = expected_motion(ahead, task.plan, seen.time_s, len(target) - 1)
            _towards_plan(motion, plan, cycle, now, self._ahead_offset_m)
            _behind(
                target, motion, self._terms, self._pace, leg.train.length_m, task.margin_m, cycle
            )
        _approach(
            target, self._terms, task.ceiling, *self._stop, cycle,
            seen.position_m, seen.permitted_mps, ahead is None,
        )  # fmt: skip
        _add_forces(
            target, leg.train.packed, leg.track, cycle, self._lead,
            seen.speed_mps, seen.max_force_n, seen.gain, seen.disturbance_n,
        )  # fmt: skip
        return target


def _own_stop(task: Task) -> tuple[float, float]:
    """Where the train is to stop, and a deceleration that it can count on there."""
    plan, train = task.plan, task.leg.train
    if plan.speed_mps[-1] > 0:
        rate = max_brake(train.model, 0.0, 0.0) / train.inertia_kg
        return np.inf, _STOPPING_SHARE * rate
    last = plan.speed_mps[-math.ceil(10 / plan.cycle_s) - 1 :]
    rate = max(-np.diff(last).min() / plan.cycle_s, 0.1)
    return float(task.place_m), _STOPPING_SHARE * float(rate)


def expected_motion(message: Message, plan: Plan, time_s: float, steps: int) -> Array:
    """The sender's positions and speeds (two rows) at `time_s` and in the `steps` cycles after."""
    sent, now = round(message.sent_s / plan.cycle_s), round(time_s / plan.cycle_s)
    return extend(message.forecast, sent, plan.motion, plan.cycle_s, now, steps)


@kernel
def extend(forecast: Array, sent: int, plan: Array, cycle: float, now: int, steps: int) -> Array:
    """Cycles `now` to `now + steps` of a forecast that starts in cycle `sent`.

    Beyond its forecast, a train that was near the plan is taken to go on accelerating as the plan
    does. Any other keeps its acceleration.
    """
    motion = np.empty((2, steps + 1))
    last, end = sent + forecast.shape[1] - 1, plan.shape[1] - 1
    for step in range(now, min(last, now + steps) + 1):
        motion[0, step - now] = forecast[0, step - sent]
        motion[1, step - now] = forecast[1, step - sent]
    position, speed = forecast[0, -1], forecast[1, -1]
    change = speed - forecast[1, -2]
    surplus = change - (plan[1, min(last, end)] - plan[1, min(last - 1, end)])
    near = abs(speed - plan[1, min(last, end)]) < _OFF_PLAN_MPS
    near = near and abs(surplus) < _OFF_PLAN_MPS2 * cycle
    for step in range(last + 1, now + steps + 1):
        if near:
            surplus *= _FADING_S / (_FADING_S + cycle)
            change = plan[1, min(step, end)] - plan[1, min(step - 1, end)] + surplus
        after = max(speed + change, 0.0)
        position, speed = position + (speed + after) / 2 * cycle, after
        if step >= now:
            motion[0, step - now], motion[1, step - now] = position, speed
    return motion


@lean_kernel
def _planned(plan: Array, cycle: float, step: int) -> tuple[float, float]:
    at = min(step, plan.shape[1] - 1)
    return plan[0, at] + plan[1, at] * (step - at) * cycle, plan[1, at]


@kernel
def _along_plan(target: Records, plan: Array, cycle: float, now: int) -> None:
    for step, row in enumerate(target):
        (row.position, row.speed), row.furthest = _planned(plan, cycle, now + step), np.inf


@kernel
def _towards_plan(ahead: Array, plan: Array, cycle: float, now: int, offset: float) -> None:
    """Follow only a part of the small strayings of the train ahead from its place in the plan.

    At a constant gap, any controller that copies them in full after a delay passes them on larger.
    """
    place, speed = _planned(plan, cycle, now)
    first, faster = ahead[0, 0] + offset - place, ahead[1, 0] - speed
    share = _PLAN_SHARE * math.exp(-((first / _STRAYING_M) ** 4) - (faster / _OFF_PLAN_MPS) ** 2)
    for step in range(ahead.shape[1]):
        place, speed = _planned(plan, cycle, now + step)
        ahead[0, step] += share * (place - offset - ahead[0, step])
        ahead[1, step] += share * (speed - ahead[1, step])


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
    target: Records, models: Records, track: Array, cycle: float, lead: int,
    speed: float, most: float, gain: float, disturbance: float,
) -> None:  # fmt: skip
    model, last = models[0], len(target) - 1
    share = most / max(max_traction(model, speed), 1e-9)
    for step, row in enumerate(target):
        entry, exit_ = target[min(step, last - 1)], target[min(step + 1, last)]
        grade = mean_grade(track, entry.position, exit_.position)
        midway, rate = (entry.speed + exit_.speed) / 2, (exit_.speed - entry.speed) / cycle
        row.force = (force_for(model, midway, grade, rate) - disturbance) / gain
        own = max(speed + entry.speed - target[0].speed, 0.0)
        row.least, row.most = -max_brake(model, own, grade), share * max_traction(model, own)
    for step, row in enumerate(target):
        row.demand = min(max(target[min(step + lead, last)].force, row.least), row.most)
