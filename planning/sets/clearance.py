"""The safety layer's rule and the window, as bounds that a programme can take."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...physics.line import Array
from .motion import Motion
from .train_set import TrainSet

# The layer advises a speed that keeps 2 m and 0.2 s in hand. A plan stays a little below that.
_IN_HAND_M, _IN_HAND_S = 2.0, 0.2
BUFFER_M = 2.0
CRAWL_MPS = 1.0
"""A train may always creep: from a gap that is just the margin, it could not leave otherwise."""
_SAMPLE_M, _GAP_SAMPLE_S = 25.0, 0.25
_SAMPLES_IN_A_CELL, _PINCH_M = 5, 20.0
_FIRST_ROOM_M, _EDGE_SHARE = 60.0, 0.025
# Of the top speed: all places are tried at the first, and those with little room at the second.
_COARSE_SHARES, _FINE_SHARES = np.linspace(0.25, 1, 4), np.linspace(0.1, 1, 46)
_CELL_SHARE = 0.02  # Between two knots, a gap strays by less than this share of their distance.


def spare_m(
    train_set: TrainSet, follower: int, distance_m: Array, speed_mps: Array,
    lead_m: Array | float, ahead_mps: Array,
) -> Array:  # fmt: skip
    """How much nearer a follower could be, even under full traction, and be left alone.

    The train ahead has covered `lead_m` more than it has, so the gap is that much above `gap_m`.
    """
    train, starts = train_set.members[follower].leg.train, train_set.starts_m
    force_n = (train.traction_power_w or np.inf) / np.maximum(speed_mps, 1e-3)
    own = (starts[follower] + distance_m, speed_mps, np.minimum(force_n, train.traction_n))
    rule = train_set.separations[follower - 1]
    # The rule takes the train ahead as its last message had it. One cycle of that is in hand.
    since_m = (rule.age_s - train_set.cycle_s) * ahead_mps
    room_m = rule.room_m(*own, starts[follower - 1] + distance_m + lead_m - since_m, ahead_mps)
    return room_m - _IN_HAND_M - _IN_HAND_S * speed_mps


def _widest_lead_m(train_set: TrainSet, cell_m: Array) -> Array:
    """How far beyond `gap_m` a follower can stay for long, in cells of this length."""
    least_m, most_m = train_set.leads_m
    edge_m = _EDGE_SHARE * (most_m - least_m) + 2 * _CELL_SHARE * cell_m
    return most_m - np.minimum(edge_m, (most_m - least_m) / 2)


def following_speeds(
    train_set: TrainSet, trains: range, distance_m: Array, top: Array, cell_s: float
) -> Array:
    """The highest speed at which these trains may keep the widest gap: infinite if `top` is safe.

    Without this limit, a train ahead would surge at each knot to let its follower go faster.
    """
    count = max(math.ceil(distance_m[-1] / _SAMPLE_M), 100)
    sample = np.unique(np.linspace(0, len(top) - 1, count).round().astype(int))
    places = distance_m[sample]
    # Each sample stands for the way to both of its neighbours.
    between = np.maximum.reduceat(top, sample)
    wanted = np.maximum(between, np.append(0.0, between[:-1]))
    safe = wanted.copy()

    def spare(follower: int, at_m: Array, speeds: Array) -> Array:
        lead_m = _widest_lead_m(train_set, cell_s * speeds)
        return spare_m(train_set, follower, at_m, speeds, lead_m, speeds) - BUFFER_M

    for follower in (
        filter(None, trains) if train_set.separations and not train_set.spacing.close else ()
    ):
        # A slower train may be less safe: it stops on a descent, short of the climb beyond it.
        coarse_m = spare(follower, places, np.outer(_COARSE_SHARES, safe))
        near = np.flatnonzero(coarse_m.min(axis=0) < spare(follower, places, 0 * safe) / 2)
        speeds = np.outer(_FINE_SHARES, safe[near]).clip(min=CRAWL_MPS)
        unsafe = spare(follower, places[near], speeds) < 0
        fast = np.where(unsafe, speeds, np.inf).min(axis=0)
        near, fast = near[fast < np.inf], fast[fast < np.inf]
        safe[near] = highest_speeds(partial(spare, follower, places[near]), fast)
    safe[safe == wanted] = np.inf
    before = np.searchsorted(places[1:-1], distance_m, side="right")
    return np.minimum(safe[before], safe[before + 1])


class Clearance(NamedTuple):
    """What keeps a follower safe and inside the window, at points `distance_m` of its way.

    It passes each no sooner than the train ahead has covered `nearest_m`, and no later than that
    one covers `furthest_m`. Its squared speed is at most `base + slope * u²`, where u is the speed
    of the train ahead at `nearest_m`. That suffices, because the place at which the train ahead
    could stop only ever moves forwards.
    """

    distance_m: Array
    nearest_m: Array
    furthest_m: Array
    base: Array
    slope: Array


def clearance(
    train_set: TrainSet, follower: int, own: Motion, ahead: Motion, corners_m: Array,
    planned: bool, extra_m: Array,
) -> Clearance:  # fmt: skip
    """The bounds, fitted to two motions. `corners_m` are where the train ahead changes its force.

    Of the room that `planned` motions leave, half goes to the gap and half to the speed. Mere
    guesses tell only how fast the follower will be. `extra_m` has a margin for each `breaches_m`.
    """
    spacing, length_m = train_set.spacing, own.distance_m[-1]
    least_m, most_m = train_set.leads_m
    narrowing_m = np.minimum(extra_m[1:], (most_m - least_m) / 4)
    least_m, most_m = least_m + narrowing_m[0], most_m - narrowing_m[1]

    def spare(
        distance_m: Array, speed_mps: Array, lead_m: Array | float, ahead_mps: Array
    ) -> Array:
        room_m = spare_m(train_set, follower, distance_m, speed_mps, lead_m, ahead_mps)
        return room_m - BUFFER_M - extra_m[0]

    def leads(distance_m: Array) -> tuple[Array, Array]:
        speeds = own.speed_at(distance_m)
        if planned:
            covered_m, ahead_mps = ahead.at_time(own.clock_at(distance_m))
            lead_m = covered_m - distance_m
            room_m = spare(distance_m, speeds, lead_m, ahead_mps).clip(min=0)
            # Where the train ahead gathers speed, its past leaves less room than the gap suggests.
            earlier = ahead.speed_at(covered_m - room_m / 2)
            lost_m = room_m - spare(distance_m, speeds, lead_m - room_m / 2, earlier)
            nearest_m = lead_m - room_m**2 / 4 / np.maximum(lost_m, room_m / 2 + 1e-9)
        else:
            needed_m = -spare(distance_m, speeds, 0.0, speeds)
            nearest_m = needed_m + np.maximum(_FIRST_ROOM_M, -needed_m) / 2
        cell_m = np.interp(distance_m, own.distance_m, np.gradient(own.distance_m))
        stray_m = np.minimum(_CELL_SHARE * cell_m, (most_m - least_m) / 4)
        # Bounds that were guessed must leave a channel that two unequal grids can both follow.
        nearest_m = nearest_m if planned else nearest_m.clip(max=_widest_lead_m(train_set, cell_m))
        return nearest_m.clip(least_m + stray_m, most_m - 2 * stray_m), most_m - stray_m

    facing = corners_m - leads(corners_m)[0]
    distance_m = np.union1d(own.distance_m, facing[(facing > 0) & (facing < length_m)])
    if planned:
        distance_m = np.union1d(distance_m, _pinches_m(train_set, follower, own, ahead, extra_m[0]))
    nearest_m, furthest_m = (distance_m + lead_m for lead_m in leads(distance_m))
    nearest_m = nearest_m.clip(0, length_m)

    def room(speed_mps: Array, ahead_mps: Array) -> Array:
        return spare(distance_m, speed_mps, nearest_m - distance_m, ahead_mps)

    given, nudge = ahead.speed_at(nearest_m), 2.0
    speeds = highest_speeds(
        lambda v: room(v, given), 2 * given + 2 * math.sqrt(spacing.gap_m + most_m)
    )
    here, faster = room(speeds, given), np.hypot(speeds, nudge)
    # Both nudged, and the follower alone, so as to stay on the side on which its speed counts.
    falling = np.maximum(here - room(faster, given), 0.01)
    slope = (1 + (room(faster, np.hypot(given, nudge)) - here) / falling).clip(0, 4)
    squared = speeds**2 + nudge**2 * (here / falling).clip(0, speeds / 8)
    return Clearance(distance_m, nearest_m, furthest_m, squared - slope * given**2, slope)


def _pinches_m(
    train_set: TrainSet, follower: int, own: Motion, ahead: Motion, extra_m: float
) -> Array:
    """Where a follower has little room, and less than at the knots on either side.

    The room changes within a cell, as the ends of the two braking distances pass over hills.
    """
    time_s = np.linspace(own.clock_s[:-1], own.clock_s[1:], _SAMPLES_IN_A_CELL, axis=1)
    distance_m, room_m = _spare_at(train_set, follower, own, ahead, time_s)
    at_knots_m = room_m[:, [0, -1]].min(axis=1, keepdims=True)
    pinched = room_m < np.minimum(at_knots_m - BUFFER_M / 2, _PINCH_M + extra_m)
    checked_m, room_m = _checked(train_set, follower, own, ahead)
    # And where the gap turns outside its window.
    sampled_m, beyond_m = _outside_m(train_set, own, ahead)
    worst_m = beyond_m.max(axis=0)
    turns = worst_m[1:-1] > np.maximum(worst_m[:-2], worst_m[2:]).clip(min=0)
    return np.concatenate([distance_m[pinched], checked_m[room_m < 0], sampled_m[1:-1][turns]])


def _checked(train_set: TrainSet, follower: int, own: Motion, ahead: Motion) -> tuple[Array, Array]:
    """Distances at the knots of both and between them, unless it creeps, and `spare_m` there."""
    time_s = np.union1d(
        own.clock_s, ahead.clock_s[:: 1 + len(ahead.clock_s) // (2 * len(own.clock_s))]
    )
    time_s = np.append(time_s, (time_s[1:] + time_s[:-1]) / 2)
    time_s = time_s[own.at_time(time_s)[1] > 1.5 * CRAWL_MPS]
    return _spare_at(train_set, follower, own, ahead, time_s)


def _spare_at(
    train_set: TrainSet, follower: int, own: Motion, ahead: Motion, time_s: Array
) -> tuple[Array, Array]:
    """The follower's distances at these times, and `spare_m` there."""
    (own_m, speeds), (covered_m, ahead_mps) = own.at_time(time_s), ahead.at_time(time_s)
    return own_m, spare_m(train_set, follower, own_m, speeds, covered_m - own_m, ahead_mps)


def highest_speeds(
    room_m: Callable[[Array], Array], fast: Array, least_mps: float = CRAWL_MPS
) -> Array:
    """The speeds in m/s, between `least_mps` and `fast`, at which the room runs out."""
    slow, fast = np.full(len(fast), least_mps), fast.clip(min=least_mps)
    for _ in range(9 if len(fast) else 0):
        speeds = (slow + fast) / 2
        clear = room_m(speeds) >= 0
        slow, fast = np.where(clear, speeds, slow), np.where(clear, fast, speeds)
    return slow


def breaches_m(train_set: TrainSet, follower: int, own: Motion, ahead: Motion) -> Array:
    """The most by which a gap is too short for the safety layer, below its window, and above."""
    near_m = -_checked(train_set, follower, own, ahead)[1].min(initial=0.0)
    return np.append(near_m, _outside_m(train_set, own, ahead)[1].max(axis=1, initial=0.0))


def _outside_m(train_set: TrainSet, own: Motion, ahead: Motion) -> tuple[Array, Array]:
    """Distances, and by how much the gap there is below its window and above it: [2, distance]."""
    least_m, most_m = train_set.leads_m
    # A slow train spends long in a cell, and the gap may turn anywhere in it.
    time_s = np.arange(0.0, max(own.clock_s[-1], ahead.clock_s[-1]), _GAP_SAMPLE_S)
    lead_m = ahead.at_time(time_s)[0] - (distance_m := own.at_time(time_s)[0])
    return distance_m, np.array([least_m - lead_m, lead_m - most_m])
