"""A run that keeps a plan's phases, place by place, and gives up its clock.

The train pulls where the plan pulls, coasts where the plan coasts, and meets each braking at
whatever time it gets there. A speed factor raises or lowers the speed that it pulls up to.
"""

import math
from typing import NamedTuple

import numpy as np

from ...physics.forces import LEVEL, Model, resistance
from ...physics.jit import kernel, lean_kernel
from ...physics.line import Array
from ...physics.motion import acceleration
from ...physics.records import Record, Records
from ...physics.track import Track, mean_ground
from .dynamics import Easing, force_limits
from .interface import Task

SLOW_MPS = 1.5
"""Below this planned speed, the train moves as the plan does."""
_BRAKING_FACTOR = -0.15  # At this speed factor a train brakes rather than run faster than its plan.
_SETTLING_S = 2.0
_GENTLE_MPS2 = 0.15  # Any pull or braking that the plan does not have is this gentle.
_USED_SHARE = 0.99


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


def waypoints(task: Task) -> tuple[Records, float]:
    """A train's own plan up to its arrival, and the force that it begins with."""
    from scipy.ndimage import uniform_filter1d

    plan = task.plan.of(task.index)
    force_n, end = plan.trajectory(task.leg).force_n, plan.arrival_cycle + 1
    # A change of gradient leaves a ripple in the planned force, which is no change of phase.
    force_n = uniform_filter1d(force_n, max(round(2.0 / plan.cycle_s), 1), mode="nearest")
    way = Waypoint.table(end, position=plan.position_m[:end], speed=plan.speed_mps[:end])
    ceiling_mps = np.interp(plan.position_m, *task.ceiling)
    _mark_phases(way, task.leg.train.packed, force_n, ceiling_mps, plan.cycle_s)
    return way, float(force_n[0])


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
        if point.brakes or point.speed < SLOW_MPS:
            highest = point.speed
        point.highest = highest = max(highest, point.speed)


@lean_kernel
def advance(outset: Outset, pace: Pace, factor: float, duration: float) -> Pace:
    """The run `duration` seconds later. A speed `factor` of 0 drives as the plan does."""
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
    if min(planned_mps, next_mps) < SLOW_MPS or at >= len(way) - 1:
        after = next_mps * (ratio + (1 - ratio) * min(duration / _SETTLING_S, 1.0))
        return Pace(onward, next_place, after, (after - speed) / duration - coasting, topped)

    wanted = 0.0
    if point.pulls:
        scale, top = 1 + max(factor, 0.0), point.top * (1 + factor)
        aims = min(scale * planned_mps, top), min(scale * next_mps, top)
        wanted, topped = _towards(speed, *aims, duration) - coasting, False
    elif not (topped or point.brakes):
        short = planned_mps * (1 + factor) - speed
        topped = short <= 0
        wanted = 0.0 if topped else min(short / _SETTLING_S + 0.02, _GENTLE_MPS2)
    # It never crawls, however much time it has to lose.
    wanted = max(wanted, _towards(speed, planned_mps / 2, next_mps / 2, duration) - coasting, 0.0)
    if factor < 0:
        scale = _BRAKING_FACTOR / factor
        held = _towards(speed, scale * planned_mps, scale * next_mps, duration) - coasting
        wanted = min(wanted, max(held, -_GENTLE_MPS2))
    wanted = min(wanted, _towards(speed, highest, next_highest, duration) - coasting)
    effort = min(max(wanted, effort - outset.jerk * duration), effort + outset.jerk * duration)
    least, most = force_limits(model, outset.track, outset.easing, position, speed, ground)
    per_newton = _USED_SHARE * outset.gain / model.inertia
    effort = min(max(effort, per_newton * least), per_newton * outset.share * most)
    after = max(speed + (coasting + effort) * duration, next_mps / 10)
    position += (speed + after) / 2 * duration
    return Pace(locate(way, onward, position, cycle), position, after, effort, topped)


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
def locate(way: Records, guess: float, position: float, cycle: float) -> float:
    """The cycle in which the plan passes a position."""
    at = min(int(guess), len(way) - 1)
    while at > 0 and way[at].position > position:
        at -= 1
    while at < len(way) - 1 and way[at + 1].position <= position:
        at += 1
    entry, exit_, along = way[at], way[min(at + 1, len(way) - 1)], position - way[at].position
    speed = math.sqrt(max(entry.speed**2 + 2 * (exit_.speed - entry.speed) / cycle * along, 0.0))
    return at + max(2 * along / max(entry.speed + speed, 1e-9) / cycle, 0.0)
