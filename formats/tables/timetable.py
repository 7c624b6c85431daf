"""A timetable from a table of stations with their arrivals and departures."""

import math
import re
from itertools import pairwise
from typing import NamedTuple

from ...physics import InputError, Line, Timetable, TimingPoint
from ..draft import located
from ..messages import listing, nearest, remark, show
from ..plausible import least_time_s
from ..units import TIME
from .blocks import filled, find_blocks, is_figure
from .cells import reader
from .flags import flag, text_of, word_of
from .hints import Hints
from .ignored import name_ignored, name_other_tables
from .layout import SheetColumn, SheetTable, read_table
from .rows import Row, Sheet
from .times import DAY_S, read_times

_PASSES = re.compile(
    r"pass(?:es|ing|ed)?|p|thr(?:ough|u)|non-? ?stop|no stop|skip|"
    r"通过|通過|通|不停车?|跳停|越行|レ|durchfahrt|passage|paso|\.{2,}|[|│↓]"
)
_NO_TIME = re.compile(
    r"[-–—/\\:= ]*|n/?a|nan|none|null|始发站?|终到站?|终点站?|起点站?|origin|terminus"
)
_SLOWEST_MPS = 1.0
_READ = ("stop", "calls", "position", "arrival", "departure", "time", "dwell")


class _Call(NamedTuple):
    """`arrival` and `departure` are the row and role of the cell with that time, if any has it."""

    row: Row
    arrival: tuple[Row, str] | None
    departure: tuple[Row, str] | None
    passes: bool = False


def read_timetable(
    sheets: list[Sheet], source: str, name: str, line: Line, reverse: bool, hints: Hints
) -> Timetable:
    """The timetable in these sheets, with its positions on `line` as it is driven."""
    table = _table(sheets, source, hints)
    calls = _calls(table)
    positions, names, reverse = _places(table, [call.row for call in calls], line, reverse)
    cells = [cell for call in calls for cell in (call.arrival, call.departure) if cell]
    least_s = least_time_s(line.reversed() if reverse else line, positions[0], positions[-1])
    seconds, is_clock = read_times(table, cells, least_s)
    elapsed = (round(each - seconds[0], 3) for each in seconds)
    usual = hints.units.get("dwell") or TIME["s"]
    dwell = reader(table, "dwell", usual) if "dwell" in table.columns else None
    without_dwell: list[str] = []

    points: list[TimingPoint] = []
    for at, (call, position_m, label) in enumerate(zip(calls, positions, names, strict=True)):
        arrival_s, departure_s = (next(elapsed) if cell else None for cell in call[1:3])
        if call.passes:
            times = [x for x in (arrival_s, departure_s) if x is not None]
            points += [TimingPoint(position_m, times[0], times[-1], name=label)] if times else []
            continue
        has_dwell = is_figure(table.cell(call.row, "dwell"))
        if arrival_s is not None and arrival_s == departure_s:  # As most published timetables do.
            arrival_s = None
            without_dwell += [] if has_dwell else [label or f"row {call.row.number}"]
        if dwell and has_dwell:
            if arrival_s is not None and departure_s is not None:
                if abs(departure_s - arrival_s - dwell(call.row)) > 1:
                    remark(
                        f"{table.place_of(call.row, 'dwell')}: ignored, as both times are given."
                    )
            elif departure_s is not None:
                arrival_s = departure_s - dwell(call.row)
            elif arrival_s is not None:
                departure_s = arrival_s + dwell(call.row)
        for time_s in [arrival_s] * (at > 0) + [departure_s] * (at < len(calls) - 1):
            window = (0.0, math.inf) if time_s is None else (time_s, time_s)
            points.append(TimingPoint(position_m, *window, 0.0, 0.0, label))
    if without_dwell:
        remark(
            f"{table.place}: at {listing(without_dwell, 4)} the arrival equals the departure. Took "
            "it for the departure, after the usual dwell or that of env.dwell_s."
        )
    if is_clock:
        _require_pace(table, points)
    return Timetable(name, tuple(points), reverse, seconds[0] % DAY_S if is_clock else None)


def _require_pace(table: SheetTable, points: list[TimingPoint]) -> None:
    """Minutes taken for hours slow every run. Where only one is slow, a time is mistyped."""
    total_s, length_m = points[-1].latest_s, points[-1].position_m - points[0].position_m
    if length_m >= _SLOWEST_MPS * total_s:
        return
    timed = [point for point in points if point.latest_s < math.inf]
    paces = [
        ((b.latest_s - a.latest_s) / (b.position_m - a.position_m), b)
        for a, b in pairwise(timed)
        if a.position_m < b.position_m
    ]
    remedy = "2:30 is hours and minutes. If it is minutes and seconds, add (mm:ss) to the headers."
    if min(pace for pace, _ in paces) * _SLOWEST_MPS < 0.5:
        steps = ((b.latest_s - a.latest_s, b) for a, b in pairwise(timed))
        remedy = f"Check the time of {max(steps)[1]}."
    raise InputError(
        f"{table.place}: the journey would take {total_s / 3600:.3g} hours for "
        f"{length_m / 1000:.3g} km. {remedy}"
    )


def _table(sheets: list[Sheet], source: str, hints: Hints) -> SheetTable:
    blocks = [block for sheet in sheets for block in find_blocks(sheet, hints)]
    if not blocks:
        raise InputError(f"{source} is empty. Save or copy it again.")
    tables = [_with_stations(read_table(block, hints, "stop")) for block in blocks]
    timed = [t for t in tables if t.columns.keys() & {"arrival", "departure", "time"}]
    timed = [table for table in timed if table.kind != "ignore"]
    if len(timed) > 1:
        other = timed[1].block.title
        remedy = f", or leave one out as with {hints.for_sheet(other, 'ignore')}" if other else "."
        raise InputError(
            f"{timed[1].place}: a second timetable, after {timed[0].place}. Keep one{remedy}"
        )
    table = timed[0] if timed else max(tables, key=lambda each: len(each.block.body))
    has_stations = bool(table.columns.keys() & {"stop", "position"})
    unknown = [c for c in table.spare if not c.header.role and table.block.cells(c.at)]
    # Beside one column of times, an unknown one that holds times too is the other half.
    clocks = [c for c in unknown if table.block.has_figures(c.at)]
    absent = [role for role in ("arrival", "departure") if role not in table.columns]
    if timed:
        clocks = [c for c in clocks if any(":" in str(x) for x in table.block.cells(c.at))]
    guessed = list(zip(clocks[-2:], absent, strict=False)) if len(clocks) <= len(absent) else []
    if len(guessed) == 2:
        guessed = list(zip(_arrival_first(table, clocks), absent, strict=True))
    elif guessed and not timed:
        guessed = [(clocks[0], "time")]
    texts = [column for column in unknown if column not in clocks[-2:]]
    guessed += [(texts[0], "stop")] if texts and not has_stations else []
    if guessed or not (timed and has_stations):
        remedy = f"Say what they hold, which may be {table.naming(*sorted(guessed))}"
        raise InputError(
            f"{table.place}: found {listing(filled(table.block.header), 6) or 'no header'}, but "
            "not a station with its arrival and departure. "
            + (remedy if guessed else "Name the columns as in station,arrival,departure.")
        )
    name_other_tables(tables, table, source)
    idle = [role for role in table.columns if role not in _READ]
    name_ignored(table, idle + ["time"] * ("departure" in table.columns))
    return table


def _arrival_first(table: SheetTable, pair: list[SheetColumn]) -> list[SheetColumn]:
    """Of two columns of times, the arrivals are the earlier, and have none in the first row."""
    for row in table.block.body:
        left, right = (text_of(row.cell(column.at)).zfill(8) for column in pair)
        if row is table.block.body[0] and is_figure(row.cell(pair[0].at)) != is_figure(
            row.cell(pair[1].at)
        ):
            return pair[::-1] if is_figure(row.cell(pair[0].at)) else pair
        if left != right:
            return pair[::-1] if left > right else pair
    return pair


def _with_stations(table: SheetTable) -> SheetTable:
    """Where one column says whether the train stops, the other names the stations."""
    if "name" in table.columns:
        columns = table.columns
        columns["calls"], columns["stop"] = columns["stop"], columns.pop("name")
    return table


def _calls(table: SheetTable) -> list[_Call]:
    """The rows that matter. One without any time is a station that the train passes."""
    roles = ("arrival", "departure" if "departure" in table.columns else "time")
    calls: list[_Call] = []
    untimed: list[Row] = []
    for row in table.rows:
        words = [word_of(table.cell(row, role)) for role in roles]
        arrival, departure = (
            None if _NO_TIME.fullmatch(word) or _PASSES.fullmatch(word) else (row, role)
            for word, role in zip(words, roles, strict=True)
        )
        notes = [table.cell(row, "dwell"), *(row.cell(column.at) for column in table.spare)]
        stops = flag(table.cell(row, "calls"))
        passes = stops is False or any(map(_PASSES.fullmatch, (*words, *map(word_of, notes))))
        last = calls[-1] if calls and departure and not (arrival or passes) else None
        if last and not (last.arrival and last.departure) and _same_station(table, last.row, row):
            calls[-1] = _Call(last.row, last.arrival or last.departure, departure)
        elif arrival or departure or (stops and not passes):
            calls.append(_Call(row, arrival, departure, passes))
        else:
            untimed.append(row)
    if len(calls) < 2 or not all(call.arrival or call.departure for call in (calls[0], calls[-1])):
        raise InputError(
            f"{table.place}: found {len(calls)} stations with a time. Give one for the first and "
            "the last, or copy the file again if it is cut off."
        )
    # Before the first departure and after the last arrival, times are no part of the journey.
    first, last = calls[0], calls[-1]
    _require_rest(table, first, last, roles[1])
    if beyond := [x.number for x in untimed if not first.row.number < x.number < last.row.number]:
        remark(f"{table.place}: ignored rows {listing(beyond)}, which have no time.")
    calls[0] = _Call(first.row, None, first.departure or first.arrival)
    calls[-1] = _Call(last.row, last.arrival or last.departure, None)
    return calls


def _require_rest(table: SheetTable, first: _Call, last: _Call, departure: str) -> None:
    # Dots before the first departure and after the last arrival only fill the empty cells.
    outer = {word_of(table.cell(first.row, "arrival")), word_of(table.cell(last.row, departure))}
    if len(outer) == 1 and re.fullmatch(r"[.|│↓]+", outer.pop()):
        return
    for call, end in ((first, "starts"), (last, "ends")):
        if call.passes:
            raise InputError(
                f"{table.place_of(call.row, 'stop')}: the train passes here, but a journey starts "
                f"and ends at rest. Add the stop at which it {end}, with its time."
            )


def _same_station(table: SheetTable, above: Row, row: Row) -> bool:
    """A departure may have a row of its own, which repeats the station or leaves it out."""
    return all(table.cell(row, r) in ("", table.cell(above, r)) for r in ("stop", "position"))


def _places(
    table: SheetTable, rows: list[Row], line: Line, reverse: bool
) -> tuple[list[float], list[str], bool]:
    """Each row's position on the line as it is driven, its name, and whether that is reversed."""
    labels = [text_of(table.cell(row, "stop")) for row in rows]
    known = [_key(stop.name) for stop in line.stops]
    by_position = "position" in table.columns and not all(
        _key(x) and _key(x) in known for x in labels
    )
    if by_position:
        given = list(map(reader(table, "position"), rows))
    else:
        given = [line.stops[at].position_m for at in _indices(table, rows, labels, line, reverse)]
        if "position" in table.columns:
            label = show(table.columns["position"].label)
            remark(f"{table.place}: ignored the column {label}, as the line places the stations.")
    falls = given[-1] < given[0]
    if reverse and not falls:
        raise InputError(
            f"{table.place}: the stations come in the line's own order. Drop env.reverse=true: a "
            "timetable that lists them backwards turns the line by itself."
        )
    positions, names = [], []
    for row, label, at_m in zip(rows, labels, given, strict=True):
        place = table.place_of(row, "position" if by_position else "stop")
        position_m, stop_name = located(line, at_m, falls, place)
        if positions and position_m <= positions[-1]:
            raise InputError(
                f"{place}: {show(label or at_m)} does not lie beyond "
                f"{show(names[-1] or positions[-1])}. List each station once, in the order of "
                "travel."
            )
        positions.append(position_m)
        names.append(stop_name or ("" if label.isdigit() else label))
    return positions, names, falls


def _indices(
    table: SheetTable, rows: list[Row], labels: list[str], line: Line, reverse: bool
) -> list[int]:
    """Which of the line's stops each row is: by name, by number, or one for each in turn."""
    known, keys = [_key(stop.name) for stop in line.stops], list(map(_key, labels))
    count = len(known)
    in_turn = list(range(count))[:: -1 if reverse else 1]
    if all(key and key in known for key in keys):
        # A ring has its first station twice.
        for order in (in_turn, in_turn[::-1]):
            ahead = iter(order)
            found = [next((at for at in ahead if known[at] == key), -1) for key in keys]
            if -1 not in found:
                return found
        return list(map(known.index, keys))
    numbers = [int(word) for label in labels if (word := word_of(label)).isdecimal()]
    if len(numbers) == len(labels) and not any(map(str.isdecimal, known)):
        first = int(min(numbers) == 1 and max(numbers) == count)  # Else as env.leg counts, from 0.
        rises = all(a < b for a, b in pairwise(numbers))
        if max(numbers) - first < count:
            return [in_turn[n - first] if rises else n - first for n in numbers]
    if not any(known) and len(table.rows) == count:
        return [in_turn[table.rows.index(row)] for row in rows]
    row, label = next(
        (r, x) for r, x, key in zip(rows, labels, keys, strict=True) if not key or key not in known
    )
    names = [stop.name for stop in line.stops if stop.name]
    # A name with another number is another station, and so is one that is listed already.
    alike = [
        x for x in names if _key(x) not in keys and re.findall(r"\d", x) == re.findall(r"\d", label)
    ]
    if meant := nearest(label, alike, 0.7):
        remedy = f"Did you mean {show(meant)}?"
    elif names:
        remedy = f"Choose from {listing(names, 8)}, or add a column 'position_m'."
    else:
        remedy = (
            f"Its stops have no names: list all {count}, number them from 0, or add 'position_m'."
        )
    raise InputError(
        f"{table.place_of(row, 'stop')}: {line.name!r} has no stop {show(label)}. {remedy}"
    )


def _key(name: str) -> str:
    """The same for `Jinan West`, `JINAN-WEST station`, and for `济南西` and `济南西站`."""
    key = re.sub(r"[\W_]", "", word_of(name))
    return re.sub("(?<=.)(站|駅|station)$", "", key)
