"""A set's journeys, stop by stop: the figures, the files and the section of the report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ...physics import Line, Stop, Train, Trajectory
from ...planning.headway import HeadwaySettings
from ...planning.schedule import Schedule
from ..failures import Failure, gravest_first
from ..headway import Capacity, Formation
from ..leader.journey import JourneyLog
from ..leader.journey_plots import journey_plots
from ..leader.journey_report import Tolerances, journey_marks, passing_tables, stops_table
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
                trip=replace(own.trip, stop_error_m=log.worst_stop_m),
                stop_delay_s=max(call.stop_delay_s for call in log.calls[1:]),
            )
            for own, log in zip(super().figures, self.logs, strict=True)
        )

    @cached_property
    def failures(self) -> tuple[Failure, ...]:
        """Of every leg, on the journey's clock."""
        legs = zip(self.legs, self.departures_s, strict=True)
        return gravest_first(each.later(at) for leg, at in legs for each in leg.failures)

    @property
    def complete(self) -> bool:
        """Whether every leg was driven, and the last to its end."""
        return len(self.legs) == len(self.schedule.journey.legs) and super().complete

    @property
    def line(self) -> Line:
        """The line with only the stops of this journey."""
        return replace(self.run.leg.line, stops=self.schedule.journey.stops)

    @property
    def calls_at(self) -> Sequence[Stop]:
        """The journey's stops in order, from its origin."""
        return self.schedule.journey.places

    @property
    def arrivals(self) -> list[tuple[float, Stop]]:
        """For each stop reached, when the set's last train arrived there, in s."""
        stops = zip(*(log.calls[1:] for log in self.logs), strict=True)
        times_s = (max(call.arrival_s for call in calls) for calls in stops)
        return list(zip(times_s, self.calls_at[1:], strict=False))

    @property
    def stops_missed(self) -> int:
        """How many it has not reached, although nothing in the settings ended it early."""
        cut = self.run.emergency_s is not None or self.run.settings.duration_s
        return 0 if cut else len(self.calls_at) - len(self.logs[0].calls)

    @property
    def lateness(self) -> str:
        """A sentence on a missed stop or a late arrival. Empty if on time, or after a failure."""
        if self.failures:
            return ""
        if self.stops_missed:
            place = self.calls_at[len(self.logs[0].calls) - 1].name
            return f"The journey ends at {place}, where the set has not come to rest as it should."
        late_s, place = max((x, name) for log in self.logs for name, x in log.lateness)
        if late_s > _IN_A_SET.late_s:
            return f"The set reaches {place} {late_s:.1f} s later than planned."
        return super().lateness

    @cached_property
    def logs(self) -> list[JourneyLog]:
        """From the leader backwards."""
        logs, trains = list[JourneyLog](), self.run.trains
        for index, own in enumerate(trains):
            keys = {"driver": self.controller, "train": index, "case": self.case}
            trips = [leg.figures[index].trip for leg in self.legs if leg.stop_planned]
            driven = self.label, keys, self.schedule, own.trajectory, trips, self.departures_s
            logs.append(
                JourneyLog(*driven, logs[0] if logs else None, trains[0].place_m - own.place_m)
            )
        return logs

    def capacity(self, settings: HeadwaySettings) -> Capacity:
        """For one such set after another, beside its other formations."""
        (run, train), *followers = ((own.trajectory, own.train) for own in self.run.trains)
        line = replace(self.line, stops=tuple(self.calls_at))
        return Capacity(
            self.label, self.scheduled_s, run, line, train, settings, followers,
            formations=self.formations, platforms=self.platform_note,
        )  # fmt: skip


def set_journey_section(results: Sequence[SetJourneyResult]) -> Section:
    """Each run's stops and plots, all but the first folded, and their criteria."""
    runs, blocks = named_runs(results), list[Block]()
    for name, result in runs.items():
        plots = journey_plots([(look, result.logs[at]) for at, look in train_looks(result).items()])
        own = [stops_table(result.logs), *plots, *passing_tables(result.logs, _IN_A_SET)]
        blocks += [Fold(name, own)] if blocks else own
    logs = [replace(log, name=name) for name, result in runs.items() for log in result.logs]
    marks = journey_marks(logs, logs, _IN_A_SET)
    missed = [(name, one.stops_missed or None) for name, one in runs.items()]
    marks.append(Mark.at_most("Stops not reached", 0, "", missed))
    return Section("Journey", blocks, marks)
