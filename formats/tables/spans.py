"""Where on the line a table's rows lie, whether they rise or fall."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from ...physics import InputError
from ..messages import listing, remark, show
from .cells import reader
from .chainage import Break, distances, find_breaks
from .flags import flag, text_of
from .headers import PLACES
from .layout import SheetColumn, SheetTable
from .paths import choice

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

    @property
    def reach(self) -> list[float]:
        """The positions in metres that it shows to be on the line."""
        rows = (ends for ends in self.ends if ends[0] != ends[1] or self.table.kind == "stop")
        return [at_m for ends in rows for at_m in ends if at_m < math.inf]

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
        """The error for a section that starts before `reach_m`, with its likely cause."""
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
    """Where each table's rows lie, in metres along the track."""
    breaks = find_breaks(tables)
    found = [_spans(table, breaks) for table in tables if table.kind != "break"]
    _compare_scales([spans for spans in found if spans.reach])
    falling = [spans for spans in found if spans.falls]
    if falling and all(len(spans.ends) == 1 for spans in falling):  # More likely a slip.
        raise _backwards(falling[0].table, 0, falling[0].ends[0][0])
    if falling:
        remark(
            f"{falling[0].table.place}: the positions fall. Legs still count by rising position: "
            "env.reverse=true drives in the order of these rows."
        )
    return found


def _compare_scales(laid: list[Spans]) -> None:
    """One table in km and another in m, read in the same unit."""
    longest = max(laid, key=lambda spans: max(spans.reach), default=None)
    for spans in laid:
        near_m, far_m = max(spans.reach), max(longest.reach) if longest else 0.0
        if not (longest and far_m / 50_000 < near_m < far_m / 500):
            continue
        problem = (
            f"{spans.table.place}: the positions end at {show(near_m)} m, but those of "
            f"{longest.table.place} at {show(far_m)} m. One table is probably in km, and one in m."
        )
        for table, unit in ((spans.table, "km"), (longest.table, "m")):
            given = table.hints.units.get("position")
            if given and given.name != unit and (bare := _without_unit(table)):
                named = ((column, f"{column.header.role}_{unit}") for column in bare)
                raise InputError(f"{problem} Say so with {table.naming(*named)}")
        remark(problem)


def _without_unit(table: SheetTable) -> list[SheetColumn]:
    return [c for role, c in table.columns.items() if role in PLACES and not c.header.unit]


def _points(table: SheetTable, role: str, breaks: list[Break]) -> list[float]:
    return _measured(table, list(map(reader(table, role), table.rows)), breaks)


def _measured(table: SheetTable, chainages: list[float], breaks: list[Break]) -> list[float]:
    if not breaks or not chainages:
        return chainages
    step = -1 if all(a >= b for a, b in pairwise(chainages)) else 1
    return distances(chainages[::step], breaks, table.place)[::step]


def _spans(table: SheetTable, breaks: list[Break]) -> Spans:
    columns = table.columns
    if not table.has_ends or ("position" in columns and table.kind == "stop"):
        starts = _points(table, "position", breaks)
        if not table.has_ends and _is_sorted_down(table, starts):
            table.rows.reverse()
            starts.reverse()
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
    may_be_points = (
        table.kind in ("stop", "tunnel", "neutral", "radius", "other") or "tunnel" in columns
    )
    for at, (start_m, end_m) in enumerate(ends):
        # A row of no length between two others says nothing.
        is_harmless = end_m == start_m and (start_m in edges or may_be_points)
        if end_m <= start_m and not (falls or is_harmless):
            raise _backwards(table, at, start_m)
    empty = [row.number for row, (a, b) in zip(table.rows, ends, strict=True) if a == b]
    if empty and may_be_points and table.kind != "stop":
        remark(f"{table.place}: ignored rows {listing(empty)}, which have no length.")
    return Spans(table, ends, falls)


def _by_length(table: SheetTable, breaks: list[Break]) -> list[tuple[float, float]]:
    centred = "centre" in table.columns
    places = _points(table, "centre" if centred else "start", breaks)
    read = reader(table, "length")
    lengths = [
        0.0 if table.kind == "tunnel" and table.cell(row, "length") in ("", *"-–—/") else read(row)
        for row in table.rows
    ]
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


def _is_sorted_down(table: SheetTable, starts: list[float]) -> bool:
    """Whether a table of changes holds upwards from each row, though its rows fall.

    Otherwise it is written in the direction of travel. The row that ends the line tells which: it
    has no values, or repeats its neighbour's.
    """
    if table.kind == "stop" or len(set(starts)) < 2 or any(a < b for a, b in pairwise(starts)):
        return False
    roles = [role for role in table.columns if role in ("limit", "gradient", "radius")]
    if not roles:
        return any(flag(table.cell(table.rows[-1], role)) for role in ("tunnel", "neutral"))
    top, second, last_but_one, last = (
        [table.cell(table.rows[at], role) for role in roles] for at in (0, 1, -2, -1)
    )
    if set(top) == {""} or set(last) == {""}:
        return set(last) != {""}
    ends_at_top = all(a in ("", b) for a, b in zip(top, second, strict=True))
    if ends_at_top != (last == last_but_one):
        return ends_at_top
    remark(
        f"{table.place}: the positions fall. Took each row to hold up to the one above it, and "
        "uphill as positive towards rising positions. If the rows are in the order of travel "
        "instead, leave the last row's values empty."
    )
    return True


def _points_fall(table: SheetTable, starts: list[float]) -> bool:
    if len(starts) > 1 and all(a > b for a, b in pairwise(starts)):
        return True
    for row, (before_m, start_m) in zip(table.rows[1:], pairwise(starts), strict=True):
        if start_m < before_m:
            raise InputError(
                f"{table.place_of(row, 'position')}: {show(table.cell(row, 'position'))} lies "
                f"before the row above, which is at {show(before_m)} m. Correct it, or sort the "
                f"rows by position.{_other_causes(table)}"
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
            return f" Are {listing(paths)} two tracks? {choice(paths)}"
    return ""
