"""A journey's plots: the time-distance diagram, and lateness from stop to stop."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...physics import Trajectory
from ...planning.journey import Journey
from ..page.line_plots import stop_places
from ..page.plots import PALETTE, Axis, Plot, Series
from .journey import Call


def time_distance_plot(journey: Journey, runs: Sequence[tuple[Series, Trajectory]]) -> Plot:
    """Each run in the look of its empty series, over the windows of the timetable."""
    series = [replace(look, x=run.position_m / 1000, y=run.time_s / 60) for look, run in runs]
    ends = [
        (point.position_m / 1000, time_s / 60)
        for point in journey.timetable.points
        for time_s in (point.earliest_s, point.latest_s)
        if 0 < time_s < np.inf
    ]
    if ends:
        at_km, minutes = np.transpose(ends)
        series.append(Series("timetable", at_km, minutes, "points", PALETTE[1], "D"))
    return Plot(
        f"Time and distance, in {journey.scheduled_s:g} s",
        Axis("Position", "km", journey.whole.start_m / 1000, journey.whole.end_m / 1000),
        Axis("Time", "min", 0),
        series,
        "A vertical step is a dwell. A window of the timetable has a point at each end.",
        places=stop_places(journey.places),
        wide=True,
    )


def lateness_plot(journey: Journey, runs: Sequence[tuple[Series, Sequence[Call]]]) -> Plot:
    """Arrivals against when they were due, with each hold as a step up."""
    series = []
    for look, calls in runs:
        late_s = [(call.late_s, call.late_s + call.held_s) for call in calls]
        at_km = np.repeat([call.position_m / 1000 for call in calls], 2)
        series.append(replace(look, x=at_km, y=np.ravel(late_s)))
    leg = journey.whole
    return Plot(
        "Lateness from stop to stop",
        Axis("Position", "km", leg.start_m / 1000, leg.end_m / 1000),
        Axis("Lateness", "s", least_span=10),
        series,
        "On arrival at each stop. A step up is a delay.",
        places=stop_places(journey.places),
        wide=True,
    )
