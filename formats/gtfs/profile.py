"""The gradients, limits, curves, tunnels and platforms of a line file, on a feed's tracks."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...physics import InputError, Limit, Line, Platform
from ...physics.joining import cut, moved
from ...physics.network import Network, Route
from ..messages import remark, show
from ..tables.flags import word_of

_STRETCH = 1.5  # By more than this factor, two distances are not those of the same leg.


def laid_over(tracks: Mapping[str, Line], network: Network, profile: Line) -> dict[str, Line]:
    """The `tracks` of `network`, with `profile` along the route that it fits best.

    It is turned and stretched so that stations of the same name coincide. Without two such names,
    its stops are the route's in turn if they are as many, or else its first is the route's first.
    """
    both = (profile, profile.reversed())
    fits = [(route, line, _namesakes(line, route)) for route in network.routes for line in both]
    route, line, pairs = max(fits, key=lambda fit: len(fit[2]))
    if len(pairs) < 2:
        route, line = network.routes[0], profile
        in_turn = len(line.stops) == len(route.line.stops)
        pairs = [(at, at) for at in range(len(line.stops) if in_turn else 1)]
        remark(
            f"{profile.name} names no two of the feed's stations, so its first stop is taken for "
            f"{show(route.station(0))}."
        )
    own_m = np.array([line.stops[at].position_m for at, _ in pairs])
    feeds_m = np.array([route.line.stops[at].position_m for _, at in pairs])
    if pairs[1:] and not 1 / _STRETCH < np.ptp(own_m) / np.ptp(feeds_m) < _STRETCH:
        raise InputError(
            f"{profile.name} has {np.ptp(own_m):,.0f} m between stations that the feed puts "
            f"{np.ptp(feeds_m):,.0f} m apart. Check the unit of its positions, and the route."
        )
    fitted = moved(line, lambda at_m: at_m + float(np.interp(at_m, own_m, feeds_m - own_m)))
    lengths_m = {end_m: end_m - start_m for start_m, end_m in line.platforms}
    platforms_m = {
        route.line.stops[at].position_m: lengths_m[position_m]
        for own, at in pairs
        if (position_m := line.stops[own].position_m) in lengths_m
    }
    whole = _extended(fitted, route.line)
    laid = dict(tracks)
    for index, start_m in zip(route.tracks, route.starts_m, strict=True):
        track = tracks[name := network.track_names[index]]
        part = moved(cut(whole, start_m, start_m + track.end_m), lambda x, by=start_m: x - by)
        platforms = (
            Platform(at_m - length_m, at_m)
            for at_m, _ in track.stops
            if at_m >= (length_m := platforms_m.get(start_m + at_m, np.inf))
        )
        laid[name] = replace(part, name=name, stops=track.stops, platforms=tuple(platforms))
    return laid


def _extended(profile: Line, route: Line) -> Line:
    """The profile, with the route's own limit before and after it."""
    usual_mps = route.limits[0].speed_mps
    limits = [row for row in profile.limits if row.start_m < profile.end_m]
    if profile.start_m > route.stops[0].position_m + 1:
        limits.insert(0, Limit(route.start_m, usual_mps))
    if profile.end_m < route.stops[-1].position_m - 1:
        limits.append(Limit(profile.end_m, usual_mps))
    if len(limits) > len(profile.limits):
        remark(f"{profile.name} covers only a part of {show(route.name)}. The rest is level.")
    wide = cut(profile, min(profile.start_m, route.start_m), max(profile.end_m, route.end_m))
    return replace(wide, limits=(limits[0]._replace(start_m=wide.start_m), *limits[1:]))


def _namesakes(line: Line, route: Route) -> list[tuple[int, int]]:
    """The stops of the line and of the route that have the same name, as far as both rise."""
    feeds = [_key(stop.name) for stop in route.line.stops]
    pairs: list[tuple[int, int]] = []
    for own, key in enumerate(_key(stop.name) for stop in line.stops):
        if key and key in feeds[(first := pairs[-1][1] + 1 if pairs else 0) :]:
            pairs.append((own, feeds.index(key, first)))
    return pairs


def _key(name: str) -> str:
    return re.sub(r"[\W_]|(?<=.)station$", "", word_of(name))
