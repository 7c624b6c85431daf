"""One train's journeys against the optimum, stop by stop, and the files that record them."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...physics import Stop, TimingPoint, Trajectory
from ...planning.headway import HeadwaySettings
from ...planning.schedule import JourneyDrive, Schedule
from ..csv_files import Row, write_rows
from ..headway import Capacity
from ..judge import Figures, figures
from .report import seed_name
from .results import LeaderResult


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
        worst_m = max((call.stop_error_m for call in self.calls), key=abs)
        return replace(figures(self.leg, self.drive.trajectory), stop_error_m=worst_m)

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
        schedule, journey, drive = self.schedule, self.schedule.journey, self.drive
        legs = [figures(x, y.trajectory) for x, y in zip(journey.legs, drive.legs, strict=False)]
        nothing = None if legs[0].net_kwh is None else 0.0
        start = replace(legs[0], energy_kwh=0.0, net_kwh=nothing, stop_error_m=0.0)
        return [
            Call(
                journey.numbers[at],
                journey.stops[at].name,
                journey.stops[at].position_m + leg.stop_error_m,
                drive.arrivals_s[at],
                drive.departures_s[at],
                leg.energy_kwh,
                leg.net_kwh,
                leg.stop_error_m,
                float(schedule.due_s[at]),
                float(drive.arrivals_s[at] - schedule.due_s[at]),
                float(schedule.arrivals_s[at]),
                float(schedule.holds_s[at]),
            )
            for at, leg in enumerate([start, *legs])
        ]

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


def passes_of(schedule: Schedule, run: Trajectory) -> list[Pass]:
    points = [x for x in schedule.points if not x.is_stop and x.position_m <= run.position_m[-1]]
    at_m = [point.position_m for point in points]
    times_s, speeds = (np.interp(at_m, run.position_m, y) for y in (run.time_s, run.speed_mps))
    return list(map(Pass, points, times_s.tolist(), speeds.tolist()))


def write_stops(out: Path, results: Sequence[JourneyResult]) -> None:
    """Write stops.csv and, if the timetable has passing points, passing.csv."""
    write_rows(out / "stops.csv", [_row(x, call._asdict()) for x in results for call in x.calls])
    if rows := [_row(result, each.row) for result in results for each in result.passes]:
        write_rows(out / "passing.csv", rows)


def _row(result: JourneyResult, own: Row) -> Row:
    return {"driver": result.driver, "scheduled_s": result.scheduled_s, **own, **result.origin}
