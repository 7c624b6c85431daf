"""The settings of a journey: its stops, its timetable and its delays."""

from collections import defaultdict
from dataclasses import dataclass

from ..formats import read_timetable
from ..formats.plausible import question_crawling
from ..physics import InputError, Leg
from ..physics.errors import placed
from ..physics.ranges import Checked, NonNegative
from ..planning.feasibility import require_feasible
from ..planning.journey import Journey
from .leg_config import LegConfig


@dataclass(frozen=True)
class Delay(Checked):
    """The train is held at `stop`, by its number or its name, for `delay_s` more than planned."""

    stop: str
    delay_s: NonNegative


@dataclass(frozen=True, kw_only=True)
class JourneyConfig(Checked, LegConfig, key="env."):
    """`times` are for the whole journey, dwells included."""

    stops: tuple[str, ...] = ()
    """The stations to call at, by name or by number from 0 in the direction of travel."""
    dwell_s: NonNegative | None = None
    """The dwell at each stop on the way. By default the timetable's, the line's, or 30 s."""
    timetable: str | None = None
    """A TTOBench journey, or a table of stations with their arrivals and departures."""
    delays: tuple[Delay, ...] = ()
    """Unforeseen, as in `[{stop:3,delay_s:40}]`."""

    def read_journeys(self) -> list[Journey]:
        """One for each of `times`, all of which can be kept."""
        journeys = self.read_unchecked()
        with placed(self.timetable or self._source):
            for each in journeys:
                require_feasible(each)
        return journeys

    def read_unchecked(self) -> list[Journey]:
        """One for each of `times`, whether or not it can be kept."""
        if self.leg:
            raise InputError(f"env.leg is {self.leg}, but a journey has several: use env.stops.")
        journey = self._journey()
        if self.times and journey.timetable.points[-1].latest_s < float("inf"):
            raise InputError("env.timetable gives the last arrival already: leave out env.times.")
        for leg in journey.legs:
            question_crawling(leg)
        return [journey.within(total_s) for total_s in dict.fromkeys(self.times)] or [journey]

    def delays_s(self, journey: Journey) -> dict[int, float]:
        """By the stop's place along the journey. Delays at one stop add up."""
        names, delays_s = [stop.name for stop in journey.stops[:-1]], defaultdict(float)
        for delay in self.delays:
            stop = _find("env.delays", delay.stop, journey.numbers[:-1], names, "departs from")
            delays_s[stop] += delay.delay_s
        return dict(delays_s)

    def _journey(self) -> Journey:
        line, train, timetable = self.read_line(), self.read_train(), None
        if self.timetable is not None:
            if self.stops:
                raise InputError("env.timetable names the stops already: leave out env.stops.")
            tables = {"units": self.units, "columns": self.columns, "sheets": self.sheets}
            timetable = read_timetable(self.timetable, line, reverse=self.reverse, **tables)
        line = line.reversed() if (timetable or self).reverse else line
        leg = Leg(line, train, 0, self.curve_constant_m, self.average_grade)
        if timetable is not None:
            return Journey.keeping(leg, timetable, self.dwell_s)
        names, numbers = [stop.name for stop in line.stops], tuple(range(len(line.stops)))
        stops = [_find("env.stops", stop, numbers, names, "can call at") for stop in self.stops]
        with placed("env.stops"):
            return Journey.calling_at(leg, stops, self.dwell_s)


def _find(setting: str, stop: str, numbers: tuple[int, ...], names: list[str], verb: str) -> int:
    """Where a stop's number, or else its name, is among these."""
    for known in (list(map(str, numbers)), [name.casefold() for name in names]):
        if known.count(stop.casefold()) == 1:
            return known.index(stop.casefold())
    choices = [f"{number} {name}".strip() for number, name in zip(numbers, names, strict=True)]
    choices = choices if len(choices) <= 20 else [*choices[:10], "...", *choices[-3:]]
    raise InputError(
        f"{setting} has the stop {stop!r}, but the train {verb} these: {', '.join(choices)}. "
        "Give one's number or name."
    )
