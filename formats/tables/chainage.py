"""Breaks in the chainage, after which it no longer tells the distance along the line."""

from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

from ..messages import listing, remark, show
from .cells import plain_number, reader
from .flags import flag
from .layout import SheetTable


class Break(NamedTuple):
    """Between two chainages, the track is `extra_m` longer than they say.

    Where it `repeats`, it passes each of them twice. Otherwise the extra is spread between them.
    """

    from_m: float
    to_m: float
    extra_m: float
    repeats: bool = False


def find_breaks(tables: list[SheetTable]) -> list[Break]:
    """From a table of breaks, or else from the rows that a column flags."""
    listed = [each for table in tables if table.kind == "break" for each in _listed(table)]
    flagged = [table for table in tables if "break" in table.columns and table.kind != "break"]
    breaks = listed or max((list(_flagged(table)) for table in flagged), key=len, default=[])
    if breaks:
        remark(
            f"{(flagged or tables)[0].block.sheet.place}: the chainage breaks at "
            f"{listing([each.from_m for each in breaks], 5)} m. Past a break, positions are "
            f"distances along the track, in all {sum(b.extra_m for b in breaks):+g} m off the "
            "chainage."
        )
    for table in [] if breaks else flagged:
        if rows := [row.number for row in table.rows if _is_flagged(table.cell(row, "break"))]:
            remark(
                f"{table.place}: {show(table.columns['break'].label)} flags a chainage break in "
                f"rows {listing(rows, 5)}, but not its length, so distances across it are off by "
                "that. Add a table 'Chainage breaks' (断链) with the chainage before and after "
                "each."
            )
    return sorted(breaks)


def distances(chainages: list[float], breaks: list[Break], place: str) -> list[float]:
    """Of a chainage that occurs twice, the first counts, unless the list has already passed it."""
    found: list[float] = []
    open_question: dict[Break, float | None] = {}
    for chainage_m in chainages:
        at_m = chainage_m
        for each in breaks:
            share = (chainage_m - each.from_m) / (each.to_m - each.from_m)
            if not (each.repeats and 0 <= share <= 1):
                at_m += each.extra_m * min(max(share, 0.0), 1.0)
            elif found and at_m < found[-1] - 1e-6:
                at_m, open_question[each] = at_m + each.extra_m, None
            elif 0 < share < 1:
                open_question.setdefault(each, chainage_m)
        found.append(round(at_m, 6))
    if twice := [chainage_m for chainage_m in open_question.values() if chainage_m is not None]:
        remark(
            f"{place}: the chainage {listing(twice)} m occurs twice. Took the one before the break."
        )
    return found


def _between(before_m: float, after_m: float) -> Break:
    from_m, to_m = sorted((before_m, after_m))
    return Break(from_m, to_m, before_m - after_m, repeats=after_m < before_m)


def _listed(table: SheetTable) -> Iterator[Break]:
    before, after = reader(table, "start"), reader(table, "end")
    return (_between(before(row), after(row)) for row in table.rows if before(row) != after(row))


def _flagged(table: SheetTable) -> Iterator[Break]:
    """A flagged row starts before the one above has ended, or is longer than its ends say."""
    if not {"start", "end"} <= table.columns.keys():
        return
    start, end = reader(table, "start"), reader(table, "end")
    rows = [
        (start(r), end(r), plain_number(table.cell(r, "length") or "?", ".")) for r in table.rows
    ]
    flags = [_is_flagged(table.cell(row, "break")) for row in table.rows]
    # The other rows show the unit of the lengths.
    scales = [(b - a) / x for (a, b, x), on in zip(rows, flags, strict=True) if x > 0 and not on]
    scale = float(f"{median(scales):.3g}") if scales else 0.0
    for at, (start_m, end_m, length) in enumerate(rows):
        if at and any(flags[at - 1 : at + 1]) and rows[at - 1][0] < rows[at - 1][1] > start_m:
            yield _between(rows[at - 1][1], start_m)
        extra_m = round(length * scale - (end_m - start_m), 3)
        if flags[at] and scale > 0 and abs(extra_m) > 1:
            yield (
                Break(start_m, end_m, extra_m)
                if end_m > start_m
                else _between(end_m + extra_m, end_m)
            )


def _is_flagged(cell: str | float) -> bool:
    return cell != "" and flag(cell) is not False
