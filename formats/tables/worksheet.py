"""A workbook's sheet as its author saw it on screen, in plain rows of cells.

A merged cell counts in each of its rows, a time is the text that it shows, and whatever is hidden
or struck through is left out and named.
"""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, time, timedelta
from functools import lru_cache
from itertools import repeat
from typing import Any, NamedTuple
from xml.etree import ElementTree

from .. import bounds
from ..messages import listing, show
from .rows import Cell, Decorated, Row, Sheet, column_letters, filled_rows, too_many_cells, trim

_HIDES_OR_MERGES = re.compile(rb"""hidden=.[1t]|mergeCell|(?:\bht|width)=.0(?:\.0*)?["']""")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


class _View(NamedTuple):
    """Rows count from 1 and columns from 0. A merge is (top, left, bottom, right), inclusive."""

    hidden_rows: set[int]
    hidden_columns: set[int]
    merges: list[tuple[int, int, int, int]]


def read_worksheet(results: Any, formulas: Any, source: str, unseen: list[str]) -> Sheet:
    """From openpyxl's sheets of results and of formulas. `unseen` is told what is left out."""
    place = f"{source}, sheet {show(results.title)}"
    struck: set[int] = set()

    def stored_rows() -> Iterator[Row]:
        spanned = 0
        written = formulas.iter_rows(values_only=True) if formulas else repeat(())
        for number, (cells, texts) in enumerate(zip(results.iter_rows(), written, strict=False), 1):
            spanned += len(cells) + 1
            if spanned > 5 * bounds.MAX_VALUES:
                raise too_many_cells(place)
            if cells:
                values = list(map(_cell, cells))
                for index, text in enumerate(texts):
                    # A formula whose result is the empty text has the type "str".
                    if text and values[index] == "" and cells[index].data_type == "n":
                        values[index] = text if isinstance(text, str) else "=..."
                strikes = (cell.font.strike for cell in cells if cell.value is not None)
                if next(strikes, False) and all(strikes):
                    struck.add(number)
                yield Row(number, values)

    rows, view = filled_rows(stored_rows(), place), _view(results)
    _fill_merges(rows, view.merges, place)
    for kind, numbers in (("hidden", view.hidden_rows), ("struck-through", struck)):
        if left := [row.number for row in rows if row.number in numbers]:
            unseen.append(f"{place}: ignored the {kind} rows {listing(left)}.")
            rows = [row for row in rows if row.number not in numbers]
    if hidden := view.hidden_columns:
        tops = {at: x for row in rows[::-1] for at, x in enumerate(row.cells) if x != ""}
        if left := [f"{column_letters(at)} ({show(tops[at])})" for at in sorted(hidden & {*tops})]:
            unseen.append(f"{place}: ignored the hidden columns {', '.join(left[:30])}.")
        for row in rows:
            row.cells[:] = [cell for at, cell in enumerate(row.cells) if at not in hidden]
    return Sheet(place, results.title, filled_rows(rows, place))


def _view(sheet: Any) -> _View:
    """From the sheet's XML, since openpyxl tells these only if it may hold every cell at once."""
    from openpyxl.utils import range_boundaries

    view, number = _View(set(), set(), []), 0
    with sheet._get_source() as stream:
        xml = stream.read()
    for _, element in (
        ElementTree.iterparse(io.BytesIO(xml)) if _HIDES_OR_MERGES.search(xml) else ()
    ):
        tag, get = element.tag.rpartition("}")[2], element.get
        if tag == "mergeCell":
            left, top, right, bottom = (x or 1 for x in range_boundaries(get("ref", "")))
            view.merges.append((top, left - 1, bottom, min(right, bounds.MAX_COLUMNS) - 1))
        elif tag in ("row", "col"):
            size = get("ht") or get("width") or "1"
            is_hidden = get("hidden") in ("1", "true") or float(size) == 0
            number = int(get("r", number + 1)) if tag == "row" else number
            if is_hidden and tag == "row":
                view.hidden_rows.add(number)
            elif is_hidden:
                last = min(int(get("max", 0)), bounds.MAX_COLUMNS)
                view.hidden_columns.update(range(int(get("min", 1)) - 1, last))
            element.clear()
    return view


def _fill_merges(rows: list[Row], merges: list[tuple[int, int, int, int]], place: str) -> None:
    """Repeat each merged cell in its rows, and a figure also in those columns that are in use.

    A text across columns is a title or heads a group, and stays in the first.
    """
    starting = defaultdict(list)
    for top, left, bottom, right in merges:
        starting[top].append((left, right, bottom))
    spanning: list[tuple[int, int, int, Cell]] = []
    in_use: set[int] = set()
    covered = 0
    for row in rows if merges else ():
        spanning = [merge for merge in spanning if merge[2] >= row.number]
        spanning += [(*merge, row.cell(merge[0])) for merge in starting.get(row.number, ())]
        for left, right, _, value in spanning:
            if (covered := covered + right - left + 1) > 5 * bounds.MAX_VALUES:
                raise too_many_cells(place)
            is_figure = not isinstance(value, str) or re.fullmatch(r"[-+\d:.,%]+", value)
            row.cells.extend([""] * (right + 1 - len(row.cells)))
            for at in range(left, right + 1):
                row.cells[at] = value if at == left or (is_figure and at in in_use) else ""
        in_use.update(at for at, cell in enumerate(row.cells) if cell != "")


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, date | time | timedelta):
        return _time(value, cell.number_format, cell.parent.parent.epoch)
    if type(value) not in (int, float):
        return trim(str(value))
    number = float(f"{value:.15g}")  # What a spreadsheet shows: 0.1 + 0.2 is 0.3.
    code, before, after = _format(cell.number_format)
    if "%" in code:  # A cell that shows 1.2% holds 0.012.
        return f"{value * 100:.15g}%"
    if re.search(r"[0#]\+000", code) and number >= 0:
        return f"K{number // 1000:.0f}+{number % 1000:010.6f}".rstrip("0").rstrip(".")
    return Decorated(number, f"{before}{number:.15g}{after}") if before or after else number


@lru_cache(maxsize=256)
def _format(number_format: str) -> tuple[str, str, str]:
    """A format's code, and the text that it puts before and after a number, as in `0" km/h"`."""
    first = re.sub(r"\[(?![hms]+\])[^\]]*\]|[_*].", "", number_format, flags=re.I).split(";")[0]
    code = _LITERAL.sub(lambda text: "+" * (text[0].strip('"\\') == "+"), first).lower()
    marked = _LITERAL.sub(lambda text: f"\0{text[1] or text[2] or ''}\0", first).split("\0")
    at = next((at for at in range(0, len(marked), 2) if re.search("[0#]|General", marked[at])), 0)
    after = "".join(marked[at + 1 :: 2]) or "‰" * ("‰" in code)
    return code, "".join(marked[1:at:2]).lstrip(), after.rstrip()


def _time(value: date | time | timedelta, number_format: str, epoch: Any) -> str:
    """As it shows: a typed `2:10` is stored as hours and minutes, whichever were meant."""
    from openpyxl.utils.datetime import to_excel

    code, days = _format(number_format)[0], float(to_excel(value, epoch))
    # A time past its first midnight falls on the calendar's first days, in 1900 or in 1904.
    if days > 40 and re.search("[yd]|mmm", code):
        return str(value)
    seconds = round(abs(days) * 86_400, 3)
    if days > 40 or ("h" in code and "[" not in code):
        seconds %= 86_400
    hours, minutes = divmod(int(seconds // 60), 60)
    text = f"{'-' * (days < 0)}{hours}:{minutes:02}"
    if "s" in code or seconds % 60:
        text += f":{seconds % 60:06.3f}".rstrip("0").rstrip(".")
    return text
