"""How fast trains that move as one can go, in short cells along their way."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...physics import Leg
from ...physics.braking import braking_curve
from ...physics.forces import GRAVITY, Model
from ...physics.jit import kernel
from ...physics.line import Array
from ...physics.motion import step_distance
from ...physics.records import Records
from ...physics.track import GroundRecord
from .train_set import TrainSet

_CRAWL_MPS = 0.3  # Where a run all but stalls, the plan keeps rolling.


@dataclass(frozen=True, eq=False)
class SpeedBounds:
    """Speeds are at the edges."""

    edges: Array
    ceiling: Array
    climbers: tuple[tuple[Model, Records], ...]
    """Each type of train at its slowest, and the hardest ground that one of them is on."""
    traction_share: float

    @classmethod
    def of(
        cls, train_set: TrainSet, edges: Array, limits: Array, grounds: Mapping[int, Records]
    ) -> "SpeedBounds":
        """`grounds` has for each of `TrainSet.kinds` the rows of cells that its trains may meet."""
        ceiling, climbers, brakers = np.full(len(edges), np.inf), [], []
        for first, rows in grounds.items():
            leg, slowest, freest = train_set.members[first]
            wind = train_set.push_mps2 * leg.train.rotating_mass_factor / GRAVITY
            grade, drag, powered = rows["grade"], rows["drag"], rows["powered"].all(axis=0)
            hardest, easiest = (GroundRecord.table(len(limits), powered=powered) for _ in range(2))
            hardest["grade"], hardest["drag"] = grade.max(axis=0) + wind, drag.max(axis=0)
            easiest["grade"], easiest["drag"] = grade.min(axis=0) - wind, drag.min(axis=0)
            climbers.append((slowest.model, hardest))
            brakers.append((freest.model, easiest))
        for model, easiest in brakers * len(brakers[:2]):  # Which type is worst depends on speed.
            limits = np.minimum(limits, np.maximum(ceiling[1:], ceiling[:-1]))
            own = braking_curve(model, edges, easiest, limits, train_set.brake_share)
            ceiling = np.minimum(ceiling, own)
        return cls(edges, ceiling, tuple(climbers), train_set.traction_share)

    def speeds(self, wished: Array | float) -> Array:
        """As near to `wished` as all trains can go. A zero short of the stop is a stall."""
        speeds = np.minimum(self.ceiling, np.maximum(wished, _CRAWL_MPS))
        for model, hardest in self.climbers * len(self.climbers[:2]):
            speeds = _accelerate(model, self.edges, hardest, speeds, self.traction_share)
        return speeds

    @property
    def passable(self) -> bool:
        """Whether the fastest run keeps moving between the two stops."""
        return bool(self.speeds(self.ceiling)[1:-1].all())

    def duration_s(self, speeds: Array) -> float:
        """The time of a run with these speeds in m/s, [edge]. It is infinite if the run stalls."""
        return float(passing_times(self.edges, speeds)[-1]) if speeds[1:-1].all() else np.inf


def passing_times(edges: Array, speeds: Array) -> Array:
    """The time in s at each edge, from 0, with constant acceleration in each cell."""
    return np.append(0.0, np.cumsum(2 * np.diff(edges) / (speeds[1:] + speeds[:-1])))


def lowest_limits(leg: Leg, edges: Array) -> Array:
    """The lowest limit anywhere in each cell, however short its section."""
    limits = np.minimum(leg.limit(edges[:-1]), leg.limit(edges[1:]))
    cells = np.searchsorted(edges, leg.track["start"], side="right") - 1
    inside = (cells >= 0) & (cells < len(limits))
    np.minimum.at(limits, cells[inside], leg.track["limit"][inside])
    return limits


@kernel
def _accelerate(
    model: Model, edges: Array, grounds: Records, highest: Array, level: float
) -> Array:
    speeds = np.zeros(len(highest))
    for at in range(len(grounds)):
        length = edges[at + 1] - edges[at]
        reached = step_distance(model, speeds[at], level, length, grounds[at], np.inf)[0]
        speeds[at + 1] = min(reached, highest[at + 1])
    return speeds
