"""Sets whose units drive themselves, beside the planned set and its optimum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...convoy import run_convoy
from ...envs.traffic.drive.task import Instance
from ...envs.traffic.drive.trips import Agent
from ...envs.traffic.sets.batch import run_sets
from ...envs.traffic.sets.task import SetTask
from ...physics import InputError, Leg, Trajectory
from ...planning.plan import Plan
from ..csv_files import write_rows
from ..failures import (
    Failure,
    collision,
    failure_columns,
    failure_lines,
    failure_marks,
    gravest_first,
    overrun,
    stall,
)
from ..grouping import grouped
from ..judge import columns, figures
from ..page.document import Fold, KeyFigure, Section
from ..page.plots import Axis, Plot, Series
from ..page.tables import Column, Mark, Table
from ..statistics import paired

PLANNED = "pso_mpc"
_EXCESS_PERCENT, _ON_TIME_S, _STOP_M, _OUTSIDE_M = 4.0, 5.0, 0.3, 5.0


@dataclass(frozen=True, eq=False)
class SetScore:
    """A row of sets.csv: one driver's set on one leg.

    `energy_kwh`: Of all units together, in the objective.
    `arrival_error_s`, `stop_error_m`: Of the last unit to arrive, and of the one furthest off.
    `least_gap_m`, `greatest_gap_m`: Between any two neighbours.
    `failures`, `gaps`: The file has only the first failure, with its time, position and speed.
    """

    driver: str
    leg: str
    scheduled_s: float
    energy_kwh: float
    excess_percent: float
    """Over the elastic optimum of the model trains. NaN if that cannot keep the running time."""
    arrival_error_s: float
    stop_error_m: float
    least_gap_m: float
    greatest_gap_m: float
    failures: tuple[Failure, ...]
    gaps: tuple[tuple[np.ndarray, np.ndarray], ...]  # Each follower's times and gaps.


def optimum_of(task: SetTask, instance: Instance) -> Plan | None:
    """The elastic optimum, if the set can keep the running time."""
    try:
        return task.planner(instance.leg).optimum(instance.scheduled_s)
    except InputError:
        return None


def score_agent(
    name: str, agent: Agent, task: SetTask, instances: Sequence[Instance],
    optima: Sequence[Plan | None],
) -> list[SetScore]:  # fmt: skip
    """`agent` drives every unit. `optima` has an `optimum_of` for each instance."""
    batch, _ = run_sets(agent, task, instances, recorded=True)
    return [
        _score(
            name, task, each, plan, [batch.trajectory(world, x) for x in range(task.followers + 1)]
        )
        for world, (each, plan) in enumerate(zip(instances, optima, strict=True))
    ]


def score_planned(
    task: SetTask, instances: Sequence[Instance], optima: Sequence[Plan | None]
) -> list[SetScore]:
    """The same true trains follow the optimum under PSO-MPC, wherever there is one."""
    return [
        _score(PLANNED, task, each, plan, [own.trajectory for own in run.trains])
        for each, plan in zip(instances, optima, strict=True)
        if plan and (run := run_convoy(each.leg, plan, PLANNED, task.convoy(each.seed)))
    ]


def _score(
    name: str, task: SetTask, instance: Instance, plan: Plan | None, runs: Sequence[Trajectory]
) -> SetScore:
    leg, due_s, objective = instance.leg, instance.scheduled_s, task.settings.objective
    places_m = leg.end_m - (leg.train.length_m + task.spacing.gap_m) * np.arange(len(runs))
    judged, found, gaps = [], [], []
    for run, place_m in zip(runs, places_m.tolist(), strict=True):
        judged.append(figures(leg, run, place_m))
        found += [stall(leg, run, place_m), overrun(run, place_m)]
    for ahead, own in pairwise(runs):
        states = (np.interp(own.time_s, ahead.time_s, each) for each in columns(ahead)[1:])
        alongside = Trajectory(own.time_s, *states)
        gaps.append((own.time_s, alongside.position_m - leg.train.length_m - own.position_m))
        found.append(collision(own, alongside, gaps[-1][1]))
    spent_kwh = sum(each.spent_kwh(objective) for each in judged)
    least_kwh = _planned_kwh(task, leg, plan) if plan else 0.0
    failures = gravest_first(found)
    return SetScore(
        name, instance.name, due_s, spent_kwh,
        100 * (spent_kwh - least_kwh) / abs(least_kwh) if least_kwh and not failures else math.nan,
        max(each.time_s for each in judged) - due_s, max(abs(each.stop_error_m) for each in judged),
        float(min(gap.min() for _, gap in gaps)), float(max(gap.max() for _, gap in gaps)),
        failures, tuple(gaps),
    )  # fmt: skip


def _planned_kwh(task: SetTask, leg: Leg, plan: Plan) -> float:
    runs = (plan.of(unit).trajectory(leg) for unit in range(task.followers + 1))
    return sum(figures(leg, run).spent_kwh(task.settings.objective) for run in runs)


def with_lateness(
    score: SetScore, task: SetTask, instance: Instance, plan: Plan | None
) -> SetScore:
    """Charged what the optimum would have saved by being as late, if that is over a second."""
    later = replace(instance, scheduled_s=instance.scheduled_s + score.arrival_error_s)
    if not plan or score.failures or score.arrival_error_s <= 1:
        return score
    plans = plan, optimum_of(task, later) or plan
    least_kwh, later_kwh = (_planned_kwh(task, instance.leg, each) for each in plans)
    charge = 100 * max(least_kwh - later_kwh, 0.0) / (abs(least_kwh) or math.nan)
    return replace(score, excess_percent=score.excess_percent + charge)


def write_scores(path: Path, scores: Sequence[SetScore]) -> None:
    """Write a row for each driver and leg."""
    skipped = "failures", "gaps"
    rows = (
        {**vars(x), **failure_columns(x.failures), "excess_percent": _excess(x)}.items()
        for x in scores
    )
    write_rows(path, [{key: value for key, value in row if key not in skipped} for row in rows])


def _excess(score: SetScore) -> float | None:
    return score.excess_percent if math.isfinite(score.excess_percent) else None


def summary_table(scores: Sequence[SetScore]) -> Table:
    """A row for each driver, over the legs that have an optimum."""
    rows = []
    for name, own in grouped(scores, lambda each: each.driver).items():
        timed = [each for each in own if math.isfinite(each.excess_percent)]
        excess = [each.excess_percent for each in timed] or [math.nan]
        rows.append([
            name, len(timed), sum(bool(each.failures) for each in own), float(np.mean(excess)),
            max(excess), max((each.arrival_error_s for each in timed), default=math.nan),
            max(each.stop_error_m for each in own), min(each.least_gap_m for each in own),
            max(each.greatest_gap_m for each in own),
        ])  # fmt: skip
    header = (
        *(Column("Driver"), Column("Legs", digits=0), Column("Failed", digits=0)),
        *(Column("Mean excess", "%", 2), Column("Worst excess", "%", 1)),
        *(Column("Latest", "s", 1, signed=True), Column("Worst stop", "m", 2)),
        *(Column("Least gap", "m", 0), Column("Greatest gap", "m", 0)),
    )
    caption = (
        "Excess is the energy above the elastic optimum of the model trains, on the legs where "
        "that keeps the running time. A policy that is over 1 s late is charged what the optimum "
        "would have saved by that. Leaving the window is not charged."
    )
    return Table("Sets", header, rows, caption)


def set_section(scores: Sequence[SetScore], task: SetTask) -> Section:
    """The criteria hold for the policies, or without any for the planned set."""
    own = [each for each in scores if each.driver != PLANNED] or list(scores)
    timed = [each for each in own if math.isfinite(each.excess_percent)]
    failed = [(f"{each.driver}, {each.leg}", one) for each in own for one in each.failures]
    blocks, headline = [summary_table(scores), *against_the_plan(scores, timed)], []
    mean = float(np.mean([x.excess_percent for x in timed])) if timed else None
    low, high = task.window_m
    outside = ((x.leg, max(low - x.least_gap_m, x.greatest_gap_m - high, 0.0)) for x in own)
    marks = [
        *failure_marks(failed),
        Mark.at_most("Stop error", _STOP_M, "m", ((x.leg, x.stop_error_m) for x in own)),
        Mark.at_least("Gap", task.safety.margin_m, "m", ((x.leg, x.least_gap_m) for x in own)),
        Mark.at_most("Gap outside its window", _OUTSIDE_M, "m", outside),
        Mark.at_most("Late", _ON_TIME_S, "s", ((x.leg, x.arrival_error_s) for x in timed)),
        Mark.at_most(
            "Mean excess energy", _EXCESS_PERCENT, "%", [("", mean)] * task.conditions.exact
        ),
    ]
    if worst := max(timed, key=lambda x: x.excess_percent, default=None):
        headline = [
            KeyFigure("Energy above the optimum", f"{mean:.1f}%", "in the mean"),
            KeyFigure("Worst leg", f"{worst.excess_percent:.1f}%", worst.leg),
        ]
        trip = worst.leg, worst.scheduled_s
        blocks.append(_gap_plot([x for x in scores if (x.leg, x.scheduled_s) == trip]))
    header = Column("Driver"), Column("Leg"), Column("Excess", "%", 1), Column("Late", "s", 1)
    rows = [[x.driver, x.leg, _excess(x), x.arrival_error_s] for x in scores]
    blocks.append(Fold("Every leg", [Table("Legs", header, rows, grouped=True)]))
    return Section("Units that drive themselves", blocks, marks, failure_lines(failed), headline)


def against_the_plan(scores: Sequence[SetScore], own: Sequence[SetScore]) -> list[str]:
    """A sentence on `own` against the planned sets among `scores`, if there are ten pairs."""
    planned = {(x.leg, x.scheduled_s): x.excess_percent for x in scores if x.driver == PLANNED}
    pairs = [
        (x.excess_percent, planned.get((x.leg, x.scheduled_s), math.nan))
        for x in own
        if x.driver != PLANNED
    ]
    pairs = [pair for pair in pairs if math.isfinite(sum(pair))]
    if len(pairs) < 10:
        return []
    more = paired(*np.transpose(pairs))
    verdict = ("neither wins", "the plan wins", "the policy wins")[more.sign]
    return [f"The policy's excess less that of the planned set: {more} points, so {verdict}."]


def _gap_plot(scores: Sequence[SetScore]) -> Plot:
    series = [
        Series(f"{each.driver}, follower {follower}", *gap)
        for each in scores
        for follower, gap in enumerate(each.gaps, start=1)
    ]
    title = f"Gaps on {scores[0].leg}, the leg with the most excess"
    return Plot(title, Axis("Time", "s"), Axis("Gap", "m"), series, wide=True)
