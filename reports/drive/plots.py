"""Pictures of trips on trains that are not their models."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...physics import Trajectory
from ...physics.forces import LEVEL, resistance, resistance_slope
from ..grouping import grouped
from ..leader.plots import looks_of
from ..page.line_plots import KMH, altitude_strip, speed_profile, speed_series
from ..page.plots import GREY, INK, PALETTE, Axis, Plot, Series, Strip
from .scores import DriveScore

_MOST_POINTS = 1500


def profile_plot(scores: Sequence[DriveScore]) -> Plot:
    """The true speeds of the drivers of one instance, and the optimum's."""
    run, looks = scores[0].run, looks_of(score.driver for score in scores)
    leg, event = run.instance.leg, run.event

    def speeds(line: Series, trip: Trajectory) -> Series:
        return speed_series(line, trip, _thinned(len(trip.time_s)))

    name = "optimum" if scores[0].keepable else "flat out"
    series = [speeds(looks[each.driver], each.run.trajectory) for each in scores]
    series.append(speeds(Series(name, (), (), "dashed", INK), scores[0].optimum.trajectory))
    others, caption = [], ""
    if np.isfinite(event.limit_speed):
        ends = [event.limit_start / 1000, event.limit_end / 1000]
        others.append(Series("announced limit", ends, [event.limit_speed * KMH] * 2, "bar", GREY))
        caption = f"A limit is announced at {event.at_m / 1000:.2f} km."
    elif np.isfinite(event.at_m):
        caption = f"At {event.at_m / 1000:.2f} km the arrival is moved by {event.later_s:+.1f} s."
    title, strips = f"{run.instance.name}, in {run.trip.scheduled_s:.0f} s", [altitude_strip(leg)]
    plot = speed_profile(title, leg, series, caption=caption, strips=strips, wide=True)
    return replace(plot, series=[*plot.series, *others])


def estimate_plot(score: DriveScore) -> Plot:
    """What the cab believed on one trip, against the truth."""
    run = score.run
    truth, model, every = run.truth, run.instance.leg.train.model, _thinned(len(run.log))

    def column(name: str) -> np.ndarray:
        return run.column(name)[every]

    def pair(true: np.ndarray | float, estimated: np.ndarray) -> list[Series]:
        return [
            Series("true", column("time_s"), true + 0 * estimated, "dashed", INK),
            Series("estimated", column("time_s"), estimated, colour=PALETTE[0]),
        ]

    speeds, airspeeds = column("speed_mps"), (column("speed_mps") + column("wind_mps")).clip(min=0)
    drag = np.array([max(resistance(model, each, LEVEL), 1.0) for each in speeds])
    slope = np.array([resistance_slope(model, each) for each in speeds])
    true_drag = np.array([resistance(truth.body, each, LEVEL) for each in airspeeds])
    believed = column("estimated_resistance") + column("estimated_wind_mps") * slope / drag
    brake = pair(truth.brake_factor / truth.mass_factor, column("estimated_brake_gain"))
    bound = column("least_brake_gain")
    brake.append(Series("protection's bound", column("time_s"), bound, colour=PALETTE[1]))
    off_m = column("estimated_position_m") - column("position_m")
    return Plot(
        f"True and estimated: {score.driver}",
        Axis("Time", "s", 0),
        Axis("Traction", "× model", least_span=0.1),
        pair(truth.traction_factor / truth.mass_factor, column("estimated_gain")),
        "Traction, brake and resistance are what they do to the acceleration, over what the "
        "model's do. So they include the mass, and resistance includes the wind.",
        [
            Strip(Axis("Brake", "× model", least_span=0.1), brake, height_px=100),
            Strip(
                Axis("Resistance", "× model", least_span=0.1),
                pair(true_drag / truth.mass_factor / drag, believed),
                height_px=100,
            ),
            Strip(Axis("Position error", "m", least_span=0.1), pair(0.0, off_m), height_px=100),
        ],
        wide=True,
        height_px=100,
    )


def distribution_plots(scores: Sequence[DriveScore]) -> list[Plot]:
    """Each driver's stops, arrivals and energies in rising order, which end in the worst cases."""
    drivers = grouped(scores, lambda score: score.driver)
    looks = looks_of(drivers)

    def plot(axis: Axis, measure: Callable[[DriveScore], float], timed: bool) -> list[Plot]:
        series, worst = [], []
        for name, own in drivers.items():
            if counted := [x for x in own if (x.keepable if timed else x.drivable)]:
                values = np.sort([measure(each) for each in counted])
                shares = 100 * (np.arange(len(values)) + 0.5) / len(values)
                style = looks[name].style if len(values) > 9 else "points"
                series.append(replace(looks[name], x=shares, y=values, style=style))
                worst.append(f"{name} {max(values, key=abs):+.2f} {axis.unit}")
        trips, caption = Axis("Share of the trips", "%", 0, 100), f"Worst: {', '.join(worst)}."
        return [Plot(axis.quantity, trips, axis, series, caption)] if series else []

    stop = Axis("Stopping error", "m", log_beyond=0.3, least_span=0.1)
    arrival = Axis("Arrival", "s", log_beyond=5, least_span=2)
    excess = Axis("Excess energy", "%", log_beyond=5, least_span=2)
    return [
        *plot(stop, lambda score: score.run.trip.stop_error_m, timed=False),
        *plot(arrival, lambda score: score.arrival_error_s, timed=True),
        *plot(excess, lambda score: score.excess_percent, timed=True),
    ]


def _thinned(rows: int) -> np.ndarray:
    return np.linspace(0, rows - 1, min(rows, _MOST_POINTS)).round().astype(int)
