"""The drivers that learn nothing. Each sets a handle's level, from what its cab knows.

`flat_out` always pulls. `timetable` pulls up to a cruising speed, and coasts as soon as that
arrives on time. `rule` also pulls only while the lateness that it saves is worth the energy, does
not hurry to a platform that will still be occupied, and waits at one for another unit to brake.
"""

import math
from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass
from pathlib import Path

import numpy as np
import yaml

from ...physics.forces import LEVEL, Ground, Model, available_traction, resistance, resistance_slope
from ...physics.jit import lean_kernel, tight_kernel
from ...physics.records import Record, Records
from ...physics.track import section_index
from ..ato import BRAKE_SHARE, latency
from ..braking import level_distance, level_speed, potential_at
from ..cab import Cab, Cabs, Kind, braking_of
from ..estimator import POSITION, SPEED, extra_force, force_gain
from .duty import OFFER_S, OFFERS, Duty, pursue

CRAWL_MPS = 2.0
"""Between stations, no unit is let fall below this speed by its own driver."""
MOST_WANTED_MPS = 4.0
"""`Duty.wanted` lies within this of zero."""
TUNED_FILE = Path(__file__).with_name("tuned_rule.yaml")
_STEPS = 8
_PULLING_SLOTS = 5  # A start takes about this many of `OFFERS`.
_USUAL_MPS = 15.0  # Turns the joules that a wait saves into a change of speed.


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
    """... of this many at most ..."""
    following: float = 0.0
    """... and for each unit in its queue."""
    buffer: float = 0.0
    """A second in hand is worth this share of that, as the next dwell may overrun."""
    after_leaving_s: float = -math.inf
    """It aims to arrive no sooner than this after the unit ahead has cleared the platform ..."""
    after_stopping_s: float = -math.inf
    """... or has stopped there, if they share it."""
    reuse: float = 0.0
    """The share of its cost that energy loses while other units have some to spare."""
    early_for_reuse_s: float = 0.0
    """It then also pulls to arrive this much earlier."""
    trust: float = 0.0
    """When it weighs a wait at a platform, it counts on this share of announced braking energy."""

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
    following: float
    buffer: float
    after_leaving_s: float
    after_stopping_s: float
    reuse: float
    early_for_reuse_s: float
    trust: float


TUNED = {price: Rule(**own) for price, own in yaml.safe_load(TUNED_FILE.read_bytes()).items()}
"""`rule` by rising price in kWh a second, from `python -m benchmarks.tune_rule`."""


def tuned_rule(price_kwh_per_s: float, tuned: Mapping[float, Rule] = TUNED) -> Rule:
    """`rule` for a price: between two tuned ones by its logarithm, and beyond them the nearest."""
    place, known = math.log(max(price_kwh_per_s, 1e-9)), np.log(list(tuned))
    columns = zip(*map(astuple, tuned.values()), strict=True)
    return Rule(*(float(np.interp(place, known, column)) for column in columns))


DRIVERS = {"flat_out": Rule(early_s=math.inf), "timetable": Rule(), "rule": tuned_rule(0.1)}


@lean_kernel
def decide(
    cabs: Cabs, duties: Records, world: int, rule: RuleRow, price: float, decision: float
) -> None:
    """Set `Duty.level` and `Duty.hold` of every unit of a world, for the next `decision` seconds.

    `price` is that of a second of lateness, in joules.
    """
    clock = cabs.clocks[world]
    now = clock.cycle * cabs.bounds[0].cycle
    for index in range(clock.first, clock.last):
        cab, duty = cabs.trains[world, index], duties[world, index]
        if not cab.active:
            continue
        calls = 1 + rule.onward * min(max(duty.calls - 1, 0), rule.horizon)
        worth = rule.worth * price * calls * (1 + rule.following * duty.queue)
        worth = math.inf if rule.worth == math.inf else worth
        if duty.standing:
            wanted = _at_platform(cabs.models[cab.kind], duty, rule, worth)
        else:
            wanted = _on_the_way(cabs, cab, duty, rule, worth, now, decision)
        duty.wanted = min(max(wanted, -MOST_WANTED_MPS), MOST_WANTED_MPS)
        pursue(duty, duty.wanted)


@lean_kernel
def _at_platform(model: Model, duty: Duty, rule: RuleRow, worth: float) -> float:
    """What starting now saves over the best wait. `worth` is that of a second, in joules."""
    at_once, best = _reused(model, duty, 0), math.inf
    for wait in range(1, OFFERS - _PULLING_SLOTS + 1):
        saved = rule.trust * (_reused(model, duty, wait) - at_once)
        best = min(best, worth * wait * OFFER_S - saved)
    return best / (model.inertia * _USUAL_MPS)


@lean_kernel
def _reused(model: Model, duty: Duty, wait: int) -> float:
    """The joules of announced braking that a start would take, `wait` intervals from now."""
    force, joules = min(model.traction, model.acceleration * model.inertia), 0.0
    for slot in range(_PULLING_SLOTS):
        watts = min(force * force / model.inertia * (slot + 0.5) * OFFER_S, model.power)
        joules += OFFER_S * min(watts / model.traction_efficiency, duty.offers[wait + slot])
    return joules


@lean_kernel
def _on_the_way(
    cabs: Cabs, cab: Cab, duty: Duty, rule: RuleRow, worth: float, now: float, decision: float
) -> float:
    model, mean = cabs.models[cab.kind], cab.estimator.mean
    kind, sections = cabs.kinds[cab.kind], braking_of(cabs, cab.kind)
    section = sections[section_index(sections, mean[POSITION])]
    ground = Ground(section.slope * model.inertia / model.weight, 0.0, section.powered)
    gain = force_gain(cab, 1.0)
    drag = resistance(model, mean[SPEED], ground) - extra_force(cab, model, mean[SPEED])
    # Traction takes time to come off, and goes on adding speed meanwhile.
    pull = gain * max(cab.sensed.force, 0.0) / model.inertia
    speed = max(mean[SPEED] + pull * (latency(cabs) + max(pull - 0.375, 0.0) / 1.5), CRAWL_MPS)
    most = gain * max(available_traction(model, speed, ground), 1.0)
    spare = min(max(duty.surplus / (most * speed), 0.0), 1.0)
    soonest = duty.free + (rule.after_stopping_s if duty.sharing else rule.after_leaving_s) - now
    left = max(duty.arrival - rule.early_s - spare * rule.early_for_reuse_s - now, soonest)

    duty.gain = min(most * decision / model.inertia, MOST_WANTED_MPS)
    duty.coasting = running_time(kind, model, sections, cab, duty.stop, speed, 0.0)
    duty.expected = max(now + duty.coasting, duty.free)
    slower = running_time(kind, model, sections, cab, duty.stop, speed - 0.5, 0.0)
    duty.saving = max(slower - duty.coasting, 1e-3) / 0.5
    worth *= model.traction_efficiency / max(1 - rule.reuse * spare, 0.05)
    # The saving falls with about the square of the speed, and the energy for it rises.
    paying = speed * (worth * duty.saving / (model.inertia * speed)) ** 0.3
    wanted = min((duty.coasting - left) / duty.saving, paying - speed)
    if rule.buffer > 0:
        in_hand = min((duty.coasting - soonest) / duty.saving, paying * rule.buffer**0.3 - speed)
        wanted = max(wanted, in_hand)
    # With no resistance or gradient, this would be the speed that pays best.
    top = min(
        (worth * max(duty.stop - mean[POSITION], 1.0) / model.inertia) ** (1 / 3), section.limit
    )
    if wanted < 1 and speed < top / 2 and duty.coasting > left:
        # A little more may save nothing, as before a crest that it would crawl over anyway.
        faster = running_time(kind, model, sections, cab, duty.stop, 0.75 * top, 0.0)
        saved = duty.coasting - max(faster, left)
        if worth * saved > model.inertia * ((0.75 * top) ** 2 - speed * speed) / 2:
            wanted = 0.75 * top - speed
    if wanted <= 0:
        return wanted
    holding = running_time(kind, model, sections, cab, duty.stop, speed, speed)
    top = max(top, speed)
    pulling = running_time(kind, model, sections, cab, duty.stop, top, 0.8 * top)
    pulling += (top - speed) ** 2 * model.inertia / (2 * most * top)
    duty.expected = now + max(left, min(pulling, duty.coasting))
    # Cruising at V pays while V² R′(V) is less than the worth of a second.
    if holding <= rule.cruise * left or speed * speed * resistance_slope(model, speed) > worth:
        return min(wanted, drag * decision / model.inertia)
    return wanted


@tight_kernel
def running_time(
    kind: Kind, model: Model, sections: Records, cab: Cab, stop: float, speed: float, least: float
) -> float:
    """The seconds to a stop, from where a train is and at `speed`, if it coasts above `least`."""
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
