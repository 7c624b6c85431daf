"""Automatic train operation: from a handle's level to a force that is smooth, and stops exactly.

It lowers the force wherever a limit or the stopping point asks for it, on the state that the
estimator predicts for when the force will act. Unlike protection it guarantees nothing, and it
leaves the train ahead and the end of the authority to protection.
"""

import math
from typing import NamedTuple

from ..physics.forces import Ground, Model, resistance, wheel_force
from ..physics.jit import lean_kernel, tight_kernel
from ..physics.track import ground_at, section_index
from .braking import level_distance, level_speed, potential_at, running_resistance, section_from
from .cab import Cab, Cabs, braking_of, track_of
from .estimator import POSITION, SPEED, extra_force, force_gain

BRAKE_SHARE = 0.92
"""Of the deceleration that protection counts on, a stop is planned with this much."""
JERK_MPS3 = 0.75
_HOLDING_MPS2 = 0.3
_UNDER_MPS = 0.02


class Prediction(NamedTuple):
    """A train when its next command takes effect, in m, m/s and m/s²."""

    position: float
    speed: float
    rate: float
    """Under its last command."""
    drift: float
    """Under no force."""


@tight_kernel
def operate(cabs: Cabs, world: int, train: int, level: float, brake_share: float) -> float:
    """The force to ask for, in newtons, with the handle at `level`, from -1 to 1."""
    cab, bounds = cabs.trains[world, train], cabs.bounds[0]
    model, mean = cabs.models[cab.kind], cab.estimator.mean
    ground = ground_at(track_of(cabs, cab.kind), mean[POSITION] + mean[SPEED] * latency(cabs))
    next_ = predict(cabs, world, train, ground)
    rate = _for_limits(cabs, cab, next_, ground.grade * model.weight / model.inertia, brake_share)
    rate = min(rate, _for_stop(cabs, cab, next_, brake_share))
    wanted = wheel_force(model, next_.speed, ground, level)
    wanted = min(wanted, force_for_rate(cab, model, rate - next_.drift))
    last = max(cab.command, wheel_force(model, next_.speed, ground, -1.0) * bounds.mass.high)
    change = JERK_MPS3 * bounds.cycle * model.inertia
    # A train at rest need not ease off its brake.
    return min(max(wanted, last - change), (last if mean[SPEED] > 0 else max(last, 0.0)) + change)


@lean_kernel
def holding_force(cabs: Cabs, cab: Cab) -> float:
    """The brake that keeps a standing train where it is."""
    model = cabs.models[cab.kind]
    grade = ground_at(track_of(cabs, cab.kind), cab.position).grade
    return 2 * model.weight * min(grade, 0.0) - _HOLDING_MPS2 * model.inertia


@lean_kernel
def latency(cabs: Cabs) -> float:
    """The seconds that a command takes to act, in the middle of the bounds."""
    bounds = cabs.bounds[0]
    return (bounds.delay.low + bounds.delay.high + bounds.lag.low + bounds.lag.high) / 2


@lean_kernel
def force_for_rate(cab: Cab, model: Model, rate: float) -> float:
    """The force to ask for, for it to add `rate` to the acceleration."""
    return rate * model.inertia / force_gain(cab, rate)


@lean_kernel
def predict(cabs: Cabs, world: int, train: int, ground: Ground) -> Prediction:
    """Let the commands that are under way act, on the estimated train."""
    cab, bounds, commands = cabs.trains[world, train], cabs.bounds[0], cabs.commands[world, train]
    model, now = cabs.models[cab.kind], cabs.clocks[world].cycle
    position, speed = cab.estimator.mean[POSITION], cab.estimator.mean[SPEED]
    drift = (extra_force(cab, model, speed) - resistance(model, speed, ground)) / model.inertia
    full = wheel_force(model, speed, ground, -1.0)
    delay, lag = (bounds.delay.low + bounds.delay.high) / 2, (bounds.lag.low + bounds.lag.high) / 2
    force, duration = cab.sensed.force, lag
    for back in range(math.ceil(delay / bounds.cycle), -1, -1):
        rate = force_gain(cab, force) * force / model.inertia + drift
        duration = min(duration, speed / -rate) if rate < 0 else duration
        position += (speed + rate * duration / 2) * duration
        speed = max(speed + rate * duration, 0.0)
        force = max(commands[(now - max(back, 1)) % len(commands)], full)
        duration = min(delay - (back - 1) * bounds.cycle, bounds.cycle)
    return Prediction(
        position, speed, force_gain(cab, force) * force / model.inertia + drift, drift
    )


@lean_kernel
def limit_margin(cabs: Cabs, cab: Cab, speed: float, drift: float, slope: float) -> float:
    """How far below a limit a train is held, in m/s.

    `drift` is its acceleration under no force, and `slope` the ground's deceleration, in m/s².
    """
    bounds, kind, model = cabs.bounds[0], cabs.kinds[cab.kind], cabs.models[cab.kind]
    late = bounds.cycle + bounds.delay.high + bounds.lag.high
    gain = cab.most_traction if drift < 0 else cab.least_brake
    worst = -gain * drift / force_gain(cab, -drift) - slope
    worst -= running_resistance(model, bounds, speed, False)
    under = _UNDER_MPS + cab.speed_error + 2 * bounds.speed_noise
    return under + max(worst, 0.0) * (late + kind.build_up * (drift > 0)) * 1.2


@lean_kernel
def _for_stop(cabs: Cabs, cab: Cab, next_: Prediction, share: float) -> float:
    if cab.stop == math.inf:
        return math.inf
    position, speed = cab.estimator.mean[POSITION], cab.estimator.mean[SPEED]
    cycle = cabs.bounds[0].cycle
    if speed > 0 and next_.speed < -next_.rate * cycle and cab.stop - next_.position < 0.1:
        # It stands before another command can do much, so it goes by the present.
        return max(-speed * speed / (2 * max(cab.stop - position, 1e-3)), 1.1 * next_.rate)
    return _approach(cabs, cab, next_, cab.stop, 0.0, share)


@lean_kernel
def _for_limits(cabs: Cabs, cab: Cab, next_: Prediction, slope: float, share: float) -> float:
    bounds, kind = cabs.bounds[0], cabs.kinds[cab.kind]
    sections, error = braking_of(cabs, cab.kind), cab.position_error + bounds.position_noise
    # Protection takes the worst train for the whole of its reaction, so stay clear of that.
    late = bounds.cycle + bounds.delay.high + bounds.lag.high
    first = section_index(sections, cab.position - error)
    limit, fall = sections[first].limit, 0.0
    # It also takes the steepest fall within that reaction, for which the force must ease in time.
    reaction = late + kind.build_up
    seen = cab.position + error + (cab.speed + reaction) * reaction + cab.speed * late
    for section in sections[first : section_from(sections, first, seen) + 1]:
        fall = max(fall, slope - section.slope)
    under = limit_margin(cabs, cab, next_.speed, next_.drift, slope)
    rate, lead = math.inf, late + kind.build_up / 2
    here, reach = cab.position + error, next_.speed + 2.0
    last = here + reach * (late + 3.0) + 2 * level_distance(kind, cab.level, reach) / share
    for section in sections[first + 1 : section_from(sections, first, min(last, cab.stop)) + 1]:
        if section.limit < limit:
            place, speed = section.start - error - section.limit * lead, section.limit - under
            if place > next_.position:
                rate = min(rate, _approach(cabs, cab, next_, place, speed, share))
            else:
                limit = section.limit
    if cab.position - error < cab.restriction_end:
        place = cab.restriction_start - error - cab.restriction_speed * lead
        if place > next_.position:
            rate = min(
                rate, _approach(cabs, cab, next_, place, cab.restriction_speed - under, share)
            )
        else:
            limit = min(limit, cab.restriction_speed)
    spare = max(limit - under, limit / 2) - next_.speed
    rate = min(rate, math.sqrt(JERK_MPS3 * max(spare, 0.0)))
    spare -= (fall > 0) * max(cab.speed - next_.speed, 0.0)
    # Protection counts on the highest force that is still under way, which lags behind this one.
    closing = late + bounds.cycle + (bounds.delay.high + bounds.lag.high) / 2
    return min(rate, spare / closing - fall)


@lean_kernel
def _approach(
    cabs: Cabs, cab: Cab, next_: Prediction, place: float, final: float, share: float
) -> float:
    """The acceleration that ends the cycle on the braking curve to `final` m/s at `place`."""
    kind, sections, level = cabs.kinds[cab.kind], braking_of(cabs, cab.kind), cab.level
    cycle, left = cabs.bounds[0].cycle, place - next_.position
    if left < 0.01:
        return -max(_HOLDING_MPS2, min(next_.speed / cycle, kind.rates[level, 0]))
    there = next_.position + min(next_.speed * cycle, left / 2)
    at = section_index(sections, there)
    room = potential_at(sections[section_index(sections, place)], level, place)
    room = share * (room - potential_at(sections[at], level, there))
    curve = level_speed(kind, level, room + level_distance(kind, level, final))
    braking = (curve * curve - final * final) / (2 * (place - there))
    # The brake comes on at the jerk limit, which leaves the train this much faster.
    rise = max(next_.rate + braking - JERK_MPS3 * cycle, 0.0)
    speed = next_.speed + (next_.speed > 0) * rise * (rise / JERK_MPS3 + cycle) / 2
    # (v + a h)² = u² + 2 b (d − v h − a h² / 2), solved for the speed v + a h.
    square = (braking * cycle / 2) ** 2 + final * final + braking * (2 * left - speed * cycle)
    after = math.sqrt(max(square, 0.0)) - braking * cycle / 2
    return (after - speed) / cycle if after > final else (final**2 - speed**2) / (2 * left)
