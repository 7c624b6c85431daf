"""The tables and plots of drivers that were scored on many legs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import rich.table

from ...planning.drivers.driver import ENERGY_NAMES
from ..failures import Failure, failure_lines, failure_marks
from ..grouping import ALL, grouped
from ..leader.plots import learning_plots, looks_of
from ..leader.results import LearningCurve
from ..page.document import Block, Fold, KeyFigure, Section
from ..page.plots import Axis, Plot
from ..page.tables import Column, Mark, Table, columns_of
from .scores import EARLY_S, LATE_S, STOP_M, Score, Summary, summarise

_WORST = 10


def lines_table(scores: Sequence[Score]) -> rich.table.Table:
    """Each driver by kind of line, for the terminal."""
    table = _table(scores)
    return table.only(*(x.name for x in table.columns[:7]), "Planning").for_terminal()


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
    whole = [each for each in summarise(scores) if each.kind == ALL]
    whole.sort(key=lambda each: (each.driver not in judged, each.mean_gap_percent))
    figures = [
        KeyFigure(
            f"Mean excess energy: {each.driver}",
            f"{each.mean_gap_percent:.2f}%",
            f"At worst {each.worst_gap_percent:.2f}%. {each.punctual_runs} of {each.runs} runs "
            "are punctual",
        )
        for each in whole
    ]
    marks = [*failure_marks(failed), *_criteria(held)]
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
    title = "Excess energy by kind of line"
    return Table.of(title, summarise(scores), columns_of(Summary), caption, grouped=True)


def _worst_table(driver: str, runs: Sequence[Score]) -> Table:
    columns = {
        Column("Instance"): "exercise.name",
        Column("Lines"): "exercise.kind",
        Column("Length", "km", 1): lambda run: run.exercise.leg.length_m / 1000,
        Column("Running time", "s"): "exercise.scheduled_s",
        Column("Optimum", "kWh", 2): "optimum_kwh",
        Column("Excess energy", "%", 2): "gap_percent",
        Column("Arrival", "s", 2, signed=True): "arrival_error_s",
    }
    return Table.of(driver, sorted(runs, key=lambda run: -run.gap_percent)[:_WORST], columns)


def _criteria(scores: Sequence[Score]) -> list[Mark | None]:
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
