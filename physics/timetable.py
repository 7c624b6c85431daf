"""When a train is to be where, and how fast."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from .errors import InputError


class TimingPoint(NamedTuple):
    """Windows of time and of speed for a train's front. Time counts from the journey's start."""

    position_m: float
    earliest_s: float = 0.0
    latest_s: float = math.inf
    least_mps: float = 0.0
    greatest_mps: float = math.inf
    name: str = ""

    @property
    def is_stop(self) -> bool:
        """Whether the train must be at rest here, rather than pass."""
        return self.greatest_mps == 0

    def __str__(self) -> str:
        return (
            f"{self.name} at {self.position_m:.12g} m" if self.name else f"{self.position_m:.12g} m"
        )


@dataclass(frozen=True)
class Timetable:
    """Timing points in the order of travel, from a stop to a stop.

    A stop on the way is two points at one place: arrival, then departure. It need not be one of
    the line's. With `reverse`, the positions are those of `Line.reversed()`. `clock_s` is the time
    of day at the journey's start, where it is known.
    """

    name: str
    points: tuple[TimingPoint, ...]
    reverse: bool = False
    clock_s: float | None = None

    def __post_init__(self) -> None:
        points = self.points
        if not (points and points[0].is_stop and points[-1].is_stop):
            raise self._error("begin and end with a stop, where both speeds are 0.")
        if points[0].position_m == points[-1].position_m:
            raise self._error(f"it begins and ends at {points[0]}. Give a second stop.")
        soonest = points[0]
        for point in points:
            if not (math.isfinite(point.position_m) and 0 <= point.earliest_s < math.inf):
                raise self._error(f"{point}: give a finite position, and a time of zero or more.")
            soonest = max(point, soonest, key=lambda each: each.earliest_s)
            if not point.latest_s >= soonest.earliest_s:
                raise self._error(
                    f"{point} is due by {point.latest_s:g} s, but {soonest} no sooner than "
                    f"{soonest.earliest_s:g} s. Correct one of the times."
                )
            if not 0 <= point.least_mps <= point.greatest_mps:
                raise self._error(
                    f"{point}: no speed lies from {3.6 * point.least_mps:g} to "
                    f"{3.6 * point.greatest_mps:g} km/h. Give the least speed first."
                )
        for before, point in pairwise(points):
            dwells = before.is_stop and point.is_stop and point.position_m == before.position_m
            if point.position_m <= before.position_m and not dwells:
                raise self._error(f"{point} follows {before}. List them in the order of travel.")
        visits = Counter(point.position_m for point in points if point.is_stop)
        for at, (position_m, count) in enumerate(visits.items()):
            if count != (wanted := 2 if 0 < at < len(visits) - 1 else 1):
                raise self._error(
                    f"the stop at {position_m:.12g} m has {count} points. Give {wanted}: a stop on "
                    "the way has an arrival and a departure, the first and the last only one."
                )

    def _error(self, problem: str) -> InputError:
        return InputError(f"Timetable {self.name!r}: {problem}")
