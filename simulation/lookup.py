"""Protection's check of a command, by the braking tables.

The worst case is in three steps before the full brake acts: the command for a cycle and what is
pending for the dead time and the lag, the higher of them first, and then the brake's build-up.
"""

from typing import NamedTuple

import numpy as np

from ..physics.braking import braking_distance
from ..physics.forces import max_traction
from ..physics.jit import lean_kernel
from ..physics.track import section_index
from ..planning.separation import ground_range
from .braking import level_distance, level_rate, potential_at, running_resistance, section_from
from .cab import Cab, Cabs, Cause, braking_of, track_of

_MOST_MPS2 = 2.0  # Only widens the stretch that is looked at.


class View(NamedTuple):
    """The worst of a train's state and of the line within its reaction, in SI units."""

    position: float
    speed: float
    pending: float
    section: int
    grade: float
    drift: float
    """Its acceleration under no force."""
    braking: float
    """Its deceleration under the full brake."""
    limit: float
    lower_limit: float
    """The lowest limit further on ..."""
    lower_after: float
    """... and the distance to the first."""
    end: float
    """P(x) where it must be able to stop."""
    restriction: float
    """The most that D(v) + P(x) may be before an announced limit."""


@lean_kernel
def view_from(cabs: Cabs, cab: Cab, pending: float) -> View:
    """All that does not depend on the command."""
    bounds, kind, model = cabs.bounds[0], cabs.kinds[cab.kind], cabs.models[cab.kind]
    sections, level = braking_of(cabs, cab.kind), cab.level
    error = cab.position_error + bounds.position_noise
    speed = max(cab.speed + cab.speed_error + bounds.speed_noise, 0.0)
    reaction = bounds.cycle + bounds.delay.high + bounds.lag.high + kind.build_up
    position = cab.position + error
    last = position + (speed + _MOST_MPS2 * reaction / 2) * reaction
    first = section_index(sections, cab.position - error)
    slope, share, limit, lower, after = np.inf, np.inf, np.inf, np.inf, np.inf
    for at in range(first, section_from(sections, first, last) + 1):
        section = sections[at]
        slope, share = min(slope, section.slope), min(share, section.share[level])
        if section.start <= position or at == first:
            limit = min(limit, section.limit)
        elif section.limit < limit:
            lower, after = min(lower, section.limit), min(after, section.start - position)
    restriction, start = np.inf, cab.restriction_start
    if cab.position - error < cab.restriction_end:
        if start <= position:
            limit = min(limit, cab.restriction_speed)
        elif start <= last:
            lower, after = min(lower, cab.restriction_speed), min(after, start - position)
        restriction = potential_at(sections[section_index(sections, start)], level, start)
        restriction += level_distance(kind, level, cab.restriction_speed)
    slowest, end = max(speed - reaction, 0.0), min(cab.authority, cab.cleared)
    drift = -running_resistance(model, bounds, slowest, False) - slope
    braking = share * min(level_rate(kind, level, speed), level_rate(kind, level, slowest))
    end = potential_at(sections[section_index(sections, end)], level, end)
    grade = slope * model.inertia / model.weight
    return View(
        position, speed, pending, first, grade, drift, braking, limit, lower, after, end,
        restriction,
    )  # fmt: skip


@lean_kernel
def check(cabs: Cabs, cab: Cab, view: View, command: float) -> int:
    """The `Cause` that forbids a command, or `Cause.NONE`."""
    bounds, kind, model = cabs.bounds[0], cabs.kinds[cab.kind], cabs.models[cab.kind]
    sections, level, late = braking_of(cabs, cab.kind), cab.level, bounds.delay.high
    late += bounds.lag.high
    command = min(command, max_traction(model, max(view.speed - late - bounds.cycle, 0.0)))
    high, low = max(command, view.pending), min(command, view.pending)
    first = bounds.cycle if command >= view.pending else late
    steps = (high, first), (low, bounds.cycle + late - first), (min(high, 0.0), kind.build_up)
    position, speed, peak, steepest = view.position, view.speed, view.speed, -np.inf
    for force, duration in steps:
        gain = cab.most_traction if force > 0 else cab.least_brake
        rate = max(gain * force / model.inertia + view.drift, -view.braking)
        if duration > 0:
            steepest = max(steepest, rate)
            duration = min(duration, speed / -rate) if rate < 0 else duration
            position += (speed + rate * duration / 2) * duration
            speed = max(speed + rate * duration, 0.0)
            peak = max(peak, speed)
    if peak == 0:  # Standing still makes nothing worse.
        return Cause.NONE.value
    section = sections[section_from(sections, view.section, position)]
    reach = potential_at(section, level, position) + level_distance(kind, level, speed)
    if reach > view.end:
        return Cause.AHEAD.value if cab.cleared < cab.authority else Cause.AUTHORITY.value
    ceiling = section.ceiling[level]
    if position < cab.restriction_start:
        ceiling = min(ceiling, view.restriction)
    entry = peak**2 if steepest >= 0 else view.speed**2 + 2 * steepest * view.lower_after
    too_fast = position - view.position >= view.lower_after and entry > view.lower_limit**2
    return Cause.SPEED.value if peak > view.limit or reach > ceiling or too_fast else 0


@lean_kernel
def least_reach(cabs: Cabs, cab: Cab, strongest: float) -> float:
    """The earliest place where a train's front can come to rest.

    It takes at least the `strongest` brake, and the steepest climb from where a follower could be.
    So no follower counts on a shorter distance, and a margin at rest is a margin all the way.
    """
    bounds, kind, model = cabs.bounds[0], cabs.kinds[cab.kind], cabs.models[cab.kind]
    error = cab.position_error + bounds.position_noise
    position = cab.position - error
    speed = cab.speed - cab.speed_error - bounds.speed_noise
    if speed <= 0 or not bounds.relative:
        return position
    first, service = position - kind.length - bounds.margin, max(kind.service, strongest)
    last = position + 2 * error + braking_distance(speed, service)
    low, high = ground_range(track_of(cabs, cab.kind), first, last)
    gravity = model.weight / model.inertia
    climb = gravity * high.grade + high.drag * speed * speed / (model.inertia * bounds.mass.low)
    # A strong brake that makes up for a descent overdoes it.
    overdone = max(bounds.brake.high - 1, 0.0) * gravity * -low.grade
    rate = max(kind.emergency + climb, service + max(climb, overdone, 0.0))
    return position + braking_distance(speed, rate)
