"""The table and the plots that set a gap follower between the constant gap and the optimum."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...planning.drivers.driver import ENERGY_NAMES
from ..convoy.plots import window_series
from ..grouping import grouped
from ..page.document import Block, Fold, KeyFigure, Section
from ..page.line_plots import KMH
from ..page.plots import GREY, INK, Axis, Plot, Series, Strip
from ..page.tables import Column, Mark, Table
from .results import CONSTANT, OPTIMUM, GapResult

_WON_PERCENT = 50.0
_TIME = Axis("Time", "s", low=0)
_BASELINES = {
    CONSTANT: Series("", (), (), "dashed", GREY),
    OPTIMUM: Series("", (), (), "dotted", INK),
}
_COLUMNS = {
    Column("Running time", "s"): "driven.scheduled_s",
    Column("Driver"): "driven.label",
    Column("Energy", "kWh", 2): "spent_kwh",
    Column("Saved", "%", 2): "saved_percent",
    Column("Of optimum", "%", 0): "won_percent",
    Column("Least gap", "m", 0): "figures.min_gap_m",
    Column("Widest gap", "m", 0): "figures.max_gap_m",
    Column("Arrival", "s", 1, signed=True): lambda x: x.figures.trip.time_s - x.driven.scheduled_s,
    Column("Stop", "m", 3, signed=True): "figures.trip.stop_error_m",
    Column("Shielded", "%", 0): lambda x: x.shielded and 100 * x.shielded,
}

Histories = Mapping[str, Mapping[str, Sequence[float]]]
"""Each learned follower's validations, under its label."""


def gap_table(results: Sequence[GapResult]) -> Table:
    """A row for each driver and running time: the follower's energy, gaps and arrival."""
    energy = ENERGY_NAMES[results[0].driven.baselines.objective]
    caption = (
        f"The {energy} of the last train, under "
        "PSO-MPC and behind the same run of the trains ahead. Saved counts from the constant gap. "
        "Of optimum is the share of what the elastic optimum saves, where that is 0.1% or more. "
        "Shielded is the share of the decisions that the shield changed."
    )
    brief = [column.name for column in _COLUMNS if not column.name.endswith("gap")]
    table = Table.of(
        "Energy of the follower", results, _COLUMNS, caption, grouped=True, brief=brief
    )
    return table.without_empty()


def gap_section(results: Sequence[GapResult], histories: Histories) -> Section:
    """The table, the plots of each running time, the learning curve and the criteria."""
    blocks: list[Block] = [gap_table(results)]
    timetables = grouped(results, lambda one: one.driven.scheduled_s)
    for place, (time_s, alike) in enumerate(timetables.items()):
        plots = [gap_plot(alike), _saving_plot(alike)]
        blocks += [Fold(f"Running time {time_s:g} s", plots)] if place else plots
    blocks.append(_training_plot(histories))
    first = next(iter(timetables.values()))
    shown = [x for x in first if x.run][:1] + [x for x in first if x.driver == OPTIMUM]
    figures = [
        KeyFigure("Saved over the constant gap", f"{x.saved_percent:z.2f}%", x.driven.label)
        for x in shown
    ]
    return Section("Gap follower", blocks, _marks(results), figures=figures)


def gap_plot(results: Sequence[GapResult]) -> Plot:
    """Of one timetable."""
    run = results[0].driven.run
    last, ahead = len(run.trains) - 1, run.trains[-2].trajectory
    speed = Series("", ahead.time_s, ahead.speed_mps * KMH, colour=GREY)
    return Plot(
        "Gap",
        _TIME,
        Axis("Gap", "m"),
        [*window_series(results[0].driven), *(_line(x, x.driven.run.gap_m(last)) for x in results)],
        "From the rear of the train ahead, whose speed is drawn below.",
        [Strip(Axis("Speed", "km/h", low=0), [speed])],
        wide=True,
    )


def _saving_plot(results: Sequence[GapResult]) -> Plot:
    names = [one.driven.label for one in results]
    points = Series("", [one.saved_percent for one in results], range(len(names)), "points")
    saved = Axis("Saved over the constant gap", "%", least_span=1)
    return Plot("Energy saved", saved, Axis("Driver", "", names=names), [points])


def _line(result: GapResult, values: np.ndarray) -> Series:
    look = _BASELINES.get(result.driver, Series("", (), (), weight=1.5 if result.run else 0.7))
    time_s = result.driven.run.trains[-1].trajectory.time_s
    return replace(look, label=result.driven.label, x=time_s, y=values)


def _training_plot(histories: Histories) -> Plot:
    return Plot(
        "Saving during training",
        Axis("Experience", "decisions", low=0),
        Axis("Saved", "%", log_beyond=3.0, least_span=1),
        [Series(name, each["step"], each["saved_percent"]) for name, each in histories.items()],
        "At running times that are neither trained nor reported. Logarithmic beyond 3%.",
    )


def _marks(results: Sequence[GapResult]) -> list[Mark | None]:
    learned = {f"{x.driven.label} at {x.driven.scheduled_s:g} s": x for x in results if x.run}
    window_m = results[0].driven.run.settings.spacing.window_m
    assert window_m
    narrowest = [(name, one.figures.min_gap_m or 0.0) for name, one in learned.items()]
    widest = [(name, one.figures.max_gap_m or 0.0) for name, one in learned.items()]
    won = [(name, one.won_percent) for name, one in learned.items()]
    return [
        Mark.at_least("Share of the optimum's saving", _WON_PERCENT, "%", won),
        Mark.at_least("Least gap in the window", window_m[0], "m", narrowest),
        Mark.at_most("Widest gap in the window", window_m[1], "m", widest),
    ]
