"""One line from its tables, each with a row for every change or with a start and an end."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ...physics import InputError, Line
from ..draft import Draft
from ..messages import remark, show
from .cells import reader
from .flags import flag
from .gradients import from_altitudes, read_gradients
from .hints import Hints
from .ignored import name_ignored
from .layout import PROPERTIES, SheetTable
from .limits import line_speed_remedy, read_limits
from .rows import Row, Sheet
from .selection import owner, select_tables
from .spans import Piece, Spans, lay_out
from .stops import Station, read_stations

_NOT_OF_LINES = ("arrival", "departure", "time", "force", "traction", "brake", "value", "name")


def read_line(sheets: list[Sheet], source: str, name: str, path: str | None, hints: Hints) -> Line:
    """The line in these sheets, which come from the file `source`."""
    laid = lay_out(select_tables(sheets, source, path, hints))
    limits = read_limits(laid, hints, source)
    start_m, end_m = limits[0].start_m, limits[-1].end_m

    def spans_of(role: str) -> Spans | None:
        table = owner([spans.table for spans in laid if spans.table.kind != "other"], role)
        return next((spans for spans in laid if spans.table is table), None)

    # The table from which each column that goes with another is read, if from any.
    readers: dict[str, Spans | None] = dict.fromkeys(("altitude", "end_altitude"))
    readers["dwell"] = spans = spans_of("stop")
    stations = read_stations(spans) if spans else []
    for station in stations:
        if not start_m <= station.end_m <= end_m:
            raise _outside(station.place, station.end_m, limits)

    def on_line(spans: Spans, sections: list[Piece], gap: Any) -> Iterator[Piece]:
        _check_ends(sections, limits, stations)
        return _filled(list(spans.closed(sections, end_m)), start_m, end_m, gap)

    draft, altitude_m = Draft(source, hints.as_track), 0.0
    for section in limits:
        draft.limit(section.place, section.start_m, section.value)
    slopes: list[Piece] = []
    heights = [spans for spans in laid if _holds(spans, "altitude") and spans.table.kind != "other"]
    spans = spans_of("gradient")
    if spans and "gradient" in spans.table.columns and (_holds(spans, "gradient") or not heights):
        slopes = read_gradients(spans)
    elif heights:
        spans = max(heights, key=lambda each: len(each.ends))
        readers["altitude"] = readers["end_altitude"] = spans
        slopes, first = from_altitudes(spans)
        if first and slopes:
            altitude_m = first.value + slopes[0].value * max(start_m - first.start_m, 0)
    for place, at_m, _, slope in on_line(spans, slopes, 0.0) if spans else ():
        draft.gradient(place, at_m, slope)
    if (spans := spans_of("radius")) and "radius" in spans.table.columns:
        curves = spans.sections("radius", _radii(spans.table), lambda radii: radii[::-1])
        for place, at_m, _, radii in on_line(spans, curves, (0.0, 0.0)):
            draft.curve(place, at_m, *radii)
    readers["area"] = spans = spans_of("tunnel")
    if spans:
        bores = spans.sections("tunnel", _bores(spans.table))
        if not spans.table.has_ends:  # A tunnel of no length ends in the place where it starts.
            bores = list({bore.start_m: bore for bore in bores}.values())
        for place, into_m, out_m, (in_tunnel, area_m2) in on_line(spans, bores, (False, 0.0)):
            if in_tunnel:
                draft.tunnel(place, into_m, out_m, area_m2)
    if spans := spans_of("neutral"):
        inside = [_inside(spans.table, row, "neutral") for row in spans.table.rows]
        for place, into_m, out_m, is_neutral in on_line(
            spans, spans.sections("neutral", inside), False
        ):
            if is_neutral:
                draft.neutral_section(place, into_m, out_m)
    for place, near_m, far_m, label, dwell_s in stations:
        draft.stop(place, far_m, label, dwell_s, platform_m=far_m - max(near_m, start_m))
    for at_m in () if stations or hints.as_track else (start_m, end_m):
        draft.stop(source, at_m)

    for spans in laid:
        _check_last_row(spans, stations, end_m)
        idle = [*_NOT_OF_LINES, *(role for role, each in readers.items() if each is not spans)]
        _name_unused(spans.table, idle)
    return draft.finish(name if path is None else f"{name}, path {path}", end_m, altitude_m)


def _holds(spans: Spans, role: str) -> bool:
    return any(spans.table.cell(row, role) != "" for row in spans.table.rows)


def _radii(table: SheetTable) -> Iterator[tuple[float, float] | None]:
    """The radii at both ends. A transition with no first radius goes on from the last one."""
    first = reader(table, "radius")
    last = reader(table, "end_radius") if "end_radius" in table.columns else None
    # Beside other values, a blank radius between a start and an end is a straight.
    needed = table.has_ends and not table.columns.keys() & {"limit", "gradient", "end_radius"}
    reached_m = 0.0
    for row in table.rows:
        radius_m = first(row) if needed or table.cell(row, "radius") != "" else None
        end_m = last(row) if last and table.cell(row, "end_radius") != "" else None
        if radius_m is None and end_m is None:
            yield None
            continue
        if radius_m is None:
            radius_m = 0.0 if table.has_ends else reached_m
        reached_m = radius_m if end_m is None else end_m
        yield radius_m, reached_m


def _bores(table: SheetTable) -> Iterator[tuple[bool, float] | None]:
    """Whether each row is in a tunnel, and its cross section, which is 0 if unknown."""
    read = reader(table, "area") if "area" in table.columns else None
    for row in table.rows:
        inside = _inside(table, row, "tunnel")
        has_area = inside and table.cell(row, "area") != ""
        yield None if inside is None else (inside, read(row) if read and has_area else 0.0)


def _inside(table: SheetTable, row: Row, role: str) -> bool | None:
    cell = table.cell(row, role)
    if table.has_ends:  # The cell may hold a name.
        return ((table.kind == role or cell != "") and flag(cell) is not False) or None
    if cell != "" and flag(cell) is None:
        raise InputError(
            f"{table.place_of(row, role)}: found {show(cell)}. Write yes where one starts and no "
            "where it ends."
        )
    return flag(cell)


def _filled(sections: list[Piece], start_m: float, end_m: float, gap: Any) -> Iterator[Piece]:
    """The sections that lie on the line, with `gap` between them."""
    for section, after in pairwise([*sections, Piece("", math.inf, math.inf, gap)]):
        for into_m, out_m, value in (section[1:], (section.end_m, after.start_m, gap)):
            into_m, out_m = max(into_m, start_m), min(out_m, end_m)
            if into_m < out_m:
                yield Piece(section.place, into_m, out_m, value)


def _outside(place: str, at_m: float, limits: list[Piece]) -> InputError:
    return InputError(
        f"{place}: {show(at_m)} m lies outside the speed limits, which run from "
        f"{show(limits[0].start_m)} to {show(limits[-1].end_m)} m. Check the positions' unit, "
        f"extend the limits, or {line_speed_remedy([])}"
    )


def _check_ends(sections: list[Piece], limits: list[Piece], stations: list[Station]) -> None:
    """Track beyond the limits is left out, where the stops show that no train runs there."""
    start_m, end_m = limits[0].start_m, limits[-1].end_m
    for section in sections:
        if outside := [x for x in section[1:3] if x < start_m or end_m < x < math.inf]:
            misses = all(each.end_m <= start_m or each.start_m >= end_m for each in sections)
            if misses or not stations:
                raise _outside(section.place, outside[0], limits)
            remark(
                f"{section.place}: ignored the track at {show(outside[0])} m, outside the speed "
                "limits."
            )
            return


def _check_last_row(spans: Spans, stations: list[Station], end_m: float) -> None:
    """A table cut off between two rows looks whole, except that it ends on a change."""
    table = spans.table
    if table.has_ends or not table.rows or spans.ends[-1][0] != end_m:
        return
    for role in ("limit", "gradient", "radius"):
        cells = [cell for row in table.rows if (cell := table.cell(row, role)) != ""]
        changes = table.cell(table.rows[-1], role) != "" and cells[-2:-1] not in ([], cells[-1:])
        if changes and not (stations and stations[-1].end_m == end_m):
            remark(
                f"{table.place_of(table.rows[-1], role)}: the last row ends the line, so its "
                "values hold nowhere. Is the file cut off, or the row for the line's end missing?"
            )
            return


def _name_unused(table: SheetTable, idle: list[str]) -> None:
    if table.kind == "other":  # Of a bridge, only the limit counts.
        idle = [*idle, *(role for role in PROPERTIES if role != "limit")]
    names_stops = "stop" in table.columns and "name" in table.columns
    name_ignored(table, [role for role in idle if not (role == "name" and names_stops)])
    if not table.rows:
        remark(f"{table.place}: no rows follow this header. Is the file cut off?")
