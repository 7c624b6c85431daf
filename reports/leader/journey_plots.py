"""A journey's plots: the time-distance diagram, and lateness from stop to stop."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..page.line_plots import stop_places
from ..page.plots import PALETTE, Axis, Plot, Series
from .journey import JourneyLog


def journey_plots(shown: Sequence[tuple[Series, JourneyLog]]) -> list[Plot]:
    """Each log in the look of its empty series. Lateness is plotted only after a delay."""
    schedule = shown[0][1].schedule
    journey, runs, lateness = schedule.journey, [], []
    for look, log in shown:
        runs.append(replace(look, x=log.run.position_m / 1000, y=log.run.time_s / 60))
        late_s = [(call.late_s, call.late_s + call.held_s) for call in log.calls]
        at_km = np.repeat([call.position_m / 1000 for call in log.calls], 2)
        if log.keys["driver"] != "fastest" or len(shown) == 1:
            lateness.append(replace(look, x=at_km, y=np.ravel(late_s)))
    ends = [
        (point.position_m / 1000, time_s / 60)
        for point in journey.timetable.points
        for time_s in (point.earliest_s, point.latest_s)
        if 0 < time_s < np.inf
    ]
    if ends:
        at_km, minutes = np.transpose(ends)
        runs.append(Series("timetable", at_km, minutes, "points", PALETTE[1], "D"))

    def along(title: str, y: Axis, series: list[Series], caption: str) -> Plot:
        x = Axis("Position", "km", journey.whole.start_m / 1000, journey.whole.end_m / 1000)
        return Plot(title, x, y, series, caption, places=stop_places(journey.places), wide=True)

    caption = "A vertical step is a dwell. A window of the timetable has a point at each end."
    title = f"Time and distance, in {journey.scheduled_s:g} s"
    plots = [along(title, Axis("Time", "min", 0), runs, caption)]
    if schedule.holds_s.any():
        y, caption = Axis("Lateness", "s", least_span=10), "On arrival. A step up is a delay."
        plots.append(along("Lateness from stop to stop", y, lateness, caption))
    return plots
