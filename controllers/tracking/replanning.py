"""A train of an elastic set plans its run again as it learns what it really is.

The plan suits the model. A train that rolls better would have to brake to keep to it, and one that
rolls worse to pull where it should coast. So the train goes by `pacing` instead. Every few seconds,
bisection finds the speed factor with which it stays within its tolerance and arrives on time.
"""

import numpy as np

from ...physics.braking import braking_distance
from ...physics.forces import LEVEL, Model, max_brake, resistance
from ...physics.jit import kernel, lean_kernel
from ...physics.line import Array
from ...physics.records import Record, Records
from ...physics.track import Track
from ...planning.plan import planned
from .dynamics import Easing, traction_share
from .interface import Observation, Task
from .pacing import SLOW_MPS, Outset, Pace, advance, locate, waypoints

_INTERVAL_S, _STEP_S, _MOST_STEPS = 3.0, 1.0, 1200  # Between two searches, and within one.
_LEAST_FACTOR, _MOST_FACTOR, _HALVINGS = -0.2, 0.3, 12
_AMENDING_FACTOR = 0.05  # What a train that has coasted behind its plan counts on, to catch up.
_JERK_SHARE = 0.95
# A train coasts on if it will arrive within this many seconds, plus a share of the time left.
_LATE_S, _LATE_SHARE, _EARLY_S, _EARLY_SHARE = 0.9, 0.004, 1.0, 0.02
_ON_TIME_S = 0.1
_WORTHWHILE_S = 0.3  # Just before the stop, no effort changes the arrival by as much as this.
# A search aims within the first share of the tolerance, and a train coasts on within the second.
_AIMED_SHARE, _COASTED_SHARE = 0.85, 0.95
_GRACE_M, _RETURNING_S = 0.5, 15.0  # A train that is outside has about this long to return.
_LEARNING_S = 30.0  # The model's resistance counts for as much as this long a run.
_NEAR_M, _NEAR_MPS = 1.0, 0.3


class Progress(Record):
    """What lasts from cycle to cycle: the `Pace` in cycle `now`, and what has been learned."""

    now: int
    at: float
    position: float
    speed: float
    effort: float
    topped: bool
    factor: float
    search_due: int
    by_felt: float
    by_force: float
    by_itself: float
    """The sums of the model's resistance times the force felt, the wheel force, and itself."""
    cycle: float
    jerk: float
    braking: float


class Replanner:
    """Fills a target's positions and speeds."""

    def __init__(self, task: Task) -> None:
        plan, train = task.plan.of(task.index), task.leg.train
        self._task, self._plan = task, plan.motion
        self._way, force_n = waypoints(task)
        self._progress = Progress.table(
            position=plan.position_m[0], speed=plan.speed_mps[0], cycle=plan.cycle_s,
            effort=force_n / train.inertia_kg * (plan.speed_mps[0] > 0),
            jerk=_JERK_SHARE * task.max_jerk_mps3, braking=braking_mps2(train.packed),
        )  # fmt: skip

    def __call__(self, target: Records, seen: Observation, free: bool) -> None:
        """A train that is not `free` is being led by the one ahead, and may not drift."""
        task = self._task
        _replan(
            target, self._progress, self._way, self._plan, task.leeways[task.index],
            task.leg.train.packed, task.leg.track, task.easing, round(seen.time_s / task.cycle_s),
            seen.position_m, seen.speed_mps, seen.force_n, seen.max_force_n,
            seen.gain, seen.disturbance_n, free,
        )  # fmt: skip


@kernel
def braking_mps2(models: Records) -> float:
    """The full brake's deceleration at rest on level track, and at least 0.05 m/s²."""
    return max(max_brake(models[0], 0.0, LEVEL) / models[0].inertia, 0.05)


@lean_kernel
def excess(
    plan: Array, tolerance: Array, cycle: float, now: int, braking: float,
    position: float, speed: float, share: float,
) -> float:  # fmt: skip
    """How far a train is ahead of a `share` of its tolerance, or behind it (negative).

    The place at which it could stop counts as well, since the safe distance depends on it.
    """
    place, pace = planned(plan, cycle, now)
    behind, ahead = tolerance[min(now, len(tolerance) - 1)]
    deviation = position - place
    stopping = deviation + braking_distance(speed, braking, pace)
    over, under = (
        max(deviation, stopping) - share * ahead,
        min(deviation, stopping) + share * behind,
    )
    return max(over, 0.0) if over > -under else min(under, 0.0)


@kernel
def _replan(
    target: Records, progresses: Records, way: Records, plan: Array, tolerance: Array,
    models: Records, track: Track, easing: Easing, now: int,
    position: float, speed: float, force: float, most: float,
    gain: float, disturbance: float, free: bool,
) -> None:  # fmt: skip
    so_far, model = progresses[0], models[0]
    cycle, share = so_far.cycle, traction_share(models, track, easing, position, speed, most)
    known = (model, track, easing, way, cycle, so_far.jerk, gain, share)
    # The next seconds go by the filter's force, gusts and all, the rest of the run by its mean.
    soon = Outset(*known, disturbance, 0.0)
    drag = _learn(so_far, model, speed, force, gain, disturbance)
    later = Outset(*known, 0.0, drag)
    pace = Pace(so_far.at, so_far.position, so_far.speed, so_far.effort, so_far.topped)
    for _ in range(so_far.now, now):  # Cycles in which the controller was not asked.
        pace = advance(soon, pace, so_far.factor, cycle)
    near = abs(position - pace.position) < _NEAR_M and abs(speed - pace.speed) < _NEAR_MPS
    point = way[min(int(pace.at), len(way) - 1)]
    coasts = pace.effort == 0 or not (point.pulls or point.brakes)
    if free and near and coasts and min(speed, point.speed) > SLOW_MPS:
        # The target of a coasting train is wherever it is, so that feedback leaves it alone.
        at = locate(way, pace.at, position, cycle)
        pace = Pace(at, position, speed, pace.effort, pace.topped)
    if now >= so_far.search_due:
        so_far.factor, topped = _search(
            later, plan, tolerance, now, so_far.braking, pace, so_far.factor
        )
        so_far.search_due = now + max(round(_INTERVAL_S / cycle), 1)
        pace = Pace(pace.at, pace.position, pace.speed, pace.effort, topped)
    for step, row in enumerate(target):
        row.position, row.speed, row.furthest = pace.position, pace.speed, np.inf
        pace = advance(soon, pace, so_far.factor, cycle)
        if step == 0:
            so_far.at, so_far.position, so_far.speed, so_far.effort, so_far.topped = pace
            so_far.now = now + 1


@lean_kernel
def _learn(
    so_far: Progress, model: Model, speed: float, force: float, gain: float, disturbance: float
) -> float:
    """By least squares, the lasting part of the disturbance as a share of the model's resistance.

    The filter cannot tell mass from resistance until the force has changed. Their sum it knows.
    """
    drag = resistance(model, speed, LEVEL)
    if speed > SLOW_MPS:
        so_far.by_felt += drag * (gain * force + disturbance)
        so_far.by_force += drag * force
        so_far.by_itself += drag * drag
    doubt = _LEARNING_S / so_far.cycle * drag * drag + 1.0
    return (so_far.by_felt - gain * so_far.by_force) / (so_far.by_itself + doubt)


@kernel
def _search(
    outset: Outset,
    plan: Array,
    tolerance: Array,
    now: int,
    braking: float,
    pace: Pace,
    factor: float,
) -> tuple[float, bool]:
    """The speed factor, and whether to go without more speed until the plan pulls again.

    A trial ends where it first leaves the tolerance. So if no factor suits the whole run, the
    search ends at the one that just touches the first bound in its way, like a taut string.
    """
    left_s = max(len(outset.way) - 1 - pace.at, 0.0) * outset.cycle
    pulls = outset.way[min(int(pace.at), len(outset.way) - 1)].pulls
    aimed_s = 0.0 if pulls else _LATE_SHARE * left_s / 2
    trial = Pace(pace.at, pace.position, pace.speed, pace.effort, not pulls)
    factor = factor if pulls else 0.0
    as_is_s = late_s = _lateness(outset, plan, tolerance, now, braking, trial, factor, not pulls)
    in_time = -_EARLY_S - _EARLY_SHARE * left_s <= as_is_s <= _LATE_S + _LATE_SHARE * left_s
    if abs(as_is_s) < _ON_TIME_S or (in_time and not pulls):
        return factor, not pulls
    low, high = _LEAST_FACTOR, _MOST_FACTOR
    trial = Pace(pace.at, pace.position, pace.speed, pace.effort, False)
    for _ in range(_HALVINGS):
        factor = (low + high) / 2
        late_s = _lateness(outset, plan, tolerance, now, braking, trial, factor, False)
        low, high = (factor, high) if late_s > aimed_s else (low, factor)
    if not pulls and abs(late_s - as_is_s) < _WORTHWHILE_S:
        return 0.0, True
    return (low + high) / 2, False


@kernel
def _lateness(
    outset: Outset, plan: Array, tolerance: Array, now: int, braking: float,
    pace: Pace, factor: float, coasting: bool,
) -> float:  # fmt: skip
    """How late the train arrives. Infinite, of either sign, if it leaves its tolerance first.

    A `coasting` train is on time if it can make amends from the plan's next pull on.
    """
    way, cycle = outset.way, outset.cycle
    cycles, share = max(round(_STEP_S / cycle), 1), _COASTED_SHARE if coasting else _AIMED_SHARE
    grace = abs(excess(plan, tolerance, cycle, now, braking, pace.position, pace.speed, share))
    amending = False
    for _ in range(_MOST_STEPS):
        if pace.at >= len(way) - 1:
            break
        if coasting and way[int(pace.at)].pulls:
            amending, factor = True, _AMENDING_FACTOR
        if amending and pace.at >= now:
            return 0.0
        pace, now = advance(outset, pace, factor, cycles * cycle), now + cycles
        beyond = excess(plan, tolerance, cycle, now, braking, pace.position, pace.speed, share)
        grace *= 1 - cycles * cycle / _RETURNING_S
        if (-beyond if amending else abs(beyond)) > grace + _GRACE_M:
            return -beyond * np.inf
    return (now - pace.at) * cycle
