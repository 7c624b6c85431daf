"""The forces on a train, in newtons. Each kernel takes `Train.model` and a speed in m/s."""

from typing import Annotated, NamedTuple

from ..compat import former_offsets
from .jit import lean_kernel
from .line import Array
from .records import Record

GRAVITY = 9.81
CURVE_POINTS = 512


class Model(Record):
    """A `Train` as the kernels read it. A limit that the train does not have is infinite."""

    weight: float
    inertia: float
    davis_a: float
    davis_b: float
    davis_c: float
    traction: float
    power: float
    brake: float
    regenerative: float
    regenerative_power: float
    deceleration: float
    traction_efficiency: float
    regenerative_efficiency: float
    traction_points: int
    brake_points: int
    acceleration: float
    traction_curve: Annotated[Array, (CURVE_POINTS, 2)]
    brake_curve: Annotated[Array, (CURVE_POINTS, 2)]


class Body(Record):
    """The part of a `Model` that varies with the load: all but its motors and brakes."""

    davis_a: float
    davis_b: float
    davis_c: float
    weight: float
    inertia: float


class Ground(NamedTuple):
    """What the line does to a train at one place. Kernels take any record with these fields."""

    grade: float = 0.0
    """Gradient, curve and tunnel together, as a share of the weight."""
    drag: float = 0.0
    """What a tunnel's cross section adds to the quadratic Davis term."""
    powered: bool = True
    """False in a neutral section: no traction and no regeneration."""


LEVEL = Ground()


@lean_kernel
def resistance(model: Body | Model, speed: float, ground: Ground) -> float:
    """Davis resistance plus the line's (Lin et al. 2025, Eq. 1)."""
    davis = model.davis_a + speed * (model.davis_b + speed * (model.davis_c + ground.drag))
    return davis + model.weight * ground.grade


@lean_kernel
def resistance_slope(model: Body | Model, speed: float) -> float:
    """The derivative of the open-air resistance by speed, in N s/m, for linearised models."""
    return model.davis_b + 2 * model.davis_c * speed


@lean_kernel
def max_traction(model: Model, speed: float) -> float:
    """What the motors are rated for. `available_traction` is what a place leaves of it."""
    force = min(model.traction, model.power / max(speed, 1e-9))
    if model.traction_points > 0:
        force = min(force, _on_curve(model.traction_curve, model.traction_points, speed))
    return force


@lean_kernel
def available_traction(model: Model, speed: float, ground: Ground) -> float:
    """Full traction: none in a neutral section, and no more than the cap on acceleration."""
    return loaded_traction(model, model, speed, ground)


@lean_kernel
def loaded_traction(model: Model, body: Body | Model, speed: float, ground: Ground) -> float:
    """`available_traction` of the model's motors under another mass and resistance."""
    if not ground.powered:
        return 0.0
    allowed = body.inertia * model.acceleration + resistance(body, speed, ground)
    return max(0.0, min(max_traction(model, speed), allowed))


@lean_kernel
def max_regenerative(model: Model, speed: float) -> float:
    """The most that the electric brake gives: its rated force, or its power over the speed."""
    return min(model.regenerative, model.regenerative_power / max(speed, 1e-9))


@lean_kernel
def max_brake(model: Model, speed: float, ground: Ground) -> float:
    """The full service brake, as a positive number."""
    return loaded_brake(model, model, speed, ground)


@lean_kernel
def loaded_brake(model: Model, body: Body | Model, speed: float, ground: Ground) -> float:
    """`max_brake` of the model's brakes under another mass and resistance."""
    allowed = body.inertia * model.deceleration - resistance(body, speed, ground)
    return max(0.0, min(rated_brake(model, speed, ground.powered), allowed))


@lean_kernel
def rated_brake(model: Model, speed: float, powered: bool) -> float:
    """Friction plus regeneration, before the cap on deceleration."""
    force = model.brake
    if model.brake_points > 0:
        force = min(force, _on_curve(model.brake_curve, model.brake_points, speed))
    return force + max_regenerative(model, speed) if powered else force


@lean_kernel
def adhesion(speed: float) -> float:
    """The share of its weight that a wheel passes to a dry rail, by Curtius and Kniffler."""
    return 0.161 + 7.5 / (44.0 + 3.6 * speed)


@lean_kernel
def wheel_force(model: Model, speed: float, ground: Ground, level: float) -> float:
    """The force of a handle at `level`, from -1 (full brake) to 1 (Lin et al. 2025, Eq. 6)."""
    if level >= 0:
        return level * available_traction(model, speed, ground)
    return level * max_brake(model, speed, ground)


@lean_kernel
def clip_force(model: Model, speed: float, ground: Ground, force: float) -> float:
    """The nearest force to `force` that the train can exert."""
    if force >= 0:
        return min(force, available_traction(model, speed, ground))
    return max(force, -max_brake(model, speed, ground))


@lean_kernel
def electrical_force(model: Model, speed: float, force: float, powered: bool = True) -> float:
    """Net electrical energy per metre. The regenerative brake is used before the friction one."""
    if force >= 0:
        return force / model.traction_efficiency
    return powered * max(force, -max_regenerative(model, speed)) * model.regenerative_efficiency


@lean_kernel
def _on_curve(curve: Array, points: int, speed: float) -> float:
    low, high = 0, points - 1
    if speed <= curve[low, 0]:
        return curve[low, 1]
    if speed >= curve[high, 0]:
        return curve[high, 1]
    while high - low > 1:
        middle = (low + high) // 2
        if curve[middle, 0] <= speed:
            low = middle
        else:
            high = middle
    share = (speed - curve[low, 0]) / (curve[high, 0] - curve[low, 0])
    return curve[low, 1] + share * (curve[high, 1] - curve[low, 1])


__getattr__ = former_offsets(__name__, Model)
