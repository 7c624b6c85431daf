"""The line as the backdrop of a plot, in km and km/h."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...physics import Leg, Line, Stop, Trajectory
from ...physics.line import Array
from ...physics.track import changes_of
from .plots import GREY, PALETTE, Axis, Plot, Series, Strip

KMH = 3.6
_MOST_PLACES = 15


def limit_series(leg: Leg, start_m: float, end_m: float) -> Series:
    """The limit against the position of the front, held for the train's length."""
    changes = changes_of(leg.track, "limit")
    edges = np.r_[start_m, changes[(changes > start_m) & (changes < end_m)], end_m]
    x, y = staircase(edges / 1000, leg.limit(edges[:-1]) * KMH)
    return Series("speed limit", x, y, "ceiling", GREY)


def zones_of(line: Line, start_m: float, end_m: float) -> list[tuple[str, list[tuple[float, ...]]]]:
    """The tunnels and the neutral sections, each kind only if the stretch has any."""
    zones = []
    for kind, rows in (
        ("tunnel", {row[:2] for row in (*line.tunnels, *line.cross_sections)}),
        ("neutral section", line.neutral_sections),
    ):
        if ends := sorted(row for row in rows if row[0] < end_m and row[1] > start_m):
            zones.append((kind, ends))
    return zones


def zone_series(leg: Leg, start_m: float, end_m: float) -> list[Series]:
    """Shaded zones for the tunnels and neutral sections between two positions."""
    series = []
    for kind, ends in zones_of(leg.line, start_m, end_m):
        x = np.clip(ends, start_m, end_m).ravel() / 1000
        series.append(Series(kind, x, 0 * x, "zone", "#8a6d3b" if kind == "tunnel" else PALETTE[1]))
    return series


def speed_axis(speeds: Sequence[Series], limit: Series) -> Axis:
    """Up to the limit, unless it lies so far above the trains that they would be squeezed."""
    *tops, highest = (float(np.nanmax(np.asarray(one.y))) for one in (*speeds, limit))
    return Axis("Speed", "km/h", 0, 1.08 * max(*tops, min(highest, 2.2 * max(tops))))


def speed_series(look: Series, run: Trajectory, rows: Any = ...) -> Series:
    """Some rows of a run, in km/h against km, in the look of an empty series."""
    return replace(look, x=run.position_m[rows] / 1000, y=run.speed_mps[rows] * KMH)


def speed_profile(
    title: str, leg: Leg, speeds: Sequence[Series], span_m: tuple[float, float] | None = None,
    **more: Any,
) -> Plot:  # fmt: skip
    """`speeds` under the limit, and with the zones, of the leg or of another span of its line."""
    start_m, end_m = span_m or (leg.start_m, leg.end_m)
    limit, x = (
        limit_series(leg, start_m, end_m),
        Axis("Position", "km", start_m / 1000, end_m / 1000),
    )
    series = [*speeds, limit, *zone_series(leg, start_m, end_m)]
    return Plot(title, x, speed_axis(speeds, limit), series, **more)


def altitude_strip(leg: Leg) -> Strip:
    """The leg's height profile, in m against km, to go under a plot."""
    corners = np.array([leg.start_m, *(start for start, _ in leg.line.gradients), leg.end_m])
    corners = np.unique(corners.clip(leg.start_m, leg.end_m))
    ground = Series("", corners / 1000, leg.line.altitude(corners), "area", "#8a6d3b")
    return Strip(Axis("Altitude", "m", least_span=4), [ground], height_px=60)


def stop_places(stops: Sequence[Stop]) -> list[tuple[float, str]]:
    """The stops as a plot's places: of a great many, only as many as can be read."""
    shown = stops[:: -(-len(stops) // _MOST_PLACES)]
    return [(position_m / 1000, name) for position_m, name in shown if name or len(stops) > 2]


def staircase(edges: Array, values: Array) -> tuple[Array, Array]:
    """The corners of a line that holds each value from one edge to the next."""
    return np.repeat(edges, 2)[1:-1], np.repeat(values, 2)
