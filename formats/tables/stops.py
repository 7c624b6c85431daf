"""Stops, from a list of stations or platforms, or from a column beside the line's changes."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from ...physics import InputError
from ..messages import remark, show
from .cells import reader
from .flags import flag, text_of, word_of
from .guesses import likely_unit
from .layout import SheetTable
from .spans import Spans

_NOT_NAMES = re.compile(r"nan|NaN|NA|N/A|n/a|NULL|null|None|#N/A|#[A-Z/0]+[!?]")
_LONGEST_PLATFORM_M = 800.0
_SHORTEST_LEG_M = 50.0


class Station(NamedTuple):
    """A platform from `start_m` to `end_m`, or a stopping point where the two are equal."""

    place: str
    start_m: float
    end_m: float
    name: str
    dwell_s: float | None


def read_stations(spans: Spans) -> list[Station]:
    """A table's stations in order of position, each with the ends of its platform in m."""
    table = spans.table
    rows = zip(table.rows, _platforms(spans), _names(table), _dwells(table), strict=True)
    found = [
        Station(table.place_of(row, "stop"), min(ends), max(ends), name, dwell_s)
        for row, ends, name, dwell_s in rows
        if name is not None
    ]
    are_platforms = (len(found) > 1 or table.hints.as_track) and all(
        x.end_m - x.start_m <= _LONGEST_PLATFORM_M for x in found
    )
    if table.has_ends and table.kind != "stop" and not are_platforms:
        remark(
            f"{table.place}: ignored the column {show(table.columns['stop'].label)}, as its rows "
            "are no platforms. Give the stations' positions in a table of their own."
        )
        return []
    stations = _joined(found := sorted(found, key=lambda station: station.start_m))
    if len(stations) < 2 and len(found) <= 2 and not table.hints.as_track:
        stations = found
    _check_spacing(table, stations)
    return stations


def _platforms(spans: Spans) -> list[tuple[float, ...]]:
    """Each row's two ends, or the one point at which it says that trains stop."""
    table = spans.table
    if not table.has_ends:
        return [ends[:1] for ends in spans.ends]
    if "centre" in table.columns:
        return [(round(sum(ends) / 2, 6),) for ends in spans.ends]
    if "position" in table.columns:
        point, start = reader(table, "position"), reader(table, "start")
        rows = zip(table.rows, spans.ends, strict=True)
        return [(round(ends[0] + point(row) - start(row), 6),) for row, ends in rows]
    return list(spans.ends)


def _names(table: SheetTable) -> list[str | None]:
    """For each row the stop's name, or None where no train stops."""
    cells = [table.cell(row, "stop") for row in table.rows]
    counts = Counter(map(word_of, cells))
    lists_stops = table.kind == "stop" and ("limit" not in table.columns or table.has_ends)
    for row, cell in zip(table.rows, cells, strict=True):
        # A program writes one of these in every row without a station. A single one is a slip.
        if _NOT_NAMES.fullmatch(str(cell)) and (lists_stops or counts[word_of(cell)] == 1):
            raise InputError(
                f"{table.place_of(row, 'stop')}: {show(cell)} looks like a missing value. "
                "Name the stop, or leave the cell empty."
            )
    words = [word for word in counts if word]
    is_numbered = all(map(str.isdigit, words)) and (lists_stops or len(words) > 2)
    is_lettered = all(len(word) == 1 and word.isalpha() for word in words) and len(words) > 3
    only_flags = words and all(flag(word) is not None for word in words)
    if only_flags and not (is_numbered and len(words) == len(cells)):
        return [
            text_of(table.cell(r, "name")) if flag(c) else None
            for r, c in zip(table.rows, cells, strict=True)
        ]

    def name(cell: str | float) -> str | None:
        if cell == "":
            return "" if lists_stops else None
        in_series = (is_numbered or is_lettered) and counts[word_of(cell)] == 1  # Stop 0, or N.
        is_none = (
            flag(cell) is False or _NOT_NAMES.fullmatch(str(cell)) or not str(cell).strip("-–—/")
        )
        return None if is_none and not in_series else text_of(cell)

    return list(map(name, cells))


def _dwells(table: SheetTable) -> list[float | None]:
    if (column := table.columns.get("dwell")) is None:
        return [None] * len(table.rows)
    cells = [table.cell(row, "dwell") for row in table.rows]
    bare = all(re.fullmatch(r"[-–—/\d.,]*", text_of(getattr(x, "text", x))) for x in cells)
    if bare and not (column.header.unit or table.hints.units.dwell):
        # Only journeys need them, so this is no reason to refuse the line.
        unit = likely_unit(table, column, "dwell") or "UNIT"
        remark(
            f"{table.place}: ignored the dwells under {show(column.label)}, whose unit is missing. "
            f"Give it as with env.units.dwell={unit}"
        )
        return [None] * len(cells)
    read = reader(table, "dwell")
    is_given = [cell != "" and (flag(cell) is not False or word_of(cell) == "0") for cell in cells]
    return [read(row) if given else None for row, given in zip(table.rows, is_given, strict=True)]


def _joined(found: list[Station]) -> list[Station]:
    """Rows close together that name one station are its platform."""
    stations: list[Station] = []
    for station in found:
        reach_m = _LONGEST_PLATFORM_M / 2 if station.name else _SHORTEST_LEG_M / 2
        last = stations[-1] if stations else None
        if last and last.name == station.name and 0 <= station.end_m - last.end_m <= reach_m:
            stations[-1] = last._replace(
                end_m=station.end_m, dwell_s=last.dwell_s or station.dwell_s
            )
        else:
            stations.append(station)
    return stations


def _check_spacing(table: SheetTable, stations: list[Station]) -> None:
    """A word for "no station" that we do not know would put a stop in every row."""
    crowded = [b for a, b in pairwise(stations) if b.start_m - a.end_m < _SHORTEST_LEG_M]
    spread = [
        x for x in stations if x.end_m - x.start_m > _LONGEST_PLATFORM_M and not table.has_ends
    ]
    if spread or len(crowded) > 1:
        first = (spread or crowded)[0]
        column = table.columns.get("stop")
        otherwise = (
            f" To drive from end to end, add {table.naming((column, 'ignore'))}" if column else ""
        )
        raise InputError(
            f"{first.place}: {show(first.name)} makes a station of rows only metres apart. Leave "
            f"the cell empty where no train stops, or check the positions' unit.{otherwise}"
        )
    if len(stations) == 1 and not table.hints.as_track:
        raise InputError(
            f"{stations[0].place}: {show(stations[0].name)} is the only stop. Name at least two, "
            "or copy the file again if it is cut off."
        )
    names = Counter(station.name for station in stations if station.name).most_common(1)
    repeats = any(a.name == b.name != "" for a, b in pairwise(stations))
    if names and (2 < names[0][1] < len(stations) or (repeats and names[0][1] < len(stations))):
        remark(
            f"{table.place}: {names[0][1]} stops are called {show(names[0][0])}. Are they all "
            "stops?"
        )
