"""What a follower's agent sees: its own sensors, and the newest message that it has received."""

import math
from typing import Any

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import NDArray

from ...controllers.tracking import Observation, Task, neighbour_motion
from ...controllers.tracking.dynamics import rate_between
from ...physics import Leg

Features = NDArray[np.float32]

SCALES = {
    "spacing_error_m": 0.5,
    "speed_difference_mps": 0.25,
    "acceleration_difference_mps2": 0.15,
    "plan_speed_difference_mps": 0.25,
    "plan_acceleration_difference_mps2": 0.15,
    "next_plan_acceleration_difference_mps2": 0.15,
    "lagging_mps2": 0.15,
    "spare_traction_mps2": 0.5,
    "spare_brake_mps2": 1.0,
    "speed_mps": 30.0,
    "spare_speed_mps": 3.0,
    "message_age_s": 30.0,
}
"""Each feature is `asinh(value / scale)`: linear in the centimetres, yet bounded in kilometres."""

BOUND = 10.0
_SCALES = np.array(list(SCALES.values()))
_PREVIEW_S = 0.5
_AMPLE_MPS = 5.0  # More room than this under the limits makes no difference.


def spaces(extra: int = 0) -> "tuple[Box[Any], Box[Any]]":
    """The observations, with `extra` more features, and the actions."""
    return Box(-BOUND, BOUND, (len(SCALES) + extra,), np.float32), Box(-1, 1, (1,), np.float32)


def features(task: Task, seen: Observation) -> Features:
    """Differences are the train ahead's, or the plan's, less the follower's under its last command.

    At a constant gap, trains that see only the one ahead amplify its errors. The plan damps them.
    """
    assert seen.ahead is not None
    leg, plan, spacing = task.leg, task.latest_plan.of(task.index), task.spacing
    train, position, speed = leg.train, seen.position_m, seen.speed_mps
    cycles = max(round(_PREVIEW_S / plan.cycle_s), 1)
    span_s = cycles * plan.cycle_s
    ahead_m, ahead_mps = neighbour_motion(task, seen, cycles)[:, ::cycles].tolist()
    gap_m = ahead_m[0] - task.length_m(task.index - 1) - position
    now, last = round(seen.time_s / plan.cycle_s), len(plan.speed_mps) - 1
    planned = [plan.speed_mps.item(min(now + span * cycles, last)) for span in range(3)]
    felt_n, own = seen.gain * seen.command_n + seen.disturbance_n, []
    for entry_m in (position, position + speed * span_s):
        exit_m = entry_m + speed * span_s
        own.append(rate_between(train.packed, leg.track, entry_m, exit_m, speed, felt_n))
    highest_mps = min(seen.permitted_mps, float(leg.limit(position)))
    values = (
        gap_m - float(spacing.wanted_m(speed, ahead_mps[0])),
        ahead_mps[0] - speed,
        (ahead_mps[1] - ahead_mps[0]) / span_s - own[0],
        planned[0] - speed,
        (planned[1] - planned[0]) / span_s - own[0],
        (planned[2] - planned[1]) / span_s - own[1],
        (seen.command_n - seen.force_n) / train.inertia_kg,
        (seen.max_force_n - seen.command_n) / train.inertia_kg,
        (seen.command_n - seen.min_force_n) / train.inertia_kg,
        speed,
        min(highest_mps - speed, _AMPLE_MPS),
        seen.time_s - seen.ahead.sent_s,
    )
    return np.arcsinh(values / _SCALES).clip(-BOUND, BOUND).astype(np.float32)


def with_proposal(own: Features, leg: Leg, seen: Observation, proposal_n: float) -> Features:
    """One more feature: the change of force that PSO-MPC asks for, on a scale of 0.01 m/s²."""
    change = math.asinh((proposal_n - seen.command_n) / leg.train.inertia_kg / 0.01)
    return np.append(own, np.float32(min(max(change, -BOUND), BOUND)))
