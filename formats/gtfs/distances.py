"""Which stations lie along a trip, and how far apart: by the feed's distances, shapes or stops."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...physics import InputError
from ...physics.line import Array
from ..messages import show
from .feed import Feed, number
from .selection import FeedTrip

GIVEN, SHAPE, STRAIGHT = range(3)
"""Where a distance comes from, the best first."""

_EARTH_M = 6_371_008.8
_UNITS_M = (1.0, 1000.0, 0.3048, 1609.344)  # Of shape_dist_traveled.
_SAME_STATION_M = 400.0
_OFF_SHAPE_M = 500.0  # A shape that misses one of its stops by more is another trip's.
_BESIDE_SHAPE_M = 120.0
_DETOUR = 1.08  # Without a shape, a station is on the way if it adds no more than this.


class FeedStation(NamedTuple):
    """All platforms of one station. Its coordinates are in degrees, or NaN."""

    key: str
    name: str
    latitude: float
    longitude: float


class StationPath(NamedTuple):
    """The stations that a trip calls at or passes, and the metres from each to the next."""

    stations: list[FeedStation]
    lengths_m: list[float]
    source: int


def read_stations(feed: Feed, stops: Collection[str]) -> dict[str, FeedStation]:
    """The station of each of `stops`: its parent, or that of a stop of its name close by."""
    columns = ("stop_id", "stop_name?", "stop_lat?", "stop_lon?", "parent_station?")
    own = {row[0]: row for row in feed.rows("stops", *columns) if row[0] in stops}
    wanted = {row[4] for row in own.values()}
    parents = {row[0]: row for row in feed.rows("stops", *columns) if row[0] in wanted}
    stations: dict[str, FeedStation] = {}
    known: dict[str, list[FeedStation]] = defaultdict(list)
    for stop in stops:
        if stop not in own:
            raise InputError(
                f"{feed.place('stops')} lacks the stop {show(stop)} of stop_times.txt."
            )
        _, name, *degrees, parent = own[stop]
        _, parents_name, *parents_degrees, _ = parents.get(parent, own[stop])
        latitude, longitude = map(number, degrees if all(degrees) else parents_degrees)
        if not (abs(latitude) <= 90 and abs(longitude) <= 180 and (latitude or longitude)):
            latitude = longitude = math.nan
        station = FeedStation(parent or stop, parents_name or name or stop, latitude, longitude)
        alike = known[station.name]
        same = (x for x in alike if x.key == station.key or _apart_m(x, station) < _SAME_STATION_M)
        stations[stop] = next(same, station)
        alike += [station] * (stations[stop] is station)
    return stations


def read_shapes(feed: Feed, wanted: Collection[str]) -> dict[str, Array]:
    """Each of the `wanted` shapes as [point, (latitude, longitude)]."""
    points: dict[str, list[tuple[float, ...]]] = defaultdict(list)
    columns = ("shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon")
    for shape, *cells in feed.rows("shapes", *columns) if any(wanted) else ():
        if shape in wanted and not math.isnan(sum(point := tuple(map(number, cells)))):
            points[shape].append(point)
    return {shape: np.array(sorted(rows))[:, 1:] for shape, rows in points.items() if rows[1:]}


def way_of(
    trip: FeedTrip, own: Sequence[FeedStation], others: Iterable[FeedStation], shape: Array | None
) -> StationPath:
    """`own` has the station of each of the trip's rows. Those of `others` on its way are added."""
    straight_m = np.array([_apart_m(*pair) for pair in pairwise(own)])
    others = [x for x in others if x not in own and not math.isnan(x.latitude)]
    along_m, passed, source = np.append(0.0, np.cumsum(straight_m)), [], STRAIGHT
    if shape is not None and np.isfinite(straight_m).all():
        # Some feeds give both directions one shape.
        fits = [fit for each in (shape, shape[::-1]) if (fit := _on_shape(each, own, others))]
        if fits:
            (along_m, passed), source = fits[0], SHAPE
    if source == STRAIGHT:
        passed = _on_chords(own, others, along_m)
    if (given_m := _given_m(trip, straight_m)) is not None:
        passed = [(float(np.interp(at_m, along_m, given_m)), x) for at_m, x in passed]
        along_m, source = given_m, GIVEN
    if np.isnan(along_m).any():
        lost = next(station for station in own if math.isnan(station.latitude))
        raise InputError(
            f"The feed gives {show(lost.name)} neither coordinates nor a shape_dist_traveled, so "
            "its place on the line is unknown."
        )
    ordered = sorted([*zip(along_m.tolist(), own, strict=True), *passed], key=lambda x: x[0])
    return StationPath(
        [x for _, x in ordered], np.diff([at_m for at_m, _ in ordered]).tolist(), source
    )


def _given_m(trip: FeedTrip, straight_m: Array) -> Array | None:
    """GTFS fixes no unit. It is the one that makes a line a little longer than straight."""
    travelled = np.array([row.travelled for row in trip.stop_times])
    steps, known = np.diff(travelled), np.isfinite(straight_m)
    if not (steps > 0).all():
        return None
    if straight_m[known].sum() > 0:
        ratio = steps[known].sum() / straight_m[known].sum()
        unit_m = next((each for each in _UNITS_M if 0.95 <= each * ratio <= 1.5), None)
    else:  # No station is metres from the next, or thousands of kilometres.
        unit_m = 1.0 if np.median(steps) > 100 else 1000.0
    return None if unit_m is None else (travelled - travelled[0]) * unit_m


def _on_shape(
    shape: Array, own: Sequence[FeedStation], others: Sequence[FeedStation]
) -> tuple[Array, list[tuple[float, FeedStation]]] | None:
    """The stops' places along a shape that may pass one twice: the nearest that keep the order."""
    places, costs, misses = [], [], []
    for station in own:
        along_m, off_m = _projected(shape, station)
        costs.append(off_m + (np.minimum.accumulate(costs[-1]) if costs else 0.0))
        places.append(along_m)
        misses.append(off_m)
    found_m, segment = np.zeros(len(own)), len(shape)
    for at in reversed(range(len(own))):
        segment = int(np.argmin(costs[at][: segment + 1]))
        found_m[at] = places[at][segment]
        if misses[at][segment] > _OFF_SHAPE_M:
            return None
    if not (np.diff(found_m) > 0).all():
        return None
    passed = []
    for station in others:
        along_m, off_m = _projected(shape, station)
        at_m = float(along_m[off_m.argmin()])
        is_between = found_m[0] < at_m < found_m[-1] and np.abs(found_m - at_m).min() > 50
        if off_m.min() < _BESIDE_SHAPE_M and is_between:
            passed.append((at_m, station))
    return found_m, passed


def _on_chords(
    own: Sequence[FeedStation], others: Sequence[FeedStation], along_m: Array
) -> list[tuple[float, FeedStation]]:
    passed = []
    for station in others:
        to_m = np.array([_apart_m(station, each) for each in own])
        detours = (to_m[:-1] + to_m[1:]) / np.maximum(np.diff(along_m), 1.0)
        at = int(np.argmin(np.nan_to_num(detours, nan=np.inf)))
        if (
            detours[at] < _DETOUR
            and 50 < to_m[at : at + 2].min() <= to_m[at : at + 2].max() < np.diff(along_m)[at]
        ):
            passed.append((float(along_m[at] + to_m[at] / detours[at]), station))
    return passed


def _projected(shape: Array, station: FeedStation) -> tuple[Array, Array]:
    """For each segment of a shape: how far along it comes nearest to the station, and how near."""
    steps = _offsets_m(shape[:-1], shape[1:])
    to_station = _offsets_m(shape[:-1], np.array([station[2:]]))
    lengths = np.hypot(*steps.T)
    shares = ((steps * to_station).sum(axis=1) / np.maximum(lengths**2, 1e-12)).clip(0, 1)
    off_m = np.hypot(*(to_station - shares[:, None] * steps).T)
    return np.cumsum(lengths) - (1 - shares) * lengths, off_m


def _offsets_m(start: Array, end: Array) -> Array:
    """Metres north and east, on the plane that touches the Earth half way."""
    north, east = np.radians((end - start + 180) % 360 - 180).T
    middle = np.radians(start[:, 0]) + north / 2
    return _EARTH_M * np.column_stack([north, east * np.cos(middle)])


def _apart_m(one: FeedStation, other: FeedStation) -> float:
    return float(np.hypot(*_offsets_m(np.array([one[2:]]), np.array([other[2:]]))[0]))
