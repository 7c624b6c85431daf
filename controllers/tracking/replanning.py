"""A train of an elastic set plans its run again as it learns what it really is.

The plan suits the model. A train that rolls better would have to brake to keep to it, and one that
rolls worse to pull where it should coast. So the train keeps the plan's phases, place by place, and
gives up its clock: it pulls where the plan pulls, coasts where the plan coasts, and meets each
braking at whatever time it gets there. One number, its haste, raises or lowers the speed that it
pulls up to. Every few seconds, bisection finds the haste with which it stays within its leeway and
arrives on time.
"""

import math
from typing import NamedTuple

import numpy as np

from ...physics.forces import LEVEL, Model, max_brake, resistance
from ...physics.jit import kernel, lean_kernel
from ...physics.line import Array
from ...physics.motion import acceleration
from ...physics.records import Record, Records
from ...physics.track import Track, mean_ground
from ...planning.plan import planned
from .dynamics import Easing, force_limits, traction_share
from .interface import Observation, Task

_INTERVAL_S, _STEP_S, _MOST_STEPS = 3.0, 1.0, 1200  # Between two searches, and within one.
_LEAST_HASTE, _MOST_HASTE, _HALVINGS = -0.2, 0.3, 12
_BRAKING_HASTE = -0.15  # At this haste a train brakes rather than run faster than its plan.
_SETTLING_S = 2.0
_GENTLE_MPS2 = 0.15  # Any pull or braking that the plan does not have is this gentle.
_SLOW_MPS = 1.5  # Below this planned speed, the train moves as the plan does.
_USED_SHARE, _JERK_SHARE = 0.99, 0.95
# A train coasts on if it will arrive within this many seconds, plus a share of the time left.
_LATE_S, _LATE_SHARE, _EARLY_S, _EARLY_SHARE = 0.9, 0.004, 1.0, 0.02
_ON_TIME_S = 0.1
_WORTHWHILE_S = 0.3  # Just before the stop, no effort changes the arrival by as much as this.
# A search aims within the first share of the leeway, and a train coasts on within the second.
_AIMED_SHARE, _COASTED_SHARE = 0.85, 0.95
_GRACE_M, _RETURNING_S = 0.5, 15.0  # A train that is outside has about this long to return.
_LEARNING_S = 30.0  # The model's resistance counts for as much as this long a run.
_NEAR_M, _NEAR_MPS = 1.0, 0.3


class Waypoint(Record):
    """One cycle of the plan."""

    position: float
    speed: float
    pulls: bool
    brakes: bool
    top: float
    """The highest speed from here to the end of the pull."""
    highest: float
    """The speed from which the plan's next braking, and any limit, is met gently."""


class Pace(NamedTuple):
    """The run at one moment."""

    at: float
    """The cycle, with its fraction, in which the plan is at this place."""
    position: float
    speed: float
    effort: float
    """The acceleration beyond that of coasting."""
    topped: bool
    """Whether the train has all the speed that it wants for this stretch of coasting."""


class Progress(Record):
    """What lasts from cycle to cycle: the `Pace` in cycle `now`, and what has been learned."""

    now: int
    at: float
    position: float
    speed: float
    effort: float
    topped: bool
    haste: float
    search_due: int
    by_felt: float
    by_force: float
    by_itself: float
    """The sums of the model's resistance times the force felt, the wheel force, and itself."""
    cycle: float
    jerk: float
    braking: float


class Outset(NamedTuple):
    """What a train knows of itself. It meets `push + drag * (the model's resistance)` as well."""

    model: Model
    track: Track
    easing: Easing
    way: Records
    cycle: float
    jerk: float
    gain: float
    share: float
    push: float
    drag: float


class Replanner:
    """Fills a target's positions and speeds."""

    def __init__(self, task: Task) -> None:
        from scipy.ndimage import uniform_filter1d

        plan, train = task.plan.of(task.index), task.leg.train
        self._task, self._plan = task, plan.motion
        force_n = plan.trajectory(task.leg).force_n
        # A change of gradient leaves a ripple in the planned force, which is no change of phase.
        force_n = uniform_filter1d(force_n, max(round(2.0 / plan.cycle_s), 1), mode="nearest")
        end = plan.arrival_cycle + 1
        self._way = Waypoint.table(end, position=plan.position_m[:end], speed=plan.speed_mps[:end])
        ceiling_mps = np.interp(plan.position_m, *task.ceiling)
        _mark_phases(self._way, train.packed, force_n, ceiling_mps, plan.cycle_s)
        self._progress = Progress.table(
            position=plan.position_m[0], speed=plan.speed_mps[0], cycle=plan.cycle_s,
            effort=force_n[0] / train.inertia_kg * (plan.speed_mps[0] > 0),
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
    return max(max_brake(models[0], 0.0, LEVEL) / models[0].inertia, 0.05)


@lean_kernel
def excess(
    plan: Array, leeway: Array, cycle: float, now: int, braking: float,
    position: float, speed: float, share: float,
) -> float:  # fmt: skip
    """How far a train is ahead of a `share` of its leeway, or behind it (negative).

    The place at which it could stop counts as well, since the safe distance depends on it.
    """
    place, pace = planned(plan, cycle, now)
    behind, ahead = leeway[min(now, len(leeway) - 1)]
    stray = position - place
    stopping = stray + (speed * speed - pace * pace) / (2 * braking)
    over, under = max(stray, stopping) - share * ahead, min(stray, stopping) + share * behind
    return max(over, 0.0) if over > -under else min(under, 0.0)


@kernel
def _mark_phases(
    way: Records, models: Records, forces: Array, ceiling: Array, cycle: float
) -> None:
    model, top, highest = models[0], 0.0, np.inf
    for at in range(len(way) - 1, -1, -1):
        point = way[at]
        point.pulls = forces[at] > max(0.3 * resistance(model, point.speed, LEVEL), 1.0)
        point.brakes = forces[at] < -0.03 * model.inertia
        point.top = top = max(top, point.speed) if point.pulls else point.speed
        highest = min(highest + _GENTLE_MPS2 * cycle, ceiling[at])
        if point.brakes or point.speed < _SLOW_MPS:
            highest = point.speed
        point.highest = highest = max(highest, point.speed)


@kernel
def _replan(
    target: Records, progresses: Records, way: Records, plan: Array, leeway: Array,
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
        pace = _step(soon, pace, so_far.haste, cycle)
    near = abs(position - pace.position) < _NEAR_M and abs(speed - pace.speed) < _NEAR_MPS
    point = way[min(int(pace.at), len(way) - 1)]
    coasts = pace.effort == 0 or not (point.pulls or point.brakes)
    if free and near and coasts and min(speed, point.speed) > _SLOW_MPS:
        # The target of a coasting train is wherever it is, so that feedback leaves it alone.
        at = _locate(way, pace.at, position, cycle)
        pace = Pace(at, position, speed, pace.effort, pace.topped)
    if now >= so_far.search_due:
        so_far.haste, topped = _search(later, plan, leeway, now, so_far.braking, pace, so_far.haste)
        so_far.search_due = now + max(round(_INTERVAL_S / cycle), 1)
        pace = Pace(pace.at, pace.position, pace.speed, pace.effort, topped)
    for step, row in enumerate(target):
        row.position, row.speed, row.furthest = pace.position, pace.speed, np.inf
        pace = _step(soon, pace, so_far.haste, cycle)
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
    if speed > _SLOW_MPS:
        so_far.by_felt += drag * (gain * force + disturbance)
        so_far.by_force += drag * force
        so_far.by_itself += drag * drag
    doubt = _LEARNING_S / so_far.cycle * drag * drag + 1.0
    return (so_far.by_felt - gain * so_far.by_force) / (so_far.by_itself + doubt)


@kernel
def _search(
    outset: Outset, plan: Array, leeway: Array, now: int, braking: float, pace: Pace, haste: float
) -> tuple[float, bool]:
    """The haste, and whether to go without more speed until the plan pulls again.

    A trial ends where it first leaves the leeway. So if no haste suits the whole run, the search
    ends at the one that just touches the first bound in its way, like a taut string.
    """
    left_s = max(len(outset.way) - 1 - pace.at, 0.0) * outset.cycle
    pulls = outset.way[min(int(pace.at), len(outset.way) - 1)].pulls
    aimed_s = 0.0 if pulls else _LATE_SHARE * left_s / 2
    trial = Pace(pace.at, pace.position, pace.speed, pace.effort, not pulls)
    haste = haste if pulls else 0.0
    as_is_s = late_s = _lateness(outset, plan, leeway, now, braking, trial, haste, not pulls)
    in_time = -_EARLY_S - _EARLY_SHARE * left_s <= as_is_s <= _LATE_S + _LATE_SHARE * left_s
    if abs(as_is_s) < _ON_TIME_S or (in_time and not pulls):
        return haste, not pulls
    low, high = _LEAST_HASTE, _MOST_HASTE
    trial = Pace(pace.at, pace.position, pace.speed, pace.effort, False)
    for _ in range(_HALVINGS):
        haste = (low + high) / 2
        late_s = _lateness(outset, plan, leeway, now, braking, trial, haste, False)
        low, high = (haste, high) if late_s > aimed_s else (low, haste)
    if not pulls and abs(late_s - as_is_s) < _WORTHWHILE_S:
        return 0.0, True
    return (low + high) / 2, False


@kernel
def _lateness(
    outset: Outset, plan: Array, leeway: Array, now: int, braking: float,
    pace: Pace, haste: float, coasting: bool,
) -> float:  # fmt: skip
    """How late the train arrives. Infinite, of either sign, if it leaves its leeway first.

    A `coasting` train is on time if it gets to the plan's next pull, where it can make amends.
    """
    way, cycle = outset.way, outset.cycle
    cycles, share = max(round(_STEP_S / cycle), 1), _COASTED_SHARE if coasting else _AIMED_SHARE
    grace = abs(excess(plan, leeway, cycle, now, braking, pace.position, pace.speed, share))
    for _ in range(_MOST_STEPS):
        if pace.at >= len(way) - 1:
            break
        if coasting and way[int(pace.at)].pulls:
            return 0.0
        pace, now = _step(outset, pace, haste, cycles * cycle), now + cycles
        beyond = excess(plan, leeway, cycle, now, braking, pace.position, pace.speed, share)
        grace *= 1 - cycles * cycle / _RETURNING_S
        if abs(beyond) > grace + _GRACE_M:
            return -beyond * np.inf
    return (now - pace.at) * cycle


@lean_kernel
def _step(outset: Outset, pace: Pace, haste: float, duration: float) -> Pace:
    model, way, cycle = outset.model, outset.way, outset.cycle
    at, position, speed, effort, topped = pace
    point = way[min(int(at), len(way) - 1)]
    _, planned_mps, highest = _between(way, at, cycle)
    ratio = speed / planned_mps if planned_mps > 1e-6 else 1.0
    onward = at + ratio * duration / cycle
    next_place, next_mps, next_highest = _between(way, onward, cycle)
    ground = mean_ground(outset.track, position, position + speed * duration)
    push = outset.push + outset.drag * resistance(model, speed, LEVEL)
    coasting = acceleration(model, speed, ground, push)
    if min(planned_mps, next_mps) < _SLOW_MPS or at >= len(way) - 1:
        after = next_mps * (ratio + (1 - ratio) * min(duration / _SETTLING_S, 1.0))
        return Pace(onward, next_place, after, (after - speed) / duration - coasting, topped)

    wanted = 0.0
    if point.pulls:
        scale, top = 1 + max(haste, 0.0), point.top * (1 + haste)
        aims = min(scale * planned_mps, top), min(scale * next_mps, top)
        wanted, topped = _towards(speed, *aims, duration) - coasting, False
    elif not (topped or point.brakes):
        short = planned_mps * (1 + haste) - speed
        topped = short <= 0
        wanted = 0.0 if topped else min(short / _SETTLING_S + 0.02, _GENTLE_MPS2)
    # It never crawls, however much time it has to lose.
    wanted = max(wanted, _towards(speed, planned_mps / 2, next_mps / 2, duration) - coasting, 0.0)
    if haste < 0:
        scale = _BRAKING_HASTE / haste
        held = _towards(speed, scale * planned_mps, scale * next_mps, duration) - coasting
        wanted = min(wanted, max(held, -_GENTLE_MPS2))
    wanted = min(wanted, _towards(speed, highest, next_highest, duration) - coasting)
    effort = min(max(wanted, effort - outset.jerk * duration), effort + outset.jerk * duration)
    least, most = force_limits(model, outset.track, outset.easing, position, speed, ground)
    per_newton = _USED_SHARE * outset.gain / model.inertia
    effort = min(max(effort, per_newton * least), per_newton * outset.share * most)
    after = max(speed + (coasting + effort) * duration, next_mps / 10)
    position += (speed + after) / 2 * duration
    return Pace(_locate(way, onward, position, cycle), position, after, effort, topped)


@lean_kernel
def _towards(speed: float, aim: float, next_aim: float, duration: float) -> float:
    """The acceleration that goes along with a changing speed, and closes in on it."""
    return (next_aim - aim) / duration + (aim - speed) / max(_SETTLING_S, duration)


@lean_kernel
def _between(way: Records, at: float, cycle: float) -> tuple[float, float, float]:
    """The planned position and speed, and the highest speed."""
    first = min(int(at), len(way) - 1)
    entry, exit_, part = way[first], way[min(first + 1, len(way) - 1)], at - first
    speed = entry.speed + part * (exit_.speed - entry.speed)
    highest = entry.highest + part * (exit_.highest - entry.highest)
    return entry.position + (entry.speed + speed) / 2 * part * cycle, speed, highest


@lean_kernel
def _locate(way: Records, guess: float, position: float, cycle: float) -> float:
    """The cycle in which the plan passes a position."""
    at = min(int(guess), len(way) - 1)
    while at > 0 and way[at].position > position:
        at -= 1
    while at < len(way) - 1 and way[at + 1].position <= position:
        at += 1
    entry, exit_, along = way[at], way[min(at + 1, len(way) - 1)], position - way[at].position
    speed = math.sqrt(max(entry.speed**2 + 2 * (exit_.speed - entry.speed) / cycle * along, 0.0))
    return at + max(2 * along / max(entry.speed + speed, 1e-9) / cycle, 0.0)
