"""The drivers that learn nothing. Each sets a handle's level, from what its cab knows.

`flat_out` always pulls. `timetable` pulls up to a cruising speed, and coasts as soon as that
arrives on time. `rule` also pulls only while the lateness that it saves is worth the energy, and
does not hurry to a platform that will still be occupied.
"""

import math
from dataclasses import asdict, dataclass

from ...physics.forces import LEVEL, Ground, available_traction, resistance, resistance_slope
from ...physics.jit import lean_kernel, tight_kernel
from ...physics.records import Record, Records
from ...physics.track import section_index
from ..ato import BRAKE_SHARE, latency
from ..braking import level_distance, level_speed, potential_at
from ..cab import Cab, Cabs, braking_of
from ..estimator import POSITION, SPEED, extra_force, force_gain

CRAWL_MPS = 2.0
"""Between stations, no unit is let fall below this speed by its own driver."""
_STEPS = 8


class Duty(Record):
    """What a unit's cab is told, and what its driver answers. Times are on the line's clock."""

    standing: bool
    """At a platform. The fields down to `calls` are then those of the next call."""
    ready: bool
    """Whether the dwell is over."""
    stop: float
    arrival: float
    """By the timetable."""
    dwell: float
    calls: int
    """How many it has yet to make."""
    departure: float
    """When it expects to leave the platform where it stands, or last stood."""
    free: float
    """When the unit ahead expects to have made room at the stop, or minus infinity ..."""
    sharing: bool
    """... by standing at the same platform, rather than by leaving it."""
    surplus: float
    """The watts that the other units of its section regenerate, less those that they draw."""

    coasting: float
    """The seconds that it would take to the stop without pulling ..."""
    saving: float
    """... and how many of them 1 m/s more would save."""
    expected: float
    """When it expects to arrive, which it tells the unit behind."""
    level: float
    """The handle, from -1 to 1."""
    hold: bool
    """Whether to stay at the platform after the dwell."""


@dataclass(frozen=True)
class Rule:
    """The numbers of a driver. The defaults are those of `timetable`."""

    early_s: float = 0.5
    """It aims to arrive this long before its time."""
    cruise: float = 0.93
    """It pulls until holding its speed would arrive in this share of the time that is left."""
    worth: float = math.inf
    """A second of lateness is worth this many times its price ..."""
    onward: float = 0.0
    """... and this share more for each later call ..."""
    horizon: float = 4.0
    """... of this many at most."""
    after_leaving_s: float = -math.inf
    """It aims to arrive no sooner than this after the unit ahead has cleared the platform ..."""
    after_stopping_s: float = -math.inf
    """... or has stopped there, if they share it."""
    reuse: float = 0.0
    """The share of its cost that energy loses while other units have some to spare."""
    early_for_reuse_s: float = 0.0
    """It then also pulls to arrive this much earlier."""

    @property
    def packed(self) -> Records:
        """One `RuleRow`."""
        return RuleRow.table(**asdict(self))


class RuleRow(Record):
    """A `Rule` for the kernels."""

    early_s: float
    cruise: float
    worth: float
    onward: float
    horizon: float
    after_leaving_s: float
    after_stopping_s: float
    reuse: float
    early_for_reuse_s: float


DRIVERS = {
    "flat_out": Rule(early_s=math.inf),
    "timetable": Rule(),
    "rule": Rule(2.0, 0.93, 1.0, 0.3, 4.0, 8.0, 8.0, 0.5, 1.0),
}


@tight_kernel
def decide(
    cabs: Cabs, duties: Records, world: int, rule: RuleRow, price: float, decision: float
) -> None:
    """Set the `Duty.level` of every unit of a world, for the next `decision` seconds.

    `price` is that of a second of lateness, in joules.
    """
    clock = cabs.clocks[world]
    now = clock.cycle * cabs.bounds[0].cycle
    for index in range(clock.first, clock.last):
        cab, duty = cabs.trains[world, index], duties[world, index]
        duty.level, duty.hold = 1.0, False
        if cab.active and not duty.standing and rule.early_s < math.inf:
            duty.level = _level(cabs, cab, duty, rule, price, now, decision)


@lean_kernel
def _level(
    cabs: Cabs, cab: Cab, duty: Duty, rule: RuleRow, price: float, now: float, decision: float
) -> float:
    model, mean = cabs.models[cab.kind], cab.estimator.mean
    sections = braking_of(cabs, cab.kind)
    section = sections[section_index(sections, mean[POSITION])]
    ground = Ground(section.slope * model.inertia / model.weight, 0.0, section.powered)
    gain = force_gain(cab, 1.0)
    drag = resistance(model, mean[SPEED], ground) - extra_force(cab, model, mean[SPEED])
    # Traction takes time to come off, and goes on adding speed meanwhile.
    pull = gain * max(cab.sensed.force, 0.0) / model.inertia
    speed = max(mean[SPEED] + pull * (latency(cabs) + max(pull - 0.375, 0.0) / 1.5), CRAWL_MPS)
    most = gain * max(available_traction(model, speed, ground), 1.0)
    spare = min(max(duty.surplus / (most * speed), 0.0), 1.0)
    after = rule.after_stopping_s if duty.sharing else rule.after_leaving_s
    due = duty.arrival - rule.early_s - spare * rule.early_for_reuse_s
    left = max(due, duty.free + after) - now

    duty.coasting = running_time(cabs, cab, duty.stop, speed, 0.0)
    duty.expected = now + duty.coasting
    if duty.coasting <= left:
        duty.saving = 0.0
        return 0.0
    slower = running_time(cabs, cab, duty.stop, speed - 0.5, 0.0)
    duty.saving = max(slower - duty.coasting, 1e-3) / 0.5
    calls = 1 + rule.onward * min(duty.calls - 1, rule.horizon)
    worth = math.inf if rule.worth == math.inf else rule.worth * price * calls
    worth *= model.traction_efficiency / max(1 - rule.reuse * spare, 0.05)
    # The saving falls with about the square of the speed, and the energy for it rises.
    paying = speed * ((worth * duty.saving / (model.inertia * speed)) ** 0.3 - 1)
    wanted = min((duty.coasting - left) / duty.saving, paying)
    if wanted <= 0:
        return 0.0
    holding = running_time(cabs, cab, duty.stop, speed, speed)
    duty.expected = now + max(left, min(holding, (duty.stop - mean[POSITION]) / section.limit + 20))
    level = wanted * model.inertia / (most * decision)
    # Cruising at V pays while V² R′(V) is less than the worth of a second.
    if holding <= rule.cruise * left or speed * speed * resistance_slope(model, speed) > worth:
        level = min(level, drag / most)
    return min(max(level, 0.0), 1.0)


@tight_kernel
def running_time(cabs: Cabs, cab: Cab, stop: float, speed: float, least: float) -> float:
    """The seconds to a stop, from where a train is and at `speed`, if it coasts above `least`."""
    kind, model, sections = cabs.kinds[cab.kind], cabs.models[cab.kind], braking_of(cabs, cab.kind)
    position, level = cab.estimator.mean[POSITION], cab.level
    at, left = section_index(sections, position), stop - position
    if left <= 1.0:
        return math.sqrt(max(left, 0.0))
    start = max(stop - level_distance(kind, level, speed) / BRAKE_SHARE, position)
    room = potential_at(sections[section_index(sections, stop)], level, stop)
    room -= potential_at(sections[section_index(sections, start)], level, start)
    braking = level_speed(kind, level, BRAKE_SHARE * room) ** 2 / (2 * (stop - start))
    time, longest, least = 0.5, left / _STEPS, max(least, CRAWL_MPS)
    while speed * speed < 2 * braking * left:
        section = sections[at]
        ahead = sections[at + 1].start - position if at + 1 < len(sections) else math.inf
        step = min(longest, ahead, left)
        if speed > section.limit:  # It has braked for this limit beforehand.
            time += (speed - section.limit) ** 2 / (2 * braking * speed)
            speed = section.limit
        drag = resistance(model, speed, LEVEL) - extra_force(cab, model, speed)
        rate = -drag / model.inertia - section.slope
        squared = max(speed * speed + 2 * rate * step, min(least * least, speed * speed + step))
        squared = min(squared, section.limit**2)
        rate = (squared - speed * speed) / (2 * step)
        if squared >= 2 * braking * (left - step):
            step = (2 * braking * left - speed * speed) / (2 * (rate + braking))
            after = math.sqrt(max(speed * speed + 2 * rate * step, 0.0))
            return time + 2 * step / (speed + after) + after / braking
        after = math.sqrt(squared)
        time += 2 * step / (speed + after)
        speed, position, left, at = after, position + step, left - step, at + (step == ahead)
    return time + 2 * left / speed
