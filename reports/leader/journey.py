"""Calls and passes on any journey, and one train's journeys against the optimum."""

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
from ..failures import Failure
from ..headway import Capacity
from ..judge import Figures, figures
from .report import seed_name
from .results import LeaderResult, failures_of


class DrivenCall(NamedTuple):
    """A row of stops.csv: one train at one stop of a journey.

    `arrival_s`, `departure_s`: From the journey's start. The last departure is the arrival.
    `energy_kwh`, `net_kwh`: For the leg that ends here.
    `due_s`, `late_s`: What lateness counts from, and the arrival less that.
    `planned_s`, `held_s`: The arrival as planned after the delays, and the delay at this stop.
    `stop_delay_s`: In a set, how long after the leader the train stops.
    `driver`, `run`, `agent`, `seed`: Whose run it is. A set's driver is its controller.
    """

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
    stop_delay_s: float
    """How long after the leader of its set it has stopped."""


class Pass(NamedTuple):
    """A train at a passing point, with the windows that held there after any delay."""

    point: TimingPoint
    time_s: float
    speed_mps: float

    @property
    def missed_s(self) -> float:
        """How far the time of passing lies outside its window: 0 within it."""
        return max(self.point.earliest_s - self.time_s, self.time_s - self.point.latest_s, 0.0)

    @property
    def missed_mps(self) -> float:
        """How far the speed lies outside the point's bounds: 0 within them."""
        point, speed_mps = self.point, self.speed_mps
        return max(point.least_mps - speed_mps, speed_mps - point.greatest_mps, 0.0)

    @property
    def row(self) -> Row:
        """A row of passing.csv: one train at one passing point.

        `missed_s`, `missed_mps`: By how much it missed the windows of time and speed.
        """
        return {
            "name": self.point.name,
            "position_m": self.point.position_m,
            "time_s": self.time_s,
            "speed_mps": self.speed_mps,
            "missed_s": self.missed_s,
            "missed_mps": self.missed_mps,
        }


@dataclass(frozen=True)
class JourneyLog:
    """One train's times along a journey, alone or in a set. `keys` tell its rows from others'."""

    name: str
    keys: Row
    schedule: Schedule
    run: Trajectory
    trips: Sequence[Figures]
    """Of the legs that it has driven to their end."""
    departures_s: Sequence[float]
    leader: "JourneyLog | None" = None
    behind_m: float = 0.0
    """How far its stopping points lie short of the leader's."""

    @cached_property
    def calls(self) -> list[DrivenCall]:
        """At its start, and at the stops that it has reached."""
        schedule, journey, calls = self.schedule, self.schedule.journey, []
        net_kwh = None if journey.whole.train.traction_efficiency is None else 0.0
        for at, trip in enumerate([Figures(0.0, True, 0.0, 0.0, net_kwh, 0, 0, 0), *self.trips]):
            arrival_s = self.departures_s[at - 1] + trip.time_s if at else 0.0
            (place_m, name), due_s = journey.stops[at], float(schedule.due_s[at])
            call = DrivenCall(
                journey.numbers[at], name, place_m - self.behind_m + trip.stop_error_m, arrival_s,
                [*self.departures_s, arrival_s][at], trip.energy_kwh, trip.net_kwh,
                trip.stop_error_m, due_s, arrival_s - due_s, float(schedule.arrivals_s[at]),
                float(schedule.holds_s[at]),
                arrival_s - self.leader.calls[at].arrival_s if self.leader else 0.0,
            )  # fmt: skip
            calls.append(call)
        return calls

    @cached_property
    def passes(self) -> list[Pass]:
        """At the passing points that it has reached. Their windows hold only for a leader."""
        run, points = self.run, () if self.leader else self.schedule.points
        points = [x for x in points if not x.is_stop and x.position_m <= run.position_m[-1]]
        at_m = [point.position_m for point in points]
        times_s, speeds = (np.interp(at_m, run.position_m, y) for y in (run.time_s, run.speed_mps))
        return list(map(Pass, points, times_s.tolist(), speeds.tolist()))

    @property
    def worst_stop_m(self) -> float:
        """The stopping error of the greatest size, with its sign."""
        return max((call.stop_error_m for call in self.calls), key=abs)

    @property
    def lateness(self) -> list[tuple[str, float]]:
        """Each stop's name, and the seconds by which it is later there than planned."""
        pairs = zip(self.schedule.journey.places, self.calls, strict=False)
        return [(place.name, max(x.arrival_s - x.planned_s, 0.0)) for place, x in pairs]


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
        return replace(whole, stop_error_m=self.log.worst_stop_m) if whole.arrived else whole

    @cached_property
    def failures(self) -> tuple[Failure, ...]:
        """Of every leg, on the journey's clock."""
        drive, journey = self.drive, self.schedule.journey
        legs = zip(journey.legs, drive.legs, drive.departures_s, strict=False)
        return tuple(x.later(at) for leg, y, at in legs for x in failures_of(leg, y.trajectory))

    @property
    def fastest_s(self) -> float:
        """The minimum time of the whole journey."""
        return self.schedule.journey.fastest_s

    @property
    def stops(self) -> Sequence[Stop]:
        """Those at which the journey calls, from its origin."""
        return self.schedule.journey.stops

    @cached_property
    def undelayed_kwh(self) -> float:
        """The optimum's energy had there been no delay, as the objective counts it."""
        return figures(self.leg, self.undelayed).spent_kwh(self.objective)

    @cached_property
    def even_supplement_kwh(self) -> float | None:
        """The energy with the same supplement on every leg, if there is such a run."""
        return self.evenly and figures(self.leg, self.evenly).spent_kwh(self.objective)

    @property
    def more_columns(self) -> Row:
        """What a journey adds to a trip's row in the CSV file."""
        return {
            "undelayed_optimum_kwh": self.undelayed_kwh,
            "even_supplement_kwh": self.even_supplement_kwh,
        }

    @cached_property
    def log(self) -> JourneyLog:
        """The calls and passes that were driven. A leg that stalled has no call."""
        drive, legs = self.drive, self.schedule.journey.legs
        trips = [figures(x, y.trajectory) for x, y in zip(legs, drive.legs, strict=False)]
        return JourneyLog(
            seed_name(self), {"driver": self.driver, **self.origin}, self.schedule,
            drive.trajectory, trips[: len(trips) - self.stalled], drive.departures_s[:-1],
        )  # fmt: skip

    @property
    def origin(self) -> Row:
        """What tells policies apart in a file."""
        return {"run": self.run, "agent": self.agent, "seed": self.seed}

    def capacity(self, settings: HeadwaySettings) -> Capacity:
        """The line's capacity if every train ran as this one did."""
        line = replace(self.leg.line, stops=self.schedule.journey.places)
        trip = (self.driver, self.scheduled_s, self.drive.trajectory, line, self.leg.train)
        return Capacity(*trip, settings, label=seed_name(self), more_columns=self.origin)


def write_stops(out: Path, logs: Sequence[JourneyLog]) -> None:
    """Write stops.csv and, if the timetable has passing points, passing.csv."""

    def row(log: JourneyLog, own: Row) -> Row:
        names = {"driver": None, "scheduled_s": log.schedule.journey.scheduled_s}
        return {**names, **own, **log.keys}

    write_rows(out / "stops.csv", [row(log, call._asdict()) for log in logs for call in log.calls])
    if rows := [row(log, each.row) for log in logs for each in log.passes]:
        write_rows(out / "passing.csv", rows)
