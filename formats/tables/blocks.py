"""Finding the tables in a sheet, among titles, rows of units, repeated headers and footnotes.

They may stand under each other or side by side.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from ...physics import InputError
from ..bounds import MAX_SHEETS
from ..messages import listing, remark, show
from .headers import PLACES, TIMES, Header, may_subdivide, parse_header, parse_unit
from .hints import Hints
from .rows import Cell, Row, Sheet, column_letters

_ANCHORS = (*PLACES, *TIMES, "force", "traction", "brake")  # Every table has one of these.
_VALUES = ("limit", "gradient", "radius", "tunnel", "neutral", "stop", "name")
_FIGURE = re.compile(r"[-+−(]?[.,]?\d|[左右]?[A-Za-z]{0,4}[Kk] ?\d+ ?[+＋]|PK ?\d")
_NUMBER = re.compile(r"(?:[左右]?[A-Za-z]{0,4}[Kk])?[-+−＋., ]*\d[-+＋.,:：'\d\s]*")
_FOOTNOTE = re.compile(r"(?i)#(?![A-Z/0]+[!?]?$)|(total|sum|notes?|source)\b|合计|总计|备?注|说明")


@dataclass
class Block:
    """Rows under a header. `notes` are the texts around them, which may explain their figures."""

    sheet: Sheet
    above: list[Row]
    header: Row
    body: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        """The sheet and the header's row, for a message."""
        return f"{self.sheet.place}, row {self.header.number}"

    @property
    def titles(self) -> list[str]:
        """From the sheet's own to the one right above the header."""
        return [text for text in (self.sheet.title, *map(_text, self.above[-5:])) if text]

    @property
    def title(self) -> str:
        """The one that tells it from the file's other tables."""
        return self.sheet.title or "".join(self.titles[-1:])

    def label(self, at: int) -> str:
        """The header of the column `at`, counted from 0, or else its letters."""
        return str(self.header.cell(at)) or f"column {column_letters(at)}"

    def cells(self, at: int) -> list[Cell]:
        """The filled cells of the column `at`, below the header."""
        return [cell for row in self.body if (cell := row.cell(at)) != ""]

    def has_figures(self, at: int) -> bool:
        """Whether any cell of the column `at` is a figure."""
        return any(is_figure(row.cell(at)) for row in self.body)


def find_blocks(sheet: Sheet, hints: Hints) -> list[Block]:
    """A sheet's tables from top to bottom, each with its titles, header and body."""
    blocks: list[Block] = []
    body: list[Row] = []
    for at, row in enumerate(sheet.rows):
        last = blocks[-1] if blocks else None
        if last and not body and _continues_header(row, last.header):
            last.header = _stacked(last.header, row)
        elif _is_header(sheet, at, last, hints):
            titles = _pop_titles(body, hints) if last else body
            repeats = last and row.cells == last.header.cells
            if not repeats or any(_is_title(title, hints) for title in titles):
                blocks.append(Block(sheet, titles, row, body := []))
            if len(blocks) > MAX_SHEETS:
                raise InputError(
                    f"{sheet.place}, row {row.number}: more tables than the limit of "
                    f"{MAX_SHEETS}. Keep one for each property."
                )
        else:
            body.append(row)
    if not blocks:  # Figures without a header: their columns go by their letters.
        first = next((at for at, row in enumerate(body) if figures(row)), 0)
        return (
            [Block(sheet, body[:first], Row(body[first].number, []), body[first:])] if body else []
        )
    return [part for block in blocks for part in _side_by_side(block, hints)]


def is_figure(cell: Cell) -> bool:
    """Whether a cell is a number, or text that begins like one."""
    return not isinstance(cell, str) or bool(_FIGURE.match(cell))


def figures(row: Row) -> int:
    """How many of a row's cells are figures."""
    return sum(map(is_figure, row.cells))


def filled(row: Row) -> list[Cell]:
    """A row's cells without the empty ones."""
    return [cell for cell in row.cells if cell != ""]


def data_rows(block: Block, columns: list[int]) -> list[Row]:
    """The rows that fill any of these columns, without footnotes.

    Text is a footnote only if it says so, or stands alone after a gap at the table's end.
    """
    _check_widths(block)
    last = max(columns) + 1
    body = [row for row in block.body if any(row.cell(at) != "" for at in columns)]
    own = [Row(row.number, row.cells[:last]) for row in body]
    end = len(own)
    for at in range(len(own) - 1, 0, -1):
        if len(filled(own[at])) > 1 or figures(own[at]):
            break
        if own[at].number > own[at - 1].number + 1:
            end = at
    kept: list[Row] = []
    notes: list[Row] = []
    for at, row in enumerate(own):
        first, *others = filled(row)
        is_note = at >= end or (isinstance(first, str) and _FOOTNOTE.match(first))
        # In a list of stations, the first cell is a name, and may well be "Source".
        if is_note and at < end and others:
            is_total = str(first).lower().strip(":： ") in ("total", "sum", "合计", "总计")
            is_note = is_total and at == end - 1
        (notes if is_note else kept).append(body[at])
    if notes:
        found = listing(map(_text, notes), 3)
        remark(f"{block.sheet.place}, row {notes[0].number}: ignored the notes {found}.")
    if stray := [row.number for row in block.above if figures(row) > 1]:
        remark(
            f"{block.sheet.place}: ignored the numbers above the header, in rows {listing(stray)}."
        )
    return kept


def _text(row: Row) -> str:
    return " ".join(map(str, filled(row)))


def _runs(row: Row) -> list[list[int]]:
    """The filled columns, in groups that empty cells part."""
    groups = groupby(range(len(row.cells)), lambda at: row.cells[at] != "")
    return [list(group) for is_filled, group in groups if is_filled]


def _is_title(row: Row, hints: Hints) -> bool:
    return any(hints.title(str(cell)).kind for cell in filled(row))


def _is_header(sheet: Sheet, at: int, last: Block | None, hints: Hints) -> bool:
    row = sheet.rows[at]
    # A legend to the right may hold numbers.
    cells: list[str] = []
    for run in _runs(row):
        found = [row.cells[each] for each in run]
        if any(not isinstance(cell, str) or _NUMBER.fullmatch(cell) for cell in found):
            if not cells or (last and last.header.cell(run[0]) != "" and len(cells) < 2):
                return False
            break
        cells += map(str, found)
    roles = [hints.header(cell, sheet.title).role for cell in cells]
    above = sheet.rows[max(at - 1, 0) : at]
    if any(role in _ANCHORS for role in roles):
        # "From: West" above a table is no header, but a table's title may say the rest.
        titles = [_text(each) for each in above if not figures(each)] + [sheet.title] * (not last)
        alone = any(hints.title(text).kind == "stop" for text in titles)
        if len(cells) == 1 and (titles or not above):
            alone |= roles == ["centre"] or parse_header(cells[0]).kind == "stop"
        alone |= len(cells) == 1 and any(hints.title(text).sure for text in titles)
        if sum(map(bool, roles)) > 1 or (alone and bool({"position", "centre"} & set(roles))):
            return True

    # In words that we do not know, a header shows by what stands around it.
    texts = {cell for cell in cells if re.search(r"[^\W\d]", cell)}
    if len(texts) < 2 or any(map(is_figure, cells)):
        return False
    below = sheet.rows[at + 1 : at + 4]
    below = below[1:] if below and _continues_header(below[0], row) else below
    under = [sum(is_figure(each.cell(c)) for run in _runs(row) for c in run) for each in below[:2]]
    if not under or not under[0] or sum(under) < 2:
        return False
    if last is None or len(_runs(above[0])[0]) == 1 > figures(above[0]):
        return True
    gaps = [b.number - a.number for a, b in pairwise(sheet.rows[max(at - 2, 0) : at + 1])]
    return gaps[-1] > gaps[0]


def _continues_header(row: Row, header: Row) -> bool:
    """A row of units, or the "from" and "to" under a merged cell."""
    if figures(row):
        return False
    own = (str(cell) for at, cell in enumerate(row.cells) if cell != header.cell(at))
    texts = [text for text in own if text.strip("-–—/()[]:= ")]
    halves = ("start", "end", "arrival", "departure")
    known = [t for t in texts if parse_unit(t) or parse_header(t).role in halves]
    names_value = any(parse_header(t).role in _VALUES for t in texts if t not in known)
    return not names_value and 2 * len(known) >= len(texts)


def _stacked(top: Row, bottom: Row) -> Row:
    cells: list[Cell] = []
    merged = ""
    for at in range(max(len(top.cells), len(bottom.cells))):
        above, below = str(top.cell(at)), str(bottom.cell(at))
        merged = above or merged
        if below == above:  # One cell, merged over both rows.
            cells.append(above)
        elif (unit := parse_unit(below)) and unit != parse_header(above).unit:
            cells.append(f"{above} ({below.strip('()[]（）')})")
        elif parse_header(below).role in ("start", "end", "arrival", "departure"):
            unit = parse_header(below).unit is None and parse_header(merged).unit
            cells.append(f"{below} ({unit.name})" if unit else below)
        else:
            cells.append(above)
    return Row(top.number, cells)


def _pop_titles(body: list[Row], hints: Hints) -> list[Row]:
    """Take the next block's title from the end of this one."""
    titles: list[Row] = []
    while body and len((runs := _runs(body[-1]))[0]) == 1:
        if figures(body[-1]) and not (len(runs) == 1 and _is_title(body[-1], hints)):
            break
        titles.append(body.pop())
    return titles[::-1]


def _side_by_side(block: Block, hints: Hints) -> Iterator[Block]:
    """A new table begins where a header says for the second time where its rows lie."""
    header, title = block.header, block.title
    found = [hints.header(str(cell), title) if cell != "" else Header() for cell in header.cells]
    cuts = [0]
    for at, new in enumerate(found):
        if new.role not in ("position", "start", "centre") or not block.has_figures(at):
            continue
        if at and may_subdivide(found[at - 1], new):
            continue
        own = found[cuts[-1] : at]
        places = [
            x for i, x in enumerate(own, cuts[-1]) if x.role in PLACES and block.has_figures(i)
        ]
        if not places:
            continue
        run = next(run for run in _runs(header) if at in run)
        apart = all(x.role not in PLACES for x in found[run[0] : at])
        whole = places[0].kind or any(x.role in _VALUES for x in own)
        again = new.rank > 0 and new.role in [x.role for x in places]
        of_stations = own[-1].role == "stop" and {"end"} < {x.role for x in own} & {
            "end",
            *_VALUES[:3],
        }
        differs = new.kind not in ("", places[0].kind) or of_stations
        if (apart and (whole or again)) or (whole and (again or differs)):
            cut = run[0] if apart else at
            while not apart and found[cut - 1].role in ("number", "name", "stop"):
                cut -= 1
            cuts.append(max(cut, cuts[-1] + 1))
    notes = [_text(row) for row in (*block.above, header, *block.body[:30], *block.body[30:][-10:])]
    if len(cuts) == 1:
        block.notes = notes
        yield block
        return
    _check_widths(block)
    for first, end in pairwise([*cuts, None]):

        def part(rows: list[Row], first: int = first or 0, end: int | None = end) -> list[Row]:
            rows = [Row(row.number, [""] * first + row.cells[first:end]) for row in rows]
            return [row for row in rows if filled(row)]

        # Its rows end where its own cells do, which says nothing of how the file was cut.
        sheet = Sheet(block.sheet.place, block.sheet.title, block.sheet.rows, block.sheet.delimiter)
        yield Block(sheet, part(block.above), part([header])[0], part(block.body), notes)


def _check_widths(block: Block) -> None:
    """A CSV row with the wrong number of cells has its values in the wrong columns."""
    sheet, body, width = block.sheet, block.body, len(block.header.cells)
    if not (sheet.delimiter and body and width):
        return
    # A note may stand further right, but a split row pushes the last column there too.
    ends_in_text = not block.has_figures(width - 1) or not block.cells(width - 1)[1:]
    gap = 2 if ends_in_text else 1
    some_fit = any(len(row.cells) == width for row in body[:20])
    for row in body:
        # A row split at a decimal comma may spill nothing but an empty cell.
        spills = len(row.cells) > width and some_fit and not any(row.cells[width:])
        if any(row.cells[width : width + gap]) or (spills and _may_be_split(row, sheet.delimiter)):
            found = show(sheet.delimiter.join(map(str, row.cells)))
            raise InputError(
                f"{sheet.place}, row {row.number}: {found} has {len(row.cells)} cells under a "
                f"header of {width}. Write decimals with a point, and put a text that holds "
                f"{sheet.delimiter!r} in quotation marks."
            )
    last = body[-1]
    is_cut = sheet.ends_in_mid_line and last is sheet.rows[-1] and len(last.cells) < width
    if is_cut and all(len(row.cells) >= width for row in body[:-1]):
        raise InputError(
            f"{sheet.place}, row {last.number}: the file ends after {show(last.cells[-1])}, with "
            f"{len(last.cells)} of {width} cells. Copy it again if it is cut off, or else end "
            "the row with a line break."
        )


def _may_be_split(row: Row, delimiter: str) -> bool:
    return delimiter == "," and bool(re.search(r"\d,\d", ",".join(map(str, row.cells))))
