"""A set's journeys, stop by stop: the figures, the files and the section of the report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path

from ...physics import Line
from ...planning.headway import HeadwaySettings
from ...planning.schedule import Schedule
from ..csv_files import Row, write_rows
from ..headway import Capacity
from ..leader.journey import Call, Pass, passes_of
from ..leader.journey_plots import lateness_plot, time_distance_plot
from ..leader.journey_report import clock_time, passing_table
from ..page.document import Block, Fold, Section
from ..page.tables import Cell, Column, Mark, Table
from .energy import Energy
from .plots import train_looks
from .report import named_runs
from .results import ConvoyResult, TrainFigures

_LATE_S, _WINDOW_S, _WINDOW_MPS = 2.0, 1.0, 0.3


@dataclass(frozen=True, kw_only=True)
class SetJourneyResult(ConvoyResult):
    """`run` is the whole journey, and each of `legs` counts its own time from its departure."""

    schedule: Schedule
    legs: tuple[ConvoyResult, ...]
    departures_s: tuple[float, ...]

    @cached_property
    def figures(self) -> tuple[TrainFigures, ...]:
        """With each train's worst stop."""
        whole = super().figures
        if not self.stop_planned:
            return whole
        worst_m = [max((x.stop_error_m for x in self.calls(own.index)), key=abs) for own in whole]
        return tuple(
            replace(own, trip=replace(own.trip, stop_error_m=error_m))
            for own, error_m in zip(whole, worst_m, strict=True)
        )

    @property
    def complete(self) -> bool:
        return len(self.legs) == len(self.schedule.journey.legs) and super().complete

    @property
    def line(self) -> Line:
        return replace(self.run.leg.line, stops=self.schedule.journey.stops)

    @property
    def broke_off(self) -> bool:
        """Whether it ended early, although nothing in the settings made it."""
        run, short = self.run, len(self.legs) < len(self.schedule.journey.legs)
        return short and run.emergency_s is None and not run.settings.duration_s

    @property
    def lateness(self) -> str:
        worst = max(chain(*self.stops), key=lambda call: call.arrival_s - call.planned_s)
        if self.broke_off:
            return (
                f"The journey ends at {_place(self.stops[-1][0])}, because a train has not come to "
                "rest at its stopping point there."
            )
        if (late_s := worst.arrival_s - worst.planned_s) > _LATE_S:
            return f"The set reaches {_place(worst)} {late_s:.1f} s later than planned."
        return super().lateness

    def calls(self, train: int) -> list[Call]:
        """At the stops that the set has reached."""
        schedule, journey = self.schedule, self.schedule.journey
        legs = [leg for leg in self.legs if leg.stop_planned]
        trips = [leg.figures[train].trip for leg in legs]
        first = self.legs[0].figures[train].trip
        nothing = None if first.net_kwh is None else 0.0
        trips.insert(0, replace(first, energy_kwh=0.0, net_kwh=nothing, stop_error_m=0.0))
        runs = [leg.run.trains[train].trajectory for leg in self.legs]
        places_m = [runs[0].position_m[0], *(run.position_m[-1] for run in runs)]
        arrivals_s = [
            0.0,
            *(x + y.time_s for x, y in zip(self.departures_s, trips[1:], strict=False)),
        ]
        departures_s = [*self.departures_s, arrivals_s[-1]]
        return [
            Call(
                journey.numbers[at], journey.stops[at].name, float(places_m[at]), arrivals_s[at],
                departures_s[at], trip.energy_kwh, trip.net_kwh, trip.stop_error_m,
                float(schedule.due_s[at]), arrivals_s[at] - float(schedule.due_s[at]),
                float(schedule.arrivals_s[at]), float(schedule.holds_s[at]),
            )
            for at, trip in enumerate(trips)
        ]  # fmt: skip

    @property
    def stops(self) -> list[tuple[Call, ...]]:
        """For each stop, the calls of all trains."""
        return list(zip(*map(self.calls, range(len(self.run.trains))), strict=True))

    @property
    def passes(self) -> list[Pass]:
        """The leader's, for whom a passing point's windows hold."""
        return passes_of(self.schedule, self.run.trains[0].trajectory)

    def capacity(self, settings: HeadwaySettings) -> Capacity:
        (run, train), *followers = ((own.trajectory, own.train) for own in self.run.trains)
        return Capacity(self.label, self.scheduled_s, run, self.line, train, settings, followers)


def _place(call: Call) -> str:
    return call.name or f"stop {call.stop}"


def write_set_stops(out: Path, results: Sequence[SetJourneyResult]) -> None:
    """Write stops.csv and, if the timetable has passing points, passing.csv."""

    def row(result: SetJourneyResult, own: Row, train: int) -> Row:
        names = {"driver": result.controller, "scheduled_s": result.scheduled_s}
        return {**names, **own, "train": train, "case": result.case}

    stops = [
        row(result, call._asdict(), train)
        for result in results
        for train in range(len(result.run.trains))
        for call in result.calls(train)
    ]
    write_rows(out / "stops.csv", stops)
    if passes := [row(result, each.row, 0) for result in results for each in result.passes]:
        write_rows(out / "passing.csv", passes)


def set_journey_section(results: Sequence[SetJourneyResult]) -> Section:
    runs, blocks = named_runs(results), list[Block]()
    for name, result in runs.items():
        own = _blocks(name, result)
        blocks += [Fold(name, own)] if blocks else own
    late = [
        (f"{name} at {_place(call)}", max(call.arrival_s - call.planned_s, 0.0))
        for name, result in runs.items()
        for calls in result.stops
        for call in calls
    ]
    marks = [Mark.at_most("Later at a stop than planned", _LATE_S, "s", late)]
    if missed := [(name, _stops_missed(one)) for name, one in runs.items() if one.broke_off]:
        marks.append(Mark.at_most("Stops not reached", 0, "", missed))
    if passes := [(f"{name} at {x.point}", x) for name, one in runs.items() for x in one.passes]:
        times = [(where, each.missed_s) for where, each in passes]
        speeds = [(where, each.missed_mps) for where, each in passes]
        marks.append(Mark.at_most("Outside a window of time", _WINDOW_S, "s", times))
        marks.append(Mark.at_most("Outside a window of speed", _WINDOW_MPS, "m/s", speeds))
    return Section("Journey", blocks, marks)


def _stops_missed(result: SetJourneyResult) -> int:
    return len(result.schedule.journey.legs) - len(result.legs)


def _blocks(name: str, result: SetJourneyResult) -> list[Block]:
    schedule, looks = result.schedule, train_looks(result).items()
    lines = [(look, result.run.trains[train].trajectory) for train, look in looks]
    blocks: list[Block] = [_stops_table(name, result), time_distance_plot(schedule.journey, lines)]
    if schedule.holds_s.any():
        calls = [(look, result.calls(train)) for train, look in looks]
        blocks.append(lateness_plot(schedule.journey, calls))
    if passes := result.passes:
        blocks.append(passing_table(schedule, [(name, passes)], _WINDOW_S, _WINDOW_MPS))
    return blocks


def _stops_table(name: str, result: SetJourneyResult) -> Table:
    clock_s = result.schedule.journey.timetable.clock_s
    columns = [
        *(Column("Stop"), Column("Name"), Column("Clock")),
        *(Column("Arrival", "s", 1), Column("Departure", "s", 1)),
        *(Column("Held", "s", 1), Column("Late", "s", 1, signed=True), Column("Energy", "kWh", 2)),
        Column("Stop error", "m", 3, signed=True),
    ]
    rows: list[list[Cell]] = []
    for at, calls in enumerate(result.stops):
        last = max(calls, key=lambda call: call.arrival_s)
        departure_s = last.departure_s if at < len(result.departures_s) else None
        spent = Energy.total(Energy(call.energy_kwh, call.net_kwh) for call in calls)
        leg = [last.late_s, spent.spent_kwh(result.yardsticks.objective)]
        leg.append(max((call.stop_error_m for call in calls), key=abs))
        times = [last.arrival_s if at else None, departure_s, last.held_s or None]
        clock = None if clock_s is None else clock_time(clock_s + last.arrival_s)
        rows.append(
            [str(last.stop), last.name or None, clock, *times, *(leg if at else [None] * 3)]
        )
    caption = (
        "The last train's arrival, the worst stop, and the energy of all trains on the leg that "
        "ends there. The set departs when its last train has had its dwell."
    )
    return Table(f"Stops: {name}", columns, rows, caption).without_empty()
