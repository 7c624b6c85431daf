"""What lies ahead of a follower, step by step: the train in front, and the limits of Eq. 20."""

import math

import numpy as np

from ....physics.braking import braking_curve
from ....physics.forces import LEVEL
from ....physics.jit import kernel
from ....physics.line import Array
from ....physics.motion import acceleration
from ....physics.records import Records
from ....physics.track import ground_at
from ..dynamics import Easing, force_limits, traction_share
from ..interface import Task

_STOPPING_SHARE = 0.97  # More of the brake than a plan uses, with some left to correct with.


@kernel
def add_train_ahead(
    preview: Records, models: Records, motion: Array, length: float, cycle: float, cycles: int
) -> None:
    """In steps of `cycles`, from that train's position and speed in each cycle."""
    for step, row in enumerate(preview):
        now = step * cycles
        row.rear, row.speed = motion[0, now] - length, motion[1, now]
        if step < len(preview) - 1:
            span = cycles if step else 1  # The answer for step 0 is applied for one cycle only.
            rate = (motion[1, now + span] - row.speed) / (span * cycle)
            row.control = rate - acceleration(models[0], row.speed, LEVEL, 0.0)


@kernel
def add_limits(
    preview: Records, models: Records, track: Array, ceiling: Array, stopping: Array,
    easing: Easing, step_s: float, position: float, speed: float, permitted: float,
    most: float, gain: float, brake_share: float, disturbance: float,
) -> None:  # fmt: skip
    """The limits met by a train that changes its speed as the one ahead does.

    They are exact for the first step, and spare each of a search's predictions the line's tables.
    """
    model, share = models[0], traction_share(models, track, easing, position, speed, most)
    for step in range(len(preview) - 1):
        ground, change = ground_at(track, position), preview[step + 1].speed - preview[step].speed
        least, most = force_limits(model, track, easing, position, speed, ground)
        brake, traction = (
            disturbance + gain * brake_share * least,
            disturbance + gain * share * most,
        )
        preview[step].least = acceleration(model, speed, ground, brake)
        preview[step].most = acceleration(model, speed, ground, traction)
        permitted += change
        onward = position + max(speed + change / 2, speed / 2) * step_s
        allowed = min(_speed_at(ceiling, position), _speed_at(ceiling, onward))
        allowed = min(allowed, _speed_at(stopping, onward))
        preview[step].highest = min(allowed, permitted)
        after = max(min(speed + change, allowed), 0.0)
        position, speed = position + (speed + after) / 2 * step_s, after


def stopping_curve(task: Task, brake_share: float) -> Array:
    """Like `Task.ceiling`, for the stop at the train's own place. A plan may end at speed.

    A model that sees no acceleration ahead brakes late, and would run past the platform.
    """
    leg, plan, place_m = task.leg, task.latest_plan.of(task.index), task.place_m
    first_m = min(task.ceiling[0, 0], place_m - 1)
    edges = np.linspace(first_m, place_m, task.ceiling.shape[1])
    free = np.full(len(edges), 2 * leg.train.max_speed_mps)
    if plan.speed_mps[-1] > 0:
        return np.array([edges, free])
    share = _STOPPING_SHARE * brake_share
    return np.array([edges, braking_curve(leg.train.model, edges, leg.grounds(edges), free, share)])


@kernel
def _speed_at(curve: Array, position: float) -> float:
    """Between two of a braking curve's evenly spaced points, the square of the speed is linear."""
    last = curve.shape[1] - 1
    along = min(max((position - curve[0, 0]) / (curve[0, 1] - curve[0, 0]), 0.0), last)
    cell = min(int(along), last - 1)
    entry, exit_ = curve[1, cell] ** 2, curve[1, cell + 1] ** 2
    return math.sqrt(max(entry + (along - cell) * (exit_ - entry), 0.0))
