"""A set's tables, and its section of the report."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import rich.table
from rich.console import RenderableType

from ...convoy import ConvoySettings, Disturbance
from ...planning.drivers.driver import ENERGY_NAMES
from ..failures import Failure, failure_alarm, failure_lines, failure_marks
from ..grouping import grouped
from ..page.document import Block, Fold, Section
from ..page.replay import Player
from ..page.tables import Cell, Column, Missed, Table, sentences
from .key_figures import key_figures
from .marks import ConvoyMarks
from .measures import MEASURES
from .plots import (
    along_set_plots,
    comparison_plots,
    diagnostic_plots,
    named_axis,
    run_plots,
    shown_trains,
)
from .replay import set_replay
from .results import ConvoyResult

_Result = TypeVar("_Result", bound=ConvoyResult)
_PLOTTED_RUNS = 16  # Keeps the page to a few megabytes.
_COLUMNS = [
    Column("Failure"),
    *(measure.column for measure in MEASURES),
    Column("After the leader", "s", 1),
    Column("Energy", "kWh", 1),
    Column("Solve", "ms", 3),
    Column("Interventions", "cycles", 0),
    Column("Failed", "solves", 0),
]
_ENERGY_COLUMNS = [
    Column("Driven", "kWh", 2),
    Column("Optimum", "kWh", 2),
    Column("Excess energy", "%", 2),
    Column("Elastic optimum", "kWh", 2),
    Column("Elastic saving", "%", 1),
]


def convoy_tables(results: Sequence[ConvoyResult]) -> list[RenderableType]:
    """For the terminal: any failures, one short row for each run, and one for its energy."""
    runs = named_runs(results)
    close = {name: one for name, one in runs.items() if one.shares_platforms}
    lines = [f"{each.name}: {each.value} ({each.note})." for each in key_figures(close)[:2]]
    return [
        *failure_alarm(_failures(runs)),
        *(_short_table(group, marks) for marks, group in _by_marks(results).items()),
        *sentences([*lines, *dict.fromkeys(one.platform_note for one in close.values())]),
        *(table.for_terminal() for table in _energy_tables(results)),
    ]


def convoy_sections(results: Sequence[ConvoyResult]) -> list[Section]:
    """Tables, plots and criteria. Cases that are held to the same criteria share a section."""
    groups = _by_marks(results)
    sections = [
        _section(_title(group) + f": {_cases(group)}" * (len(groups) > 1), group, marks)
        for marks, group in groups.items()
    ]
    told = failure_lines(_failures(named_runs(results)))
    return [replace(each, failures=told) for each in sections[:1]] + sections[1:]


def _by_marks(results: Sequence[ConvoyResult]) -> dict[ConvoyMarks, list[ConvoyResult]]:
    return grouped(results, lambda result: result.marks)


def _failures(runs: Mapping[str, ConvoyResult]) -> list[tuple[str, Failure]]:
    """That a random follower misses its stop is no verdict on the others. Its row still says so."""
    return [
        (name, each)
        for name, result in runs.items()
        for each in result.failures
        if len(runs) == 1 or result.controller != "random" or each.kind not in ("stall", "overrun")
    ]


def _cases(results: Sequence[ConvoyResult]) -> str:
    return ", ".join(dict.fromkeys(result.case for result in results if result.case))


def _short_table(results: Sequence[ConvoyResult], marks: ConvoyMarks) -> rich.table.Table:
    whole = _comparison(results, marks)
    names = ["Running time", "Controller", "Failure", "Spacing error", "Safety margin"]
    names += ["Above plan", "Jerk"]
    names += ["Stop", "Arrival"] if any(one.stop_planned for one in results) else ["Least gap"]
    remarks = ["The worst train of each set."]
    remarks += [
        f"{column.name} is beyond its criterion."
        for index, column in enumerate(whole.columns)
        if column.name not in names and any(isinstance(row[index], Missed) for row in whole.rows)
    ]
    if failed := sum(train.failed_solves for one in results for train in one.run.trains):
        remarks.append(f"Failed solves: {failed}.")
    return replace(whole.only(*names), title=_title(results)).for_terminal(" ".join(remarks))


def _section(title: str, results: Sequence[ConvoyResult], marks: ConvoyMarks) -> Section:
    runs = named_runs(results)
    blocks: list[Block] = [
        f"{cases}: {conditions}" if (cases := _cases(alike)) else conditions
        for conditions, alike in grouped(results, _conditions).items()
    ]
    plotted = sorted(runs, key=lambda name: _meets_marks(runs[name], marks))[:_PLOTTED_RUNS]
    blocks.append(Player({name: set_replay(runs[name]) for name in plotted}))
    blocks += [f"{name}: {one.lateness}" for name, one in runs.items() if one.lateness]
    blocks += _energy_tables(results)
    if len(runs) == 1:
        blocks += [*_details(results[0], marks, plots=True), *along_set_plots(runs)]
    else:
        blocks += [_comparison(results, marks), *comparison_plots(runs), *along_set_plots(runs)]
        if len(runs) > len(plotted):
            blocks.append(f"{len(plotted)} of the runs have plots, those that fail first.")
        blocks += [
            Fold(name, _details(result, marks, name in plotted), opened=name == plotted[0])
            for name, result in runs.items()
        ]
    criteria = [*failure_marks(_failures(runs)), *(x.mark(runs, marks) for x in MEASURES)]
    return Section(title, blocks, criteria, figures=key_figures(runs))


def _energy_tables(results: Sequence[ConvoyResult]) -> list[Table]:
    """Each set against its optimum, and a constant gap against an elastic one."""
    rows, windows, objectives = [], set(), set()
    for name, result in zip(_controllers(results), results, strict=True):
        objective, _, optimum, elastic, window_m, *_ = result.baselines
        if optimum is None or not result.complete:
            continue
        driven, least = (each.spent_kwh(objective) for each in (result.energy, optimum))
        stretched = elastic.spent_kwh(objective) if elastic else None
        above = result.percent_above(elastic, optimum)
        saved = None if above is None else -above
        rows.append(
            [result.scheduled_s, name, driven, least, result.excess_percent, stretched, saved]
        )
        objectives.add(ENERGY_NAMES[objective])
        windows |= {f"{window_m[0]:g} to {window_m[1]:g} m"} if elastic and window_m else set()
    caption = (
        f"The {' or '.join(sorted(objectives))} of all trains together. The optimum is the least "
        "for the models of this set, its spacing and running time, with its reserve and limit on "
        "jerk. Under a disturbance, the true trains may need less."
    )
    if windows:
        caption += (
            f" With spacing=elastic, a gap of {' or '.join(sorted(windows))}, the optimum would be "
            "lower by the share in the last column."
        )
    columns = [Column("Running time", "s"), Column("Controller"), *_ENERGY_COLUMNS]
    rows.sort(key=lambda row: row[0])
    table = Table("Energy of the set", columns, rows, caption, grouped=True)
    return [table.without_empty()] if rows else []


def _title(results: Sequence[ConvoyResult]) -> str:
    guarded = all(result.run.settings.safety.enabled for result in results)
    return "Convoy" if guarded else "Convoy (protection off)"


def _controllers(results: Sequence[ConvoyResult]) -> list[str]:
    seeds = len({result.run.settings.seed for result in results}) > 1
    return [one.label + f", seed {one.run.settings.seed}" * seeds for one in results]


def named_runs(results: Sequence[_Result]) -> dict[str, _Result]:
    """Each run under the shortest name that tells it from the others."""
    timetables = len({result.scheduled_s for result in results}) > 1
    runs: dict[str, _Result] = {}
    for name, result in zip(_controllers(results), results, strict=True):
        name += f" at {result.scheduled_s:g} s" * timetables
        runs[f"{name} (run {len(runs) + 1})" if name in runs else name] = result
    return runs


def _conditions(result: ConvoyResult) -> str:
    settings, leg = result.run.settings, result.run.leg
    count = settings.followers
    followers = {0: "no followers", 1: "one follower"}.get(count, f"{count} followers")
    layer = "on" if settings.safety.enabled else "OFF"
    names = [own.train.name for own in result.run.legs]
    types = f"all {names[0]}" if len(set(names)) == 1 else f"in order {', '.join(names)}"
    window_m = settings.spacing.window_m
    said = [
        f"A leader and {followers}, {types}, on {leg.line.name}.",
        *([f"The gap is elastic, from {window_m[0]:g} to {window_m[1]:g} m."] if window_m else []),
        f"Protection is {layer}; the fixed margin is {settings.safety.margin_m:g} m.",
        *filter(None, [result.platform_note]),
        _radio(settings),
    ]
    calm = vars(Disturbance())
    changed = [
        f"{name} {', '.join(f'{value:g}' for value in np.ravel(values))}"
        for name, values in vars(settings.disturbance).items()
        if values != calm[name]
    ]
    said.append(f"Disturbances: {'; '.join(changed) or 'none'}.")
    if not settings.conditions.exact:
        said.append("Each true train is drawn from the ranges of its conditions.")
    if result.run.emergency_s is not None:
        said.append(f"Train {settings.emergency.train} makes an emergency stop.")
    return " ".join(said)


def _radio(settings: ConvoySettings) -> str:
    link = settings.link
    blackouts = len(link.blackout_starts_s)
    faults = [
        f"{link.delay:g} s delay" * bool(link.delay),
        f"up to {link.jitter_s:g} s jitter" * bool(link.jitter_s),
        f"{100 * link.loss:g}% loss" * bool(link.loss),
        f"bursts of {link.burst_s:g} s" * bool(link.loss and link.burst_s),
        f"{blackouts} × {link.blackout_s:g} s of silence" * bool(blackouts),
    ]
    return f"Radio: {', '.join(filter(None, faults)) or 'perfect'}."


def _cells(result: ConvoyResult, indices: Sequence[int], marks: ConvoyMarks) -> list[Cell]:
    """The worst of some trains, but their mean solve time and the sum of their counts."""
    cells = []
    for measure in MEASURES:
        values = (measure.read(result, result.figures[index]) for index in indices)
        worst = max((one for one in values if one is not None), key=measure.badness, default=None)
        cells.append(measure.cell(worst, marks))
    failures = (Missed(each.kind) for each in result.failures if each.train in indices)
    delay_s = max(result.figures[index].stop_delay_s for index in indices)
    return [
        next(failures, None),
        *cells,
        delay_s if result.stop_planned and len(result.figures) > 1 else None,
        max(result.figures[index].trip.energy_kwh for index in indices),
        float(np.mean([result.figures[index].mean_solve_ms for index in indices])),
        sum(result.run.trains[index].interventions for index in indices),
        sum(result.run.trains[index].failed_solves for index in indices),
    ]


def _meets_marks(result: ConvoyResult, marks: ConvoyMarks) -> bool:
    cells = _cells(result, range(len(result.figures)), marks)
    return not any(isinstance(cell, Missed) for cell in cells)


def _comparison(results: Sequence[ConvoyResult], marks: ConvoyMarks) -> Table:
    named = sorted(zip(_controllers(results), results, strict=True), key=lambda x: x[1].scheduled_s)
    rows = [
        [result.scheduled_s, name, *_cells(result, range(len(result.figures)), marks)]
        for name, result in named
    ]
    caption = "The worst train of each set. Solve times are the set's mean, and counts its sum."
    columns = [Column("Running time", "s"), Column("Controller"), *_COLUMNS]
    return Table("Controllers", columns, rows, caption, grouped=True).without_empty()


def _details(result: ConvoyResult, marks: ConvoyMarks, plots: bool) -> list[Block]:
    trains = range(len(result.figures))
    caption = (
        "Spacing error is the mean size of the error, and safety margin the least gap beyond the "
        "safe distance. Interventions are protection's. "
        f"The leader's run, driven alone, used {result.plan_kwh:.2f} kWh."
    )
    table = Table(
        f"{result.label} in {result.scheduled_s:g} s",
        [Column("Train"), *_COLUMNS],
        [[index or "leader", *_cells(result, [index], marks)] for index in trains],
        caption,
    )
    blocks: list[Block] = [table.without_empty()]
    if plots:
        if len(shown := shown_trains(result)) < len(trains):
            blocks.append(
                f"The plots show {len(shown)} of the {len(trains)} trains, among them those with "
                "the least safety margin and the largest spacing error."
            )
        blocks += [*run_plots(result), *diagnostic_plots(result)]
    return blocks + _diagnostic_tables(result)


def _diagnostic_tables(result: ConvoyResult) -> list[Table]:
    numbers: dict[int, Mapping[str, Cell]] = {
        index: {name: float(one) for name, one in train.diagnostics.items() if not np.ndim(one)}
        for index, train in enumerate(result.run.trains)
    }
    names = list(dict.fromkeys(name for named in numbers.values() for name in named))
    if not names:
        return []
    columns = [Column("Reported"), *(Column(f"Train {index}") for index in numbers)]
    rows = [
        [
            named_axis(name).label.removesuffix(" (no unit)"),
            *(one.get(name) for one in numbers.values()),
        ]
        for name in names
    ]
    return [Table("The controllers' own figures", columns, rows).without_empty()]
