"""The plots of a service: time against distance, power, and how delays spread."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...physics.line import Array
from ...planning.service.timetable import timetabled_path
from ..page.network_map import NetworkMap
from ..page.plots import GREY, INK, PALETTE, Axis, Plot, Series
from .results import SIGNALLINGS, KnockOn, ServiceResult

_MOST_UNITS = 160  # In a diagram. More would run into one another.
_MEAN_OVER_S = 60.0


def time_distance(result: ServiceResult, minutes: Axis) -> Plot:
    """Every unit's front, in the colour of its route, over its timetable in grey."""
    network, trips, _ = result.service
    drawn, series = NetworkMap(network), []
    shown = list(zip(trips, result.run.trajectories, strict=True))[:_MOST_UNITS]
    for trip, run in shown:
        route = network.routes[trip.route]
        planned_m, planned_s = timetabled_path(route, trip.calls)
        planned = np.divide(planned_s, 60), drawn.x_m(trip.route, planned_m) / 1000
        series.append(Series("timetable", *planned, "faint", GREY))
        kept = np.unique(np.linspace(0, len(run.time_s) - 1, min(len(run.time_s), 300)).astype(int))
        driven = run.time_s[kept] / 60, drawn.x_m(trip.route, run.position_m[kept]) / 1000
        colour = PALETTE[trip.route % len(PALETTE)]
        series.append(Series(f"route {route.name}", *driven, colour=colour, weight=0.55))
    longest = max(range(len(network.routes)), key=lambda at: len(network.routes[at].line.stops))
    route = network.routes[longest]
    places = [
        (float(drawn.x_m(longest, stop.position_m)) / 1000, route.station(at))
        for at, stop in enumerate(route.line.stops)
    ]
    caption = "Each line is the front of a unit."
    if len(network.routes) > 1:
        caption += (
            f" The stations are those of route {route.name}. Lines cross where units are on "
            "different branches."
        )
    if len(shown) < len(trips):
        caption += f" Shown are the first {len(shown)} of {len(trips)} units."
    distance = Axis("Distance", "km", places=places)
    return Plot(result.title, minutes, distance, series, caption, wide=True, height_px=400)


def power(results: Sequence[ServiceResult], minutes: Axis) -> Plot:
    """What all substations supply under each signalling, for one driver."""
    series = []
    for result in results:
        time_s, total_mw = result.run.time_s, result.run.substation_w.sum(axis=1) / 1e6
        label, colour = SIGNALLINGS[result.signalling], _colour(result.signalling)
        series.append(Series("", time_s / 60, total_mw, "faint", colour, weight=0.6))
        series.append(Series(label, time_s / 60, _running_mean(time_s, total_mw), colour=colour))
    caption = f"Faint at each moment, and bold as the mean over {_MEAN_OVER_S:g} s."
    title = f"Power at the substations, driver {results[0].driver}"
    return Plot(title, minutes, Axis("Power", "MW", low=0), series, caption, wide=True)


def lateness(results: Sequence[ServiceResult], minutes: Axis) -> Plot:
    """How late each unit ends its trip under each signalling, for one driver."""
    series = [
        Series(
            SIGNALLINGS[result.signalling],
            [trip.calls[0].departure_s / 60 for trip in result.service.trips],
            [late_s[-1] for late_s in result.late_s],
            colour=_colour(result.signalling),
        )
        for result in results
    ]
    late = Axis("Delay", "s", low=0, least_span=10)
    caption = "By the unit's timetabled departure. A line that keeps rising is over its capacity."
    title = f"Delay at the last station, driver {results[0].driver}"
    return Plot(title, minutes, late, series, caption)


def knock_on(experiments: Mapping[str, KnockOn]) -> Plot:
    """What one held unit adds to the delay of those behind it, under each signalling."""
    series = [
        Series(SIGNALLINGS[name], np.arange(len(x.added_s)), x.added_s, colour=_colour(name))
        for name, x in experiments.items()
    ]
    series.append(Series("", [0], [next(iter(experiments.values())).held_s], "points", INK))
    behind = Axis("Place behind the held unit", "units", whole=True)
    caption = "The most that the hold adds at any of a unit's stations. The dot is the hold itself."
    return Plot("Knock-on delay", behind, Axis("Added delay", "s", low=0), series, caption)


def _colour(signalling: str) -> str:
    return PALETTE[(1, 0, 2)[list(SIGNALLINGS).index(signalling)]]


def _running_mean(time_s: Array, values: Array) -> Array:
    total = np.append(0.0, np.cumsum(values[:-1] * np.diff(time_s)))
    before, after = (np.interp(time_s + side * _MEAN_OVER_S / 2, time_s, total) for side in (-1, 1))
    return (after - before) / _MEAN_OVER_S
