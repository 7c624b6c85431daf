"""Scoring a driver on many legs, and the files that record it."""

import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from ...envs.lines.drivers import Agent, agent_driver
from ...envs.lines.settings import LinesSettings
from ...envs.lines.splits import Exercise, frozen_split
from ...envs.shells.statements import require_same, stated_settings
from ...physics import Leg
from ...planning.drivers import Drive, Driver, Objective, optimal
from ..csv_files import Row, TrajectoryFolder, leg_columns, write_rows
from ..failures import Failure, failure_columns
from ..grouping import by_kind, grouped
from ..judge import Figures, figures
from ..leader.results import failures_of, gap_base_kwh
from ..page.tables import Column
from .audit import audit

STOP_M, EARLY_S, LATE_S = 0.05, 2.0, 1.0
"""A punctual run stays within these, and within the limits."""


@dataclass(frozen=True)
class Score:
    """One driver's run on one exercise. `plan_s` is the processor time from leg to trajectory,
    which legs that are driven together share evenly."""

    driver: str
    exercise: Exercise
    drive: Drive
    figures: Figures
    objective: Objective
    optimum_kwh: float
    plan_s: float
    refusal: str | None = None
    """Why the trajectory does not add up."""

    @property
    def arrival_error_s(self) -> float:
        """Positive when late."""
        return self.figures.time_s - self.exercise.scheduled_s

    @property
    def failures(self) -> tuple[Failure, ...]:
        """A stall or an overrun."""
        return failures_of(self.exercise.leg, self.drive.trajectory)

    @property
    def valid(self) -> bool:
        """It reached the stopping point within the limits, and was not late."""
        return not (self.failed or self.unsafe or self.late)

    @property
    def failed(self) -> bool:
        """Its trajectory was refused, or it did not come to rest at the stopping point."""
        there = self.figures.arrived and self.figures.stop_error_m >= -STOP_M
        return bool(self.refusal) or not there

    @property
    def unsafe(self) -> bool:
        """It broke a limit or overran the stopping point."""
        return self.figures.overspeed_mps > 1e-6 or self.figures.stop_error_m > STOP_M

    @property
    def late(self) -> bool:
        """By more than `LATE_S`."""
        return self.arrival_error_s > LATE_S

    @property
    def punctual(self) -> bool:
        """Whether the trip is valid, and no more than `EARLY_S` early."""
        return self.valid and self.arrival_error_s >= -EARLY_S

    @property
    def gap_percent(self) -> float:
        """The excess energy. A run that is not `valid` is charged at least the fastest run's."""
        spent = self._percent(self.figures)
        return spent if self.valid else max(spent, self.fastest_gap_percent)

    @property
    def fastest_gap_percent(self) -> float:
        """The excess energy of the leg's fastest run."""
        return self._percent(figures(self.exercise.leg, self.exercise.leg.fastest))

    def _percent(self, judged: Figures) -> float:
        above_kwh = judged.spent_kwh(self.objective) - self.optimum_kwh
        return 100 * above_kwh / gap_base_kwh(self.exercise.leg, self.optimum_kwh)


@dataclass(frozen=True)
class Summary:
    """A row of classes.csv: one driver on one kind of line, or on "all".

    `mean_gap_percent`, `p95_gap_percent`, `worst_gap_percent`: Excess energy.
    """

    driver: Annotated[str, Column("Driver")]
    kind: Annotated[str, Column("Lines")]
    runs: Annotated[int, Column("Runs", digits=0)]
    mean_gap_percent: Annotated[float, Column("Mean excess", "%", 2)]
    p95_gap_percent: Annotated[float, Column("95th percentile", "%", 2)]
    worst_gap_percent: Annotated[float, Column("Worst", "%", 2)]
    punctual_runs: Annotated[int, Column("Punctual", "runs", 0)]
    earliest_arrival_s: Annotated[float, Column("Earliest", "s", 2, signed=True)]
    latest_arrival_s: Annotated[float, Column("Latest", "s", 2, signed=True)]
    worst_stop_error_m: Annotated[float, Column("Worst stop", "m", 3)]
    worst_overspeed_mps: Annotated[float, Column("Overspeed", "m/s", 2)]
    median_plan_s: Annotated[float, Column("Planning", "s", 3)]


def score_agent(
    agent: Agent,
    settings: LinesSettings | None = None,
    exercises: Iterable[Exercise] | None = None,
    *,
    name: str = "agent",
    batched: bool = False,
) -> list[Score]:
    """Score a function from an observation of `vcts/Lines-v0` to an action. See `agent_driver`.

    Where the function states its `settings`, they are the default, and others are refused.
    """
    if isinstance(stated := stated_settings(agent), LinesSettings) and settings:
        require_same(name, stated, settings, "it is scored with")
    settings = settings or (stated if isinstance(stated, LinesSettings) else LinesSettings())
    return score_driver(
        lambda leg: agent_driver(leg, agent, settings, batched=batched),
        exercises,
        name=name,
        objective=settings.objective,
    )


def score_driver(
    driver_for: Callable[[Leg], Driver],
    exercises: Iterable[Exercise] | None = None,
    *,
    name: str = "driver",
    objective: Objective = "traction",
) -> list[Score]:
    """Score any kind of driver, such as `hold_coast`, by default on the test split.

    Each trajectory is audited. One that does not add up is named in a warning, and is not `valid`.
    """
    scores = []
    for exercise, drive, plan_s in _drives(driver_for, exercises):
        judged, refusal = audit(exercise.leg, drive.trajectory)
        if refusal:
            warnings.warn(
                f"The run of {name} on {exercise.name} is refused: {refusal}.", stacklevel=2
            )
        least_kwh = optimum_kwh(exercise, objective)
        scores.append(Score(name, exercise, drive, judged, objective, least_kwh, plan_s, refusal))
    return scores


def _drives(
    driver_for: Callable[[Leg], Driver], exercises: Iterable[Exercise] | None
) -> Iterator[tuple[Exercise, Drive, float]]:
    """Each trip and its processor time. An agent's are left to the end, and driven together."""
    begun: list[tuple[Any, Exercise, Any, float]] = []
    for exercise in frozen_split("test") if exercises is None else exercises:
        began, driver = time.process_time(), driver_for(exercise.leg)
        agent_for = getattr(driver, "agent_for", lambda _: None)
        agent = agent_for(exercise.scheduled_s)
        drive = None if agent else driver(exercise.scheduled_s)
        begun.append((agent, exercise, drive, time.process_time() - began))
    for agent, group in groupby(begun, key=itemgetter(0)):
        _, own, drives, spent_s = zip(*group, strict=True)
        began = time.process_time()
        if agent:
            drives = agent.drive([each.leg for each in own], [each.scheduled_s for each in own])
        shared_s = (time.process_time() - began) / len(own)
        yield from zip(own, drives, np.add(spent_s, shared_s).tolist(), strict=True)


@lru_cache(maxsize=4096)
def optimum_kwh(exercise: Exercise, objective: Objective) -> float:
    """The least energy for the instance: the frozen figure if it has one, or else solved now."""
    if objective == "traction" and exercise.optimum_kwh is not None:
        return exercise.optimum_kwh
    drive = optimal(exercise.leg, objective)(exercise.scheduled_s)
    return figures(exercise.leg, drive.trajectory).spent_kwh(objective)


def summarise(scores: Sequence[Score]) -> list[Summary]:
    """For each driver, all its runs and then each kind of line."""
    return [
        _summary(driver, kind, runs)
        for driver, own in grouped(scores, lambda score: score.driver).items()
        for kind, runs in by_kind(own, lambda score: score.exercise.kind).items()
    ]


def _summary(driver: str, kind: str, runs: Sequence[Score]) -> Summary:
    gaps, arrivals = np.array([x.gap_percent for x in runs]), [x.arrival_error_s for x in runs]
    return Summary(
        driver, kind, len(runs),
        float(gaps.mean()), float(np.percentile(gaps, 95)), float(gaps.max()),
        sum(run.punctual for run in runs), min(arrivals), max(arrivals),
        max(abs(run.figures.stop_error_m) for run in runs),
        max(run.figures.overspeed_mps for run in runs),
        float(np.median([run.plan_s for run in runs])),
    )  # fmt: skip


def write_scores(out: Path, scores: Sequence[Score], trajectories: bool = False) -> None:
    """Write leader.csv, with a row for each run, and classes.csv."""
    folder = TrajectoryFolder(out)

    def row(score: Score) -> Row:
        """A row of leader.csv under env=lines: one driver on one benchmark instance.

        `exercise`, `kind`: The instance's name, and its kind of railway.
        `punctual`: It stopped within 0.05 m, from 2 s early to 1 s late, with no overspeed.
        `plan_s`: The processor time from leg to trajectory.
        """
        exercise, judged = score.exercise, score.figures
        name, net = f"{score.driver} {exercise.name}", score.objective == "net"
        return {
            "driver": score.driver,
            "exercise": exercise.name,
            "kind": exercise.kind,
            "scheduled_s": exercise.scheduled_s,
            "time_s": judged.time_s,
            "stop_error_m": judged.stop_error_m,
            "energy_kwh": judged.energy_kwh,
            "optimum_kwh": None if net else score.optimum_kwh,
            "gap_percent": score.gap_percent,
            "overspeed_mps": judged.overspeed_mps,
            "mean_jerk_mps3": judged.mean_jerk_mps3,
            "intervention_share": score.drive.intervention_share,
            "trajectory": folder.write(score.drive.trajectory, name) if trajectories else None,
            "arrived": judged.arrived,
            "punctual": score.punctual,
            "objective": score.objective,
            "net_kwh": judged.net_kwh,
            "optimum_net_kwh": score.optimum_kwh if net else None,
            "plan_s": score.plan_s,
            "length_m": exercise.leg.length_m,
            "fastest_s": exercise.leg.fastest_s,
            "train": exercise.leg.train.name,
            **leg_columns(exercise.leg),
            "refusal": score.refusal,
            **failure_columns(score.failures),
        }

    write_rows(out / "leader.csv", [row(score) for score in scores])
    write_rows(out / "classes.csv", [asdict(summary) for summary in summarise(scores)])
