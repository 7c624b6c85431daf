"""How far each train of an elastic set may deviate from its plan."""

from collections.abc import Sequence

import numpy as np

from ..physics import Leg
from ..physics.line import Array
from ..planning.plan import Plan
from ..simulation.bounds import separation
from ..simulation.integration import advised_room_m
from .settings import ConvoySettings

_SAMPLE_S = 0.5
_ALONE_M = 1e4
_KEPT_S = 0.15  # A coasting train drifts between two plans, so this much running is kept in hand.


def tracking_tolerances(
    plan: Plan, legs: Sequence[Leg], settings: ConvoySettings
) -> tuple[Array, ...]:
    """For each train a row a cycle: the metres that it may be behind its plan, and ahead of it.

    Two neighbours each have half of what their planned gap leaves of the window and of the safety
    layer's room. So whatever each does within its own half, the gap holds, without any message.
    There are none without a window, or without a disturbance to make room for.
    """
    if plan.gap_bounds_m is None or not settings.disturbed:
        return ()
    (least_m, most_m), time_s = plan.gap_bounds_m, plan.time_s
    sampled = slice(None, None, max(round(_SAMPLE_S / plan.cycle_s), 1))
    found = np.full((len(legs), len(time_s), 2), _ALONE_M)
    for follower in range(1, len(legs)):
        own, ahead = (
            plan.reference(follower).trajectory(legs[follower]),
            plan.reference(follower - 1),
        )
        rule = separation(legs[follower], legs[follower - 1], settings)
        told = (np.interp(time_s[sampled] - rule.age_s, time_s, row) for row in ahead.motion)
        speeds = own.speed_mps[sampled]
        room_m = rule.room_m(own.position_m[sampled], speeds, own.force_n[sampled], *told)
        spare_m = np.interp(time_s, time_s[sampled], room_m - advised_room_m(speeds))
        gap_m = ahead.position_m - legs[follower - 1].train.length_m - own.position_m
        closing_m = np.minimum(gap_m - least_m, spare_m if settings.safety.enabled else np.inf)
        kept_m = _KEPT_S * own.speed_mps[:, None]
        halves = (np.column_stack([closing_m, most_m - gap_m]).clip(min=0) - kept_m) / 2
        found[follower - 1] = np.minimum(found[follower - 1], halves)
        found[follower] = halves[:, ::-1]
    return tuple(found)
