"""What a run costs, from its trajectory."""

import numpy as np

from .forces import Model, electrical_force
from .jit import kernel
from .line import Array
from .motion import midway_speed
from .records import Records
from .trajectory import Trajectory

JOULES_PER_KWH = 3.6e6


def spent_j(model: Model, run: Trajectory, grounds: Records | None = None) -> float:
    """The traction work, or given the ground between each two rows the net electrical energy."""
    speed, force = np.array([run.speed_mps, run.force_n], dtype=float)
    drawn = force[:-1].clip(min=0) if grounds is None else _drawn(model, grounds, speed, force)
    return float(drawn @ np.diff(run.position_m))


@kernel
def _drawn(model: Model, grounds: Records, speed: Array, force: Array) -> Array:
    drawn = np.zeros(len(grounds))
    for row in range(len(drawn)):
        midway = midway_speed(speed[row], speed[row + 1])
        drawn[row] = electrical_force(model, midway, force[row], grounds[row].powered)
    return drawn
