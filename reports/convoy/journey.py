"""A set's journeys, stop by stop: the figures, the files and the section of the report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from ...physics import Line, Stop, Train, Trajectory
from ...planning.headway import HeadwaySettings
from ...planning.schedule import Schedule
from ..failures import Failure, gravest_first
from ..headway import Capacity, Formation
from ..leader.journey import Call, Pass, calls_of, passes_of, with_worst_stop, write_calls
from ..leader.journey_plots import lateness_plot, time_distance_plot
from ..leader.journey_report import Tolerances, journey_marks, passing_table, stops_table
from ..page.document import Block, Fold, Section
from ..page.tables import Mark
from .plots import train_looks
from .report import named_runs
from .results import ConvoyResult, TrainFigures

_IN_A_SET = Tolerances(2.0, 1.0, 0.3)


@dataclass(frozen=True, kw_only=True)
class SetJourneyResult(ConvoyResult):
    """`run` is the whole journey, and each of `legs` counts its own time from its departure."""

    schedule: Schedule
    legs: tuple[ConvoyResult, ...]
    departures_s: tuple[float, ...]
    formations: Mapping[Formation, tuple[Trajectory, Train]] = field(default_factory=dict)
    """One unit, and all units joined, on the same schedule."""

    @cached_property
    def figures(self) -> tuple[TrainFigures, ...]:
        """With each train's worst stop, and its longest delay after the leader's."""
        if not self.stop_planned:
            return super().figures
        return tuple(
            replace(
                own,
                trip=with_worst_stop(own.trip, calls),
                stop_delay_s=max(call.stop_delay_s for call in calls[1:]),
            )
            for own, calls in zip(super().figures, self.calls, strict=True)
        )

    @cached_property
    def failures(self) -> tuple[Failure, ...]:
        """Of every leg, on the journey's clock."""
        legs = zip(self.legs, self.departures_s, strict=True)
        return gravest_first(each.later(at) for leg, at in legs for each in leg.failures)

    @property
    def complete(self) -> bool:
        return len(self.legs) == len(self.schedule.journey.legs) and super().complete

    @property
    def line(self) -> Line:
        return replace(self.run.leg.line, stops=self.schedule.journey.stops)

    @property
    def calls_at(self) -> Sequence[Stop]:
        return self.schedule.journey.places

    @property
    def arrivals(self) -> list[tuple[float, Stop]]:
        times_s = (max(x.arrival_s for x in calls) for calls in zip(*self.calls, strict=True))
        return list(zip(times_s, self.calls_at, strict=False))[1:]

    @property
    def stops_missed(self) -> int:
        """How many it has not reached, although nothing in the settings ended it early."""
        cut = self.run.emergency_s is not None or self.run.settings.duration_s
        return 0 if cut else len(self.calls_at) - len(self.calls[0])

    @property
    def lateness(self) -> str:
        if self.failures:
            return ""
        if self.stops_missed:
            place = self.calls_at[len(self.calls[0]) - 1].name
            return f"The journey ends at {place}, where the set has not come to rest as it should."
        calls = (pair for own in self.calls for pair in zip(own, self.calls_at, strict=False))
        late_s, place = max((call.arrival_s - call.planned_s, at.name) for call, at in calls)
        if late_s > _IN_A_SET.late_s:
            return f"The set reaches {place} {late_s:.1f} s later than planned."
        return super().lateness

    @cached_property
    def calls(self) -> list[list[Call]]:
        """For each train, at the stops that the set has reached."""
        reached, first = sum(leg.stop_planned for leg in self.legs), self.legs[0].run
        trains = []
        for index, own in enumerate(first.trains):
            trips = [leg.figures[index].trip for leg in self.legs]
            behind_m = first.leg.end_m - own.place_m
            calls = calls_of(self.schedule, trips, self.departures_s, reached, behind_m)
            pairs = zip(calls, trains[0] if trains else calls, strict=True)
            trains.append([x._replace(stop_delay_s=x.arrival_s - y.arrival_s) for x, y in pairs])
        return trains

    @property
    def passes(self) -> list[Pass]:
        """The leader's, for whom a passing point's windows hold."""
        return passes_of(self.schedule, self.run.trains[0].trajectory)

    def capacity(self, settings: HeadwaySettings) -> Capacity:
        """For one such set after another, beside its other formations."""
        (run, train), *followers = ((own.trajectory, own.train) for own in self.run.trains)
        line = replace(self.line, stops=tuple(self.calls_at))
        return Capacity(
            self.label, self.scheduled_s, run, line, train, settings, followers,
            formations=self.formations, platforms=self.platform_note,
        )  # fmt: skip


def write_set_stops(out: Path, results: Sequence[SetJourneyResult]) -> None:
    """Write stops.csv and, if the timetable has passing points, passing.csv."""
    trains = (
        (x.controller, x.scheduled_s, calls, [] if at else x.passes, {"train": at, "case": x.case})
        for x in results
        for at, calls in enumerate(x.calls)
    )
    write_calls(out, trains)


def set_journey_section(results: Sequence[SetJourneyResult]) -> Section:
    """Each run's stops and plots, all but the first folded, and their criteria."""
    runs, blocks = named_runs(results), list[Block]()
    for name, result in runs.items():
        own = _blocks(name, result)
        blocks += [Fold(name, own)] if blocks else own
    calls = [(name, one.schedule, own) for name, one in runs.items() for own in one.calls]
    marks = journey_marks(calls, [(name, one.passes) for name, one in runs.items()], _IN_A_SET)
    if missed := [(name, one.stops_missed) for name, one in runs.items() if one.stops_missed]:
        marks.append(Mark.at_most("Stops not reached", 0, "", missed))
    return Section("Journey", blocks, marks)


def _blocks(name: str, result: SetJourneyResult) -> list[Block]:
    schedule, looks = result.schedule, train_looks(result).items()
    lines = [(look, result.run.trains[train].trajectory) for train, look in looks]
    table = stops_table(name, schedule, result.calls)
    blocks: list[Block] = [table, time_distance_plot(schedule.journey, lines)]
    if schedule.holds_s.any():
        calls = [(look, result.calls[train]) for train, look in looks]
        blocks.append(lateness_plot(schedule.journey, calls))
    if passes := result.passes:
        blocks.append(passing_table(schedule, [(name, passes)], _IN_A_SET))
    return blocks
