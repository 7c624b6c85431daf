"""Braking curves that know the gradient and look ahead over the whole leg."""

import math
from typing import Any

import numpy as np

from .forces import Model, max_brake
from .jit import kernel
from .line import Array
from .motion import acceleration, midway_speed
from .records import Records


def braking_distance(speed: Any, rate: Any, final: Any = 0.0) -> Any:
    """The metres in which `rate`, in m/s², takes `speed` down to `final`, in m/s."""
    return (speed * speed - final * final) / (2 * rate)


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
        length, ground, exit_ = edges[cell + 1] - edges[cell], grounds[cell], ceiling[cell + 1]
        entry = exit_
        for _ in range(30):  # The forces depend on the entry speed that is being sought.
            midway = midway_speed(entry, exit_)
            force = -brake_share * max_brake(model, midway, ground)
            squared = exit_ * exit_ - 2 * acceleration(model, midway, ground, force) * length
            before, entry = entry, math.sqrt(max(squared, 0.0))
            if abs(entry - before) < 1e-13:
                break
        ceiling[cell] = min(entry, limits[cell], limits[max(cell - 1, 0)])
    return ceiling
