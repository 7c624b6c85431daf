"""One line from its tables, each with a row for every change or with a start and an end."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ...physics import InputError, Line
from ..draft import Draft
from ..messages import listing, remark, show
from ..units import Units
from .cells import flag, reader, stop_names
from .layout import EXAMPLES, PROPERTIES, Table, find_tables, no_header
from .sheets import Row, Sheet


class Section(NamedTuple):
    """A value from `start_m` to `end_m`, which is infinite for one that holds to the line's end."""

    place: str
    start_m: float
    end_m: float
    value: Any


def read_line(sheets: list[Sheet], source: str, name: str, path: str | None, units: Units) -> Line:
    tables = _tables(sheets, source, path)
    owners = _owners(tables, source)
    spans = {id(table): list(_spans(table, units)) for table in owners.values()}
    found = {
        role: list(_sections(table, role, spans[id(table)], units))
        for role, table in owners.items()
    }
    limits, stops = found["limit"], found.get("stop", [])
    if not limits:
        raise InputError(
            f"{owners['limit'].place}: no speed limit follows this header. Give at least one, "
            "or copy the file again if it is cut off."
        )
    start_m, end_m = limits[0].start_m, limits[-1].end_m
    if end_m == math.inf:
        # A last row that starts no limit ends the line. Otherwise it reaches as far as any table.
        end_m = spans[id(owners["limit"])][-1][0]
        if end_m == limits[-1].start_m:
            end_m = max(x for rows in spans.values() for row in rows for x in row if x < math.inf)
        _check_last_row(owners["limit"], found, start_m, end_m)

    draft = Draft(source)
    _check_cover(owners["limit"], spans[id(owners["limit"])], found, start_m, end_m)
    for section in limits:
        draft.limit(section.place, section.start_m, section.value)
    for place, at_m, _, slope in _laid(found.get("gradient", []), start_m, end_m, 0.0):
        draft.gradient(place, at_m, slope)
    for place, at_m, _, radii in _laid(found.get("radius", []), start_m, end_m, (0.0, 0.0)):
        draft.curve(place, at_m, *radii)
    for role, add in (("tunnel", draft.tunnel), ("neutral", draft.neutral_section)):
        for place, into_m, out_m, inside in _laid(found.get(role, []), start_m, end_m, False):
            if inside:
                add(place, into_m, out_m)
    if len(stops) == 1:
        raise InputError(
            f"{stops[0].place}: {show(stops[0].value)} is the only stop. Name at least two, or "
            "copy the file again if it is cut off."
        )
    dwells = {}
    if stops and "dwell" in (table := owners["stop"]).columns:
        read = reader(table, "dwell", units)
        rows = zip(table.rows, spans[id(table)], strict=True)
        dwells = {span[0]: read(row) for row, span in rows if table.cell(row, "dwell") != ""}
    for stop in stops or [Section(source, at_m, at_m, "") for at_m in (start_m, end_m)]:
        draft.stop(stop.place, stop.start_m, stop.value, dwells.get(stop.start_m))
    if end_m - start_m < 100:
        remark(f"{source}: the line is only {show(end_m - start_m)} m long. Check the unit.")
    return draft.finish(name if path is None else f"{name}, path {path}", end_m)


def _tables(sheets: list[Sheet], source: str, path: str | None) -> list[Table]:
    if path is not None:
        titles = [sheet.title for sheet in sheets]
        if len(sheets) == 1 or path not in titles:
            remedy = f"Choose one of {listing(titles)}, or drop" if titles[1:] else "Drop"
            raise InputError(f"{source} has no path {show(path)}. {remedy} env.path=.")
        sheets = [sheets[titles.index(path)]]
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise InputError(f"{source} is empty. Save or copy it again.")
    found = [find_tables(sheet) for sheet in sheets]
    if not any(found):
        raise no_header(sheets[0])
    if unknown := [sheet.title for sheet, has in zip(sheets, found, strict=True) if not has]:
        remark(f"{source}: ignored the unknown sheets {listing(unknown, 100)}.")
    return [table for tables in found for table in tables]


def _owners(tables: list[Table], source: str) -> dict[str, Table]:
    """The one table that gives each property. One that is titled for it comes before others."""
    owners: dict[str, Table] = {}
    for role in PROPERTIES:
        giving = [table for table in tables if role in (*table.columns, table.kind)]
        best = [table for table in giving if table.kind == role] or giving
        if len(best) > 1:
            titles = dict.fromkeys(table.sheet.title for table in best)
            choice = (
                f", or choose one of {listing(titles)} with env.path=" if len(titles) > 1 else ""
            )
            raise InputError(
                f"{best[1].place}: this gives each {role} again, after {best[0].place}. "
                f"Keep one table{choice}."
            )
        for table in giving:
            if table is best[0]:
                owners[role] = table
            else:
                label = show(table.columns[role].label)
                remark(f"{table.place}: ignored the column {label} in favour of {best[0].place}.")
    if "limit" not in owners:
        labels = (column.label for table in tables for column in table.columns.values())
        raise InputError(
            f"{source}: none of the columns {listing(dict.fromkeys(labels))} is a speed limit. "
            f"Add one named as in {EXAMPLES['limit']!r}, or give the folder with all the tables."
        )
    return owners


def _spans(table: Table, units: Units) -> Iterator[tuple[float, float]]:
    """Where each row starts and ends. A row that marks a change has no end of its own."""
    first = next(role for role in ("position", "centre", "start") if role in table.columns)
    second = next((role for role in ("end", "length") if role in table.columns), None)
    read_start = reader(table, first, units)
    read_end = reader(table, second, units) if second else None
    before_m = reach_m = -math.inf
    for row in table.rows:
        start_m, end_m = read_start(row), math.inf
        if first == "centre" and read_end:
            start_m -= read_end(row) / 2
        if start_m < before_m:
            raise InputError(
                f"{table.place_of(row, first)}: {show(table.cell(row, first))} lies before the row "
                f"above, which is at {show(before_m)} m. Sort by rising position; "
                "env.reverse=true drives the other way."
            )
        if start_m < reach_m:
            raise InputError(
                f"{table.place_of(row, first)}: {show(table.cell(row, first))} overlaps the "
                f"section above, which ends at {show(reach_m)} m. Start each where the last one "
                "ends, or later."
            )
        if second and read_end:
            end_m = round(read_end(row) + (start_m if second == "length" else 0.0), 6)
            if end_m <= start_m:
                raise InputError(
                    f"{table.place_of(row, second)}: with {show(table.cell(row, second))}, the "
                    f"section does not end after its start at {show(start_m)} m. Give rising "
                    "positions; env.reverse=true drives the other way."
                )
            reach_m = end_m
        before_m = start_m
        yield start_m, end_m


def _sections(
    table: Table, role: str, spans: list[tuple[float, float]], units: Units
) -> Iterator[Section]:
    """The rows that give this property, with their values."""
    has_ends = "start" in table.columns
    if role == "stop":
        if has_ends:
            raise InputError(f"{table.place}: a stop lies at one point. Add 'position_m'.")
        values = stop_names(table)
    elif role == "neutral":
        values = [True] * len(table.rows)
    elif role == "tunnel":
        values = [_in_tunnel(table, row) for row in table.rows]
    else:
        # Between a start and an end nothing carries on, but a blank radius is a straight.
        needed = has_ends and (role != "radius" or len(table.columns) == 3)
        read = reader(table, role, units)
        values = [read(r) if needed or table.cell(r, role) != "" else None for r in table.rows]
    if role == "radius":
        values = list(_with_end_radii(table, values, units))
    shown = role if role in table.columns else next(iter(table.columns))
    for row, span, value in zip(table.rows, spans, values, strict=True):
        if value is not None:
            yield Section(table.place_of(row, shown), *span, value)


def _with_end_radii(table: Table, radii: list[Any], units: Units) -> Iterator[Any]:
    """The radii at both ends. A transition with no first radius goes on from the last one."""
    read = reader(table, "end_radius", units) if "end_radius" in table.columns else None
    reached_m = 0.0
    for row, radius_m in zip(table.rows, radii, strict=True):
        end_m = read(row) if read and table.cell(row, "end_radius") != "" else None
        if radius_m is None and end_m is None:
            yield None
            continue
        if radius_m is None:
            radius_m = 0.0 if "start" in table.columns else reached_m
        reached_m = radius_m if end_m is None else end_m
        yield radius_m, reached_m


def _in_tunnel(table: Table, row: Row) -> bool | None:
    cell = table.cell(row, "tunnel")
    if "start" in table.columns:  # The cell may hold the tunnel's name.
        return (table.kind == "tunnel" or cell != "") and flag(cell) is not False
    if "tunnel" not in table.columns:
        raise InputError(f"{table.place}: a tunnel has two portals. Give 'start_m' and 'end_m'.")
    if cell != "" and flag(cell) is None:
        raise InputError(
            f"{table.place_of(row, 'tunnel')}: found {show(cell)}. Write yes where a tunnel "
            "starts and no where it ends."
        )
    return flag(cell)


def _check_last_row(
    table: Table, found: dict[str, list[Section]], start_m: float, end_m: float
) -> None:
    """A table cut off between two rows looks whole, except that it ends on a change."""
    last = table.rows[-1]
    if end_m == start_m:
        raise InputError(
            f"{table.sheet.place}, row {last.number}: the line ends where it starts, at "
            f"{show(end_m)} m. Add a row for its end, or copy the file again if it is cut off."
        )
    if found.get("stop") and found["stop"][-1].start_m == end_m:
        return
    for role in ("limit", "gradient", "radius"):
        sections = found.get(role, [])
        changes = len(sections) > 1 and sections[-1].value != sections[-2].value
        if changes and sections[-1].start_m == end_m and len(found.get("stop", [])) != 1:
            remark(
                f"{sections[-1].place}: the last row ends the line, so its values hold nowhere. "
                "Is the file cut off, or the row for the line's end missing?"
            )
            return


def _check_cover(
    table: Table,
    spans: list[tuple[float, float]],
    found: dict[str, list[Section]],
    start_m: float,
    end_m: float,
) -> None:
    """A gap is level or straight, but no limit can be assumed for one."""
    limits = found["limit"]
    if spans[0][0] < start_m:
        raise InputError(
            f"{table.place_of(table.rows[0], 'limit')}: the cell is empty. Give the first limit."
        )
    for before, after in pairwise(limits):
        if before.end_m < after.start_m:
            raise InputError(
                f"{after.place}: no speed limit holds from {show(before.end_m)} to "
                f"{show(after.start_m)} m. Add a row for that stretch."
            )
    covered = f"the speed limits, which run from {show(start_m)} to {show(end_m)} m"
    for role, sections in found.items():
        outside = [s for s in sections if s.start_m < start_m or end_m < _reach_m(s)]
        if not outside:
            continue
        first = outside[0]
        at_m = first.start_m if first.start_m < start_m else _reach_m(first)
        problem = f"{first.place}: {show(at_m)} m lies outside {covered}."
        misses = all(s.end_m <= start_m or s.start_m >= end_m for s in sections)
        if role == "stop" or misses or not found.get("stop"):
            raise InputError(f"{problem} Extend the limits, or check the positions' unit.")
        remark(f"{problem} Ignored the track out there.")


def _reach_m(section: Section) -> float:
    return section.end_m if section.end_m < math.inf else section.start_m


def _laid(sections: list[Section], start_m: float, end_m: float, gap: Any) -> Iterator[Section]:
    """The sections that lie on the line, each with its end, and with `gap` between them."""
    for section, after in pairwise([*sections, Section("", math.inf, math.inf, gap)]):
        if after.start_m == section.start_m:
            raise InputError(
                f"{after.place}: a second value for {show(after.start_m)} m. Keep one of them."
            )
        stop_m = min(section.end_m, after.start_m)
        for into_m, out_m, value in (
            (section.start_m, stop_m, section.value),
            (stop_m, after.start_m, gap),
        ):
            into_m, out_m = max(into_m, start_m), min(out_m, end_m)
            if into_m < out_m:
                yield Section(section.place, into_m, out_m, value)
