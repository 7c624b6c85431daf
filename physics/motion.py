"""Newton's law, stepped in distance and in time. Both steppers use the midpoint rule.

A train never rolls backwards: once it stands, the holding brake keeps it until it pulls away.
"""

import math

from .forces import Body, Ground, Model, max_brake, resistance, wheel_force
from .jit import lean_kernel
from .track import Track, mean_ground

_ROUNDING = 1e-10  # m²/s²: what floating point leaves of a speed that forces have brought to zero


@lean_kernel
def acceleration(model: Body | Model, speed: float, ground: Ground, force: float) -> float:
    """Lin et al. 2025, Eq. 1."""
    return (force - resistance(model, speed, ground)) / model.inertia


@lean_kernel
def force_for(
    model: Body | Model, speed: float, ground: Ground, wanted_acceleration: float
) -> float:
    """The wheel force that gives an acceleration: the inverse of `acceleration`."""
    return model.inertia * wanted_acceleration + resistance(model, speed, ground)


@lean_kernel
def midway_speed(entry: float, exit_: float) -> float:
    """The speed halfway along a stretch of constant acceleration."""
    return math.sqrt((entry * entry + exit_ * exit_) / 2)


@lean_kernel
def step_distance(
    model: Model, speed: float, level: float, length: float, ground: Ground, ceiling: float
) -> tuple[float, float, float, float]:
    """Drive `length` metres with the handle at `level`, and leave them at `ceiling` or slower.

    Returns the new speed, the mean wheel force, the distance covered (shorter than `length` if the
    train comes to rest) and the time taken (Lin et al. 2025, Eq. 5).
    """
    squared = speed * speed
    rate = acceleration(model, speed, ground, wheel_force(model, speed, ground, level))
    midway = math.sqrt(max(squared + rate * length, squared / 2))
    force = wheel_force(model, midway, ground, level)
    rate = acceleration(model, midway, ground, force)
    if squared + 2 * rate * length > ceiling * ceiling:
        midway = midway_speed(speed, ceiling)
        force = force_for(model, midway, ground, (ceiling * ceiling - squared) / (2 * length))
        force = max(force if ground.powered else min(force, 0.0), -max_brake(model, midway, ground))
        rate = acceleration(model, midway, ground, force)
    after = squared + 2 * rate * length
    if after > _ROUNDING:
        new_speed = math.sqrt(after)
        return new_speed, force, length, 2 * length / (speed + new_speed)
    if speed == 0:
        return 0.0, force, 0.0, 0.0
    covered = length if after > -_ROUNDING else -squared / (2 * rate)
    return 0.0, force, covered, 2 * covered / speed


@lean_kernel
def step_time(
    model: Body | Model, track: Track, position: float, speed: float, force: float, duration: float
) -> tuple[float, float]:
    """Hold `force` for `duration` seconds; returns position and speed.

    The force is taken as given, so that a caller can add wind to it: see `forces.clip_force`.
    """
    ground = mean_ground(track, position, position + speed * duration)
    return step_on(model, ground, position, speed, force, duration)


@lean_kernel
def step_on(
    model: Body | Model, ground: Ground, position: float, speed: float, force: float,
    duration: float,
) -> tuple[float, float]:  # fmt: skip
    """`step_time` for a caller that has the step's `mean_ground` already."""
    midway = max(speed + acceleration(model, speed, ground, force) * duration / 2, speed / 2)
    rate = acceleration(model, midway, ground, force)
    new_speed = speed + rate * duration
    if new_speed >= 0:
        return position + (speed + new_speed) / 2 * duration, new_speed
    return position - speed * speed / (2 * rate), 0.0
