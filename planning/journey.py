"""A journey: legs one after another, with dwells between them and a timetable to keep."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..physics import InputError, Leg, Stop, Timetable, TimingPoint
from ..physics.braking import braking_curve
from ..physics.errors import require_positive
from ..physics.line import Array
from .drivers.problem import Span, cell_times
from .drivers.stretch import Stretch

USUAL_DWELL_S = 30.0
_USUAL_SUPPLEMENT = 0.15
_ROOM_S = 0.004  # A run that meets a passing point only just could not be planned.
_ROOM_MPS = 0.2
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
    def stretches(self) -> list[Stretch]:
        points = self.timetable.points
        return [Stretch.of(leg, points[self.passing(at)]) for at, leg in enumerate(self.legs)]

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
                parts_s = _part_times(self.stretches[leg], points[first : last + 1], math.inf)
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

    def require_feasible(self) -> None:
        """Refuse a timetable that no driver can keep."""
        points = self.timetable.points
        for leg, (first, last) in enumerate(zip(self.departures, self.arrivals, strict=True)):
            if last - first > 1:
                self._require_speeds(self.stretches[leg], points[first : last + 1])
        self._require_times()
        if (slowed := self._slowed_points()) != points:
            timetable = replace(self.timetable, points=slowed)
            replace(self, timetable=timetable)._require_times(
                ", as the train must all but stop to lose time between passing points"
            )

    def _require_times(self, why: str = "") -> None:
        points = self.timetable.points
        earliest_s = np.array([point.earliest_s for point in points])
        soonest_s = self.soonest(earliest_s)
        for last, point in enumerate(points):
            if soonest_s[last] > point.latest_s + 1e-9:
                first = int(np.flatnonzero(soonest_s[:last] == earliest_s[:last])[-1])
                raise self._too_short(first, last, soonest_s[last] - earliest_s[first], why)

    def _slowed_points(self) -> tuple[TimingPoint, ...]:
        """With the time to stop between two passing points, a train can be fast at neither."""
        points = list(self.timetable.points)
        for leg, stretch in enumerate(self.stretches):
            for at in range(self.departures[leg] + 1, self.arrivals[leg] - 1):
                start, end = points[at : at + 2]
                part = stretch.between(*stretch.edges_at([start.position_m, end.position_m]))
                edges, _, limits, _ = part.cells
                stopping = braking_curve(part.model, edges, part.grounds, limits, 1.0)
                starting = part.drive(math.inf).speed_mps
                for side, speeds in enumerate((stopping, starting)):
                    lasts_s = cell_times(np.diff(edges), speeds + 1e-9).sum()
                    if lasts_s <= end.earliest_s - start.latest_s:
                        point, most_mps = points[at + side], float(speeds[-side]) + _ROOM_MPS
                        greatest_mps = min(point.greatest_mps, max(most_mps, point.least_mps))
                        points[at + side] = point._replace(greatest_mps=greatest_mps)
        return tuple(points)

    def _too_short(self, first: int, last: int, needed_s: float, why: str) -> InputError:
        start, end = (self.timetable.points[at] for at in (first, last))
        cells = self.whole.cells(breaks=[start.position_m, end.position_m])
        limits_s = np.append(0.0, np.cumsum(np.diff(cells.edges) / cells.limits))
        bare_s = np.ptp(np.interp([start.position_m, end.position_m], cells.edges, limits_s))
        stands = zip(self.departures, self.dwells_s, strict=False)
        dwells_s = sum(dwell_s for at, dwell_s in stands if first < at <= last)
        dwells = f", with {dwells_s:g} s of dwells" if dwells_s else ""
        return self._refusal(
            f"from {start}, at {start.earliest_s:g} s, to {end}, by {end.latest_s:g} s, "
            f"{end.latest_s - start.earliest_s:g} s are given, but {needed_s:.1f} s are needed"
            f"{dwells}{why} (the speed limits alone need {bare_s:.0f} s). "
            f"Allow at least {math.ceil(needed_s)} s."
        )

    def _require_speeds(self, stretch: Stretch, points: Sequence[TimingPoint]) -> None:
        reached = stretch.fastest[stretch.edges_at([point.position_m for point in points])]
        if not np.isfinite(stretch.drive(math.inf).time_s[-1]) or not stretch.fastest[1:-1].all():
            raise self._refusal(
                f"between {points[0]} and {points[-1]} a greatest speed is so low that the train "
                "stalls, or that its brakes cannot hold it. Raise that speed."
            )
        for point, speed_mps in zip(points, reached, strict=True):
            if speed_mps < point.least_mps - 1e-9:
                raise self._refusal(
                    f"{point} is to be passed at {3.6 * point.least_mps:g} km/h or more, but "
                    f"{3.6 * speed_mps:.1f} km/h is the most there. Lower that speed."
                )
        slowest_s = _part_times(stretch, points, 1e-3)
        for (start, end), longest_s in zip(pairwise(points), slowest_s, strict=True):
            if (given_s := end.earliest_s - start.latest_s) > longest_s:
                raise self._refusal(
                    f"from {start} to {end}, {given_s:g} s or more are given, but at the least "
                    f"speeds the train needs at most {longest_s:.1f} s. Lower those speeds."
                )

    def _refusal(self, cause: str) -> InputError:
        train = self.legs[0].train.name
        return InputError(
            f"{train!r} cannot keep the timetable of {self.timetable.name!r}: {cause}"
        )


def _part_times(stretch: Stretch, points: Sequence[TimingPoint], wanted_mps: float) -> list[float]:
    """The running times between a leg's points, as near to one speed as their windows allow."""
    edges = stretch.edges_at([point.position_m for point in points])
    return np.diff(stretch.drive(wanted_mps).time_s[edges]).tolist()
