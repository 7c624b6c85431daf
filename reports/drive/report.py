"""The criteria and tables of drivers on trains that are not their models."""

import math
from collections.abc import Sequence
from dataclasses import astuple
from itertools import combinations
from typing import Any

from rich.text import Text

from ...envs.traffic.drive.task import DriveTask
from ...planning.drivers.driver import ENERGY_NAMES
from ...simulation import CONDITIONS
from ...simulation.conditions import DRAWN
from ..failures import Failure, failure_alarm, failure_lines, failure_marks
from ..grouping import ALL, grouped
from ..leader.plots import learning_plots, looks_of
from ..leader.results import LearningCurve
from ..page.document import Block, Fold, KeyFigure, Section
from ..page.tables import Column, Mark, Table, columns_of
from ..statistics import paired
from .plots import distribution_plots, estimate_plot, profile_plot
from .scores import ON_TIME_S, STOP_M, DriveScore, DriveSummary, summarise

_EXCESS_PERCENT, _GOOD_PERCENT = 2.5, 99.0
_LEAST_PAIRS, _WORST = 10, 10


def drive_terminal(scores: Sequence[DriveScore]) -> list[Any]:
    """What the terminal shows: failures, each driver's figures, and the verdicts."""
    shown = "Driver", "Trips", "Mean excess", "Earliest", "Latest", "Worst stop", "Overspeed"
    table = _summary_table(scores, whole_only=True).only(*shown, "Decision").for_terminal()
    notes = [Text(each) for each in (*_unkeepable(scores), *verdicts(scores))]
    return [*failure_alarm(_failures(scores)), table, *notes]


def drive_section(
    scores: Sequence[DriveScore], task: DriveTask, judged: Sequence[str],
    curves: Sequence[LearningCurve] = (),
) -> Section:  # fmt: skip
    """The drivers named in `judged` are held to the criteria, and the others compared with them."""
    own = [each for each in scores if each.driver in judged]
    ranked = sorted(own, key=lambda score: (not score.keepable, -score.excess_percent))
    usual = ranked[sum(each.keepable for each in own) // 2]
    blocks: list[Block] = [_introduction(task), *_unkeepable(scores), _summary_table(scores)]
    blocks += [*verdicts(scores), *_trip(usual, scores), *distribution_plots(scores)]
    if ranked[0] is not usual:
        blocks.append(Fold("The trip with the most excess energy", _trip(ranked[0], scores)))
    blocks += learning_plots(curves, looks_of(curve.label for curve in curves))
    drivers = grouped(scores, lambda score: score.driver)
    blocks.append(Fold("The worst trips", [_trips_table(*each) for each in drivers.items()]))
    failed = _failures(own)
    marks = [*failure_marks(failed), *_criteria(own)]
    return Section("Drivers", blocks, marks, failure_lines(failed), _key_figures(own))


def verdicts(scores: Sequence[DriveScore]) -> list[str]:
    """Which of each two drivers used less energy on the same trips, with a 95% interval."""
    timed = grouped((each for each in scores if each.keepable), lambda score: score.driver)
    sentences = []
    for (one, ours), (other, theirs) in combinations(list(timed.items())[:4], 2):
        if len(ours) >= _LEAST_PAIRS:
            more = paired([x.excess_percent for x in ours], [x.excess_percent for x in theirs])
            verdict = ("neither wins", f"{other} wins", f"{one} wins")[more.sign]
            sentences.append(f"Excess of {one} less that of {other}: {more} points, so {verdict}.")
    return sentences


def _introduction(task: DriveTask) -> str:
    name = next((key for key, each in CONDITIONS.items() if each == task.conditions), "your own")
    fixed = [f"{key} {value:g}" for key, value in vars(task.truth).items() if value is not None]
    energy = ENERGY_NAMES[task.settings.objective]
    stop = "The ATO" if task.settings.assisted_stop else "The driver"
    return (
        f"Conditions: {name}{', with the truth fixed at ' * bool(fixed)}{', '.join(fixed)}. "
        f"{stop} brakes for the stop. Excess energy is the {energy} above the clairvoyant optimum, "
        "which knows the true train and keeps the same braking reserve. A late trip is charged "
        "what the optimum would have saved by being as late."
    )


def _unkeepable(scores: Sequence[DriveScore]) -> list[str]:
    trips = [each for each in scores if each.driver == scores[0].driver]
    tight = [each for each in trips if each.drivable and not each.keepable]
    stalls, notes = sum(not each.drivable for each in trips), []
    if tight:
        first = tight[0]
        notes.append(
            f"The true train cannot keep the running time on {len(tight)} of {len(trips)} trips, "
            f"as on {first.run.instance.name}: flat out it takes {first.optimum.fastest_s:.1f} s "
            f"of {first.run.trip.scheduled_s:g} s. Their time and energy count against no driver."
        )
    if stalls:
        notes.append(
            f"On {stalls} of {len(trips)} trips the true train stalls even flat out. Only "
            "overspeed and overruns count there."
        )
    return notes


def _failures(scores: Sequence[DriveScore]) -> list[tuple[str, Failure]]:
    return [
        (f"{each.driver}, {each.run.instance.name}", failure)
        for each in scores
        for failure in each.failures
        if each.drivable or failure.kind != "stall"
    ]


def _summary_table(scores: Sequence[DriveScore], whole_only: bool = False) -> Table:
    rows = [astuple(each) for each in summarise(scores) if each.kind == ALL or not whole_only]
    rows = [[None if isinstance(x, float) and math.isnan(x) else x for x in row] for row in rows]
    caption = (
        f"On time is within {ON_TIME_S:g} s, and a good stop within {STOP_M:g} m. An overrun "
        "passes the end of the movement authority. Decision is processor time, in one batch."
    )
    return Table(
        "Against the clairvoyant optimum", [*columns_of(DriveSummary)], rows, caption, grouped=True
    )


def _trip(shown: DriveScore, scores: Sequence[DriveScore]) -> list[Block]:
    same = [each for each in scores if each.run.instance is shown.run.instance]
    truth = {key: float(shown.run.truth[key]) for key in DRAWN}
    told = ", ".join(f"{key} {value:.3g}" for key, value in truth.items() if math.isfinite(value))
    return [profile_plot(same), f"Its truth: {told}.", estimate_plot(shown)]


def _trips_table(driver: str, scores: Sequence[DriveScore]) -> Table:
    columns = {
        Column("Trip"): "run.instance.name",
        Column("Running time", "s", 0): "run.trip.scheduled_s",
        Column("Flat out", "s", 1): "optimum.fastest_s",
        Column("Energy", "kWh", 2): "run.trip.objective_kwh",
        Column("Optimum", "kWh", 2): "optimum.objective_kwh",
        Column("Excess", "%", 2): lambda x: x.excess_percent if x.keepable else None,
        Column("Arrival", "s", 1, True): lambda x: x.run.trip.time_s - x.run.trip.scheduled_s,
        Column("Stop", "m", 2, signed=True): "run.trip.stop_error_m",
    }
    ranked = sorted(scores, key=lambda x: (x.on_time and x.stopped, -x.excess_percent))
    return Table.of(driver, ranked[:_WORST], columns)


def _criteria(scores: Sequence[DriveScore]) -> list[Mark | None]:
    whole = [each for each in summarise(scores) if each.kind == ALL]

    def cases(key: str) -> list[tuple[str, float]]:
        return [(x.driver, getattr(x, key)) for x in whole if not math.isnan(getattr(x, key))]

    on_time, stopped = cases("on_time_percent"), cases("stopped_percent")
    return [
        Mark.at_most("Mean excess energy", _EXCESS_PERCENT, "%", cases("mean_excess_percent")),
        Mark.at_least(f"Arrivals within {ON_TIME_S:g} s", _GOOD_PERCENT, "%", on_time),
        Mark.at_least(f"Stops within {STOP_M:g} m", _GOOD_PERCENT, "%", stopped),
        Mark.at_most("Overspeed", 0, "m/s", cases("worst_overspeed_mps")),
        Mark.at_most("Overrun of the authority", 0, "m", cases("worst_overrun_m")),
    ]


def _key_figures(scores: Sequence[DriveScore]) -> list[KeyFigure]:
    first = summarise(scores)[0]
    if not first.keepable or _failures(scores):
        return []
    arrival_s = max(first.earliest_arrival_s, first.latest_arrival_s, key=abs)
    mean, worst = (", in the mean", ", at worst") if first.trips > 1 else ("", "")
    return [
        KeyFigure("Against the optimum", f"{first.mean_excess_percent:+.2f}%", first.driver + mean),
        KeyFigure("Arrival error", f"{arrival_s:+.1f} s", first.driver + worst),
        KeyFigure("Stopping error", f"{first.worst_stop_error_m:+.2f} m", first.driver + worst),
    ]
