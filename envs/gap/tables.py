"""Laying out a `GapTables`: the follower's reference, and the room that it leaves in each cycle."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...convoy import ConvoySettings, Plan
from ...physics import Leg
from ...physics.energy import drawn_n
from ...physics.forces import Model, available_traction, max_brake
from ...physics.jit import kernel
from ...physics.line import Array
from ...physics.track import Track, ground_at
from ...planning.sets import TrainSet
from ...planning.sets.clearance import spare_m
from ...simulation.envelope import speed_allowance_mps, speed_ceiling
from .layout import CLOSING_MPS, SPANS, GapRules, GapTables, ReferenceCycle
from .settings import GapSettings

_JERK_SHARE = 0.9
_JOINED_S = 2.0  # Before the arrival, so that the follower's is its reference's.
_TRACKING_M = 0.5  # Of each end of the window, this is left to the controller.
_AIM_SHARE = 0.85  # Of the plan's brake: a rounded corner needs the rest.
_SPARE_SHARE, _GENTLE_MPS2 = 0.7, 0.35  # What is counted on for meeting the reference, at most.
_SAMPLE_S = 1.0
_FLOOR_SHARE = 0.2  # Down a hill a trip costs nothing, so savings are shares of this much motion.


def lay_out(
    train_set: TrainSet, convoy: ConvoySettings, plan: Plan, scheduled_s: float,
    settings: GapSettings, price_w: float,
) -> GapTables:  # fmt: skip
    """For the last train of an elastic set, all of which is to drive `plan`."""
    leg, cycle_s, spacing = train_set.members[-1].leg, plan.cycle_s, train_set.spacing
    own, train, net = plan.of(convoy.followers), leg.train, settings.objective == "net"
    inertia_kg, force_n = train.inertia_kg, own.trajectory(leg).force_n
    jerk_mps3 = _JERK_SHARE * min(convoy.max_jerk_mps3, 1.0)
    response_s = max(0.45 / jerk_mps3, 2 * cycle_s)
    spent_j = spending_j(leg, own.motion, force_n, net)
    floor_j = _FLOOR_SHARE * inertia_kg * own.speed_mps.max() ** 2 / 2
    least_m, most_m = np.subtract(spacing.window_m or (), spacing.gap_m)
    left_m = _TRACKING_M + 10 * convoy.disturbance.position_noise_m
    rules = GapRules.table(
        scheduled_s=scheduled_s,
        cycle_s=cycle_s,
        decision_cycles=max(round(min(settings.decision_s, plan.duration_s) / cycle_s), 1),
        due_cycle=own.arrival_cycle - math.ceil(_JOINED_S / cycle_s),
        gap_m=spacing.gap_m,
        least_offset=min(least_m + left_m, 0.0),
        most_offset=max(most_m - left_m, 0.0),
        traction_share=train_set.traction_share,
        brake_share=train_set.brake_share,
        shield_traction_share=train_set.traction_share + convoy.reserve.traction / 2,
        shield_brake_share=train_set.brake_share + convoy.reserve.brake / 2,
        rate_n_per_s=jerk_mps3 * inertia_kg,
        lead_s=3 * (cycle_s + train_set.lag_s),
        response_s=response_s,
        settling_s=4 * response_s,
        net=net,
        percent_per_j=100 / max(spent_j[-1], floor_j),
        price_w=price_w,
    )
    gained = np.append(0.0, force_n[:-1]) * cycle_s / inertia_kg
    reference = ReferenceCycle.table(
        len(force_n),
        position=own.position_m,
        speed=own.speed_mps,
        rate=np.diff(own.speed_mps, append=0.0) / cycle_s,
        force=force_n,
        spent_j=spent_j,
        pulled=gained.clip(min=0).cumsum(),
        braked=-gained.clip(max=0).cumsum(),
        shed=_shed(rules[0], _spare_rates(train.model, leg.track, rules[0], own.motion, force_n)),
        safe_offset=_safe_offsets(train_set, own, least_m, most_m),
    )
    reach = own.position_m[0] - 10.0, own.position_m[-1] + 10.0
    share = 1 - 0.6 * convoy.reserve.brake
    permitted = speed_ceiling(leg, convoy, *reach, share, speed_allowance_mps(convoy))
    share = _AIM_SHARE * (1 - convoy.reserve.brake)
    aim = speed_ceiling(leg, convoy, *reach, share, train_set.under_mps)
    return GapTables(rules, train.packed, leg.track, reference, permitted, aim)


def spending_j(leg: Leg, motion: Array, force_n: Array, net: bool) -> Array:
    """The objective's energy from the first sample of a motion, [2, sample], to each."""
    grounds = leg.grounds(motion[0]) if net else None
    per_m = drawn_n(leg.train.model, motion[1], force_n, grounds, timed=True)
    return np.append(0.0, np.cumsum(per_m * np.diff(motion[0])))


@kernel
def _spare_rates(
    model: Model, track: Track, rules: GapRules, motion: Array, forces: Array
) -> Array:
    """Two rows: how much harder than the reference the shield may brake, and pull."""
    spare = np.empty((2, len(forces)))
    for at, force in enumerate(forces):
        speed, ground = motion[1, at], ground_at(track, motion[0, at])
        spare[0, at] = rules.shield_brake_share * max_brake(model, speed, ground) + force
        spare[1, at] = (
            rules.shield_traction_share * available_traction(model, speed, ground) - force
        )
    return spare / model.inertia


def _shed(rules: GapRules, spare: Array) -> Array:
    cycle_s, count = rules.cycle_s, spare.shape[1]
    spans = np.ceil(np.multiply(SPANS, rules.settling_s) / cycle_s).astype(int)
    # The limit on jerk makes spare force useless just before it ends, and just after it begins.
    near = math.ceil(2 * rules.response_s / cycle_s)
    spare = np.pad(spare, ((0, 0), (near, near)), "edge")
    spare = sliding_window_view(spare, 2 * near + 1, axis=1).min(axis=2)
    spare = np.pad((_SPARE_SHARE * spare).clip(0, _GENTLE_MPS2), ((0, 0), (0, spans[-1])))
    speed = spare.cumsum(axis=1) * cycle_s
    way = speed.cumsum(axis=1)
    now = np.arange(count)[:, None]
    begun = np.minimum(now + spans[0], now + spans)  # The first span is for settling.
    mean = (way[:, now + spans] - way[:, begun] - (now + spans - begun) * speed[:, begun]) / spans
    return mean.transpose(1, 0, 2)


def _safe_offsets(train_set: TrainSet, own: Plan, least_m: float, most_m: float) -> Array:
    follower, time_s = len(train_set.members) - 1, own.time_s
    sampled_s = np.append(np.arange(0.0, own.duration_s, _SAMPLE_S), own.duration_s)
    covered = own.motion - [[own.position_m[0]], [0.0]]
    (now_m, now_mps), (told_m, told_mps) = (
        [np.interp(sampled_s - age_s, time_s, row)[:, None] for row in covered]
        for age_s in (0.0, train_set.separations[-1].age_s)
    )
    speeds, offsets = (now_mps + CLOSING_MPS).clip(min=0), np.zeros(1)
    for _ in range(2):  # The ground that a follower would brake on depends on its offset.
        offsets = offsets.clip(least_m, most_m)
        distance_m = now_m - offsets
        offsets = offsets - spare_m(
            train_set, follower, distance_m, speeds, told_m - distance_m, told_mps
        )
    offsets = np.maximum.accumulate(offsets, axis=1) + 1e-3 * np.arange(len(CLOSING_MPS))
    return np.transpose([np.interp(time_s, sampled_s, column) for column in offsets.T])
