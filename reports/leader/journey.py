"""Calls and passes on any journey, and one train's journeys against the optimum."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...physics import Stop, TimingPoint, Trajectory
from ...planning.headway import HeadwaySettings
from ...planning.schedule import JourneyDrive, Schedule
from ..csv_files import Row, write_rows
from ..failures import Failure
from ..headway import Capacity
from ..judge import Figures, figures
from .report import seed_name
from .results import LeaderResult, failures_of


class Call(NamedTuple):
    """A train at a stop. The energies are those of the leg that ends there."""

    stop: int
    name: str
    position_m: float
    arrival_s: float
    departure_s: float
    energy_kwh: float
    net_kwh: float | None
    stop_error_m: float
    due_s: float
    late_s: float
    planned_s: float
    """The arrival of the last plan, which is later than `due_s` where a delay has not faded."""
    held_s: float
    stop_delay_s: float = 0.0
    """How long after the leader of its set it has stopped."""


class Pass(NamedTuple):
    """A train at a passing point, with the windows that held there after any delay."""

    point: TimingPoint
    time_s: float
    speed_mps: float

    @property
    def missed_s(self) -> float:
        return max(self.point.earliest_s - self.time_s, self.time_s - self.point.latest_s, 0.0)

    @property
    def missed_mps(self) -> float:
        point, speed_mps = self.point, self.speed_mps
        return max(point.least_mps - speed_mps, speed_mps - point.greatest_mps, 0.0)

    @property
    def row(self) -> Row:
        return {
            "name": self.point.name,
            "position_m": self.point.position_m,
            "time_s": self.time_s,
            "speed_mps": self.speed_mps,
            "missed_s": self.missed_s,
            "missed_mps": self.missed_mps,
        }


@dataclass(frozen=True)
class JourneyResult(LeaderResult):
    """`leg` is the whole journey, and `optimum` suffers the same delays as the driver."""

    drive: JourneyDrive  # pyright: ignore[reportIncompatibleVariableOverride]
    _: KW_ONLY
    schedule: Schedule
    undelayed: Trajectory
    """The optimum without the delays."""
    evenly: Trajectory | None
    """That with the same percentage on each leg's fastest run, if the timetable allows it."""

    @cached_property
    def figures(self) -> Figures:
        """With the worst stop."""
        whole = figures(self.leg, self.drive.trajectory)
        return with_worst_stop(whole, self.calls) if whole.arrived else whole

    @cached_property
    def failures(self) -> tuple[Failure, ...]:
        """Of every leg, on the journey's clock."""
        legs = zip(
            self.schedule.journey.legs, self.drive.legs, self.drive.departures_s, strict=False
        )
        return tuple(x.later(at) for leg, y, at in legs for x in failures_of(leg, y.trajectory))

    @property
    def fastest_s(self) -> float:
        return self.schedule.journey.fastest_s

    @property
    def stops(self) -> Sequence[Stop]:
        return self.schedule.journey.stops

    @cached_property
    def undelayed_kwh(self) -> float:
        return self._in_objective(figures(self.leg, self.undelayed))

    @cached_property
    def even_supplement_kwh(self) -> float | None:
        return self.evenly and self._in_objective(figures(self.leg, self.evenly))

    @property
    def more_columns(self) -> Row:
        return {
            "undelayed_optimum_kwh": self.undelayed_kwh,
            "even_supplement_kwh": self.even_supplement_kwh,
        }

    @cached_property
    def calls(self) -> list[Call]:
        """At the stops that the train has reached."""
        legs = zip(self.schedule.journey.legs, self.drive.legs, strict=False)
        trips = [figures(leg, drive.trajectory) for leg, drive in legs]
        return calls_of(self.schedule, trips, self.drive.departures_s, len(trips) - self.stalled)

    @cached_property
    def passes(self) -> list[Pass]:
        return passes_of(self.schedule, self.drive.trajectory)

    @property
    def origin(self) -> Row:
        """What tells policies apart in a file."""
        return {"run": self.run, "agent": self.agent, "seed": self.seed}

    def capacity(self, settings: HeadwaySettings) -> Capacity:
        line = replace(self.leg.line, stops=self.schedule.journey.places)
        trip = (self.driver, self.scheduled_s, self.drive.trajectory, line, self.leg.train)
        return Capacity(*trip, settings, label=seed_name(self), more_columns=self.origin)


def calls_of(
    schedule: Schedule, trips: Sequence[Figures], departures_s: Sequence[float], reached: int,
    behind_m: float = 0.0,
) -> list[Call]:  # fmt: skip
    """A train's start, and its calls after the first `reached` of its `trips`, one for each leg.

    Its stopping points lie `behind_m` short of the journey's.
    """
    journey, nothing = schedule.journey, None if trips[0].net_kwh is None else 0.0
    start = replace(trips[0], energy_kwh=0.0, net_kwh=nothing, stop_error_m=0.0)
    arrivals_s = [0.0, *(x + y.time_s for x, y in zip(departures_s, trips, strict=False))]
    departures_s = [*departures_s[: len(trips)], arrivals_s[-1]]
    called = zip(journey.stops, [start, *trips[:reached]], strict=False)
    return [
        Call(
            journey.numbers[at], stop.name, stop.position_m - behind_m + trip.stop_error_m,
            arrivals_s[at], departures_s[at], trip.energy_kwh, trip.net_kwh, trip.stop_error_m,
            float(schedule.due_s[at]), arrivals_s[at] - float(schedule.due_s[at]),
            float(schedule.arrivals_s[at]), float(schedule.holds_s[at]),
        )
        for at, (stop, trip) in enumerate(called)
    ]  # fmt: skip


def with_worst_stop(whole: Figures, calls: Sequence[Call]) -> Figures:
    """A journey's figures, with the largest of its calls' stop errors."""
    return replace(whole, stop_error_m=max((call.stop_error_m for call in calls), key=abs))


def passes_of(schedule: Schedule, run: Trajectory) -> list[Pass]:
    """At the passing points that a run has reached."""
    points = [x for x in schedule.points if not x.is_stop and x.position_m <= run.position_m[-1]]
    at_m = [point.position_m for point in points]
    times_s, speeds = (np.interp(at_m, run.position_m, y) for y in (run.time_s, run.speed_mps))
    return list(map(Pass, points, times_s.tolist(), speeds.tolist()))


def write_stops(out: Path, results: Sequence[JourneyResult]) -> None:
    """Write stops.csv and, if the timetable has passing points, passing.csv."""
    write_calls(out, ((x.driver, x.scheduled_s, x.calls, x.passes, x.origin) for x in results))


def write_calls(
    out: Path, trains: Iterable[tuple[str, float, Sequence[Call], Sequence[Pass], Row]]
) -> None:
    """The same from each train's driver, total time in s, calls, passes and further columns."""
    stops, passing = list[Row](), list[Row]()
    for driver, scheduled_s, calls, passes, more in trains:
        names = {"driver": driver, "scheduled_s": scheduled_s}
        stops += [{**names, **call._asdict(), **more} for call in calls]
        passing += [{**names, **each.row, **more} for each in passes]
    write_rows(out / "stops.csv", stops)
    if passing:
        write_rows(out / "passing.csv", passing)
