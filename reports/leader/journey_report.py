"""A journey's section of the report: its stops, its windows, its slack and its delays."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...planning.formations import platform_m
from ..grouping import grouped
from ..page.document import Block, Fold, Section
from ..page.line_plots import KMH
from ..page.tables import Cell, Column, Mark, Missed, Table
from .journey import JourneyLog, JourneyResult, Pass
from .journey_plots import journey_plots
from .plots import Looks, looks_of
from .report import LATE_S, aims_at_the_timetable, seed_name
from .results import gap_base_kwh


class Tolerances(NamedTuple):
    """By how much a train may be late at a stop, and miss the windows of a passing point."""

    late_s: float
    window_s: float
    window_mps: float


_ALONE = Tolerances(LATE_S, 0.1, 0.05)


def journey_section(results: Sequence[JourneyResult]) -> Section:
    """Tables and plots for each scheduled time, all but the first folded, and the criteria."""
    looks, blocks = looks_of(result.family for result in results), []
    for at, (scheduled_s, trips) in enumerate(_by_timetable(results).items()):
        shown = _blocks(trips, looks)
        blocks += [Fold(f"In {scheduled_s:g} s", shown)] if at else shown
    return Section("Journey", blocks, _marks(results))


def journey_summary(results: Sequence[JourneyResult]) -> list[tuple[Table, list[str]]]:
    """For the terminal: each timetable's stops under one driver, and the findings."""
    return [
        (stops_table([_foremost(trips).log]), _findings(trips))
        for trips in _by_timetable(results).values()
    ]


def _by_timetable(results: Sequence[JourneyResult]) -> dict[float, list[JourneyResult]]:
    return grouped(results, lambda result: result.scheduled_s)


def _foremost(trips: Sequence[JourneyResult]) -> JourneyResult:
    return min(trips, key=lambda trip: (not trip.learned, trip.driver != "optimal"))


def _blocks(trips: Sequence[JourneyResult], looks: Looks) -> list[Block]:
    first, plots = _foremost(trips), journey_plots([(looks[x.family], x.log) for x in trips])
    blocks: list[Block] = [*_findings(trips), *plots, stops_table([first.log])]
    if others := [stops_table([trip.log]) for trip in trips if trip is not first]:
        blocks.append(Fold("The stops of the other drivers", others))
    return [*blocks, *passing_tables([trip.log for trip in trips], _ALONE)]


def _findings(trips: Sequence[JourneyResult]) -> list[str]:
    first, findings = trips[0], []
    schedule, least_kwh = first.schedule, first.undelayed_kwh

    def share(extra_kwh: float, of_kwh: float) -> str:
        return f"{extra_kwh:z.2f} kWh ({extra_kwh / gap_base_kwh(first.leg, of_kwh):z.1%})"

    if (even_kwh := first.even_supplement_kwh) is not None:
        findings.append(
            f"The slack of {first.scheduled_s - first.fastest_s:.1f} s, shared out for least "
            f"energy, saves {share(max(even_kwh - least_kwh, 0.0), even_kwh)} over an even "
            f"percentage on every leg, which needs {even_kwh:.2f} kWh."
        )
    if schedule.holds_s.any():
        late_s, journey = schedule.arrivals_s - schedule.due_s, schedule.journey
        last = max(schedule.holds_s.nonzero()[0][-1], *(late_s > 0.05).nonzero()[0], 0) + 1
        outcome = f"{late_s[-1]:.1f} s are left at the last stop"
        if last < len(late_s):
            outcome = f"it is on time again from {journey.places[last].name}"
        findings.append(
            f"The train is held for {schedule.holds_s.sum():g} s, and {outcome}. Under the optimum "
            f"the delay costs {share(first.optimum_objective_kwh - least_kwh, least_kwh)}."
        )
    if missing := [seed_name(trip) for trip in trips if any(map(_misses, trip.log.passes))]:
        findings.append(
            f"A window at a passing point is missed by {'; '.join(missing)}. Only optimal plans "
            "for those windows: the other drivers know just the time for each leg, and may "
            "therefore need less energy than the optimum."
        )
    return findings


def _misses(passed: Pass) -> bool:
    return passed.missed_s > _ALONE.window_s or passed.missed_mps > _ALONE.window_mps


def _marks(results: Sequence[JourneyResult]) -> list[Mark | None]:
    judged = [result for result in results if result.learned] or results
    held = [x.log for x in results if x.learned or x.driver == "optimal"]
    return journey_marks([x.log for x in judged if aims_at_the_timetable(x)], held, _ALONE)


def journey_marks(
    timed: Sequence[JourneyLog], held: Sequence[JourneyLog], tolerances: Tolerances
) -> list[Mark | None]:
    """The criteria for the calls of the `timed` trains, and for the passes of those `held`."""
    late = [(f"{log.name} at {place}", late_s) for log in timed for place, late_s in log.lateness]
    met = [(f"{log.name} at {each.point}", each) for log in held for each in log.passes]
    in_time, in_speed = [(x, y.missed_s) for x, y in met], [(x, y.missed_mps) for x, y in met]
    return [
        Mark.at_most("Later at a stop than planned", tolerances.late_s, "s", late),
        Mark.at_most("Outside a window of time", tolerances.window_s, "s", in_time),
        Mark.at_most("Outside a window of speed", tolerances.window_mps, "m/s", in_speed),
    ]


def stops_table(logs: Sequence[JourneyLog]) -> Table:
    """A row for each stop, from the log of a lone train or those of a set."""
    first, journey, several = logs[0], logs[0].schedule.journey, len(logs) > 1
    clock_s = journey.timetable.clock_s
    columns = [
        *(Column("Stop"), Column("Name"), Column("Position", "km", 3), Column("Platform", "m", 0)),
        *(Column("Clock"), Column("Arrival", "s", 1), Column("Departure", "s", 1)),
        *(Column("Held", "s", 1), Column("Late", "s", 1, signed=True)),
        *(Column("Supplement", "%", 1), Column("Energy", "kWh", 2), Column("Net energy", "kWh", 2)),
        *(Column("Stop error", "m", 3, signed=True), Column("After the leader", "s", 1)),
    ]
    rows: list[list[Cell]] = []
    for at, calls in enumerate(zip(*(log.calls for log in logs), strict=True)):
        last, leg = max(calls, key=lambda call: call.arrival_s), list[Cell]([None] * 6)
        if at:
            ratio = (last.arrival_s - first.departures_s[at - 1]) / journey.legs[at - 1].fastest_s
            nets = [call.net_kwh for call in calls if call.net_kwh is not None]
            leg = [last.late_s, 100 * (ratio - 1), sum(call.energy_kwh for call in calls)]
            leg += [sum(nets) if len(nets) == len(calls) else None]
            leg += [max((call.stop_error_m for call in calls), key=abs)]
            leg += [last.stop_delay_s if several else None]
        length_m = platform_m(journey.whole.line, journey.stops[at])
        place = [str(last.stop), last.name or None, calls[0].position_m / 1000, length_m]
        clock = None if clock_s is None else _clock_time(clock_s + last.arrival_s)
        departs = at < len(first.departures_s)
        times = [last.arrival_s if at else None, last.departure_s if departs else None]
        rows.append([*place, clock, *times, last.held_s or None, *leg])
    caption = (
        "The supplement on the fastest run and the energies are those of the leg that ends at the "
        "stop. Lateness counts from the timetable's latest arrival, or else from the first plan's."
    ) + " A set has arrived, and its dwell begins, when its last train stands." * several
    title = f"Stops: {first.name}, {journey.scheduled_s:g} s"
    brief = ("Stop", "Name", "Arrival", "Departure", "Late", "Energy", "After the leader")
    return Table(title, columns, rows, caption, brief=brief).without_empty()


def _clock_time(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{seconds:02}"


def passing_tables(logs: Sequence[JourneyLog], tolerances: Tolerances) -> list[Table]:
    """One with each train's passes beside their windows, if there are any."""
    _, within_s, within_mps = tolerances

    def window(low: float, high: float) -> str | None:
        if high == math.inf:
            return f"from {low:.6g}" if low else None
        return f"{low:.6g} to {high:.6g}"

    rows: list[list[Cell]] = [
        [
            str(point),
            name,
            window(point.earliest_s, point.latest_s),
            Missed(each.time_s) if each.missed_s > within_s else each.time_s,
            window(point.least_mps * KMH, point.greatest_mps * KMH),
            Missed(each.speed_mps * KMH) if each.missed_mps > within_mps else each.speed_mps * KMH,
        ]
        for point, each, name in sorted(
            ((each.point, each, log.name) for log in logs for each in log.passes),
            key=lambda row: row[0].position_m,
        )
    ]
    columns = [
        *(Column("Point"), Column("Driver"), Column("Window", "s"), Column("Time", "s", 1)),
        *(Column("Window", "km/h"), Column("Speed", "km/h", 1)),
    ]
    caption = "Where a delay has put a window out of reach, it ends at the soonest possible time."
    table = Table(
        "Passing points", columns, rows, caption * bool(logs[0].schedule.holds_s.any()), True
    )
    return [table.without_empty()] if rows else []
