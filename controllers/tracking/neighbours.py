"""Where a train expects its neighbours to be, from their last messages and their plans."""

import numpy as np

from ...physics.jit import kernel, lean_kernel
from ...physics.line import Array
from ...planning.plan import Plan, planned
from .interface import Message, Observation, Task

OFF_PLAN_MPS, _OFF_PLAN_MPS2 = 1.0, 0.3
_FADING_S = 1.0


def neighbour_motion(task: Task, seen: Observation, steps: int, ahead: bool = True) -> Array:
    """The `expected_motion` of the train ahead, or behind, as a controller should follow it.

    Where each train has a plan of its own, the motion is shifted by the planned change of the gap.
    Keeping `spacing.gap_m` to it then keeps the planned gap to the real train.
    """
    message, other = (seen.ahead, task.index - 1) if ahead else (seen.behind, task.index + 1)
    assert message is not None
    plan = task.latest_plan
    motion = expected_motion(message, plan.of(other), seen.time_s, steps)
    if plan.followers:
        pitch_m = task.length_m(min(other, task.index)) + task.spacing.gap_m
        _shift(
            motion, plan.of(other).motion, plan.of(task.index).motion, plan.cycle_s,
            round(seen.time_s / plan.cycle_s), pitch_m if ahead else -pitch_m,
        )  # fmt: skip
    return motion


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
    near = abs(speed - plan[1, min(last, end)]) < OFF_PLAN_MPS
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
def matching_speed(own: float, other: float, others_plan: float) -> float:
    """The speed that keeps the planned gap, of a train planned at `own` beside one at `other`.

    If that one falls far short of its plan, as in an emergency, both go equally fast.
    """
    kept = min(max(1 - (others_plan - other - OFF_PLAN_MPS) / (other + OFF_PLAN_MPS), 0.0), 1.0)
    return max(other + kept * (own - others_plan), 0.0)


@kernel
def _shift(motion: Array, its_plan: Array, own: Array, cycle: float, now: int, by: float) -> None:
    for step in range(motion.shape[1]):
        its_place, its_pace = planned(its_plan, cycle, now + step)
        place, pace = planned(own, cycle, now + step)
        motion[0, step] += place - its_place + by
        motion[1, step] = matching_speed(pace, motion[1, step], its_pace)
