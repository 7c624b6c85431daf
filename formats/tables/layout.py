"""Finding the tables in a sheet, among titles, rows of units, repeated headers and footnotes."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from ...physics import InputError
from ..bounds import MAX_SHEETS
from ..messages import listing, remark, show
from ..units import Unit
from .headers import OPPOSITE_SIGN, Header, misspelt_role, parse_header, parse_title, parse_unit
from .sheets import Cell, Row, Sheet

PROPERTIES = ("limit", "gradient", "radius", "tunnel", "neutral", "stop")
EXAMPLES = {
    "position": "position_m",
    "start": "start_m",
    "end": "end_m",
    "limit": "speed_limit_kmh",
    "gradient": "gradient_permil",
    "radius": "curve_radius_m",
    "stop": "stop",
}
_PLACES = ("position", "start", "end", "stop_position")
_FIGURE = re.compile(r"[-+−]?[\d.,]|[A-Za-z]{0,4}[Kk] ?\d+ ?[+＋]")
_NUMBER = re.compile(r"(?:[A-Za-z]{0,4}[Kk])?[-+−＋., ]*\d[-+＋.,\d ]*")
_FOOTNOTE = re.compile(r"(?i)#(?![A-Z/0]+[!?]?$)|(total|sum|notes?|source)\b|合计|总计|备?注|说明")


class Column(NamedTuple):
    at: int
    label: str
    unit: Unit | None = None
    note: str = ""


@dataclass(frozen=True)
class Table:
    """Rows under a header. `columns` goes by role; `kind` is the property that its title names."""

    sheet: Sheet
    header: int
    kind: str
    columns: dict[str, Column]
    rows: list[Row]

    @property
    def place(self) -> str:
        return f"{self.sheet.place}, row {self.header}"

    def place_of(self, row: Row, role: str) -> str:
        return f"{self.sheet.place}, row {row.number}, column {show(self.columns[role].label)}"

    def cell(self, row: Row, role: str) -> Cell:
        return row.cell(self.columns[role].at) if role in self.columns else ""


def find_tables(sheet: Sheet) -> list[Table]:
    """The tables of a sheet that say something about the line. The rest is named in warnings."""
    blocks: list[tuple[list[Row], Row, list[Row]]] = []  # Titles, header and body.
    body: list[Row] = []
    for row in sheet.rows:
        if blocks and not body and _continues_header(row):
            blocks[-1] = (blocks[-1][0], _stacked(blocks[-1][1], row), body)
        elif _is_header(row, sheet.title, body[-1:]):
            titles = _pop_titles(body) if blocks else body
            repeats = blocks and row.cells == blocks[-1][1].cells
            if not repeats or any(parse_title(_text(title))[0] for title in titles):
                body = []
                blocks.append((titles, row, body))
            if len(blocks) > MAX_SHEETS:
                raise InputError(
                    f"{sheet.place}, row {row.number}: more tables than the limit of "
                    f"{MAX_SHEETS}. Keep one for each property."
                )
        else:
            body.append(row)
    if not blocks and sheet.rows and parse_title(sheet.title)[0]:
        raise no_header(sheet)
    tables = [_table(sheet, *block) for block in blocks]
    for (_, header, rows), table in zip(blocks, tables, strict=True):
        if not table and any(tables) and any(_figures(row) > 1 for row in rows):
            found = listing(_filled(header))
            remark(f"{sheet.place}, row {header.number}: ignored the unknown table of {found}.")
    return [table for table in tables if table]


def no_header(sheet: Sheet) -> InputError:
    widest = max(sheet.rows[:20], key=lambda row: len(_filled(row)), default=Row(1, []))
    return InputError(
        f"{sheet.place}, row {widest.number}: found {listing(_filled(widest), 6) or 'nothing'}, "
        "but no header that describes a line. Name the columns as in "
        "position_m,speed_limit_kmh,gradient_permil or start_m,end_m,gradient_permil."
    )


def _filled(row: Row) -> list[Cell]:
    return [cell for cell in row.cells if cell != ""]


def _text(row: Row) -> str:
    return " ".join(map(str, _filled(row)))


def _figures(row: Row) -> int:
    return sum(not isinstance(cell, str) or bool(_FIGURE.match(cell)) for cell in row.cells)


def _is_header(row: Row, title: str, above: list[Row]) -> bool:
    if any(not isinstance(cell, str) or _NUMBER.fullmatch(cell) for cell in row.cells):
        return False
    roles = [parse_header(str(cell)).role for cell in _filled(row)]
    if not any(role in _PLACES for role in roles):
        return False
    # "From: West" above a table is no header, but stops need no more than their positions.
    of_stops = any(parse_title(text)[0] == "stop" for text in (title, *map(_text, above)))
    lone = roles == ["stop_position"] or (of_stops and "position" in roles)
    return sum(map(bool, roles)) > 1 or lone


def _continues_header(row: Row) -> bool:
    """A row of units, or the "from" and "to" under a merged cell."""
    texts = [str(cell) for cell in _filled(row) if str(cell).strip("-–—/()[]:= ")]
    known = [t for t in texts if parse_unit(t) or parse_header(t).role in ("start", "end")]
    names_property = any(parse_header(t).role in PROPERTIES for t in texts if t not in known)
    return not (_figures(row) or names_property) and 2 * len(known) >= len(texts)


def _stacked(top: Row, bottom: Row) -> Row:
    cells: list[Cell] = []
    merged = ""
    for at in range(max(len(top.cells), len(bottom.cells))):
        above, below = str(top.cell(at)), str(bottom.cell(at))
        merged = above or merged
        if (unit := parse_unit(below)) and unit != parse_header(above).unit:
            cells.append(f"{above} ({below.strip('()[]（）')})")
        elif parse_header(below).role in ("start", "end"):
            unit = parse_header(below).unit is None and parse_header(merged).unit
            cells.append(f"{below} ({unit.name})" if unit else below)
        else:
            cells.append(above)
    return Row(top.number, cells)


def _pop_titles(body: list[Row]) -> list[Row]:
    """Take the next block's title from the end of this one."""
    titles: list[Row] = []
    while body and len(_filled(body[-1])) == 1:
        if _figures(body[-1]) and not parse_title(_text(body[-1]))[0]:
            break
        titles.append(body.pop())
    return titles[::-1]


def _table(sheet: Sheet, titles: list[Row], header: Row, body: list[Row]) -> Table | None:
    place = f"{sheet.place}, row {header.number}"
    names = [sheet.title, *map(_text, titles[-5:])]
    if re.search("(?i)vertical curve|竖曲线", f"{names[0]} {names[-1]}"):
        return None  # Their radii are not those of the track's curves.
    named = [title for title in map(parse_title, names) if title[0]]
    kind, title_unit = named[-1] if named else ("", None)
    if stray := [row.number for row in titles if _figures(row) > 1]:
        remark(f"{sheet.place}: ignored the numbers above the header, in rows {listing(stray)}.")
    body = _without_footnotes(sheet, body)

    columns: dict[str, Column] = {}
    unused: dict[str, Header] = {}
    headers = [parse_header(str(cell)) for cell in header.cells]
    if not kind and any(found.role == "stop_position" for found in headers):
        kind = "stop"
    for at in range(max(len(row.cells) for row in (header, *body))):
        label = str(header.cell(at))
        found = headers[at] if label else Header()
        role, unit = _meaning(found, kind, headers), found.unit
        if found.role == "value":
            unit = unit or title_unit
        if role in columns:
            raise InputError(
                f"{place}: the columns {show(columns[role].label)} and {show(label)} give the "
                "same thing. Keep one, or put tables under each other and not side by side."
            )
        if role:
            columns[role] = Column(at, label, unit, found.note)
        elif label or any(row.cell(at) != "" for row in body):
            unused[label or f"number {at + 1}, which has no name"] = found

    if "centre" in columns and "length" in columns:
        return Table(sheet, header.number, kind, columns, body)
    if (start := columns.get("start")) and not columns.keys() & {"end", "length", "position"}:
        beside = str(header.cell(start.at + 1))
        if beside in unused and body and _figures(Row(0, [body[0].cell(start.at + 1)])):
            unused[beside] = Header(name="endposition")  # Without it, gaps would be filled.
    unused |= {column.label: Header() for column in _settle(columns, kind)}
    for label, found in unused.items():
        meant = "" if found.role or not found.name else misspelt_role(found)
        if meant in EXAMPLES and meant not in columns and (kind in ("", meant) or meant == "end"):
            raise InputError(
                f"{place}: unknown column {show(label)}. If it is meant as {EXAMPLES[meant]!r}, "
                "name it so; if not, remove it."
            )
    if kind in EXAMPLES and kind not in (*columns, "stop"):
        raise InputError(
            f"{place}: none of {listing(_filled(header))} is the column that the title "
            f"promises. Name it as in {EXAMPLES[kind]!r}."
        )
    if kind not in ("stop", "tunnel", "neutral") and not columns.keys() & set(PROPERTIES):
        return None
    _check_widths(sheet, header, body)
    if "position" not in columns and "start" not in columns:
        raise InputError(
            f"{place}: none of {listing(_filled(header))} says where a section starts. "
            "Name a column as in 'position_m' or 'start_m'."
        )
    if unused:
        remark(f"{place}: ignored the unknown or unused columns {listing(unused, 30)}.")
    if not body and "limit" not in columns:
        remark(f"{place}: no rows follow this header. Is the file cut off?")
    for column in columns.values():
        if OPPOSITE_SIGN.search(column.note):
            raise InputError(
                f"{place}, column {show(column.label)}: uphill must be positive here. Change the "
                "signs, and the header with them."
            )
        if column.unit and column.note:
            remark(f"{place}: ignored {show(column.note)} in the header {show(column.label)}.")
    return Table(sheet, header.number, kind, columns, body)


def _meaning(header: Header, kind: str, headers: list[Header]) -> str:
    """A column's role in this table. What `value` and `name` mean depends on the title."""
    roles = {other.role for other in headers}
    if header.role == "stop" and header.unit:  # "station_km"
        return "position"
    if header.role == "value":
        return kind if kind not in roles else ""
    if header.role == "name":
        return "stop" if kind == "stop" and "stop" not in roles else ""
    if header.role == "stop_position":
        return "centre" if kind == "neutral" else "position"
    return header.role


def _settle(columns: dict[str, Column], kind: str) -> list[Column]:
    """Leave either `position`, or `start` with `end` or `length`. Return the columns left over."""
    spare: list[str] = []
    if "position" in columns and ("start" in columns or kind == "stop"):
        spare += ["start", "end", "length"] if kind == "stop" else ["position"]
    elif "position" in columns and ("end" in columns or kind in ("radius", "tunnel")):
        columns["start"] = columns.pop("position")
    if "end" in columns or "start" not in columns:
        spare.append("length")
    elif "length" not in columns and "start" not in spare:
        columns["position"] = columns.pop("start")
    if "position" not in columns or "position" in spare:
        spare.append("stop")  # A stop lies at a point, not along a section.
    if "radius" not in columns:
        spare.append("end_radius")
    return [columns.pop(role) for role in spare if role in columns]


def _without_footnotes(sheet: Sheet, body: list[Row]) -> list[Row]:
    """Text is a footnote only if it says so, or stands alone after a gap at the table's end."""
    end = len(body)
    for at in range(len(body) - 1, 0, -1):
        if len(_filled(body[at])) > 1 or _figures(body[at]):
            break
        if body[at].number > body[at - 1].number + 1:
            end = at
    kept: list[Row] = []
    notes: list[Row] = []
    for at, row in enumerate(body):
        first = row.cells[0]
        is_note = at >= end or (isinstance(first, str) and _FOOTNOTE.match(first))
        # In a list of stations, the first cell is a name, and may well be "Source".
        if is_note and at < end and len(_filled(row)) > 1:
            is_total = str(first).lower().strip(":： ") in ("total", "sum", "合计", "总计")
            is_note = is_total and at == end - 1
        (notes if is_note else kept).append(row)
    if notes:
        found = listing(map(_text, notes), 3)
        remark(f"{sheet.place}, row {notes[0].number}: ignored the notes {found}.")
    return kept


def _check_widths(sheet: Sheet, header: Row, body: list[Row]) -> None:
    """A CSV row with the wrong number of cells has its values in the wrong columns."""
    if not sheet.delimiter or not body:
        return
    width = len(header.cells)
    for row in body:
        # A row split at a decimal comma may spill nothing but an empty cell.
        spills = len(row.cells) > width and any(len(r.cells) == width for r in body[:20])
        if any(row.cells[width:]) or (spills and _may_be_split(row, sheet.delimiter)):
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
