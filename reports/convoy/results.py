"""The figures of each train of a set, and the files that record them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ...convoy import ConvoyRun
from ...physics import Leg, Line, Stop, Train
from ...planning.formations import platform_note, shares_platforms
from ..csv_files import Row, TrajectoryFolder, leg_columns, write_rows
from ..failures import (
    Failure,
    collision,
    failure_columns,
    gravest_first,
    overrun,
    stall,
    unsafe_start,
)
from ..judge import AT_STOP_M, JOULES_PER_KWH, Figures, figures
from .energy import Baselines, Energy, percent_above
from .marks import ConvoyMarks

_LATE_S = 1.0
_FLOOR_SHARE = 0.2  # Of the kinetic energy at the top speed.


@dataclass(frozen=True)
class TrainFigures:
    """One train's trip, and how it kept its distance. The leader has no distance to keep."""

    trip: Figures
    mean_solve_ms: float
    mean_spacing_error_m: float | None = None
    max_spacing_error_m: float | None = None
    min_safety_margin_m: float | None = None
    min_gap_m: float | None = None
    max_gap_m: float | None = None
    index: int = 0
    stop_delay_s: float = 0.0
    """How long after the leader it stops."""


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
    baselines: Baselines = field(default_factory=Baselines)

    @property
    def label(self) -> str:
        """The controller and the case, as tables and legends name the run."""
        return ", ".join(filter(None, (self.controller, self.case)))

    @property
    def line(self) -> Line:
        """With the stops that a report names."""
        return self.run.leg.line

    @cached_property
    def figures(self) -> tuple[TrainFigures, ...]:
        """From the leader backwards."""
        each = [_judge(self.run, index) for index in range(len(self.run.trains))]
        return tuple(replace(x, stop_delay_s=x.trip.time_s - each[0].trip.time_s) for x in each)

    @cached_property
    def failures(self) -> tuple[Failure, ...]:
        """Of all trains, the gravest first."""
        trains = range(len(self.run.trains))
        found = ((index, x) for index in trains for x in _failures(self.run, index) if x)
        return gravest_first(each._replace(train=index) for index, each in found)

    @property
    def complete(self) -> bool:
        """Whether the set has driven its whole plan."""
        ended = any(each.kind in ("collision", "stall") for each in self.failures)
        return _had_its_time(self.run) and not ended

    @property
    def events(self) -> list[tuple[float, str]]:
        """The times in s that plots and the replay point out, with their names."""
        began_s, first = self.run.emergency_s, {x.kind: x.time_s for x in self.failures[::-1]}
        events = [(time_s, kind) for kind, time_s in first.items()]
        return events if began_s is None else [(began_s, "emergency brake"), *events]

    @property
    def units(self) -> list[Train]:
        """The model of each train."""
        return [leg.train for leg in self.run.legs]

    @property
    def calls_at(self) -> Sequence[Stop]:
        """The stops at which the set is to stand. None for a profile that is not a trip."""
        leg = self.run.leg
        return leg.line.stops[leg.index : leg.index + 2] if self.baselines.planned else ()

    @property
    def arrivals(self) -> list[tuple[float, Stop]]:
        """When the last train stands, in s, at each stop that the set has driven to."""
        time_s = max(train.trip.time_s for train in self.figures)
        return [(time_s, stop) for stop in self.calls_at[1:] if self.stop_planned]

    @property
    def shares_platforms(self) -> bool:
        """Whether it calls at stations, and stands there as one train."""
        return bool(self.calls_at) and shares_platforms(self.units, self.run.settings.spacing.gap_m)

    @property
    def platform_note(self) -> str:
        """Whether it fits its platforms, or what is assumed of them."""
        gap_m = self.run.settings.spacing.gap_m
        return platform_note(self.line, self.calls_at, self.units, gap_m) if self.calls_at else ""

    @property
    def stop_planned(self) -> bool:
        """Otherwise arrival times and stop errors mean nothing."""
        return self.complete and bool(self.run.plan.speed_mps[-1] == 0)

    @property
    def energy(self) -> Energy:
        """Of all trains together."""
        return Energy.total(Energy.of(train.trip) for train in self.figures)

    def planned_kwh(self, train: int) -> float:
        """The traction work of a train's own part in the plan, for the train that it truly is."""
        run, planned = self.run, self.baselines.planned
        own, leg, part = run.trains[train], run.legs[train], run.plan.of(train)
        if own.train != leg.train:
            leg = replace(leg, train=own.train)
            part = replace(part, position_m=part.position_m + own.place_m - part.position_m[-1])
            return figures(leg, part.trajectory(leg)).energy_kwh
        return planned[train].traction_kwh if planned else self.plan_kwh

    def floor_kwh(self, train: int) -> float:
        """The least energy of which an excess is a share, if the plan's own is known."""
        kinetic_j = self.run.trains[train].train.inertia_kg * self.run.plan.speed_mps.max() ** 2 / 2
        return _FLOOR_SHARE * kinetic_j / JOULES_PER_KWH if self.baselines.planned else 0.0

    def percent_above(self, energy: Energy | None, base: Energy | None) -> float | None:
        """One of the set's energies above another, in its objective."""
        if energy is None or base is None:
            return None
        spent, least = (each.spent_kwh(self.baselines.objective) for each in (energy, base))
        return percent_above(spent, least, sum(map(self.floor_kwh, range(len(self.figures)))))

    @property
    def excess_percent(self) -> float | None:
        """The set's energy above its optimum."""
        return self.percent_above(self.energy if self.complete else None, self.baselines.optimum)

    @property
    def lateness(self) -> str:
        """A sentence, if a train is late."""
        late_s = max(train.trip.time_s for train in self.figures) - self.scheduled_s
        if not self.stop_planned or late_s <= _LATE_S:
            return ""
        needed_s = self.run.plan.duration_s
        cause = f" Its plan needs {needed_s:.1f} s." * (needed_s > self.scheduled_s + _LATE_S)
        return f"The set is {late_s:.1f} s late for its timetable of {self.scheduled_s:g} s.{cause}"


def _had_its_time(run: ConvoyRun) -> bool:
    driven_s = run.trains[0].trajectory.time_s[-1]
    return run.emergency_s is None and bool(driven_s > run.plan.duration_s - run.plan.cycle_s)


def _true_leg(run: ConvoyRun, index: int) -> Leg:
    leg, train = run.legs[index], run.trains[index].train
    return leg if train == leg.train else replace(leg, train=train)


def _failures(run: ConvoyRun, index: int) -> Iterator[Failure | None]:
    own, held = run.trains[index], False
    trip = own.trajectory
    if index:
        ahead, gap_m = run.trains[index - 1], run.gap_m(index)
        held = ahead.place_m - ahead.trajectory.position_m[-1] > AT_STOP_M / 2
        yield collision(trip, ahead.trajectory, gap_m)
        yield unsafe_start(trip, gap_m[0], run.safe_distance_m(index)[0])
    if run.plan.speed_mps[-1] == 0:
        yield overrun(trip, own.place_m)
    if run.emergency_s is None:
        yield stall(_true_leg(run, index), trip, own.place_m, held or not _had_its_time(run))


def _judge(run: ConvoyRun, index: int) -> TrainFigures:
    own = run.trains[index]
    trip = figures(_true_leg(run, index), own.trajectory, own.place_m, run.settings.cycle_s)
    solve_ms = 1000 * float(own.solve_s.mean()) if len(own.solve_s) else 0.0
    if index == 0:
        return TrainFigures(trip, solve_ms)
    error = np.abs(run.spacing_error_m(index))
    margin, gap = run.safety_margin_m(index), run.gap_m(index)
    extremes = (error.mean(), error.max(), margin.min(), gap.min(), gap.max())
    return TrainFigures(trip, solve_ms, *map(float, extremes), index=index)


def write_convoy(out: Path, results: Sequence[ConvoyResult]) -> None:
    """Write convoy.csv and the trajectories."""
    folder = TrajectoryFolder(out)
    rows = [
        _row(result, index, folder) for result in results for index in range(len(result.figures))
    ]
    write_rows(out / "convoy.csv", rows)


def _row(result: ConvoyResult, index: int, folder: TrajectoryFolder) -> Row:
    """A row of convoy.csv: one train under one controller, at one running time or on a journey.

    `train`: The place in the set. Train 0 leads, and its columns of gaps are empty.
    `plan_kwh`: The traction work of the leader's run if it drove alone.
    `planned_kwh`: That of this train's own part in the set's plan.
    `set_optimum_kwh`, `set_optimum_net_kwh`: Traction work and net energy of all trains under the
        set's optimum, summed over a journey's legs. For a running time out of reach, they are for
        the time that the set takes. Empty with an emergency stop, a gap that depends on speed, or a
        profile that is not drivable from stop to stop.
    `set_excess_percent`: The set's total above that, in the objective.
    `elastic`, `elastic_optimum_kwh`: Whether the gap is elastic. If not, set_optimum_kwh within the
        usual window.
    `inertia_kg`, `resistance_factor`: The true train's inertia, and its resistance over its
        model's.
    `place_m`: Its stopping point.
    `stop_planned`: 0 after an emergency stop, a collision or a stall, and for a run that is cut
        short or ends at speed. Arrival and stop are then not judged.
    `stop_delay_s`: How long after the leader it stops; on a journey, at its worst stop.
    `min_gap_m`, `max_gap_m`: The least and the greatest gap.
    `mean_spacing_error_m`, `max_spacing_error_m`: Of the size of the gap less the wanted gap, which
        in an elastic or close set is the planned one.
    `min_safety_margin_m`: The least of the gap less the safe distance.
    `safety_layer`, `margin_m`: Whether protection was on, and the margin, which is judged either
        way.
    `interventions`: The cycles in which protection lowered its force.
    `failed_solves`, `mean_solve_ms`: The cycles in which its controller failed, and the mean time
        of one call.
    """
    judged, own, settings = result.figures[index], result.run.trains[index], result.run.settings
    optimum, elastic = result.baselines.optimum, result.baselines.elastic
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
        **leg_columns(result.run.legs[index]),
        "case": result.case,
        "set_optimum_kwh": optimum and optimum.traction_kwh,
        "resistance_factor": own.resistance_factor,
        "set_optimum_net_kwh": optimum and optimum.net_kwh,
        "set_excess_percent": result.excess_percent,
        "elastic_optimum_kwh": elastic and elastic.traction_kwh,
        "planned_kwh": result.planned_kwh(index),
        "max_gap_m": judged.max_gap_m,
        "elastic": settings.spacing.window_m is not None,
        "stop_delay_s": judged.stop_delay_s if result.stop_planned else None,
        **failure_columns([each for each in result.failures if each.train == index]),
    }
