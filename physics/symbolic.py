"""The kernels of `forces` and `motion` as CasADi expressions, for nonlinear programmes.

Each function takes `Train.model` as numbers, and the rest as numbers or CasADi symbols, singly or
in columns. Importing this module imports CasADi, which is slow: import it where it is needed.
"""

from typing import Any

import casadi
import numpy as np

from . import forces
from .forces import Model

Expression = Any
"""A number, or a CasADi SX, MX or DM."""

_CRAWL_MPS = 1e-9


def resistance(model: Model, speed: Expression, grade: Expression) -> Expression:
    a, b, c = model[[forces.DAVIS_A, forces.DAVIS_B, forces.DAVIS_C]].tolist()
    return a + speed * (b + speed * c) + float(model[forces.WEIGHT]) * grade


def acceleration(
    model: Model, speed: Expression, grade: Expression, force: Expression
) -> Expression:
    return (force - resistance(model, speed, grade)) / float(model[forces.INERTIA])


def force_for(
    model: Model, speed: Expression, grade: Expression, wanted_acceleration: Expression
) -> Expression:
    return float(model[forces.INERTIA]) * wanted_acceleration + resistance(model, speed, grade)


def max_traction(model: Model, speed: Expression) -> Expression:
    force = _rated(model[forces.TRACTION], model[forces.POWER], speed)
    if points := int(model[forces.TRACTION_POINTS]):
        force = casadi.fmin(force, _on_curve(model, forces.CURVES, points, speed))
    return force


def max_regenerative(model: Model, speed: Expression) -> Expression:
    return _rated(model[forces.REGENERATIVE], model[forces.REGENERATIVE_POWER], speed)


def max_brake(model: Model, speed: Expression, grade: Expression) -> Expression:
    """The full service brake, as a positive number."""
    friction = float(model[forces.BRAKE])
    if points := int(model[forces.BRAKE_POINTS]):
        first = forces.CURVES + 2 * int(model[forces.TRACTION_POINTS])
        friction = casadi.fmin(friction, _on_curve(model, first, points, speed))
    force = friction + max_regenerative(model, speed)
    if np.isfinite(deceleration := float(model[forces.DECELERATION])):
        force = casadi.fmin(force, -force_for(model, speed, grade, -deceleration))
    return casadi.fmax(force, 0.0)


def step_time(
    model: Model,
    position: Expression,
    speed: Expression,
    grade: Expression,
    force: Expression,
    duration: float,
) -> tuple[Expression, Expression]:
    """`motion.step_time` on a given grade, for a train that keeps moving: bound its speed."""
    midway = speed + acceleration(model, speed, grade, force) * duration / 2
    new_speed = speed + acceleration(model, midway, grade, force) * duration
    return position + (speed + new_speed) / 2 * duration, new_speed


def _rated(force_n: float, power_w: float, speed: Expression) -> Expression:
    if force_n == 0 or np.isinf(power_w):
        return float(force_n) + 0 * speed
    # Dividing by the corner speed at least keeps the derivatives finite at a standstill.
    return float(power_w) / casadi.fmax(speed, max(float(power_w / force_n), _CRAWL_MPS))


def _on_curve(model: Model, first: int, points: int, speed: Expression) -> Expression:
    """A table as a sum of ramps, one for each change of slope."""
    speeds, values = model[first : first + 2 * points].reshape(-1, 2).T
    bends = np.diff(np.diff(values) / np.diff(speeds), prepend=0.0, append=0.0)
    force = float(values[0]) + 0 * speed
    for corner, bend in zip(speeds.tolist(), bends.tolist(), strict=True):
        if bend != 0:
            force += bend * casadi.fmax(speed - corner, 0.0)
    return force
