"""Where a train should be over the next few seconds, and the force that keeps it there.

The leader's target is the plan. A follower's is the forecast of the train ahead, less the wanted
gap. Far from its place, a train is led back gently and under the limits, so that a controller only
ever sees a small error.
"""

import math

import numpy as np

from ...physics.forces import Model, max_brake, max_traction
from ...physics.jit import kernel
from ...physics.line import Array
from ...physics.motion import force_for
from ...physics.track import mean_grade
from ...planning.spacing import AHEAD_BRAKING, CLOSING, HEADWAY, OWN_BRAKING, wanted_gap
from .interface import Message, Observation, Plan, Task

# The rows of a target, which has one column a cycle from now on. FORCE is the wheel force that
# drives it, and DEMAND the command for that force: earlier by the lag, and between LEAST and MOST.
# CEILING is the highest speed allowed and FURTHEST the position at which the margin is used up.
POSITION, SPEED, FORCE, DEMAND, LEAST, MOST, CEILING, FURTHEST = range(8)

_NEAR_M = 0.5  # An error up to this is the controller's to remove; the rest is closed gently.
_SETTLING_S = 2.5  # An error of 1 m makes a controller run about 1 / this faster than its target.
_BRISK_SHARE, _SLOW_MPS = 0.4, 10.0
_STOPPING_SHARE = 0.8  # Of the plan's last braking, for a train that is still closing up.
_OFF_PLAN_MPS, _OFF_PLAN_MPS2 = 1.0, 0.3
_FADING_S = 1.0
_PLAN_SHARE, _STRAYING_M = 0.5, 0.7


class Guidance:
    """One train's targets, `steps` cycles ahead. Call it once in each cycle."""

    def __init__(self, task: Task, steps: int) -> None:
        self._task = task
        self._lead = round(task.lag_s / task.cycle_s)
        self._steps = steps + self._lead + 1
        self._terms = task.spacing.terms
        self._ahead_offset_m = (task.index - 1) * (task.leg.train.length_m + task.spacing.gap_m)
        self._stop = _own_stop(task)
        self._pace = np.full(2, np.nan)

    def __call__(self, seen: Observation) -> Array:
        task, ahead = self._task, seen.ahead
        plan, leg, cycle = task.plan.motion, task.leg, task.plan.cycle_s
        now = round(seen.time_s / cycle)
        if ahead is None:
            target = _along_plan(plan, cycle, now, self._steps)
        else:
            motion = extend(
                ahead.forecast, round(ahead.sent_s / cycle), plan, cycle, now, self._steps
            )
            _towards_plan(motion, plan, cycle, now, self._ahead_offset_m)
            target = _behind(
                motion, self._terms, self._pace, leg.train.length_m, task.margin_m, cycle
            )
        _approach(
            target,
            self._terms,
            task.ceiling,
            self._stop,
            cycle,
            seen.position_m,
            seen.permitted_mps,
            ahead is None,
        )
        _add_forces(
            target, leg.train.model, leg.track, cycle, self._lead,
            seen.speed_mps, seen.max_force_n, seen.gain, seen.disturbance_n,
        )  # fmt: skip
        return target


def _own_stop(task: Task) -> Array:
    """Where the train is to stop, and a deceleration that it can count on there."""
    plan, train = task.plan, task.leg.train
    if plan.speed_mps[-1] > 0:
        rate = max_brake(train.model, 0.0, 0.0) / train.inertia_kg
        return np.array([np.inf, _STOPPING_SHARE * rate])
    last = plan.speed_mps[-math.ceil(10 / plan.cycle_s) - 1 :]
    rate = max(-np.diff(last).min() / plan.cycle_s, 0.1)
    return np.array([task.place_m, _STOPPING_SHARE * rate])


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


@kernel
def _along_plan(plan: Array, cycle: float, now: int, steps: int) -> Array:
    target = np.empty((8, steps + 1))
    for step in range(steps + 1):
        at = min(now + step, plan.shape[1] - 1)
        target[POSITION, step] = plan[0, at] + plan[1, at] * (now + step - at) * cycle
        target[SPEED, step] = plan[1, at]
        target[FURTHEST, step] = np.inf
    return target


@kernel
def _towards_plan(ahead: Array, plan: Array, cycle: float, now: int, offset: float) -> None:
    """Follow only a part of the small strayings of the train ahead from its place in the plan.

    At a constant gap, any controller that copies them in full after a delay passes them on larger.
    """
    planned = _along_plan(plan, cycle, now, ahead.shape[1] - 1)
    first = ahead[0, 0] + offset - planned[POSITION, 0]
    faster = ahead[1, 0] - planned[SPEED, 0]
    share = _PLAN_SHARE * math.exp(-((first / _STRAYING_M) ** 4) - (faster / _OFF_PLAN_MPS) ** 2)
    for step in range(ahead.shape[1]):
        ahead[0, step] += share * (planned[POSITION, step] - offset - ahead[0, step])
        ahead[1, step] += share * (planned[SPEED, step] - ahead[1, step])


@kernel
def _behind(
    ahead: Array, terms: Array, pace: Array, length: float, margin: float, cycle: float
) -> Array:
    """The motion of an ideal follower, whose gap is always the wanted one.

    Where that gap depends on speed, it lags the train ahead. `pace` carries both their speeds from
    one cycle to the next.
    """
    target = np.empty((8, ahead.shape[1]))
    speed, before = (ahead[1, 0], ahead[1, 0]) if math.isnan(pace[0]) else (pace[0], pace[1])
    for step in range(ahead.shape[1]):
        leading, headway, widening = ahead[1, step], terms[HEADWAY], 0.0
        if terms[OWN_BRAKING] * speed**2 > terms[AHEAD_BRAKING] * before**2 + 1e-6:
            headway += 2 * terms[OWN_BRAKING] * speed
            widening = terms[AHEAD_BRAKING] * (before**2 - leading**2)
        speed = max(speed + (cycle * (leading - speed) - widening) / (headway + cycle), 0.0)
        before = leading
        if step == 0:
            pace[0], pace[1] = speed, leading
        target[POSITION, step] = ahead[0, step] - length - wanted_gap(terms, speed, leading)
        target[SPEED, step] = speed
        target[FURTHEST, step] = ahead[0, step] - length - margin
    return target


@kernel
def _approach(
    target: Array, terms: Array, ceiling: Array, stop: Array, cycle: float,
    position: float, permitted: float, leads: bool,
) -> None:  # fmt: skip
    """Move the target to within reach of the train, and let it close the rest."""
    error = target[POSITION, 0] - position
    headroom = min(permitted, speed_ceiling(ceiling, position)) - target[SPEED, 0]
    kept = min(max(error, -_NEAR_M), _NEAR_M, max(headroom, 0.0) * _SETTLING_S)
    shift, cut, before = error - kept, 0.0, 0.0
    for step in range(target.shape[1]):
        place, speed = target[POSITION, step], target[SPEED, step]
        # The energy of closing grows with speed, so near a standstill it may be brisk.
        rate = terms[CLOSING] + _BRISK_SHARE * stop[1] * math.exp(-((speed / _SLOW_MPS) ** 2))
        # Like a braking curve far out, and like an exponential at the end.
        knee = 2 * rate * _SETTLING_S
        closing = math.sqrt(2 * rate * abs(shift) + knee * knee) - knee
        if not leads:
            closing = min(
                closing, abs(shift) / (terms[HEADWAY] + 2 * terms[OWN_BRAKING] * speed + cycle)
            )
        wanted = speed + math.copysign(closing, shift)
        # The plan's own braking leaves too little brake to shed a closing speed as well.
        wanted = min(wanted, max(speed, math.sqrt(2 * stop[1] * max(stop[0] - place + shift, 0.0))))
        if step == 0:
            cut = max(wanted - permitted, 0.0)
        highest = speed_ceiling(ceiling, place - shift)
        wanted = max(min(wanted - cut, highest), 0.0)
        if step > 0:
            shift -= (before + wanted - speed) / 2 * cycle
        before = wanted - speed
        target[POSITION, step], target[SPEED, step] = place - shift, wanted
        target[CEILING, step] = highest


@kernel
def speed_ceiling(ceiling: Array, position: float) -> float:
    """Look up `Task.ceiling`."""
    along = (position - ceiling[0, 0]) / (ceiling[0, 1] - ceiling[0, 0])
    along = min(max(along, 0.0), ceiling.shape[1] - 1.001)
    cell = int(along)
    return ceiling[1, cell] + (along - cell) * (ceiling[1, cell + 1] - ceiling[1, cell])


@kernel
def _add_forces(
    target: Array, model: Model, track: Array, cycle: float, lead: int,
    speed: float, most: float, gain: float, disturbance: float,
) -> None:  # fmt: skip
    share = most / max(max_traction(model, speed), 1e-9)
    last = target.shape[1] - 1
    for step in range(last):
        entry, exit_ = target[SPEED, step], target[SPEED, step + 1]
        grade = mean_grade(track, target[POSITION, step], target[POSITION, step + 1])
        force = force_for(model, (entry + exit_) / 2, grade, (exit_ - entry) / cycle)
        target[FORCE, step] = (force - disturbance) / gain
        own = max(speed + entry - target[SPEED, 0], 0.0)
        target[LEAST, step] = -max_brake(model, own, grade)
        target[MOST, step] = share * max_traction(model, own)
    for row in (FORCE, LEAST, MOST):
        target[row, last] = target[row, last - 1]
    for step in range(last + 1):
        force = target[FORCE, min(step + lead, last)]
        target[DEMAND, step] = min(max(force, target[LEAST, step]), target[MOST, step])
