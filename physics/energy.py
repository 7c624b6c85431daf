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
    return float(drawn_n(model, run.speed_mps, run.force_n, grounds) @ np.diff(run.position_m))


def drawn_n(
    model: Model, speed_mps: Array, force_n: Array, grounds: Records | None, timed: bool = False
) -> Array:
    """That energy for each metre of each step between two speeds, under the step's force.

    A step's speed is that halfway along it or, if it is `timed`, halfway through its time.
    """
    speed, force = np.array(speed_mps, float), np.array(force_n[: len(speed_mps) - 1], float)
    return force.clip(min=0) if grounds is None else _drawn(model, grounds, speed, force, timed)


@kernel
def _drawn(model: Model, grounds: Records, speed: Array, force: Array, timed: bool) -> Array:
    drawn = np.zeros(len(grounds))
    for row in range(len(drawn)):
        entry, exit_ = speed[row], speed[row + 1]
        midway = (entry + exit_) / 2 if timed else midway_speed(entry, exit_)
        drawn[row] = electrical_force(model, midway, force[row], grounds[row].powered)
    return drawn
