"""The tables and plots of drivers that were scored on many legs."""

from collections.abc import Sequence
from dataclasses import astuple, replace

import numpy as np
import rich.table

from ...planning.drivers.driver import ENERGY_NAMES
from ..failures import Failure, failure_lines, failure_marks
from ..grouping import grouped
from ..leader.plots import learning_plots, looks_of
from ..leader.results import LearningCurve
from ..page.document import Block, Fold, KeyFigure, Section
from ..page.plots import Axis, Plot
from ..page.tables import Column, Mark, Table
from .scores import ALL, EARLY_S, LATE_S, STOP_M, Score, summarise

_WORST = 10
_COLUMNS = (
    Column("Driver"),
    Column("Lines"),
    Column("Runs", digits=0),
    Column("Mean excess", "%", 2),
    Column("95th percentile", "%", 2),
    Column("Worst", "%", 2),
    Column("Punctual", "runs", 0),
    Column("Earliest", "s", 2, signed=True),
    Column("Latest", "s", 2, signed=True),
    Column("Worst stop", "m", 3),
    Column("Overspeed", "m/s", 2),
    Column("Planning", "s", 3),
)


def lines_table(scores: Sequence[Score]) -> rich.table.Table:
    """Each driver by kind of line, for the terminal."""
    names = [column.name for column in (*_COLUMNS[:7], _COLUMNS[-1])]
    return _table(scores).only(*names).for_terminal()


def lines_section(
    scores: Sequence[Score], judged: Sequence[str], curves: Sequence[LearningCurve] = ()
) -> Section:
    """The drivers named in `judged` are held to the criteria, and the others compared with them."""
    drivers = grouped(scores, lambda score: score.driver)
    looks = looks_of(drivers)
    shares, supplements = [], []
    for name, runs in drivers.items():
        gaps = [run.gap_percent for run in runs]
        steps = 100 * np.arange(1, len(runs) + 1) / len(runs)
        shares.append(replace(looks[name], x=steps, y=np.sort(gaps)))
        lengths = [run.exercise.leg.length_m / 1000 for run in runs]
        supplements.append(replace(looks[name], x=lengths, y=gaps, style="points"))
    excess = Axis("Excess energy", "%", log_beyond=1, least_span=2)
    energy = ENERGY_NAMES[scores[0].objective]
    blocks: list[Block] = [
        f"Excess energy is the {energy} above the least that keeps the running time.",
        _table(scores),
        Plot("Runs, from best to worst", Axis("Share of the runs", "%", 0, 100), excess, shares),
        Plot("By length", Axis("Length of the leg", "km", 0, log_beyond=1), excess, supplements),
        *learning_plots(curves, looks),
        Fold("The worst runs", [_worst_table(name, runs) for name, runs in drivers.items()]),
    ]
    held = [one for one in scores if one.driver in judged]
    failed = named_failures(held or scores)
    figures = [
        KeyFigure(
            f"Mean excess energy: {each.driver}",
            f"{each.mean_gap_percent:.2f}%",
            f"{each.punctual_runs} of {each.runs} runs are punctual",
        )
        for each in summarise(held or scores)
        if each.kind == ALL
    ]
    marks = failure_marks(failed) + _criteria(held)
    return Section("Many lines", blocks, marks, failure_lines(failed), figures)


def named_failures(scores: Sequence[Score]) -> list[tuple[str, Failure]]:
    """Each failure, with the name of its run."""
    return [(f"{x.driver}, {x.exercise.name}", each) for x in scores for each in x.failures]


def _table(scores: Sequence[Score]) -> Table:
    caption = (
        f"A punctual run stops within {STOP_M:g} m, from {EARLY_S:g} s early to {LATE_S:g} s late, "
        "with no overspeed. One that is late or stops short is charged the fastest run's energy. "
        "Planning is the median processor time for a leg."
    )
    rows = [astuple(summary) for summary in summarise(scores)]
    return Table("Excess energy by kind of line", _COLUMNS, rows, caption, grouped=True)


def _worst_table(driver: str, runs: Sequence[Score]) -> Table:
    columns = [
        Column("Instance"),
        Column("Lines"),
        Column("Length", "km", 1),
        Column("Running time", "s"),
        Column("Optimum", "kWh", 2),
        Column("Excess energy", "%", 2),
        Column("Arrival", "s", 2, signed=True),
    ]
    rows = [
        [
            *(run.exercise.name, run.exercise.kind, run.exercise.leg.length_m / 1000),
            *(run.exercise.scheduled_s, run.optimum_kwh, run.gap_percent, run.arrival_error_s),
        ]
        for run in sorted(runs, key=lambda run: -run.gap_percent)[:_WORST]
    ]
    return Table(driver, columns, rows)


def _criteria(scores: Sequence[Score]) -> list[Mark]:
    if not scores:
        return []
    summaries = summarise(scores)
    whole = [each for each in summaries if each.kind == ALL]
    kinds = [(f"{each.driver}, {each.kind}", each.mean_gap_percent) for each in summaries]
    return [
        Mark.at_most("Mean excess", 1.5, "%", [(x.driver, x.mean_gap_percent) for x in whole]),
        Mark.at_most("Mean excess on a kind of line", 2.5, "%", kinds),
        Mark.at_most("95th percentile", 5, "%", [(x.driver, x.p95_gap_percent) for x in whole]),
        Mark.at_most(
            "Unpunctual runs", 0, "", [(x.driver, x.runs - x.punctual_runs) for x in whole]
        ),
    ]
