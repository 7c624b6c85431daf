"""The forces on a train, in newtons. Each kernel takes `Train.model` and a speed in m/s.

`grade` is the line's resistance as a share of the weight: gradient, curve and tunnel together.
"""

from numpy import float64
from numpy.typing import NDArray

from .jit import lean_kernel

GRAVITY = 9.81

# The layout of `Train.model`. A flat array is what Numba passes fastest.
WEIGHT, INERTIA, DAVIS_A, DAVIS_B, DAVIS_C, TRACTION, POWER, BRAKE = range(8)
REGENERATIVE, REGENERATIVE_POWER, DECELERATION = range(8, 11)
TRACTION_EFFICIENCY, REGENERATIVE_EFFICIENCY, TRACTION_POINTS, BRAKE_POINTS, CURVES = range(11, 16)

Model = NDArray[float64]


@lean_kernel
def resistance(model: Model, speed: float, grade: float) -> float:
    """Davis resistance plus the line's (Lin et al. 2025, Eq. 1)."""
    davis = model[DAVIS_A] + speed * (model[DAVIS_B] + speed * model[DAVIS_C])
    return davis + model[WEIGHT] * grade


@lean_kernel
def resistance_slope(model: Model, speed: float) -> float:
    """The derivative of the resistance by speed, in N s/m, for linearised models."""
    return model[DAVIS_B] + 2 * model[DAVIS_C] * speed


@lean_kernel
def max_traction(model: Model, speed: float) -> float:
    force = min(model[TRACTION], model[POWER] / max(speed, 1e-9))
    if model[TRACTION_POINTS] > 0:
        force = min(force, _on_curve(model, CURVES, int(model[TRACTION_POINTS]), speed))
    return force


@lean_kernel
def max_regenerative(model: Model, speed: float) -> float:
    return min(model[REGENERATIVE], model[REGENERATIVE_POWER] / max(speed, 1e-9))


@lean_kernel
def max_brake(model: Model, speed: float, grade: float) -> float:
    """The full service brake, as a positive number."""
    friction = model[BRAKE]
    if model[BRAKE_POINTS] > 0:
        first = CURVES + 2 * int(model[TRACTION_POINTS])
        friction = min(friction, _on_curve(model, first, int(model[BRAKE_POINTS]), speed))
    allowed = model[INERTIA] * model[DECELERATION] - resistance(model, speed, grade)
    return max(0.0, min(friction + max_regenerative(model, speed), allowed))


@lean_kernel
def wheel_force(model: Model, speed: float, grade: float, level: float) -> float:
    """The force of a handle at `level`, from -1 (full brake) to 1 (Lin et al. 2025, Eq. 6)."""
    if level >= 0:
        return level * max_traction(model, speed)
    return level * max_brake(model, speed, grade)


@lean_kernel
def clip_force(model: Model, speed: float, grade: float, force: float) -> float:
    """The nearest force to `force` that the train can exert."""
    return min(max(force, -max_brake(model, speed, grade)), max_traction(model, speed))


@lean_kernel
def electrical_force(model: Model, speed: float, force: float) -> float:
    """Net electrical energy per metre. The regenerative brake is used before the friction one."""
    if force >= 0:
        return force / model[TRACTION_EFFICIENCY]
    return max(force, -max_regenerative(model, speed)) * model[REGENERATIVE_EFFICIENCY]


@lean_kernel
def _on_curve(model: Model, first: int, points: int, speed: float) -> float:
    low, high = 0, points - 1
    if speed <= model[first]:
        return model[first + 1]
    if speed >= model[first + 2 * high]:
        return model[first + 2 * high + 1]
    while high - low > 1:
        middle = (low + high) // 2
        if model[first + 2 * middle] <= speed:
            low = middle
        else:
            high = middle
    at = first + 2 * low
    share = (speed - model[at]) / (model[at + 2] - model[at])
    return model[at + 1] + share * (model[at + 3] - model[at + 1])
