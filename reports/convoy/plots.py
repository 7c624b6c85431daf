"""A set's plots: one run in time, and several runs side by side."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...physics.line import Array
from ..page.line_plots import KMH, speed_profile, speed_series
from ..page.plots import GREY, INK, PALETTE, Axis, Plot, Series
from ..page.tables import with_unit
from .measures import ENERGY, PEAK_SPACING, SAFETY, SPACING
from .results import ConvoyResult

_TIME = Axis("Time", "s", low=0)
_UNITS = {
    "m": "m", "km": "km", "s": "s", "ms": "ms", "n": "N", "kn": "kN", "kg": "kg", "kwh": "kWh",
    "mps": "m/s", "kmh": "km/h", "mps2": "m/s²", "mps3": "m/s³", "percent": "%",
    "cycles": "cycles", "steps": "steps",
}  # fmt: skip


def shown_trains(result: ConvoyResult) -> list[int]:
    """As many trains as there are colours: both ends, the worst ones and some between."""
    last = len(result.figures) - 1
    wanted = [0, min(1, last), last]
    for measure in (SAFETY, PEAK_SPACING):
        if values := measure.values(result):
            wanted.append(max(values, key=lambda index: measure.badness(values[index])))
    wanted += [last * part // 6 for part in (3, 2, 4, 1, 5)]
    return sorted(list(dict.fromkeys(wanted))[: len(PALETTE)])


def run_plots(result: ConvoyResult) -> list[Plot]:
    """One run's plots, with a line for each train that is shown."""
    run = result.run
    trips = [train.trajectory for train in run.trains]
    time = trips[0].time_s
    looks = train_looks(result)
    events = result.events

    def lines(values: Callable[[int], Array], first: int = 0) -> list[Series]:
        return [replace(look, x=time, y=values(i)) for i, look in looks.items() if i >= first]

    def in_time(title: str, y: Axis, series: list[Series], caption: str = "") -> Plot:
        return Plot(title, _TIME, y, series, caption, places=events)

    others = [trip for index, trip in enumerate(trips) if index not in looks]
    fronts = [Series("other trains", time, one.position_m / 1000, "faint", GREY) for one in others]
    fronts = lines(lambda i: trips[i].position_m / 1000) + fronts
    plots = [in_time("Time and distance", Axis("Position of the front", "km"), fronts)]
    if run.plan.speed_mps[0] == run.plan.speed_mps[-1] == 0:
        plots.append(_profile_plot(result))
    else:  # Under way, small differences matter, and each train is on a stretch of its own.
        planned = np.interp(time, run.plan.time_s, run.plan.speed_mps)
        speeds = lines(lambda i: trips[i].speed_mps * KMH)
        speeds.append(Series("plan", time, planned * KMH, "dotted", INK))
        plots.append(in_time("Speed", Axis("Speed", "km/h", least_span=0.1), speeds))
    if len(trips) > 1:
        safe = [
            replace(line, label="", style="dashed") for line in lines(run.safe_distance_m, first=1)
        ]
        key = Series("safe distance", (), (), "dashed", GREY)
        gaps = [*lines(run.gap_m, first=1), *safe, key]
        gaps += window_series(result)
        aim = "planned" if run.plan.followers else "wanted"
        collided = min(train.min_gap_m or 0 for train in result.figures) < 0
        plots += [
            in_time(
                "Gap and safe distance",
                Axis("Gap", "m", low=None if collided else 0),
                gaps,
                "From the rear of the train ahead. The safe distance is the least that protection "
                f"allows: it leaves {run.settings.safety.margin_m:g} m if that train brakes its "
                "hardest.",
            ),
            in_time(
                "Spacing error",
                Axis(f"Gap less {aim} gap", "m", least_span=0.02),
                lines(run.spacing_error_m, first=1),
            ),
            in_time(
                "Speed difference",
                Axis("Own speed less that ahead", "km/h", least_span=0.02),
                lines(lambda i: KMH * (trips[i].speed_mps - trips[i - 1].speed_mps), first=1),
            ),
        ]
    forces = lines(lambda i: trips[i].force_n / 1000)
    return [*plots, in_time("Force", Axis("Wheel force", "kN", least_span=1), forces)]


def window_series(result: ConvoyResult) -> list[Series]:
    """The band of gaps that are allowed, in m against s. Empty for a set without a window."""
    if not (window_m := result.run.settings.spacing.window_m):
        return []
    time = result.run.trains[0].trajectory.time_s[[0, -1]]
    low, high = (np.full(2, gap_m) for gap_m in window_m)
    return [
        Series("window", time, high, "dotted", GREY, band=(low, high)),
        Series("", time, low, "dotted", GREY),
    ]


def train_looks(result: ConvoyResult) -> dict[int, Series]:
    """An empty series for each train that is shown, by index, with its name, colour and weight."""
    shown = shown_trains(result)
    weights = np.linspace(1.7, 0.6, len(shown)) if 1 < len(shown) < 5 else [0.8] * len(shown)
    return {
        index: Series(f"train {index}" if index else "leader", (), (), colour=colour, weight=weight)
        for index, colour, weight in zip(shown, PALETTE, weights, strict=False)
    }


def _profile_plot(result: ConvoyResult) -> Plot:
    run = result.run
    trips = [train.trajectory for train in run.trains]
    series = [speed_series(look, trips[index]) for index, look in train_looks(result).items()]
    name = "leader's plan" if run.plan.followers else "plan"
    plan = Series(name, run.plan.position_m / 1000, run.plan.speed_mps * KMH, "dotted", INK)
    start_m = float(trips[-1].position_m[0])
    end_m = max(trips[0].position_m[-1], run.plan.position_m[-1], start_m + 1)
    places = [
        (position_m / 1000, name)
        for position_m, name in result.line.stops
        if name and run.leg.start_m <= position_m <= min(run.leg.end_m, end_m + 1)
    ]
    return speed_profile("Speed", run.leg, [*series, plan], (start_m, end_m), places=places)


def diagnostic_plots(result: ConvoyResult) -> list[Plot]:
    """A plot for each series that the controllers report."""
    named: dict[str, list[Series]] = {}
    for index, look in train_looks(result).items():
        for name, values in result.run.trains[index].diagnostics.items():
            if np.ndim(values):
                time = result.run.settings.cycle_s * np.arange(np.size(values))
                named.setdefault(name, []).append(replace(look, x=time, y=np.ravel(values)))
    axes = map(named_axis, named)
    return [
        Plot(y.quantity, _TIME, y, lines) for y, lines in zip(axes, named.values(), strict=True)
    ]


def named_axis(name: str) -> Axis:
    """The axis for a name that ends with its unit, such as `prediction_error_mps`."""
    stem, _, ending = name.rpartition("_")
    quantity, unit = (stem, _UNITS[ending]) if stem and ending in _UNITS else (name, "no unit")
    words = quantity.replace("_", " ")
    return Axis(words[:1].upper() + words[1:], unit)


def comparison_plots(runs: Mapping[str, ConvoyResult]) -> list[Plot]:
    """A row for each run, with a point for each train."""
    plots = []
    for measure, linear_to in ((SPACING, 0.01), (ENERGY, 1.0)):
        rows = {name: list(measure.values(result).values()) for name, result in runs.items()}
        rows = {name: values for name, values in rows.items() if values}
        if len(rows) > 1:
            x = np.concatenate(list(rows.values()))
            y = np.repeat(range(len(rows)), [len(values) for values in rows.values()])
            unit, low = measure.column.unit, -0.05 * linear_to if x.min() >= 0 else None
            plots.append(
                Plot(
                    measure.name,
                    Axis(measure.name, unit, low, log_beyond=linear_to, least_span=linear_to),
                    Axis("Run", "", names=list(rows)),
                    [Series("", x, y, "points")],
                    f"Each point is a train. Logarithmic beyond {with_unit(linear_to, unit)}.",
                )
            )
    return plots


def along_set_plots(runs: Mapping[str, ConvoyResult]) -> list[Plot]:
    """Whether errors and energy grow from one train to the next."""
    long = {name: result for name, result in runs.items() if len(result.figures) > 3}
    if not long:
        return []

    def plot(title: str, y: Axis, values: Callable[[ConvoyResult], ArrayLike], first: int) -> Plot:
        series = [
            Series(name, range(first, len(one.figures)), values(one)) for name, one in long.items()
        ]
        return Plot(title, Axis("Train", "0 leads", whole=True), y, series)

    return [
        plot(
            "Spacing error along the set",
            Axis("Peak spacing error", "m", low=0, log_beyond=0.1 if len(long) > 1 else None),
            lambda result: list(PEAK_SPACING.values(result).values()),
            first=1,
        ),
        plot(
            "Energy along the set",
            Axis("Traction energy", "kWh", least_span=1),
            lambda result: [train.trip.energy_kwh for train in result.figures],
            first=0,
        ),
    ]
