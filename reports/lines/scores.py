"""Scoring a driver on many legs, and the files that record it."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from ...envs.lines.drivers import Agent, agent_driver
from ...envs.lines.settings import LinesSettings
from ...envs.lines.splits import Exercise, frozen_split
from ...physics import Leg
from ...planning.drivers import Drive, Driver, Objective, optimal
from ..csv_files import Row, TrajectoryFolder, leg_columns, write_rows
from ..failures import Failure, failure_columns
from ..grouping import grouped
from ..judge import Figures, figures
from ..leader.results import failures_of, gap_base_kwh

STOP_M, EARLY_S, LATE_S = 0.05, 2.0, 1.0
"""A punctual run stays within these, and within the limits."""
ALL = "all"


@dataclass(frozen=True)
class Score:
    """One driver's run on one exercise. `plan_s` is the processor time from leg to trajectory."""

    driver: str
    exercise: Exercise
    drive: Drive
    figures: Figures
    objective: Objective
    optimum_kwh: float
    plan_s: float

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
        safe = abs(self.figures.stop_error_m) <= STOP_M and self.figures.overspeed_mps <= 1e-6
        return self.figures.arrived and safe and self.arrival_error_s <= LATE_S

    @property
    def punctual(self) -> bool:
        return self.valid and self.arrival_error_s >= -EARLY_S

    @property
    def gap_percent(self) -> float:
        """The excess energy. A run that is not `valid` is charged at least the fastest run's."""
        leg, spent_kwh = self.exercise.leg, _spent_kwh(self.figures, self.objective)
        if not self.valid:
            spent_kwh = max(spent_kwh, _spent_kwh(figures(leg, leg.fastest), self.objective))
        return 100 * (spent_kwh - self.optimum_kwh) / gap_base_kwh(leg, self.optimum_kwh)


@dataclass(frozen=True)
class Summary:
    """One driver on one `kind` of line, or on "all"."""

    driver: str
    kind: str
    runs: int
    mean_gap_percent: float
    p95_gap_percent: float
    worst_gap_percent: float
    punctual_runs: int
    earliest_arrival_s: float
    latest_arrival_s: float
    worst_stop_error_m: float
    worst_overspeed_mps: float
    median_plan_s: float


def score_agent(
    agent: Agent,
    settings: LinesSettings | None = None,
    exercises: Iterable[Exercise] | None = None,
    *,
    name: str = "agent",
    batched: bool = False,
) -> list[Score]:
    """Score a function from an observation of `vcts/Lines-v0` to an action. See `agent_driver`."""
    settings = settings or LinesSettings()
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
    """Score any kind of driver, such as `hold_coast`, by default on the test split."""
    scores = []
    for exercise in frozen_split("test") if exercises is None else exercises:
        leg, least_kwh = exercise.leg, optimum_kwh(exercise, objective)
        began = time.process_time()
        drive = driver_for(leg)(exercise.scheduled_s)
        plan_s = time.process_time() - began
        judged = figures(leg, drive.trajectory)
        scores.append(Score(name, exercise, drive, judged, objective, least_kwh, plan_s))
    return scores


@lru_cache(maxsize=4096)
def optimum_kwh(exercise: Exercise, objective: Objective) -> float:
    if objective == "traction" and exercise.optimum_kwh is not None:
        return exercise.optimum_kwh
    drive = optimal(exercise.leg, objective)(exercise.scheduled_s)
    return _spent_kwh(figures(exercise.leg, drive.trajectory), objective)


def summarise(scores: Sequence[Score]) -> list[Summary]:
    """For each driver, all its runs and then each kind of line."""
    summaries = []
    for driver, own in grouped(scores, lambda score: score.driver).items():
        kinds = grouped(own, lambda score: score.exercise.kind)
        for kind, runs in [(ALL, own), *(kinds.items() if len(kinds) > 1 else ())]:
            gaps = np.array([run.gap_percent for run in runs])
            arrivals = [run.arrival_error_s for run in runs]
            summaries.append(
                Summary(
                    driver,
                    kind,
                    len(runs),
                    float(gaps.mean()),
                    float(np.percentile(gaps, 95)),
                    float(gaps.max()),
                    sum(run.punctual for run in runs),
                    min(arrivals),
                    max(arrivals),
                    max(abs(run.figures.stop_error_m) for run in runs),
                    max(run.figures.overspeed_mps for run in runs),
                    float(np.median([run.plan_s for run in runs])),
                )
            )
    return summaries


def write_scores(out: Path, scores: Sequence[Score], trajectories: bool = False) -> None:
    """Write leader.csv, with a row for each run, and classes.csv."""
    folder = TrajectoryFolder(out)

    def row(score: Score) -> Row:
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
            **failure_columns(score.failures),
        }

    write_rows(out / "leader.csv", [row(score) for score in scores])
    write_rows(out / "classes.csv", [asdict(summary) for summary in summarise(scores)])


def _spent_kwh(judged: Figures, objective: Objective) -> float:
    net = objective == "net" and judged.net_kwh is not None
    return judged.net_kwh if net else judged.energy_kwh  # pyright: ignore[reportReturnType]
