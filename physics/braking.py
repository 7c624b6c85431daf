"""Braking curves that know the gradient and look ahead over the whole leg."""

import math
from typing import Any

import numpy as np

from .forces import Ground, Model, wheel_force
from .jit import kernel, lean_kernel
from .line import Array
from .motion import acceleration, midway_speed
from .records import Records


@kernel
def braking_distance(speed: Any, rate: Any, final: Any = 0.0) -> Any:
    """The metres in which `rate`, in m/s², takes `speed` down to `final`, in m/s."""
    return (speed * speed - final * final) / (2 * rate)


@lean_kernel
def entry_speed(
    model: Model, exit_: float, length: float, ground: Ground, level: float, rounds: int,
    push: float = 0.0,
) -> float:  # fmt: skip
    """The speed from which a handle at `level` leaves `length` metres at `exit_`, in m/s.

    It is a step of every backward speed curve. The forces depend on the speed that is sought, so
    it takes up to `rounds` of them. `push` adds to the acceleration, in m/s².
    """
    entry = exit_
    for _ in range(rounds):
        midway = midway_speed(entry, exit_)
        rate = acceleration(model, midway, ground, wheel_force(model, midway, ground, level)) + push
        before, entry = entry, math.sqrt(max(exit_ * exit_ - 2 * rate * length, 0.0))
        if abs(entry - before) < 1e-13:
            break
    return entry


@kernel
def braking_curve(
    model: Model, edges: Array, grounds: Records, limits: Array, brake_share: float
) -> Array:
    """The highest speed at each edge from which every limit ahead, and the stop, can be met.

    `grounds` and `limits` belong to the cells between the edges. The curve is zero before the last
    edge only where the brake cannot hold the train even from a standstill.
    """
    ceiling = np.zeros(len(edges))
    for cell in range(len(grounds) - 1, -1, -1):
        length = edges[cell + 1] - edges[cell]
        entry = entry_speed(model, ceiling[cell + 1], length, grounds[cell], -brake_share, 30)
        ceiling[cell] = min(entry, limits[cell], limits[max(cell - 1, 0)])
    return ceiling
