"""What the controller of a train's power units is told, and what it answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..controllers.tracking import Plan
from ..physics.forces import Ground, clip_force
from ..physics.line import Array
from .couplers import Formation


@dataclass(frozen=True, eq=False)
class UnitTask:
    """Every unit is to run at the plan's speed."""

    formation: Formation
    plan: Plan
    max_jerk_mps3: float

    def reference_mps(self, cycle: int, count: int) -> Array:
        """The plan's speed in `count` cycles from `cycle` on."""
        return self.plan.speed_mps.take(np.arange(cycle, cycle + count), mode="clip")

    def feasible_n(
        self, wished_n: Array, last_n: Array, speeds_mps: Array, grounds: Sequence[Ground]
    ) -> Array:
        """The nearest forces within the limits on force and on its rate (Eq. 16)."""
        change = self.formation.inertias_kg * (self.max_jerk_mps3 * self.plan.cycle_s)
        forces = np.minimum(np.maximum(wished_n, last_n - change), last_n + change).tolist()
        each = zip(self.formation.units, speeds_mps.tolist(), grounds, forces, strict=True)
        return np.array([clip_force(unit.model, v, at, force) for unit, v, at, force in each])


class UnitController(Protocol):
    """Called once a cycle with the units' speeds and last forces. Returns the wished forces."""

    def __call__(self, cycle: int, speeds_mps: Array, last_n: Array, /) -> Array: ...
