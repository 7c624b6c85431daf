"""A leg as the drivers see it: they choose a speed for each edge, and the forces do the rest."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...physics import Leg, Trajectory
from ...physics.forces import Model, max_traction
from ...physics.jit import kernel
from ...physics.leg import Cells
from ...physics.line import Array
from ...physics.motion import acceleration, midway_speed, step_distance

_PUNCTUAL_S = 0.01
_CREST_MPS = 1.0  # What is left at the top of a ramp that only momentum can climb.


@dataclass(frozen=True, eq=False)
class Course:
    """The cells of a leg, or of a stretch of it. Speeds are in m/s, at the cells' edges."""

    model: Model
    cells: Cells
    fastest: Array
    floor: Array
    """The least speed that carries the train over the ramps ahead."""

    @classmethod
    def of(cls, leg: Leg) -> "Course":
        cells, fastest = leg.cells(), leg.fastest.speed_mps
        floor = _momentum_floor(leg.train.model, np.diff(cells.edges), cells.grades)
        return cls(leg.train.model, cells, fastest, floor)

    def between(self, first: int, last: int) -> "Course":
        """The stretch from edge `first` to edge `last`."""
        edges, grades, limits, ceiling = self.cells
        inner, outer = slice(first, last), slice(first, last + 1)
        cells = Cells(edges[outer], grades[inner], limits[inner], ceiling[outer])
        return Course(self.model, cells, self.fastest[outer], self.floor[outer])

    def drive(self, wanted_mps: Array | float, entry_mps: float = 0.0) -> Trajectory:
        """Keep as near to the wanted speeds as forces, limits and ramps allow.

        If the train stalls, the times from there on are infinite.
        """
        edges, grades, _, ceiling = self.cells
        wanted = np.minimum(np.maximum(wanted_mps, self.floor), ceiling)
        time, speed, force = _follow(self.model, edges, grades, ceiling, wanted, entry_mps)
        return Trajectory(time, edges.copy(), speed, force)


def on_time(drive: Callable[[float], Trajectory], allowed_s: float, step: float) -> Trajectory:
    """The run that takes `allowed_s`, of a family that gets faster as its argument rises.

    The search starts from zero in strides of `step`. If no run is on time, it returns the nearest.
    """
    from scipy.optimize import brentq

    def haste(setting: float) -> float:  # A ratio, so that a stall is finite too.
        return allowed_s / drive(setting).time_s[-1] - 1

    near, early = 0.0, haste(0.0) > 0
    for doubling in range(24):
        far = (-step if early else step) * 2**doubling
        if (haste(far) > 0) != early:
            root, _ = brentq(haste, near, far, xtol=1e-9 * step, full_output=True, disp=False)
            return drive(root)
        near = far
    return drive(near)


def is_punctual(run: Trajectory, allowed_s: float) -> bool:
    return bool(abs(run.time_s[-1] - allowed_s) <= _PUNCTUAL_S)


@kernel
def _follow(
    model: Model, edges: Array, grades: Array, ceiling: Array, wanted: Array, entry: float
) -> Array:
    run = np.zeros((3, len(edges)))
    time, speed, force = run[0], run[1], run[2]
    speed[0] = entry
    for cell, grade in enumerate(grades):
        length = edges[cell + 1] - edges[cell]
        step = step_distance(model, speed[cell], 1.0, length, grade, wanted[cell + 1])
        # If the brake cannot reach the wanted speed, take the forces at the one that it can reach.
        for _ in range(3 if step[0] > wanted[cell + 1] + 1e-12 else 0):
            reached = min(step[0], ceiling[cell + 1])
            step = step_distance(model, speed[cell], 1.0, length, grade, reached)
        speed[cell + 1], force[cell], covered, duration = step
        time[cell + 1] = time[cell] + (duration if covered > length - 1e-6 else math.inf)
    return run


@kernel
def _momentum_floor(model: Model, lengths: Array, grades: Array) -> Array:
    """Full traction, integrated backwards from the top of each ramp that it cannot hold."""
    floor = np.zeros(len(lengths) + 1)
    for cell in range(len(lengths) - 1, -1, -1):
        if acceleration(model, _CREST_MPS, grades[cell], max_traction(model, _CREST_MPS)) < 0:
            floor[cell + 1] = max(floor[cell + 1], _CREST_MPS)
        entry = exit_ = floor[cell + 1]
        for _ in range(8 if exit_ > 0 else 0):
            midway = midway_speed(entry, exit_)
            rate = acceleration(model, midway, grades[cell], max_traction(model, midway))
            entry = math.sqrt(max(exit_ * exit_ - 2 * rate * lengths[cell], 0.0))
        floor[cell] = entry
    return floor
