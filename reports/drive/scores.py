"""Scoring any driver of `vcts/Drive-v0` on many trips, and the files that record it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from ...envs.traffic.drive.baselines import baseline
from ...envs.traffic.drive.optimum import Optimum, clairvoyant
from ...envs.traffic.drive.runs import CabDriver, Run, agent_handles, run_trips
from ...envs.traffic.drive.task import DriveTask, Instance
from ...simulation.conditions import DRAWN
from ..csv_files import Row, TrajectoryFolder, leg_columns, write_rows
from ..failures import Failure, failure_columns
from ..grouping import by_kind, grouped
from ..judge import figures
from ..leader.results import failures_of
from ..page.tables import Column

STOP_M, ON_TIME_S = 0.3, 5.0
"""A good trip stays within these."""


@dataclass(frozen=True, eq=False)
class DriveScore:
    """One driver's run on one instance."""

    driver: str
    run: Run
    optimum: Optimum

    @property
    def drivable(self) -> bool:
        """Whether the true train reaches the stop at all, flat out."""
        return math.isfinite(self.optimum.fastest_s)

    @property
    def keepable(self) -> bool:
        """Whether it can keep the running time. If not, time and energy count against no driver."""
        return bool(self.optimum.fastest_s <= self.run.trip.scheduled_s)

    @property
    def arrival_error_s(self) -> float:
        """Positive when late. Where the time cannot be kept, against the flat-out run."""
        trip, fastest_s = self.run.trip, self.optimum.fastest_s if self.drivable else 0.0
        return float(trip.time_s - max(trip.scheduled_s, fastest_s))

    @property
    def on_time(self) -> bool:
        """Whether it arrived within `ON_TIME_S` of its running time, early or late."""
        return bool(self.run.trip.arrived) and abs(self.arrival_error_s) <= ON_TIME_S

    @property
    def stopped(self) -> bool:
        """Within `STOP_M` of the stopping point."""
        return bool(self.run.trip.arrived and abs(self.run.trip.stop_error_m) <= STOP_M)

    @property
    def unsafe(self) -> bool:
        """It passed a limit, or the end of its authority."""
        return bool(self.run.trip.overspeed_mps > 0 or self.run.trip.overrun_m > 0)

    @property
    def gap_base_kwh(self) -> float:
        """The size of the optimum. Downhill that can vanish, so it has a floor."""
        return max(abs(self.optimum.objective_kwh), 0.01 * self.optimum.fastest_kwh, 1e-3)

    @property
    def gap_percent(self) -> float:
        """The energy above the optimum's, whenever the train arrived."""
        above_kwh = float(self.run.trip.objective_kwh - self.optimum.objective_kwh)
        return 100 * above_kwh / self.gap_base_kwh

    @property
    def excess_percent(self) -> float:
        """`gap_percent`, plus what the optimum would have saved by being as late.

        A run that does not arrive is charged at least the flat-out run's energy.
        """
        optimum, spent_kwh = self.optimum, float(self.run.trip.objective_kwh)
        most_kwh = max(spent_kwh, optimum.fastest_objective_kwh)
        spent_kwh += optimum.price_kwh_per_s * max(self.arrival_error_s, 0.0)
        charged_kwh = min(spent_kwh, most_kwh) if self.run.trip.arrived else most_kwh
        return 100 * (charged_kwh - optimum.objective_kwh) / self.gap_base_kwh

    @cached_property
    def failures(self) -> tuple[Failure, ...]:
        """A stall or an overrun, of a recorded run."""
        return failures_of(self.run.instance.leg, self.run.trajectory)


@dataclass(frozen=True)
class DriveSummary:
    """A row of classes.csv for `env=drive`: one driver on one kind of line, or on "all".

    `keepable`: The trips whose running time the true train can keep. Time and energy count these.
    `on_time_percent`, `stopped_percent`: The trips within 5 s, and the stops within 0.3 m.
    `worst_overrun_m`: Beyond the end of the movement authority.
    `decision_us`: The mean processor time of one decision, in a batch.
    """

    driver: Annotated[str, Column("Driver")]
    kind: Annotated[str, Column("Lines")]
    trips: Annotated[int, Column("Trips", digits=0)]
    keepable: Annotated[int, Column("Feasible", digits=0)]
    mean_excess_percent: Annotated[float, Column("Mean excess", "%", 2)]
    median_excess_percent: Annotated[float, Column("Median excess", "%", 2)]
    worst_excess_percent: Annotated[float, Column("Worst excess", "%", 1)]
    on_time_percent: Annotated[float, Column("On time", "%", 1)]
    earliest_arrival_s: Annotated[float, Column("Earliest", "s", 1, signed=True)]
    latest_arrival_s: Annotated[float, Column("Latest", "s", 1, signed=True)]
    stopped_percent: Annotated[float, Column("Good stops", "%", 1)]
    worst_stop_error_m: Annotated[float, Column("Worst stop", "m", 2, signed=True)]
    worst_overspeed_mps: Annotated[float, Column("Overspeed", "m/s", 2)]
    worst_overrun_m: Annotated[float, Column("Overrun", "m", 1)]
    decision_us: Annotated[float, Column("Decision", "µs", 0)]


def score_drive(
    agent: Callable[[Any], Any] | str,
    task: DriveTask | None = None,
    instances: Sequence[Instance] | None = None,
    *,
    name: str | None = None,
    batched: bool = True,
) -> list[DriveScore]:
    """Score a function from observations to actions, or a baseline by name.

    A `batched` function takes observations in rows. The `task` gives the settings, conditions and
    truth. By default the instances are those of its split, or else of the test split.
    """
    task = task or DriveTask()
    named = isinstance(agent, str)
    driver = baseline(agent) if named else agent_handles(agent, task.settings.actions, batched)
    if instances is None:
        instances = task.instances or replace(task, legs=(), times=(), split="test").instances
    return score_handles(driver, task, instances, name or (agent if named else "agent"))


def score_handles(
    driver: CabDriver, task: DriveTask, instances: Sequence[Instance], name: str,
    recorded: bool = True,
) -> list[DriveScore]:  # fmt: skip
    """Score any driver. Without `recorded` there are no trajectories, which is quicker."""
    optima, runs = clairvoyant(task, instances), run_trips(driver, task, instances, recorded)
    return [DriveScore(name, *each) for each in zip(runs, optima, strict=True)]


def summarise(scores: Sequence[DriveScore]) -> list[DriveSummary]:
    """For each driver, all its trips and then each kind of line. Without trips a figure is NaN."""
    summaries = []
    for driver, own in grouped(scores, lambda score: score.driver).items():
        for kind, trips in by_kind(own, lambda score: score.run.instance.kind).items():
            timed, driven = [x for x in trips if x.keepable], [x for x in trips if x.drivable]
            excess = [each.excess_percent for each in timed] or [math.nan]
            arrivals = [x.arrival_error_s for x in timed if x.run.trip.arrived] or [math.nan]
            stops = [float(each.run.trip.stop_error_m) for each in driven] or [math.nan]
            summaries.append(
                DriveSummary(
                    driver, kind, len(trips), len(timed),
                    float(np.mean(excess)), float(np.median(excess)), max(excess),
                    _percent([each.on_time for each in timed]), min(arrivals), max(arrivals),
                    _percent([each.stopped for each in driven]), max(stops, key=abs),
                    max(float(each.run.trip.overspeed_mps) for each in trips),
                    max(float(each.run.trip.overrun_m) for each in trips),
                    1e6 * float(np.mean([each.run.decision_s for each in trips])),
                )
            )  # fmt: skip
    return summaries


def validation_cost(scores: Sequence[DriveScore]) -> float:
    """What tuning and the choice of a checkpoint minimise: the mean excess, in per cent.

    Each second beyond 3 off the running time adds one, and each 0.1 m beyond a good stop.
    """
    costs = [
        each.excess_percent * each.keepable
        + max(abs(each.arrival_error_s) - 3, 0.0)
        + min(10 * max(abs(each.run.trip.stop_error_m) - STOP_M, 0.0), 1e3)
        for each in scores
        if each.drivable
    ]
    return float(np.mean(costs or 0.0))


def _percent(flags: Sequence[bool]) -> float:
    return 100 * sum(flags) / len(flags) if flags else math.nan


def write_scores(
    out: Path, scores: Sequence[DriveScore], objective: str, trajectories: bool
) -> None:
    """Write leader.csv, with a row for each recorded run, and classes.csv."""
    folder = TrajectoryFolder(out) if trajectories else None
    write_rows(out / "leader.csv", [_row(score, objective, folder) for score in scores])
    write_rows(out / "classes.csv", [_finite(asdict(each)) for each in summarise(scores)])


def _finite(row: dict[str, Any]) -> Row:
    return {k: None if isinstance(x, float) and not math.isfinite(x) else x for k, x in row.items()}


def _row(score: DriveScore, objective: str, folder: TrajectoryFolder | None) -> Row:
    """A row of leader.csv for `env=drive`: one trip's true motion, and its `truth.*` values.

    `optimum_kwh`: The clairvoyant optimum.
    `excess_percent`: `gap_percent`, with lateness charged.
    `keepable`: 0 if the true train, whose least time is `fastest_s`, cannot be on time.
    `event_m`, `event_later_s`: Where an event was announced, and by how much it moved the arrival.
    `event_limit_start_m`, `event_limit_end_m`, `event_limit_mps`: The limit that it announced.
    `overrun_m`, `decision_us`: Beyond the movement authority; processor time of one decision.
    """
    run, optimum, instance, net = score.run, score.optimum, score.run.instance, objective == "net"
    trip, event, trajectory = run.trip, run.event, run.trajectory
    judged, name = figures(instance.leg, trajectory), f"{instance.name} {instance.scheduled_s:g}s"
    compared = bool(trip.arrived) and score.drivable
    row = {
        "driver": score.driver,
        "scheduled_s": float(trip.scheduled_s),
        "time_s": float(trip.time_s),
        "stop_error_m": float(trip.stop_error_m),
        "energy_kwh": float(trip.energy_kwh),
        "optimum_kwh": optimum.energy_kwh if score.drivable else None,
        "gap_percent": score.gap_percent if compared else None,
        "overspeed_mps": float(trip.overspeed_mps),
        "mean_jerk_mps3": judged.mean_jerk_mps3,
        "intervention_share": run.intervention_share,
        "trajectory": folder and folder.write(trajectory, f"{score.driver} {name}"),
        "arrived": bool(trip.arrived),
        "objective": objective,
        "net_kwh": float(trip.objective_kwh) if net else judged.net_kwh,
        "optimum_net_kwh": optimum.objective_kwh if net and score.drivable else None,
        "gap_base_kwh": score.gap_base_kwh,
        "optimum_trajectory": folder and folder.write(optimum.trajectory, f"optimum {name}"),
        "excess_percent": score.excess_percent if score.keepable else None,
        "keepable": score.keepable,
        "fastest_s": optimum.fastest_s,
        "overrun_m": float(trip.overrun_m),
        "decision_us": 1e6 * run.decision_s,
        "exercise": instance.name,
        "kind": instance.kind,
        "truth_seed": instance.seed,
        **{key: float(run.truth[key]) for key in DRAWN},
        "event_m": event.at_m,
        "event_later_s": event.later_s if math.isfinite(event.at_m) else None,
        "event_limit_start_m": event.limit_start,
        "event_limit_end_m": event.limit_end,
        "event_limit_mps": event.limit_speed,
        "train": instance.leg.train.name,
        **leg_columns(instance.leg),
        **failure_columns(score.failures),
    }
    return _finite(row)
