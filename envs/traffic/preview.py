"""What a cab works out about the way ahead, for the train that it believes it has."""

import math

from ...physics.forces import (
    Body,
    Ground,
    Model,
    adhesion,
    available_traction,
    max_regenerative,
    resistance,
)
from ...physics.jit import lean_kernel, tight_kernel
from ...physics.records import Records
from ...physics.track import section_index
from ...simulation.ato import BRAKE_SHARE, limit_margin
from ...simulation.braking import brake_gain, level_distance, level_speed, potential_at
from ...simulation.cab import BINS, LEVELS, Cab, Cabs, braking_of
from ...simulation.estimator import GAIN, RESISTANCE, WIND, force_gain

CRAWL_MPS = 0.7
_CREST_MPS = 2.0  # What is left after a ramp or a neutral section that only momentum can pass.
_SURE_TRACTION = 0.93  # The share of its traction that a train counts on against stalling.
_STAKED_S = 3.0
_UNPROVEN_GAIN = 0.03  # By about this much, the bound on the brake stays below its estimate.


class Belief(Body):
    """The body that would move as a train does, if the model's forces acted on it in full."""

    acceleration: float
    """The cap on it."""
    grip: float
    """Times `adhesion`, the most traction that the rails take."""
    recovery: float
    """What a joule that is braked away returns, in joules of traction."""
    level: int
    """The braking table that it will have earned when it stops."""


@lean_kernel
def set_body(belief: Belief, model: Model, gain: float, drag: float, wind: float) -> None:
    """`gain` multiplies what a force does, and `drag` what resistance does. `wind` is in m/s."""
    belief.weight, belief.inertia = model.weight / gain, model.inertia / gain
    belief.davis_a = (drag * model.davis_a + wind * model.davis_b) / gain
    belief.davis_b = (drag * model.davis_b + 2 * wind * model.davis_c) / gain
    belief.davis_c = drag * model.davis_c / gain


@lean_kernel
def believe(cabs: Cabs, cab: Cab, net: bool, belief: Belief) -> None:
    """Take the estimator's train. With `net`, braking returns energy."""
    model, bounds, mean = cabs.models[cab.kind], cabs.bounds[0], cab.estimator.mean
    set_body(belief, model, mean[GAIN], max(1 + mean[RESISTANCE], 0.2), mean[WIND])
    belief.acceleration = model.acceleration * (bounds.traction.low + bounds.traction.high) / 2
    kind = cabs.kinds[cab.kind]
    belief.grip = max(bounds.adhesion, 0.85) * model.weight * kind.adhesive_share
    speed = kind.band * BINS / 2
    regenerated = min(max_regenerative(model, speed) / (model.inertia * kind.rates[0, 0]), 1.0)
    belief.recovery = net * regenerated * model.traction_efficiency * model.regenerative_efficiency
    belief.level, gain = cab.level, force_gain(cab, -1.0) - _UNPROVEN_GAIN
    # A brake that proves weak shows it too late to make up the time, so little is staked on it.
    speed = 0.8 * kind.band * BINS
    shortest = level_distance(kind, cab.level, speed) - _STAKED_S * speed
    while belief.level < LEVELS - 1 and brake_gain(bounds, belief.level + 1) <= gain:
        if level_distance(kind, belief.level + 1, speed) < shortest:
            break
        belief.level += 1


@lean_kernel
def full_traction(model: Model, belief: Belief, speed: float, ground: Ground) -> float:
    """In newtons."""
    capped = belief.inertia * belief.acceleration + resistance(belief, speed, ground)
    force = min(available_traction(model, speed, ground), capped, belief.grip * adhesion(speed))
    return max(force, 0.0)


@lean_kernel
def cross(
    model: Model, belief: Belief, ground: Ground, speed: float, length: float, level: float
) -> float:
    """The squared speed after `length` metres, which may be negative, at a level from 0 to 1."""
    squared, after = speed * speed, 0.0
    for _ in range(2):
        force = level * full_traction(model, belief, speed, ground) if level else 0.0
        after = squared + 2 * length * (force - resistance(belief, speed, ground)) / belief.inertia
        speed = math.sqrt((squared + max(after, 0.0)) / 2)
    return after


@tight_kernel
def bound_speeds(cabs: Cabs, cab: Cab, belief: Belief, stages: Records) -> None:
    """Fill in `WayStage.permitted` and `WayStage.least`, backwards from the stop."""
    model, kind, sections = cabs.models[cab.kind], cabs.kinds[cab.kind], braking_of(cabs, cab.kind)
    level, last = belief.level, len(stages) - 1
    stages[last].permitted = stages[last].least = reach = least = 0.0
    at = section_index(sections, stages[last].start)
    onward = potential_at(sections[at], level, stages[last].start)
    for index in range(last - 1, -1, -1):
        here, after = stages[index], stages[index + 1]
        while at and sections[at].start > here.start:
            at -= 1
        drift = -resistance(belief, here.limit, here) / belief.inertia
        under = limit_margin(
            cabs, cab, here.limit, drift, here.grade * model.weight / model.inertia
        )
        limit = max(here.limit - under, here.limit / 2)
        if after.permitted > limit:
            after.permitted, reach = limit, level_distance(kind, level, limit)
            after.least = min(after.least, 0.9 * limit)
        potential = potential_at(sections[at], level, here.start)
        reach, onward = reach + BRAKE_SHARE * (onward - potential), potential
        own = level_distance(kind, level, limit)
        here.permitted = limit if own <= reach else level_speed(kind, level, reach)
        reach = min(reach, own)

        pull = _SURE_TRACTION * full_traction(model, belief, CRAWL_MPS, here)
        if pull < resistance(belief, CRAWL_MPS, here):
            least = max(least, _CREST_MPS)
            after.least = min(least, 0.9 * after.permitted)
        if least > CRAWL_MPS:
            back = cross(model, belief, here, least, here.start - after.start, _SURE_TRACTION)
            least = math.sqrt(max(back, 0.0))
        least = max(least, CRAWL_MPS)
        here.least = min(least, 0.9 * here.permitted)


@tight_kernel
def flat_out_s(
    model: Model, belief: Belief, stages: Records, position: float, speed: float
) -> float:
    """The least time to the stop, from a position in the first stage. A stall makes it infinite."""
    elapsed, entry = 0.0, speed
    for index in range(len(stages) - 1):
        here, after = stages[index], stages[index + 1]
        length = max(after.start - max(here.start, position), 1e-3)
        squared = cross(model, belief, here, entry, length, 1.0)
        if squared <= 0:
            return math.inf
        exit_ = min(math.sqrt(squared), after.permitted)
        elapsed += 2 * length / max(entry + exit_, 0.1)
        entry = exit_
    return elapsed
