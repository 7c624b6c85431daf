"""Tracks joined into routes, the points between them, and the trips that run there. SI units."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from .errors import InputError, require_positive
from .line import Line


@dataclass(frozen=True)
class Route:
    """A way through a network. Positions count from the start of its first track."""

    name: str
    line: Line
    """The tracks joined into one line, with their stops, platforms and dwells."""
    tracks: tuple[int, ...]
    """Indices into `Network.track_names`, in the order of travel."""
    starts_m: tuple[float, ...]
    """Where each of `tracks` begins."""

    def platform_m(self, stop: int) -> float | None:
        """The length of the platform behind `line.stops[stop]`, or None if the line gives none."""
        position_m = self.line.stops[stop].position_m
        for start_m, end_m in self.line.platforms:
            if start_m < position_m <= end_m + 1e-6:
                return position_m - start_m
        return None


class Place(NamedTuple):
    """Where a route passes a set of points."""

    route: int
    position_m: float
    way: int
    """How the points must lie. It is equal for routes with the same track before and after."""


class Points(NamedTuple):
    """A place where routes merge or part."""

    name: str
    places: tuple[Place, ...]


@dataclass(frozen=True)
class Network:
    """One-way tracks, joined end to start by the routes over them. No way leads in a circle."""

    track_names: tuple[str, ...]
    track_lengths_m: tuple[float, ...]
    routes: tuple[Route, ...]
    throw_s: float = 8.0
    """From the moment a unit has cleared a set of points until they are locked the other way."""

    def __post_init__(self) -> None:
        require_positive("network.throw_s", self.throw_s, or_zero=True)
        if not self.routes:
            raise InputError("The network has no route: list the tracks of at least one.")
        _ = self.track_order

    @cached_property
    def nodes(self) -> tuple[tuple[int, int], ...]:
        """For each track, the nodes at its start and its end. Tracks that join share a node."""
        node = list(range(2 * len(self.track_names)))
        for route in self.routes:
            for before, after in pairwise(route.tracks):
                old, new = node[2 * after], node[2 * before + 1]
                node = [new if each == old else each for each in node]
        return tuple(zip(node[::2], node[1::2], strict=True))

    @cached_property
    def track_order(self) -> tuple[int, ...]:
        """All tracks, each after those that lead into it."""
        earlier = {
            track: [other for other, (_, end) in enumerate(self.nodes) if end == start]
            for track, (start, _) in enumerate(self.nodes)
        }
        try:
            return tuple(TopologicalSorter(earlier).static_order())
        except CycleError as error:
            circle = " to ".join(repr(self.track_names[track]) for track in error.args[1])
            raise InputError(
                f"The network's routes lead in a circle, from track {circle}. Tracks are one-way "
                "and join end to start: cut the circle open, and give each direction its own."
            ) from None

    @cached_property
    def points(self) -> tuple[Points, ...]:
        """One for each place where routes merge or part, each after those that lead to it."""
        passing: dict[int, list[tuple[int, float, tuple[int, int]]]] = defaultdict(list)
        for index, route in enumerate(self.routes):
            for pair, position_m in zip(pairwise(route.tracks), route.starts_m[1:], strict=True):
                passing[self.nodes[pair[0]][1]].append((index, position_m, pair))
        found = []
        for node in dict.fromkeys(self.nodes[track][0] for track in self.track_order):
            ways = list(dict.fromkeys(pair for *_, pair in passing[node]))
            if len(ways) > 1:
                before, after = (
                    ", ".join(self.track_names[track] for track in dict.fromkeys(side))
                    for side in zip(*ways, strict=True)
                )
                places = (Place(index, x, ways.index(pair)) for index, x, pair in passing[node])
                found.append(Points(f"{before} to {after}", tuple(places)))
        return tuple(found)


class Call(NamedTuple):
    """A trip's stop at a station, with its times by the timetable."""

    stop: int
    """An index into the route's `line.stops`."""
    arrival_s: float
    departure_s: float


@dataclass(frozen=True)
class Trip:
    """One unit's run. It enters at its first call and leaves the line after its last.

    It may pass stations, and start or end on the way. Times are on the service's one clock.
    """

    name: str
    route: int
    """An index into `Network.routes`."""
    calls: tuple[Call, ...]
    delay_s: float = 0.0
    """How long after its time the unit is ready to enter."""

    def __post_init__(self) -> None:
        if len(self.calls) < 2:
            raise InputError(f"Trip {self.name!r} needs at least two calls.")
        require_positive(f"The delay of trip {self.name!r}", self.delay_s, or_zero=True)
        if any(after.stop <= before.stop for before, after in pairwise(self.calls)):
            raise InputError(f"Trip {self.name!r}: list its calls in the order of travel.")
        times = [time_s for call in self.calls for time_s in call[1:]]
        if not all(map(math.isfinite, times)) or times != sorted(times):
            raise InputError(f"Trip {self.name!r}: its times must be finite, and never go back.")
