"""Tracks joined into routes, the points between them, and the trips that run there. SI units."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from .errors import InputError, require_positive
from .line import Line
from .train import Train

MAX_UNITS = 5000
"""The most trips of one service."""
USUAL_DWELL_S = 30.0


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
    first_platform_m: float | None = None
    """The length of the first stop's platform if the line gives none. It may start before 0."""

    def platform_m(self, stop: int) -> float | None:
        """The length of the platform behind `line.stops[stop]`, or None if the line gives none."""
        position_m = self.line.stops[stop].position_m
        for start_m, end_m in self.line.platforms:
            if start_m < position_m <= end_m + 1e-6:
                return position_m - start_m
        return self.first_platform_m if stop == 0 else None

    def dwell_s(self, stop: int, given_s: float | None = None) -> float:
        """The dwell at `line.stops[stop]`: `given_s`, or else the line's, or else 30 s."""
        usual_s = dict(self.line.dwells).get(self.line.stops[stop].position_m, USUAL_DWELL_S)
        return usual_s if given_s is None else given_s

    def nearest_stop(self, position_m: float) -> int:
        """The index of the stop that is nearest to a position."""
        stops = self.line.stops
        return min(range(len(stops)), key=lambda stop: abs(stops[stop].position_m - position_m))

    def station(self, stop: int) -> str:
        """The name of `line.stops[stop]`, or its number if it has none."""
        return self.line.stops[stop].name or f"stop {stop}"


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


class Shared(NamedTuple):
    """A stretch of one route. On another route the same places lie `offset_m` further on."""

    start_m: float
    end_m: float
    offset_m: float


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

    def shared(self, route: int, other: int) -> list[Shared]:
        """The stretches that two routes have in common, each as long as it goes unbroken."""
        one, two = self.routes[route], self.routes[other]
        found: list[Shared] = []
        for track, start_m in zip(one.tracks, one.starts_m, strict=True):
            if track in two.tracks:
                offset_m = two.starts_m[two.tracks.index(track)] - start_m
                end_m = start_m + self.track_lengths_m[track]
                last = found[-1] if found else None
                if last and abs(last.end_m - start_m) + abs(last.offset_m - offset_m) < 1e-6:
                    start_m = found.pop().start_m
                found.append(Shared(start_m, end_m, offset_m))
        return found

    def require_platforms(self, length_m: float, trips: Sequence["Trip"]) -> None:
        """Refuse units of this length if a trip calls at a platform that is shorter."""
        for index, stop in sorted({(trip.route, c.stop) for trip in trips for c in trip.calls}):
            route = self.routes[index]
            if (platform_m := route.platform_m(stop)) is not None and platform_m < length_m - 1e-6:
                raise InputError(
                    f"A unit is {length_m:g} m long, but the platform of {route.station(stop)!r} "
                    f"on route {route.name!r} only {platform_m:g} m. Choose a shorter train, or "
                    "correct the platform's ends."
                )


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
        # A published time may leave no room for the dwell before it, so a leg may have none.
        arrivals = [call.arrival_s for call in self.calls]
        dwells = [call.departure_s - call.arrival_s for call in self.calls]
        if arrivals != sorted(arrivals) or not all(0 <= each < math.inf for each in dwells):
            raise InputError(f"Trip {self.name!r}: its times must be finite, and never go back.")


class Service(NamedTuple):
    """Where, when and with which unit a service runs."""

    network: Network
    trips: tuple[Trip, ...]
    train: Train
