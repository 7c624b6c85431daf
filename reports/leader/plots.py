"""The leader's plots: profiles, energy against running time, seeds and learning curves."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...physics import Leg, Trajectory
from ..grouping import grouped
from ..judge import handle_levels
from ..page.line_plots import altitude_strip, speed_profile, speed_series, staircase, stop_places
from ..page.plots import GREY, INK, MARKERS, PALETTE, Axis, Plot, Series, Strip, Style, look
from .results import LeaderResult, LearningCurve, seed_gaps, seed_groups
from .seeds import mean_interval

_BASELINES: dict[str, tuple[str, Style]] = {
    "optimal": (INK, "dashed"),
    "fastest": (GREY, "dashdot"),
    "random": (GREY, "dotted"),
    "full_power": (PALETTE[4], "dashdot"),
    "mpc": (PALETTE[2], "dashed"),
    "hold_coast": (PALETTE[5], "dashdot"),
    "cruise": (PALETTE[3], "dotted"),
}
_CROWD = 8  # More lines than this cannot be told apart in one panel.

Looks = dict[str, Series]
"""An empty series for each agent and driver, so that each looks the same in every plot."""


def looks_of(names: Iterable[str]) -> Looks:
    """An empty series for each family of drivers, with its colour, style and marker."""
    families = list(dict.fromkeys(names))
    others = [family for family in families if family not in _BASELINES]
    looks = {}
    for index, family in enumerate([*others, *(one for one in families if one in _BASELINES)]):
        colour, style = _BASELINES.get(family) or look(index)
        looks[family] = Series(family, (), (), style, colour, MARKERS[index % len(MARKERS)])
    return looks


def profile_plots(results: Sequence[LeaderResult], looks: Looks) -> list[Plot]:
    """The trips to one timetable. In a crowd, the policies get a plot of their own."""
    title = f"Running time {results[0].scheduled_s:g} s"
    kinds = grouped(results, lambda result: result.learned)
    if len({result.family for result in results}) <= _CROWD or len(kinds) == 1:
        return [_profile(title, results, looks)]
    return [
        _profile(f"{title}: learned policies", kinds[True], looks),
        _profile(f"{title}: other drivers", kinds[False], looks),
    ]


def profile_image(results: Sequence[LeaderResult]) -> NDArray[np.uint8]:
    """The speed profiles, one timetable under another, as an array of shape (height, width, 3)."""
    from ..page.drawing import pixels

    looks = looks_of(result.family for result in results)
    plots = [
        _profile(f"Running time {scheduled_s:g} s", trips, looks)
        for scheduled_s, trips in grouped(results, lambda result: result.scheduled_s).items()
    ]
    return np.vstack([pixels(replace(plot, strips=plot.strips[:-1]), 900) for plot in plots])


def _profile(title: str, results: Sequence[LeaderResult], looks: Looks) -> Plot:
    leg, optimum = results[0].leg, results[0].optimum
    colour, style = _BASELINES["optimal"]
    best = Series("optimum", (), (), style, colour)
    speeds, handles = [], [_handle(best, leg, optimum)]
    several = False
    for seeds in seed_groups(result for result in results if result.driver != "optimal"):
        ranked = sorted(seeds, key=lambda result: result.gap_percent)
        median = ranked.pop(len(ranked) // 2)
        line = looks[median.family]
        faint = replace(line, label="", style="faint")
        speeds += [speed_series(faint, result.drive.trajectory) for result in ranked]
        speeds.append(speed_series(line, median.drive.trajectory))
        handles.append(_handle(line, leg, median.drive.trajectory))
        several |= bool(ranked)
    speeds.append(speed_series(best, optimum))
    bold = "Of each agent's seeds, the one with the median energy is bold and has its handle shown."
    strips = [altitude_strip(leg), Strip(Axis("Handle", "share of full"), handles, lanes=True)]
    places = stop_places(results[0].stops)
    return speed_profile(
        title, leg, speeds, caption=bold * several, strips=strips, places=places, wide=True
    )


def _handle(line: Series, leg: Leg, trajectory: Trajectory) -> Series:
    x, y = staircase(trajectory.position_m / 1000, handle_levels(leg, trajectory).round(2))
    return replace(line, x=x, y=y)


def energy_plot(results: Sequence[LeaderResult], looks: Looks) -> Plot:
    """Each trip's energy in kWh against its running time in s, beside the optimum's curve."""
    optima = [trips[0] for trips in grouped(results, lambda one: one.scheduled_s).values()]
    optima.sort(key=lambda result: result.scheduled_s)
    times = [result.optimum_figures.time_s for result in optima]
    least = [result.optimum_objective_kwh for result in optima]
    series = [Series("optimum", times, least, "dashed" if len(optima) > 1 else "points", INK, "X")]
    others = (result for result in results if result.driver != "optimal")
    for family, trips in grouped(others, lambda result: result.family).items():
        x, y = [one.figures.time_s for one in trips], [one.objective_kwh for one in trips]
        series.append(replace(looks[family], x=x, y=y, style="points"))
    return Plot(
        "Energy against running time",
        Axis("Running time", "s", least_span=20),
        Axis("Net energy" if results[0].objective == "net" else "Traction energy", "kWh"),
        series,
    )


def gap_plot(results: Sequence[LeaderResult], looks: Looks) -> Plot:
    """A row for each agent and driver, on a scale that tells the best ones apart."""
    families = grouped(results, lambda result: result.family)
    series = []
    for row, (family, trips) in enumerate(families.items()):
        gaps = seed_gaps(trips)
        if len(gaps) > 1:
            interval, middle = mean_interval(gaps), [float(np.mean(gaps))] * 2
            series.append(Series("95% interval", interval, (row, row), "bar", GREY))
            series.append(Series("mean", middle, (row - 0.3, row + 0.3), colour=INK))
        dots = replace(looks[family], label="", style="points")
        series.append(replace(dots, x=gaps, y=[row] * len(gaps)))
    return Plot(
        "Energy above the optimum",
        Axis("Excess energy", "%", log_beyond=1, least_span=1),
        Axis("Driver", "", names=list(families)),
        series,
        "Each point is one driver or seed, averaged over running times. Logarithmic above 1%.",
    )


def learning_plots(curves: Sequence[LearningCurve], looks: Looks) -> list[Plot]:
    """Validation figures against training steps: the seeds' mean and their range."""
    curves = [curve for curve in curves if len(curve.steps)]
    if not curves:
        return []
    labels = list(dict.fromkeys(curve.label for curve in curves))
    if not set(labels) <= set(looks):
        looks = looks_of(labels)

    def lines(figure: str) -> list[Series]:
        return [
            _over_seeds(looks[label], [one for one in curves if one.label == label], figure)
            for label in labels
        ]

    steps = Axis("Training", "thousand steps", low=0)
    seeds = " Lines: the mean of the seeds. Bands: their range."
    seeds = seeds if len(curves) > len(labels) else ""
    return [
        Plot(
            "Learning: energy",
            steps,
            Axis("Excess energy", "%", log_beyond=1, least_span=2),
            lines("gap_percent"),
            f"At the validation running times. Logarithmic above 1%.{seeds}",
        ),
        Plot(
            "Learning: punctuality",
            steps,
            Axis("Arrival error", "s", log_beyond=1, least_span=2),
            lines("arrival_error_s"),
            f"At the validation running times. Logarithmic beyond 1 s.{seeds}",
        ),
    ]


def _over_seeds(line: Series, curves: Sequence[LearningCurve], figure: str) -> Series:
    """Seeds may validate at different steps: each is interpolated, and held beyond its ends."""
    steps = np.unique(np.concatenate([curve.steps for curve in curves]))
    values = np.column_stack([np.interp(steps, one.steps, getattr(one, figure)) for one in curves])
    band = (values.min(axis=1), values.max(axis=1)) if len(curves) > 1 else None
    return replace(line, x=steps / 1000, y=values.mean(axis=1), band=band)
