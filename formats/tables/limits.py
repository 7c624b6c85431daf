"""Speed limits: the line's own, those of curves and platforms, and the line speed elsewhere."""

import heapq
import math
from collections.abc import Iterator
from itertools import pairwise

from ...physics import InputError
from ..messages import remark, show
from ..units import KMH
from .cells import reader
from .flags import flag
from .hints import Hints
from .layout import SheetTable
from .selection import owner
from .spans import ROUNDING_M, Piece, Spans


def read_limits(laid: list[Spans], hints: Hints, source: str) -> list[Piece]:
    """The lowest limit at each place, without a gap. Their reach is the line's."""
    tables = [spans.table for spans in laid]
    candidates = [table for table in tables if _has_own_limits(table)]
    main = owner([table for table in candidates if table.kind != "stop"] or candidates, "limit")
    reach = [at_m for spans in laid for at_m in spans.reach]
    own = [x for spans in laid if spans.table is main for x in _own(spans, max(reach, default=0))]
    local = [
        section
        for spans in laid
        for role in spans.table.columns
        if role.endswith("limit") and not (spans.table is main and role == "limit")
        for section in _local(spans, role)
    ]
    if hints.line_speed_kmh is not None and reach:
        start_m, end_m = min(reach), max(reach)
        elsewhere = KMH.to_si(hints.line_speed_kmh)
    elif known := own or local:
        start_m, end_m = min(x.start_m for x in known), max(x.end_m for x in known)
        elsewhere = None
    else:
        raise InputError(
            f"{(main or tables[0]).place}: no speed limit follows this header. Give at least one, "
            "or copy the file again if it is cut off."
        )
    if start_m == end_m:
        table = main or tables[0]
        raise InputError(
            f"{table.block.sheet.place}, row {table.rows[-1].number}: the line ends where it "
            f"starts, at {show(end_m)} m. Add a row for its end, or copy the file again if it is "
            "cut off."
        )
    limits = list(_lowest(own + local, start_m, end_m, elsewhere, source, own))
    if elsewhere and not own and (above := [x for x in limits if x.value > elsewhere]):
        remark(f"{above[0].place}: this limit holds, though it is above env.line_speed_kmh.")
    return limits


def line_speed_remedy(own: list[Piece]) -> str:
    """It offers the highest of the line's `own` limits. Those of curves say nothing of it."""
    kmh = f"{max(section.value for section in own) * 3.6:.4g}" if own else "KMH"
    return f"give the limit that holds elsewhere, as with env.line_speed_kmh={kmh}"


def _has_own_limits(table: SheetTable) -> bool:
    """Whether its limits are the line's, and not those of the curves or platforms that it lists."""
    if "limit" not in table.columns or table.kind in ("restriction", "other"):
        return False
    if table.has_ends and table.kind != "limit":
        lists = [role for role in ("radius", "stop", "tunnel") if role in table.columns]
        only_those = len(lists) == 1 and "gradient" not in table.columns
        return not table.kind and not only_those
    return table.kind != "stop" or table.hints.line_speed_kmh is None


def _own(spans: Spans, reach_m: float) -> list[Piece]:
    table, read = spans.table, reader(spans.table, "limit")
    may_lack = table.hints.line_speed_kmh is not None
    values = [read(row) if table.cell(row, "limit") != "" else None for row in table.rows]
    for role, column in table.columns.items() if table.has_ends else ():
        if role != "limit" and column.header.role == "limit":  # A second column fills the gaps.
            pairs, read = zip(values, table.rows, strict=True), reader(table, role)
            values = [read(row) if x is None and table.cell(row, role) else x for x, row in pairs]
    needed = values if table.has_ends else values[:1] if any(values) else []
    if None in needed and not may_lack:
        given = spans.sections("limit", values)
        raise InputError(
            f"{table.place_of(table.rows[needed.index(None)], 'limit')}: the cell is empty. Give a "
            f"limit, or {line_speed_remedy(given)}"
        )
    sections = spans.sections("limit", values)
    if not sections or not table.has_ends:
        # A last row that starts no limit ends the line. Otherwise it reaches as far as any table.
        ends_it = sections and values[-1] is None
        return list(spans.closed(sections, spans.ends[-1][0] if ends_it else reach_m))
    # A lower limit may lie within a higher one. Beside a line speed, they are all restrictions.
    sections.sort(key=lambda section: (section.start_m, -section.end_m))
    outer = sections[0]
    for section in sections[1:]:
        within = section.end_m <= outer.end_m and section.value <= outer.value
        if section.start_m + ROUNDING_M < outer.end_m and not (within or may_lack):
            raise spans.overlap(
                section, outer.end_m, f" For the lowest to hold, {line_speed_remedy(sections)}"
            )
        outer = outer if section.end_m <= outer.end_m else section
    return sections


def _local(spans: Spans, role: str) -> list[Piece]:
    """Here a cell that is empty, 0 or a dash sets no limit."""
    table, read = spans.table, reader(spans.table, role)
    cells = [table.cell(row, role) for row in table.rows]
    values = [
        None if cell == "" else math.inf if flag(cell) is False else read(row) or math.inf
        for row, cell in zip(table.rows, cells, strict=True)
    ]
    if table.has_ends:
        sections = spans.sections(role, values)
    elif (
        role.endswith("stop_limit") or table.kind == "stop"
    ):  # It holds while the train is at the point.
        rows = zip(table.rows, spans.ends, values, strict=True)
        half = ROUNDING_M / 2
        sections = [
            Piece(table.place_of(row, role), at_m - half, at_m + half, value)
            for row, (at_m, _), value in rows
            if value
        ]
    else:  # It carries on, but not past its curve or tunnel.
        subject = table.columns[role].header.role.removesuffix("_limit")
        for at, row in enumerate(table.rows):
            if values[at] is None and subject != "limit" and table.cell(row, subject) != "":
                values[at] = math.inf
        sections = list(
            spans.closed(spans.sections(role, values), max(spans.ends, default=[0.0])[0])
        )
    return [section for section in sections if section.value < math.inf]


def _lowest(
    sections: list[Piece],
    start_m: float,
    end_m: float,
    elsewhere: float | None,
    source: str,
    own: list[Piece],
) -> Iterator[Piece]:
    edges = {min(max(at_m, start_m), end_m) for section in sections for at_m in section[1:3]}
    waiting = sorted(sections, key=lambda section: section.start_m, reverse=True)
    holding: list[tuple[float, float, str]] = []
    for from_m, to_m in pairwise(sorted({start_m, *edges, end_m})):
        while waiting and waiting[-1].start_m <= from_m:
            section = waiting.pop()
            heapq.heappush(holding, (section.value, section.end_m, section.place))
        while holding and holding[0][1] <= from_m:
            heapq.heappop(holding)
        if holding:
            yield Piece(holding[0][2], from_m, to_m, holding[0][0])
        elif to_m - from_m <= ROUNDING_M and start_m < from_m < to_m < end_m:
            continue  # As between 0 to 599 and 600 to 900: the limit before goes on.
        elif elsewhere:
            yield Piece(source, from_m, to_m, elsewhere)
        else:
            raise InputError(
                f"{waiting[-1].place if waiting else source}: no speed limit holds from "
                f"{show(from_m)} to {show(to_m)} m. Add a row for that stretch, or "
                + line_speed_remedy(own)
            )
