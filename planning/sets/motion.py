"""A planned run as a spline: between two knots, the acceleration changes evenly in time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...physics import Trajectory
from ...physics.line import Array
from ..plan import Plan
from .speed_bounds import passing_times


@dataclass(frozen=True, eq=False)
class Motion:
    """From rest to rest. Distances rise, and count from the train's own place of departure."""

    distance_m: Array
    clock_s: Array
    speed_mps: Array

    @classmethod
    def through(cls, distance_m: Array, speed_mps: Array) -> "Motion":
        """With an even acceleration between the knots."""
        return cls(distance_m, passing_times(distance_m, speed_mps), speed_mps)

    @classmethod
    def of_run(cls, run: Trajectory | Plan, length_m: float) -> "Motion":
        """Without the rows in which it stands, and stretched to the leg's length."""
        moving = np.flatnonzero(np.diff(run.position_m) > 1e-9)
        kept = np.append(moving, moving[-1] + 1)
        covered = run.position_m[kept] - run.position_m[kept[0]]
        clock_s = run.time_s[kept] - run.time_s[0]
        return cls(covered * (length_m / covered[-1]), clock_s, run.speed_mps[kept])

    @property
    def rates(self) -> tuple[Array, Array]:
        """The acceleration on entering each cell, and on leaving it."""
        seconds, entry, exit_ = np.diff(self.clock_s), self.speed_mps[:-1], self.speed_mps[1:]
        thrice = 3 * np.diff(self.distance_m) / seconds
        return 2 * (thrice - 2 * entry - exit_) / seconds, 2 * (
            entry + 2 * exit_ - thrice
        ) / seconds

    def later(self, by_s: float) -> "Motion":
        """The same run, `by_s` later on the clock."""
        return replace(self, clock_s=self.clock_s + by_s)

    def moments(self, time_s: Array) -> tuple[NDArray[np.intp], Array]:
        """The cell of each time, and the share of that cell's time which has passed."""
        cell = np.searchsorted(self.clock_s[1:-1], time_s, side="right")
        return cell, ((time_s - self.clock_s[cell]) / np.diff(self.clock_s)[cell]).clip(0, 1)

    def within(self, cell: NDArray[np.intp], share: Array) -> tuple[Array, Array, Array, Array]:
        """The times, distances, speeds and accelerations at these `moments`."""
        time_s, distance_m, speed, rate = spline(self, *self.rates, cell, share)
        return time_s, distance_m, speed.clip(min=0), rate

    def at_time(self, time_s: Array) -> tuple[Array, Array]:
        """Distances and speeds."""
        _, distance_m, speed, _ = self.within(*self.moments(time_s))
        return distance_m, speed * (time_s < self.clock_s[-1])

    def speed_at(self, distance_m: Array) -> Array:
        """In m/s, with its square interpolated linearly between the knots."""
        return np.sqrt(np.interp(distance_m, self.distance_m, self.speed_mps**2))

    def locate(self, distance_m: Array) -> tuple[NDArray[np.intp], Array, Array]:
        """The cell of each distance, and the shares of its length and of its time used up there."""
        cell = np.searchsorted(self.distance_m[1:-1], distance_m, side="right")
        along = ((distance_m - self.distance_m[cell]) / np.diff(self.distance_m)[cell]).clip(0, 1)
        entry, exit_ = self.speed_mps[cell], self.speed_mps[cell + 1]
        elapsed = along * (entry + exit_) / np.maximum(entry + self.speed_at(distance_m), 1e-9)
        return cell, along, elapsed

    def clock_at(self, distance_m: Array) -> Array:
        """The time in s at which it passes each distance."""
        cell, _, elapsed = self.locate(distance_m)
        return self.clock_s[cell] + elapsed * np.diff(self.clock_s)[cell]


def spline(
    knots: Any, first: Any, last: Any, cell: NDArray[np.intp], share: Array
) -> tuple[Any, Any, Any, Any]:
    """`Motion.within`, for numbers or CasADi's symbols. `first` and `last` are `Motion.rates`."""
    clock, speed, first = knots.clock_s[cell], knots.speed_mps[cell], first[cell]
    since, change = (knots.clock_s[cell + 1] - clock) * share, (last[cell] - first) * share
    distance_m = knots.distance_m[cell] + since * (speed + since * (first / 2 + change / 6))
    return clock + since, distance_m, speed + since * (first + change / 2), first + change
