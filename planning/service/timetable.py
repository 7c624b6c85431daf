"""Running times on a network, and the regular timetable that a frequency gives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ...physics import Leg, Train
from ...physics.errors import InputError, require_positive
from ...physics.network import MAX_UNITS, Call, Network, Route, Trip


@dataclass(frozen=True)
class RunningTimes:
    """How long one train takes between the stops of a network's routes, in seconds."""

    network: Network
    train: Train
    supplement_percent: float = 10.0
    """What a timetable adds to the least running time."""
    _least_s: dict[tuple[int, int, int], float] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        require_positive("service.supplement_percent", self.supplement_percent, or_zero=True)

    def least_s(self, route: int, start: int, end: int) -> float:
        """The fastest run from stop `start` to stop `end`, past any between them."""
        if (key := (route, start, end)) not in self._least_s:
            line = self.network.routes[route].line
            if end > start + 1:
                line, start = replace(line, stops=(line.stops[start], line.stops[end])), 0
            self._least_s[key] = Leg(line, self.train, start).fastest_s
        return self._least_s[key]

    def planned_s(self, route: int, start: int, end: int) -> float:
        """The fastest run and its supplement."""
        return self.least_s(route, start, end) * (1 + self.supplement_percent / 100)

    def require_drivable(self, trips: Sequence[Trip]) -> None:
        """Refuse a leg of these trips on which the train stalls, or its brakes cannot hold it."""
        for trip in trips:
            for call, following in pairwise(trip.calls):
                self.least_s(trip.route, call.stop, following.stop)

    def calls(
        self, route: int, stops: Sequence[int] | None = None, dwell_s: float | None = None
    ) -> tuple[Call, ...]:
        """The calls at `stops`, by default all, of a unit that is at the first at time 0."""
        way = self.network.routes[route]
        calls: list[Call] = []
        for stop in stops or range(len(way.line.stops)):
            last = calls[-1] if calls else None
            arrival_s = last.departure_s + self.planned_s(route, last.stop, stop) if last else 0.0
            calls.append(Call(stop, arrival_s, arrival_s + way.dwell_s(stop, dwell_s)))
        return tuple(calls)


def regular_trips(
    times: RunningTimes, per_hour: float, minutes: float, dwell_s: float | None = None
) -> tuple[Trip, ...]:
    """`per_hour` units for `minutes`, which take the routes in turn and call at every station.

    A route with a shorter way to a merge starts later, so that units are evenly spaced after it.
    Without `dwell_s`, a station's dwell is its line's, or 30 s.
    """
    require_positive("service.per_hour", per_hour)
    require_positive("service.minutes", minutes)
    if (units := per_hour * minutes / 60) > MAX_UNITS:
        raise InputError(
            f"service.per_hour={per_hour:g} for service.minutes={minutes:g} makes {units:,.0f} "
            f"units, above the limit of {MAX_UNITS:,}. Lower one of the two."
        )
    routes = times.network.routes
    patterns = [times.calls(route, dwell_s=dwell_s) for route in range(len(routes))]
    starts_s = aligned_starts_s(times.network, patterns)
    trips = []
    for unit in range(max(math.ceil(units - 1e-9), 1)):
        turn, route = divmod(unit, len(routes))
        calls = later(patterns[route], starts_s[route] + unit * 3600 / per_hour)
        trips.append(Trip(f"{routes[route].name}{turn + 1}", route, calls))
    return tuple(trips)


def later(calls: Sequence[Call], by_s: float) -> tuple[Call, ...]:
    """The same calls, `by_s` seconds later."""
    return tuple(Call(stop, into + by_s, out + by_s) for stop, into, out in calls)


def timetabled_path(route: Route, calls: Sequence[Call]) -> tuple[list[float], list[float]]:
    """Positions (m) and times (s) of each arrival and departure, to be joined by straight lines."""
    positions_m = [route.line.stops[call.stop].position_m for call in calls for _ in range(2)]
    times_s = np.maximum.accumulate([time_s for call in calls for time_s in call[1:]])
    return positions_m, times_s.tolist()


def aligned_starts_s(network: Network, patterns: Sequence[Sequence[Call]]) -> list[float]:
    """When each route's unit must start for all to reach their first shared station together."""
    paths = [timetabled_path(*each) for each in zip(network.routes, patterns, strict=True)]
    starts_s: dict[int, float] = {}
    for first in range(len(paths)):
        group = [] if first in starts_s else [first]
        starts_s.setdefault(first, 0.0)
        for route in group:  # It grows by the routes that share a track with one of its own.
            for other in range(len(paths)):
                if other not in starts_s and (shared := network.shared(route, other)):
                    start_m, end_m, offset_m = shared[0]
                    at_m = next((x for x in paths[route][0] if start_m < x <= end_m), start_m)
                    at_m -= 1e-3  # The arrival, not the departure.
                    own_s = np.interp(at_m + offset_m, *paths[other])
                    starts_s[other] = starts_s[route] + np.interp(at_m, *paths[route]) - own_s
                    group.append(other)
        earliest_s = min((starts_s[route] for route in group), default=0.0)
        starts_s |= {route: float(starts_s[route] - earliest_s) for route in group}
    return [starts_s[route] for route in range(len(paths))]
