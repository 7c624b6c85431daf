"""A journey's section of the report: its stops, its windows, its slack and its delays."""

import math
from collections.abc import Sequence

from ...planning.schedule import Schedule
from ..grouping import grouped
from ..page.document import Block, Fold, Section
from ..page.line_plots import KMH
from ..page.tables import Cell, Column, Mark, Missed, Table
from .journey import JourneyResult, Pass
from .journey_plots import lateness_plot, time_distance_plot
from .plots import Looks, looks_of
from .report import LATE_S, aims_at_the_timetable, seed_name
from .results import gap_base_kwh

_WINDOW_S, _WINDOW_MPS = 0.1, 0.05


def journey_section(results: Sequence[JourneyResult]) -> Section:
    looks, blocks = looks_of(result.family for result in results), []
    for at, (scheduled_s, trips) in enumerate(_by_timetable(results).items()):
        shown = _blocks(trips, looks)
        blocks += [Fold(f"Timetable {scheduled_s:g} s", shown)] if at else shown
    return Section("Journey", blocks, _marks(results))


def journey_summary(results: Sequence[JourneyResult]) -> list[tuple[Table, list[str]]]:
    """For the terminal: each timetable's stops under one driver, and the findings."""
    names = ("Stop", "Name", "Arrival", "Departure", "Late", "Energy")
    return [
        (_stops_table(_foremost(trips)).only(*names), _findings(trips))
        for trips in _by_timetable(results).values()
    ]


def _by_timetable(results: Sequence[JourneyResult]) -> dict[float, list[JourneyResult]]:
    return grouped(results, lambda result: result.scheduled_s)


def _foremost(trips: Sequence[JourneyResult]) -> JourneyResult:
    return min(trips, key=lambda trip: (not trip.learned, trip.driver != "optimal"))


def _blocks(trips: Sequence[JourneyResult], looks: Looks) -> list[Block]:
    first, schedule = _foremost(trips), trips[0].schedule
    runs = [(looks[trip.family], trip.drive.trajectory) for trip in trips]
    blocks: list[Block] = [*_findings(trips), time_distance_plot(schedule.journey, runs)]
    if schedule.holds_s.any():
        timed = [trip for trip in trips if trip.driver != "fastest"] or trips
        blocks.append(lateness_plot(schedule.journey, [(looks[x.family], x.calls) for x in timed]))
    blocks.append(_stops_table(first))
    if others := [_stops_table(trip) for trip in trips if trip is not first]:
        blocks.append(Fold("The stops of the other drivers", others))
    if first.passes:
        blocks.append(passing_table(schedule, [(seed_name(x), x.passes) for x in trips]))
    return blocks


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
    if missing := [seed_name(trip) for trip in trips if any(map(_misses, trip.passes))]:
        findings.append(
            f"A window at a passing point is missed by {'; '.join(missing)}. Only optimal plans "
            "for those windows: the other drivers know just the time for each leg, and may "
            "therefore need less energy than the optimum."
        )
    return findings


def _misses(passed: Pass) -> bool:
    return passed.missed_s > _WINDOW_S or passed.missed_mps > _WINDOW_MPS


def _marks(results: Sequence[JourneyResult]) -> list[Mark]:
    judged = [result for result in results if result.learned] or results
    late = [
        (f"{seed_name(one)} at {place.name}", max(call.arrival_s - call.planned_s, 0))
        for one in judged
        for call, place in zip(one.calls, one.schedule.journey.places, strict=False)
        if aims_at_the_timetable(one)
    ]
    marks = [Mark.at_most("Later at a stop than planned", LATE_S, "s", late)] if late else []
    held = [one for one in results if one.learned or one.driver == "optimal"]
    if passes := [(f"{seed_name(one)} at {x.point}", x) for one in held for x in one.passes]:
        times = [(where, x.missed_s) for where, x in passes]
        speeds = [(where, x.missed_mps) for where, x in passes]
        marks.append(Mark.at_most("Outside a window of time", _WINDOW_S, "s", times))
        marks.append(Mark.at_most("Outside a window of speed", _WINDOW_MPS, "m/s", speeds))
    return marks


def _stops_table(trip: JourneyResult) -> Table:
    journey, calls = trip.schedule.journey, trip.calls
    clock_s = journey.timetable.clock_s
    columns = [
        *(Column("Stop"), Column("Name"), Column("Position", "km", 3), Column("Clock")),
        *(Column("Arrival", "s", 1), Column("Departure", "s", 1), Column("Held", "s", 1)),
        *(Column("Late", "s", 1, signed=True), Column("Supplement", "%", 1)),
        *(Column("Energy", "kWh", 2), Column("Net energy", "kWh", 2)),
        Column("Stop error", "m", 3, signed=True),
    ]
    rows: list[list[Cell]] = []
    for at, call in enumerate(calls):
        leg: list[Cell] = [None] * 5
        if at:
            ratio = (call.arrival_s - calls[at - 1].departure_s) / journey.legs[at - 1].fastest_s
            leg = [call.late_s, 100 * (ratio - 1), call.energy_kwh, call.net_kwh, call.stop_error_m]
        clock = None if clock_s is None else clock_time(clock_s + call.arrival_s)
        times = [call.arrival_s if at else None, call.departure_s if at < len(calls) - 1 else None]
        place = [str(call.stop), call.name or None, call.position_m / 1000]
        rows.append([*place, clock, *times, call.held_s or None, *leg])
    caption = (
        "The supplement on the fastest run and the energies are those of the leg that ends at the "
        "stop. Lateness counts from the timetable's latest arrival, or else from the first plan's."
    )
    title = f"Stops: {seed_name(trip)}, {trip.scheduled_s:g} s"
    return Table(title, columns, rows, caption).without_empty()


def clock_time(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{seconds:02}"


def passing_table(
    schedule: Schedule, drivers: Sequence[tuple[str, Sequence[Pass]]],
    within_s: float = _WINDOW_S, within_mps: float = _WINDOW_MPS,
) -> Table:  # fmt: skip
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
            ((each.point, each, name) for name, passes in drivers for each in passes),
            key=lambda row: row[0].position_m,
        )
    ]
    columns = [
        *(Column("Point"), Column("Driver"), Column("Window", "s"), Column("Time", "s", 1)),
        *(Column("Window", "km/h"), Column("Speed", "km/h", 1)),
    ]
    caption = "Where a delay has put a window out of reach, it ends at the soonest possible time."
    delayed = schedule.holds_s.any()
    return Table("Passing points", columns, rows, caption if delayed else "", True).without_empty()
