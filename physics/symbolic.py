"""The kernels of `forces` and `motion` as CasADi expressions, for nonlinear programmes.

Each function takes `Train.model` as numbers, and the rest as numbers or CasADi symbols, singly or
in columns. A `ground` is a `Ground` of such values, with `powered` as 1 or 0, or a bare grade.

Importing this module imports CasADi, which is slow: import it where it is needed. CasADi
swallows Ctrl-C, so call it under `interrupts.interruptible`.
"""

from typing import Any

import casadi
import numpy as np

from .forces import Ground, Model
from .line import Array

Expression = Any
"""A number, or a CasADi SX, MX or DM."""

_CRAWL_MPS = 1e-9


def resistance(model: Model, speed: Expression, ground: Expression) -> Expression:
    """Davis resistance, tunnel drag and the gradient's force, in N, at a speed in m/s."""
    a, b, c = float(model.davis_a), float(model.davis_b), float(model.davis_c)
    grade, drag, _ = _whole(ground)
    return a + speed * (b + speed * (c + drag)) + float(model.weight) * grade


def acceleration(
    model: Model, speed: Expression, ground: Expression, force: Expression
) -> Expression:
    """In m/s², under a force at the wheel in N."""
    return (force - resistance(model, speed, ground)) / float(model.inertia)


def force_for(
    model: Model, speed: Expression, ground: Expression, wanted_acceleration: Expression
) -> Expression:
    """The force at the wheel, in N, that gives an acceleration in m/s²."""
    return float(model.inertia) * wanted_acceleration + resistance(model, speed, ground)


def max_traction(model: Model, speed: Expression) -> Expression:
    """The least of the rated force, the power over the speed and the traction curve, in N."""
    force = _rated(model.traction, model.power, speed)
    if points := int(model.traction_points):
        force = casadi.fmin(force, _on_curve(model.traction_curve[:points], speed))
    return force


def available_traction(model: Model, speed: Expression, ground: Expression) -> Expression:
    """`max_traction` within the cap on acceleration, in N, and zero without power."""
    force = max_traction(model, speed)
    if np.isfinite(cap := float(model.acceleration)):
        force = casadi.fmax(casadi.fmin(force, force_for(model, speed, ground, cap)), 0.0)
    return _whole(ground).powered * force


def max_regenerative(model: Model, speed: Expression) -> Expression:
    """The most that the electric brake gives, in N."""
    return _rated(model.regenerative, model.regenerative_power, speed)


def max_brake(model: Model, speed: Expression, ground: Expression) -> Expression:
    """The full service brake, as a positive number."""
    friction = float(model.brake)
    if points := int(model.brake_points):
        friction = casadi.fmin(friction, _on_curve(model.brake_curve[:points], speed))
    force = friction + _whole(ground).powered * max_regenerative(model, speed)
    if np.isfinite(deceleration := float(model.deceleration)):
        force = casadi.fmin(force, -force_for(model, speed, ground, -deceleration))
    return casadi.fmax(force, 0.0)


def step_time(
    model: Model,
    position: Expression,
    speed: Expression,
    ground: Expression,
    force: Expression,
    duration: float,
) -> tuple[Expression, Expression]:
    """`motion.step_time` on a given ground, for a train that keeps moving: bound its speed."""
    midway = speed + acceleration(model, speed, ground, force) * duration / 2
    new_speed = speed + acceleration(model, midway, ground, force) * duration
    return position + (speed + new_speed) / 2 * duration, new_speed


def _whole(ground: Expression) -> Ground:
    return ground if isinstance(ground, Ground) else Ground(ground)


def _rated(force_n: float, power_w: float, speed: Expression) -> Expression:
    if force_n == 0 or np.isinf(power_w):
        return float(force_n) + 0 * speed
    # Dividing by the corner speed at least keeps the derivatives finite at a standstill.
    return float(power_w) / casadi.fmax(speed, max(float(power_w / force_n), _CRAWL_MPS))


def _on_curve(curve: Array, speed: Expression) -> Expression:
    """A table as a sum of ramps, one for each change of slope."""
    speeds, values = curve.T
    bends = np.diff(np.diff(values) / np.diff(speeds), prepend=0.0, append=0.0)
    force = float(values[0]) + 0 * speed
    for corner, bend in zip(speeds.tolist(), bends.tolist(), strict=True):
        if bend != 0:
            force += bend * casadi.fmax(speed - corner, 0.0)
    return force
