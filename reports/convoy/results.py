"""The figures of each train of a set, and the files that record them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ...convoy import ConvoyRun
from ..csv_files import Row, TrajectoryFolder, leg_columns, write_rows
from ..judge import Figures, figures
from .marks import ConvoyMarks


@dataclass(frozen=True)
class TrainFigures:
    """One train's trip, and how it kept its distance. The leader has no distance to keep."""

    trip: Figures
    mean_solve_ms: float
    mean_spacing_error_m: float | None = None
    max_spacing_error_m: float | None = None
    min_safety_margin_m: float | None = None
    min_gap_m: float | None = None


@dataclass(frozen=True)
class ConvoyResult:
    """One controller's run. `plan_kwh` is the energy of the run that its plan was made from.

    `case` is one of a scenario's cases, or "" where it has none.
    """

    controller: str
    scheduled_s: float
    run: ConvoyRun
    plan_kwh: float
    case: str = ""
    marks: ConvoyMarks = field(default_factory=ConvoyMarks)

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.controller, self.case)))

    @cached_property
    def figures(self) -> tuple[TrainFigures, ...]:
        """From the leader backwards."""
        return tuple(_judge(self.run, index) for index in range(len(self.run.trains)))

    @property
    def complete(self) -> bool:
        """Whether the set was left to drive its whole plan."""
        run = self.run
        driven_s = run.trains[0].trajectory.time_s[-1]
        return run.emergency_s is None and bool(driven_s > run.plan.duration_s - run.plan.cycle_s)

    @property
    def stop_planned(self) -> bool:
        """Otherwise arrival times and stop errors mean nothing."""
        return self.complete and bool(self.run.plan.speed_mps[-1] == 0)


def _judge(run: ConvoyRun, index: int) -> TrainFigures:
    own = run.trains[index]
    leg = run.leg if own.train == run.leg.train else replace(run.leg, train=own.train)
    trip = figures(leg, own.trajectory, own.place_m, run.settings.cycle_s)
    solve_ms = 1000 * float(own.solve_s.mean()) if len(own.solve_s) else 0.0
    if index == 0:
        return TrainFigures(trip, solve_ms)
    error = np.abs(run.spacing_error_m(index))
    margin, gap = run.safety_margin_m(index), run.gap_m(index)
    return TrainFigures(
        trip, solve_ms, *map(float, (error.mean(), error.max(), margin.min(), gap.min()))
    )


def write_convoy(out: Path, results: Sequence[ConvoyResult]) -> None:
    """Write convoy.csv and the trajectories."""
    folder = TrajectoryFolder(out)
    rows = [
        _row(result, index, folder) for result in results for index in range(len(result.figures))
    ]
    write_rows(out / "convoy.csv", rows)


def _row(result: ConvoyResult, index: int, folder: TrajectoryFolder) -> Row:
    judged, own, settings = result.figures[index], result.run.trains[index], result.run.settings
    file_name = f"convoy {result.label} {result.scheduled_s:g}s train{index}"
    return {
        "controller": result.controller,
        "train": index,
        "scheduled_s": result.scheduled_s,
        "time_s": judged.trip.time_s,
        "stop_error_m": judged.trip.stop_error_m,
        "energy_kwh": judged.trip.energy_kwh,
        "plan_kwh": result.plan_kwh,
        "mean_spacing_error_m": judged.mean_spacing_error_m,
        "max_spacing_error_m": judged.max_spacing_error_m,
        "min_safety_margin_m": judged.min_safety_margin_m,
        "overspeed_mps": judged.trip.overspeed_mps,
        "peak_jerk_mps3": judged.trip.peak_jerk_mps3,
        "mean_solve_ms": judged.mean_solve_ms,
        "trajectory": folder.write(own.trajectory, file_name),
        "interventions": own.interventions,
        "failed_solves": own.failed_solves,
        "min_gap_m": judged.min_gap_m,
        "net_kwh": judged.trip.net_kwh,
        "arrived": judged.trip.arrived,
        "stop_planned": result.stop_planned,
        "place_m": own.place_m,
        "inertia_kg": own.train.inertia_kg,
        "safety_layer": settings.safety.enabled,
        "margin_m": settings.safety.margin_m,
        "seed": settings.seed,
        **leg_columns(result.run.leg),
        "case": result.case,
    }
