"""The tracks that a feed's trips imply, and the trips on them.

A feed knows no tracks. Trips that run between the same stations share one, and an express passes
the stations on its way. Points lie between two stations, wherever trips merge or part.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

from ...physics import InputError, Limit, Line, Stop
from ...physics.joining import join_network
from ...physics.line import NetworkTrack
from ...physics.network import Network, Trip
from ..bounds import MAX_LINE_M
from ..messages import listing, remark
from ..trips import Published, published_calls
from .distances import STRAIGHT, FeedStation, StationPath, read_shapes, read_stations, way_of
from .feed import Feed, opened
from .profile import laid_over
from .selection import FeedTrip, Selected, Selection, select

_TO_POINTS_M = 400.0  # From a station, but at most a third of the way to the next.
_LEAST_LEG_M = 20.0
_OWN_TRACK = 0.2  # A way that is this much shorter or longer than the others' is not theirs.

Visit = tuple[FeedStation, int]
"""A station, and how often the trip has been there before: a ring ends where it began."""
Links = dict[Visit, dict[Visit, float]]
"""The metres from each station to each of the next."""


class FeedService(NamedTuple):
    """Times count from the start of the window, whose time of day in seconds is `clock_s`."""

    network: Network
    trips: tuple[Trip, ...]
    clock_s: float
    title: str


def read_gtfs(
    source: str | Path,
    selection: Selection,
    speed_mps: float,
    *,
    profile: Line | None = None,
    dwell_s: float | None = None,
    platform_m: float | None = None,
    throw_s: float = 8.0,
) -> FeedService:
    """The network and the trips that `selection` takes from a feed.

    The line is level with the limit `speed_mps`, except where `profile` covers it. `dwell_s` (by
    default 30 s) holds where the feed gives no dwell, and `platform_m` where `profile` gives none.
    """
    with opened(Path(source).expanduser()) as feed:
        selected = select(feed, selection)
        trips, links = _linked(feed, selected)
    paths = [_path(links, [visit for visit, _ in rows]) for _, rows in trips]
    tracks, routes = _laid(links, paths, speed_mps)
    over = {name: names for name, (names, _) in routes.items()}
    if profile is not None:
        tracks = laid_over(tracks, join_network(tracks, over), profile)
    network = join_network(tracks, over, throw_s, platform_m)
    if max(route.line.end_m for route in network.routes) > MAX_LINE_M:
        raise InputError(f"{source}: a route is too long to be true. Check the stops' coordinates.")

    visits = [visits for _, visits in routes.values()]
    found, names = [], Counter[str]()
    for (trip, rows), path in zip(trips, paths, strict=True):
        route = next(at for at, whole in enumerate(visits) if _is_part(path, whole))
        published: list[Published] = [(visits[route].index(visit), *times) for visit, times in rows]
        calls = published_calls(network.routes[route], published, dwell_s)
        found.append(Trip(_unique(trip.name, names), route, tuple(calls)))
    return FeedService(network, tuple(found), selected.start_s, selected.title)


_Rows = list[tuple[Visit, tuple[float | None, float | None]]]


def _linked(feed: Feed, selected: Selected) -> tuple[list[tuple[FeedTrip, _Rows]], Links]:
    """Each trip's calls with their times, and the links between neighbouring stations."""
    stops = dict.fromkeys(row.stop for trip in selected.trips for row in trip.stop_times)
    stations = read_stations(feed, stops)
    trips = [_once_each(trip, stations) for trip in selected.trips]
    if not (trips := [trip for trip in trips if trip.stop_times[1:]]):
        raise InputError(f"{feed.source}: no trip of {selected.title} leaves its first station.")

    def pattern(trip: FeedTrip) -> tuple[str, ...]:
        return (trip.shape, *(row.stop for row in trip.stop_times))

    # A trip without a shape may have a twin with one.
    twins = {pattern(trip)[1:]: trip.shape for trip in selected.others if trip.shape}
    patterns = {
        pattern(x): x._replace(shape=x.shape or twins.get(pattern(x)[1:], "")) for x in trips
    }
    shapes = read_shapes(feed, {trip.shape for trip in patterns.values()})
    circle: list[Visit] = []
    for others in (dict.fromkeys(stations.values()), ()):  # Guessed stations must make no circle.
        ways = [
            way_of(
                trip, [stations[x.stop] for x in trip.stop_times], others, shapes.get(trip.shape)
            )
            for trip in patterns.values()
        ]
        try:
            links = _links(ways)
        except CycleError as error:
            circle = error.args[1]
            continue
        if all(way.source == STRAIGHT for way in ways):
            remark(f"{feed.source} has no distances or shapes: stations lie a straight line apart.")
        return [(trip, _rows(trip, stations)) for trip in trips], links
    raise InputError(
        f"{feed.source}: the trips of {selected.title} lead in a circle, by "
        f"{listing((station.name for station, _ in circle), 6)}. Tracks are one-way: choose routes "
        "whose trips run the same way and, on a ring, start at the same station."
    )


def _once_each(trip: FeedTrip, stations: dict[str, FeedStation]) -> FeedTrip:
    """Two rows in turn at one station are its arrival and its departure."""
    rows = list(trip.stop_times[:1])
    for row in trip.stop_times[1:]:
        if stations[row.stop] != stations[rows[-1].stop]:
            rows.append(row)
        elif row.departure_s is not None:
            arrival_s = row.arrival_s if rows[-1].arrival_s is None else rows[-1].arrival_s
            rows[-1] = rows[-1]._replace(arrival_s=arrival_s, departure_s=row.departure_s)
    return trip._replace(stop_times=tuple(rows))


def _rows(trip: FeedTrip, stations: dict[str, FeedStation]) -> _Rows:
    visits = _visits([stations[row.stop] for row in trip.stop_times])
    rows: _Rows = []
    for visit, row in zip(visits, trip.stop_times, strict=True):
        if row.calls or visit in (visits[0], visits[-1]):
            into, out = (None if x is None else float(x + trip.shift_s) for x in row[1:3])
            rows.append((visit, (into, out)))
    return rows


def _visits(stations: Sequence[FeedStation]) -> list[Visit]:
    return [(station, stations[:at].count(station)) for at, station in enumerate(stations)]


def _links(ways: Sequence[StationPath]) -> Links:
    measured: dict[tuple[Visit, Visit], list[tuple[int, float]]] = defaultdict(list)
    for way in ways:
        for pair, length_m in zip(pairwise(_visits(way.stations)), way.lengths_m, strict=True):
            measured[pair].append((way.source, length_m))
    links: Links = {visit: {} for pair in measured for visit in pair}
    for (start, end), lengths in measured.items():
        best = [length_m for source, length_m in lengths if source == min(lengths)[0]]
        links[start][end] = max(round(median(best), 1), _LEAST_LEG_M)
    TopologicalSorter(links).prepare()
    # A link that leaps over stations is an express on their track, unless its length says not.
    for (start, end), lengths in measured.items():
        direct_m = links[start].pop(end)
        around = _path(links, [start, end])
        around_m = sum(links[a][b] for a, b in pairwise(around))
        is_measured = min(lengths)[0] != STRAIGHT
        if not around or (is_measured and abs(around_m / direct_m - 1) > _OWN_TRACK):
            links[start][end] = direct_m
    return links


def _path(links: Links, calls: Sequence[Visit]) -> list[Visit]:
    """The stations from the first call to the last by way of the others, or none."""
    path = [calls[0]]
    for start, end in pairwise(calls):
        ways, reached = {start: []}, [start]
        for visit in reached:  # Breadth first, as it grows.
            for onward in (each for each in links[visit] if each not in ways):
                ways[onward] = [*ways[visit], onward]
                reached.append(onward)
            if end in ways:
                break
        if end not in ways:
            return []
        path += ways[end]
    return path


def _is_part(path: Sequence[Visit], whole: list[Visit]) -> bool:
    return path[0] in whole and whole[whole.index(path[0]) :][: len(path)] == path


def _laid(
    links: Links, paths: Sequence[list[Visit]], speed_mps: float
) -> tuple[dict[str, Line], dict[str, tuple[list[str], list[Visit]]]]:
    """The tracks by name, and the routes by name, each with its tracks and its stations."""
    used = dict.fromkeys(pair for path in paths for pair in pairwise(path))
    before: dict[Visit, list[Visit]] = defaultdict(list)
    after: dict[Visit, list[Visit]] = defaultdict(list)
    for start, end in used:
        after[start].append(end)
        before[end].append(start)

    def reach_m(visit: Visit) -> tuple[float, float]:
        """How far before a station its merge lies, and how far after it its split."""
        sides = ([links[x][visit] for x in before[visit]], [links[visit][x] for x in after[visit]])
        merge_m, split_m = (min(_TO_POINTS_M, min(x) / 3) if x[1:] else 0.0 for x in sides)
        return round(merge_m, 1), round(split_m, 1)

    def goes_on(visit: Visit) -> bool:
        return len(after[visit]) == 1 and len(before[after[visit][0]]) == 1

    tracks: dict[str, Line] = {}
    chains: dict[str, list[Visit]] = {}
    names = Counter[str]()

    def lay(ends: Sequence[Visit], end_m: float, stops: Sequence[Stop] = ()) -> str:
        name = _unique(" – ".join(dict.fromkeys(x[0].name for x in (ends[0], ends[-1]))), names)
        tracks[name] = NetworkTrack(name, end_m, tuple(stops), (Limit(0.0, speed_mps),))
        return name

    for first in dict.fromkeys(visit for pair in used for visit in pair):
        if len(before[first]) == 1 and goes_on(before[first][0]):
            continue
        chain, at_m = [first], reach_m(first)[0]
        if len(before[first]) == 1:
            at_m = links[before[first][0]][first] - reach_m(before[first][0])[1]
        stops = [Stop(at_m, first[0].name)]
        while goes_on(last := chain[-1]):
            chain += after[last]
            stops.append(Stop(at_m := round(at_m + links[last][chain[-1]], 1), chain[-1][0].name))
        beyond_m = reach_m(last)[1] if after[last] else _LEAST_LEG_M
        if len(after[last]) == 1:
            beyond_m = links[last][after[last][0]] - reach_m(after[last][0])[0]
        chains[lay(chain, at_m + beyond_m, stops)] = chain
    track_of = {visit: name for name, chain in chains.items() for visit in chain}
    # From a split straight to a merge there is a track without a station.
    between = {
        (a, b): lay((a, b), links[a][b] - reach_m(a)[1] - reach_m(b)[0])
        for a, b in used
        if after[a][1:] and before[b][1:]
    }

    routes: dict[str, tuple[list[str], list[Visit]]] = {}
    wholes = [
        chains[track_of[path[0]]][: chains[track_of[path[0]]].index(path[0])]
        + path
        + chains[track_of[path[-1]]][chains[track_of[path[-1]]].index(path[-1]) + 1 :]
        for path in paths
    ]
    names = Counter[str]()
    for whole in sorted(wholes, key=len, reverse=True):
        if not any(_is_part(whole, longer) for _, longer in routes.values()):
            over = [
                x
                for a, b in pairwise(whole)
                for x in (track_of[a], between.get((a, b)), track_of[b])
            ]
            name = _unique(f"{whole[0][0].name} to {whole[-1][0].name}", names)
            routes[name] = list(dict.fromkeys(filter(None, over))), whole
    return tracks, routes


def _unique(name: str, taken: Counter[str]) -> str:
    taken[name] += 1
    return name if taken[name] == 1 else _unique(f"{name} ({taken[name]})", taken)
