"""Lines moved along their axis, cut into tracks, and joined end to start into a network."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

from .errors import InputError
from .line import Curve, Line, NetworkTrack, Platform, Stop
from .network import Network, Route

_SECTIONS = ("limits", "gradients", "curves")  # Each row holds until the next one starts.
_STRETCHES = ("tunnels", "cross_sections", "neutral_sections", "platforms")
_PLACES = ("stops", "dwells")
_SAME_STOP_M = 0.5


def join_network(
    tracks: Mapping[str, Line],
    routes: Mapping[str, Sequence[str]],
    throw_s: float = 8.0,
    platform_m: float | None = None,
) -> Network:
    """The network whose `routes` each run over the named `tracks` in turn.

    Tracks that no route uses are left out. A route without any station has a stop at each end.
    A station without a platform gets one of `platform_m`, where there is room for that.
    """
    for route, names in routes.items():
        if not names:
            raise InputError(f"Route {route!r} has no track: list at least one.")
        for name in names:
            if name not in tracks:
                raise InputError(
                    f"Route {route!r} runs over the unknown track {name!r}. Choose from "
                    f"{', '.join(map(repr, tracks)) or 'network.tracks, which is empty'}."
                )
    used = [name for name in tracks if any(name in names for names in routes.values())]
    lengths = {name: tracks[name].end_m - tracks[name].start_m for name in used}
    if platform_m:
        tracks = {name: _with_platforms(tracks[name], platform_m) for name in used}
    joined, fed = [], {name for names in routes.values() for name in names[1:]}
    for route, names in routes.items():
        starts_m = tuple(accumulate((lengths[name] for name in names[:-1]), initial=0.0))
        line = _joined(route, [tracks[name] for name in names], starts_m)
        is_free = names[0] not in fed and line.stops[0].position_m <= lengths[names[0]]
        first_m = platform_m if is_free else None
        joined.append(Route(route, line, tuple(map(used.index, names)), starts_m, first_m))
    return Network(tuple(used), tuple(lengths.values()), tuple(joined), throw_s)


def moved(line: Line, to_m: Callable[[float], float]) -> NetworkTrack:
    """The line with every position passed through `to_m`, which must rise."""
    rows: dict[str, Any] = {
        kind: tuple(type(row)(to_m(row[0]), *row[1:]) for row in getattr(line, kind))
        for kind in (*_SECTIONS, *_PLACES)
    }
    for kind in _STRETCHES:
        rows[kind] = tuple(
            type(row)(to_m(row[0]), to_m(row[1]), *row[2:]) for row in getattr(line, kind)
        )
    return NetworkTrack(line.name, to_m(line.end_m), altitude_m=line.altitude_m, **rows)


def cut(line: Line, start_m: float, end_m: float) -> NetworkTrack:
    """The line from `start_m` to `end_m`, without its stations. It is level beyond its ends."""
    rows: dict[str, Any] = {}
    for kind in _SECTIONS:
        given = [row for row in getattr(line, kind) if row.start_m < line.end_m]
        if kind == "limits":
            given[0] = given[0]._replace(start_m=min(start_m, line.start_m))
        else:
            given.append(type(given[0])(line.end_m, *[0.0] * (len(given[0]) - 1)))
        ends = [*(row.start_m for row in given[1:]), max(end_m, line.end_m)]
        rows[kind] = tuple(
            _part(row, until_m, max(row.start_m, start_m), min(until_m, end_m))
            for row, until_m in zip(given, ends, strict=True)
            if max(row.start_m, start_m) < min(until_m, end_m)
        )
    for kind in _STRETCHES[:-1]:
        rows[kind] = tuple(
            row._replace(start_m=max(row.start_m, start_m), end_m=min(row.end_m, end_m))
            for row in getattr(line, kind)
            if row.start_m < end_m and row.end_m > start_m
        )
    return NetworkTrack(line.name, end_m, (), altitude_m=float(line.altitude(start_m)), **rows)


def _with_platforms(track: Line, length_m: float) -> Line:
    """Give each stop that has no platform one of `length_m`, as far as the track reaches."""
    platforms = {platform.end_m: platform for platform in track.platforms}
    for before_m, at_m in pairwise([track.start_m, *(stop.position_m for stop in track.stops)]):
        if at_m - before_m >= length_m:
            platforms.setdefault(at_m, Platform(at_m - length_m, at_m))
    return replace(track, platforms=tuple(sorted(platforms.values())))


def _part(row: Any, until_m: float, start_m: float, end_m: float) -> Any:
    """A section that holds up to `until_m`, from `start_m` to `end_m` only."""
    if not isinstance(row, Curve):
        return row._replace(start_m=start_m)
    rate = (row.exit_per_m - row.entry_per_m) / (until_m - row.start_m)
    entry, leave = (row.entry_per_m + rate * (at_m - row.start_m) for at_m in (start_m, end_m))
    return Curve(start_m, entry, leave)


def _joined(name: str, tracks: Sequence[Line], starts_m: Sequence[float]) -> Line:
    rows: dict[str, Any] = {kind: [] for kind in (*_SECTIONS, *_STRETCHES, *_PLACES)}
    end_m = 0.0
    for track, start_m in zip(tracks, starts_m, strict=True):
        part = moved(track, lambda x, first=track.start_m, new=start_m: new + (x - first))
        end_m = part.end_m
        for kind, earlier in rows.items():
            for row in getattr(part, kind):
                last = earlier[-1] if earlier else None
                if kind in _SECTIONS and row.start_m >= end_m:
                    continue
                if kind in _PLACES and last and row[0] - last[0] < _SAME_STOP_M:
                    # Both tracks list the station at which they meet.
                    earlier[-1] = type(row)(last[0], last[1] or row[1])
                elif kind == "tunnels" and last and last.end_m >= row.start_m:
                    earlier[-1] = last._replace(end_m=row.end_m)
                else:
                    earlier.append(row)
    rows["stops"] = rows["stops"] or [Stop(0.0), Stop(end_m)]
    if len(rows["stops"]) < 2:
        raise InputError(
            f"Route {name!r} has one station only, at {rows['stops'][0].position_m:g} m. A unit "
            "runs from its route's first station to its last: give its tracks at least two."
        )
    tables: dict[str, Any] = {kind: tuple(each) for kind, each in rows.items()}
    return Line(name, end_m, altitude_m=tracks[0].altitude_m, **tables)
