"""Where on the line a table's rows lie, whether they rise or fall."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from ...physics import InputError
from ..command_line import pasteable
from ..messages import listing, remark, show
from .cells import reader
from .chainage import Break, distances, find_breaks
from .flags import text_of
from .layout import SheetTable

ROUNDING_M = 1.0
"""Sections that miss or overlap each other by no more than this meet."""
# A length above these was probably not in the unit of the positions.
_LONGEST_M = {"stop": 2e3, "neutral": 1e4, "radius": 2e4, "tunnel": 6e4, "gradient": 6e4}


class Piece(NamedTuple):
    """A value from `start_m` to `end_m`, which is infinite for one that holds to the next."""

    place: str
    start_m: float
    end_m: float
    value: Any


@dataclass(frozen=True)
class Spans:
    """Each row's start and end. In a table that `falls`, they run against the chainage."""

    table: SheetTable
    ends: list[tuple[float, float]]
    falls: bool

    def sections(
        self, role: str, values: Iterable[Any], turned: Callable[[Any], Any] = lambda value: value
    ) -> list[Piece]:
        """The rows with a value, by rising position. `turned` gives one for the other direction."""
        found: list[Piece] = []
        for row, ends, value in zip(self.table.rows, self.ends, values, strict=True):
            # A program repeats a value in every row. For plotting, it gives each step twice.
            last = found[-1] if found else None
            repeats = last and last.value == value and (ends[1] == math.inf or ends == last[1:3])
            if value is not None and not repeats:
                found.append(Piece(self.table.place_of(row, role), *ends, value))
        if self.falls:
            nexts = [section.start_m for section in found[1:]] + [self.ends[-1][0]]
            found = [
                Piece(place, after_m if end_m == math.inf else end_m, start_m, turned(value))
                for (place, start_m, end_m, value), after_m in zip(found, nexts, strict=False)
            ]
        return sorted((x for x in found if x.start_m < x.end_m), key=lambda x: x.start_m)

    def overlap(self, section: Piece, reach_m: float, otherwise: str = "") -> InputError:
        return InputError(
            f"{section.place}: the section from {show(section.start_m)} m overlaps another, which "
            f"ends at {show(reach_m)} m. Start each where the last one ends, or later."
            + (_other_causes(self.table) or otherwise)
        )

    def closed(self, sections: list[Piece], end_m: float) -> Iterator[Piece]:
        """The sections, each ending by the next one's start."""
        for section, after in zip(sections, [*sections[1:], None], strict=False):
            if after and after.start_m == section.start_m and after.end_m == math.inf:
                raise InputError(
                    f"{after.place}: a second value for {show(after.start_m)} m. Keep one of "
                    f"them.{_other_causes(self.table)}"
                )
            next_m = after.start_m if after else end_m if section.end_m == math.inf else math.inf
            if after and next_m + ROUNDING_M < section.end_m < math.inf:
                raise self.overlap(after, section.end_m)
            yield section._replace(end_m=min(section.end_m, next_m))


def lay_out(tables: list[SheetTable]) -> list[Spans]:
    breaks = find_breaks(tables)
    found = [_spans(table, breaks) for table in tables if table.kind != "break"]
    falling = [spans for spans in found if spans.falls]
    if falling and all(len(spans.ends) == 1 for spans in falling):  # More likely a slip.
        raise _backwards(falling[0].table, 0, falling[0].ends[0][0])
    if falling:
        remark(
            f"{falling[0].table.place}: the positions fall. Legs still count by rising position: "
            "env.reverse=true drives in the order of these rows."
        )
    return found


def _points(table: SheetTable, role: str, breaks: list[Break]) -> list[float]:
    chainages = list(map(reader(table, role), table.rows))
    if "chains" in table.columns:  # Beside the miles.
        chains = map(reader(table, "chains"), table.rows)
        chainages = [round(a + b, 6) for a, b in zip(chainages, chains, strict=True)]
    return _measured(table, chainages, breaks)


def _measured(table: SheetTable, chainages: list[float], breaks: list[Break]) -> list[float]:
    if not breaks or not chainages:
        return chainages
    step = -1 if all(a >= b for a, b in pairwise(chainages)) else 1
    return distances(chainages[::step], breaks, table.place)[::step]


def _spans(table: SheetTable, breaks: list[Break]) -> Spans:
    columns = table.columns
    if not table.has_ends or ("position" in columns and table.kind == "stop"):
        starts = _points(table, "position", breaks)
        falls = _points_fall(table, starts)
        if not table.has_ends:
            return Spans(table, [(start_m, math.inf) for start_m in starts], falls)
    if "end" in columns:
        start, end = reader(table, "start"), reader(table, "end")
        both = _measured(table, [read(r) for r in table.rows for read in (start, end)], breaks)
        ends = list(zip(both[::2], both[1::2], strict=True))
    else:
        ends = _by_length(table, breaks)
    falls = any(b < a for a, b in ends) and all(b <= a for a, b in ends)
    edges = {at_m for a, b in ends if a != b for at_m in (a, b)}
    for at, (start_m, end_m) in enumerate(ends):
        # A row of no length between two others says nothing.
        if end_m <= start_m and not falls and not (end_m == start_m and start_m in edges):
            raise _backwards(table, at, start_m)
    return Spans(table, ends, falls)


def _by_length(table: SheetTable, breaks: list[Break]) -> list[tuple[float, float]]:
    centred = "centre" in table.columns
    places = _points(table, "centre" if centred else "start", breaks)
    lengths = list(map(reader(table, "length"), table.rows))
    for row, length_m in zip(table.rows, lengths, strict=True):
        if _borrows_unit(table) and length_m > _LONGEST_M.get(table.kind, math.inf):
            raise InputError(
                f"{table.place_of(row, 'length')}: in the unit of the positions, "
                f"{show(table.cell(row, 'length'))} would be {length_m / 1000:g} km. Give the "
                "lengths' own unit, as with env.units.length=m"
            )
    if not centred and table.kind == "neutral" and table.columns["start"].header.role != "start":
        column = table.columns["start"]
        remark(
            f"{table.place}: took {show(column.label)} for where each section starts. If it is the "
            f"centre, add {table.naming((column, 'centre'))}"
        )
    steps = [a - b for a, b in pairwise(places)]
    falls = steps and all(abs(a - b) <= ROUNDING_M for a, b in zip(steps, lengths, strict=False))
    shares = (-0.5, 0.5) if centred else (0, -1) if falls else (0, 1)
    return [
        (round(at_m + shares[0] * length_m, 6), round(at_m + shares[1] * length_m, 6))
        for at_m, length_m in zip(places, lengths, strict=True)
    ]


def _points_fall(table: SheetTable, starts: list[float]) -> bool:
    """Changes can fall too, if the last row shows itself as the end by having no values."""
    values = [role for role in table.columns if role in ("limit", "gradient", "radius")]
    if len(starts) > 1 and all(a > b for a, b in pairwise(starts)):
        first, last = ([table.cell(table.rows[at], role) for role in values] for at in (0, -1))
        if (table.kind == "stop" or not values) or (set(last) == {""} != set(first)):
            return True
    for row, (before_m, start_m) in zip(table.rows[1:], pairwise(starts), strict=True):
        if start_m < before_m:
            raise InputError(
                f"{table.place_of(row, 'position')}: {show(table.cell(row, 'position'))} lies "
                f"before the row above, which is at {show(before_m)} m. Sort by rising position; "
                f"env.reverse=true drives the other way.{_other_causes(table)}"
            )
    return False


def _backwards(table: SheetTable, at: int, start_m: float) -> InputError:
    row, role = table.rows[at], "end" if "end" in table.columns else "length"
    return InputError(
        f"{table.place_of(row, role)}: with {show(table.cell(row, role))}, the section does not "
        f"end after its start at {show(start_m)} m. Give rising positions; env.reverse=true drives "
        f"the other way.{_other_causes(table)}"
    )


def _borrows_unit(table: SheetTable) -> bool:
    length = table.columns.get("length")
    named = not length or length.header.unit or table.hints.units.length
    return not named and "end" not in table.columns


def _other_causes(table: SheetTable) -> str:
    """Why rows may be out of order though none is mistyped."""
    if _borrows_unit(table):
        return " If the lengths have a unit of their own, give it as with env.units.length=m"
    if "break" in table.columns:
        return " For a break in the chainage, add a table 'Chainage breaks' with both chainages."
    for column in (*table.spare, *filter(None, [table.columns.get("direction")])):
        cells = table.block.cells(column.at)
        paths = list(dict.fromkeys(map(text_of, cells)))
        if len(paths) == 2 and len(cells) == len(table.rows) and column.header.role != "number":
            setting = pasteable("env.path", paths[0])
            return f" If {listing(paths)} are two tracks, choose one as with {setting}"
    return ""
