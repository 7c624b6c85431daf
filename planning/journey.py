"""A journey: legs one after another, with dwells between them and a timetable to keep."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..physics import InputError, Leg, Stop, Timetable, TimingPoint
from ..physics.errors import require_positive
from ..physics.line import Array
from ..physics.network import USUAL_DWELL_S
from .drivers.problem import Span
from .drivers.run_grid import RunGrid

_USUAL_SUPPLEMENT = 0.15
_ROOM_S = 0.004  # A run that meets a passing point only just could not be planned.
_SAME_M = 1e-6


@dataclass(frozen=True, eq=False)
class Journey:
    """Stop k is where leg k begins. `numbers` are what the user calls the stops.

    `dwells_s` has the least dwell at each stop, and zero at both ends. `least_s` may give each leg
    a least running time above the train's own, such as a coupled set needs.
    """

    legs: tuple[Leg, ...]
    timetable: Timetable
    dwells_s: tuple[float, ...]
    numbers: tuple[int, ...]
    least_s: Sequence[float] = ()

    @classmethod
    def calling_at(
        cls, leg: Leg, stops: Sequence[int] = (), dwell_s: float | None = None
    ) -> "Journey":
        """With the line and the train of `leg`, and a call at these stations or else at all."""
        stations = leg.line.stops
        numbers = tuple(stops or range(len(stations)))
        rising = all(a < b for a, b in pairwise((-1, *numbers, len(stations))))
        if len(numbers) < 2 or not rising:
            raise InputError(
                f"The stops are {list(numbers)}: give two or more of 0 to {len(stations) - 1}, "
                "rising. They count in the direction of travel."
            )
        calls = (stations[number] for number in numbers for _ in range(2))
        points = tuple(TimingPoint(x, greatest_mps=0.0, name=name) for x, name in calls)
        journey = cls.keeping(leg, Timetable(leg.line.name, points[1:-1]), dwell_s)
        return replace(journey, numbers=numbers)

    @classmethod
    def keeping(cls, leg: Leg, timetable: Timetable, dwell_s: float | None = None) -> "Journey":
        """With the line and the train of `leg`, and the stops of a timetable.

        A dwell is the timetable's, or else the line's, or else the usual one. `dwell_s` replaces
        the last two, and lets a late train cut the first short.
        """
        if dwell_s is not None:
            require_positive("The dwell", dwell_s, or_zero=True)
        line, calls = leg.line, [point for point in timetable.points if point.is_stop]
        stations = np.array([stop.position_m for stop in line.stops])
        usual = {round(position_m, 3): duration_s for position_m, duration_s in line.dwells}

        def between(start: TimingPoint, end: TimingPoint) -> Leg:
            index = int(np.abs(stations[:-1] - start.position_m).argmin())
            ends = (start.position_m, end.position_m)
            if np.allclose(stations[index : index + 2], ends, rtol=0, atol=_SAME_M):
                return replace(leg, index=index)
            stops = (Stop(start.position_m, start.name), Stop(end.position_m, end.name))
            return replace(leg, line=replace(line, stops=stops), index=0)

        def dwell(arrival: TimingPoint, departure: TimingPoint) -> float:
            wanted_s = dwell_s
            if wanted_s is None and arrival.latest_s < math.inf and departure.earliest_s > 0:
                return max(departure.earliest_s - arrival.latest_s, 0.0)
            if wanted_s is None:
                wanted_s = usual.get(round(arrival.position_m, 3), USUAL_DWELL_S)
            return min(wanted_s, departure.latest_s - arrival.earliest_s)

        legs = tuple(map(between, calls[::2], calls[1::2]))
        dwells_s = (0.0, *map(dwell, calls[1:-1:2], calls[2::2]), 0.0)
        return cls(legs, timetable, dwells_s, tuple(range(len(dwells_s))))

    def within(self, total_s: float) -> "Journey":
        """The same journey, due at its last stop after `total_s`."""
        require_positive("The timetable", total_s)
        *points, last = self.timetable.points
        points.append(last._replace(earliest_s=total_s, latest_s=total_s))
        return replace(self, timetable=replace(self.timetable, points=tuple(points)))

    @cached_property
    def stops(self) -> tuple[Stop, ...]:
        """Named as the timetable names them, or else as the line does."""
        stations = [leg.line.stops[leg.index] for leg in self.legs]
        stations.append(self.legs[-1].line.stops[self.legs[-1].index + 1])
        points = (self.timetable.points[at] for at in (0, *self.arrivals))
        pairs = zip(stations, points, strict=True)
        return tuple(Stop(stop.position_m, point.name or stop.name) for stop, point in pairs)

    @cached_property
    def places(self) -> tuple[Stop, ...]:
        """The stops, of which those without a name are called by their number."""
        pairs = zip(self.stops, self.numbers, strict=True)
        return tuple(stop._replace(name=stop.name or f"stop {number}") for stop, number in pairs)

    @cached_property
    def whole(self) -> Leg:
        """From the first stop to the last as one leg, by which a run is judged and drawn."""
        first = self.legs[0]
        return replace(
            first, line=replace(first.line, stops=self.stops[:: len(self.legs)]), index=0
        )

    @cached_property
    def departures(self) -> list[int]:
        """Which of the timetable's points each leg begins at."""
        return [at for at, point in enumerate(self.timetable.points) if point.is_stop][::2]

    @cached_property
    def arrivals(self) -> list[int]:
        """Which of them each leg ends at."""
        return [at - 1 for at in self.departures[1:]] + [len(self.timetable.points) - 1]

    def passing(self, leg: int) -> slice:
        """Which of them lie within a leg."""
        return slice(self.departures[leg] + 1, self.arrivals[leg])

    @cached_property
    def stretches(self) -> list[RunGrid]:
        """Each leg's grid, with an edge at each of its passing points."""
        points = self.timetable.points
        return [RunGrid.of(leg, points[self.passing(at)]) for at, leg in enumerate(self.legs)]

    @property
    def fastest_s(self) -> float:
        """With the dwells, whatever the timetable."""
        return sum(leg.fastest_s for leg in self.legs) + sum(self.dwells_s)

    @property
    def scheduled_s(self) -> float:
        """When it is due at its last stop: by default the soonest, with 15% more for each run."""
        points = self.timetable.points
        if points[-1].latest_s < math.inf:
            return float(points[-1].latest_s)
        supplement_s = _USUAL_SUPPLEMENT * sum(leg.fastest_s for leg in self.legs)
        return float(math.ceil(self.soonest([x.earliest_s for x in points])[-1] + supplement_s))

    @cached_property
    def spans(self) -> list[Span]:
        """The least times between timing points, by their rising ends."""
        spans, points = [], self.timetable.points
        for leg, (first, last) in enumerate(zip(self.departures, self.arrivals, strict=True)):
            if leg:
                spans.append(Span(first - 1, first, self.dwells_s[leg]))
            least_s = max([self.legs[leg].fastest_s, *self.least_s[leg : leg + 1]])
            if last - first > 1:
                parts_s = part_times(self.stretches[leg], points[first : last + 1], math.inf)
                spans += [Span(at, at + 1, x + _ROOM_S) for at, x in enumerate(parts_s, first)]
            spans.append(Span(first, last, least_s))
        return spans

    def soonest(self, earliest_s: ArrayLike) -> Array:
        """When each timing point can be reached, if none is before its earliest time."""
        times_s = np.array(earliest_s, dtype=float)
        for first, last, least_s in self.spans:
            times_s[last] = max(times_s[last], times_s[first] + least_s)
        return times_s

    def last_chance(self, latest_s: ArrayLike) -> Array:
        """When each timing point must be left, if none is to be after its latest time."""
        times_s = np.array(latest_s, dtype=float)
        for first, last, least_s in reversed(self.spans):
            times_s[first] = min(times_s[first], times_s[last] - least_s)
        return times_s


def part_times(grid: RunGrid, points: Sequence[TimingPoint], wanted_mps: float) -> list[float]:
    """The running times between a leg's points, as near to one speed as their windows allow."""
    edges = grid.edges_at([point.position_m for point in points])
    return np.diff(grid.drive(wanted_mps).time_s[edges]).tolist()
