"""The values in a table's cells, however people write them, in SI units."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import cache

from ...physics import InputError
from ..documents import NUMBER
from ..messages import show
from ..units import SETTINGS, TIME, Unit, Units, choices, find_unit
from .layout import Table
from .sheets import Cell, Row

_SETTING = {
    "length": "length",
    "dwell": "time",
    "limit": "speed",
    "gradient": "gradient",
    "radius": "radius",
    "end_radius": "radius",
}
_CHAINAGE = re.compile(r"(?i)(?:[a-z]{0,4}km? ?(\d+) ?\+ ?(\d{1,3})|(\d+) ?\+ ?(\d{3}))([.,]\d+)?")
_RATIO = re.compile(r"(?i)([+-]?)1 ?(?:in|:) ?(-?\d+(?:\.\d+)?)")
_QUANTITY = re.compile(r"([+-]?) ?([\d.,][\d.,' ]*)([eE][+-]?\d+)? ?(.*)")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?")
    for mark, group in (".,", ",.")
}
_ZERO = {
    "radius": ("inf", "-inf", "infinity", "∞", "straight", "tangent", "直线", "直", "无穷大"),
    "gradient": ("level", "flat", "平", "平坡", "平道"),
}
_YES = ("1", "yes", "y", "true", "x", "ja", "wahr", "是", "有", "√", "✓")
_NO = ("0", "no", "n", "false", "nein", "falsch", "否", "无", "-", "–", "—", "/")
_NOT_NAMES = re.compile(r"nan|NaN|NA|N/A|n/a|NULL|null|None|#N/A|#[A-Z/0]+[!?]")


def reader(table: Table, role: str, units: Units) -> Callable[[Row], float]:
    """A function from a row to its number in the column for `role`."""
    column, setting = table.columns[role], _SETTING.get(role, "position")
    known = SETTINGS.get(setting, TIME)
    header = f"{table.place}, column {show(column.label)}"
    if column.unit and column.unit not in known.values():
        raise InputError(f"{header}: {column.unit.name} does not fit. Use {choices(known)}.")

    @cache
    def default_unit() -> Unit:
        if column.unit is None and column.note:
            raise InputError(f"{header}: unknown unit {show(column.note)}. Use {choices(known)}.")
        return column.unit or units.require(setting, header)

    @cache
    def decimal_mark(ambiguous: str) -> str | None:
        # No speed or gradient reaches a thousand, so there the mark can only be decimal.
        return ambiguous if setting in ("speed", "gradient") else _mark(table, role, ambiguous)

    def parse(cell: Cell) -> float:
        if not isinstance(cell, str):
            return default_unit().to_si(cell)
        if NUMBER.fullmatch(cell) and not _AMBIGUOUS.fullmatch(cell.lstrip("+-")):
            return default_unit().to_si(float(cell))
        text = _plain(cell)
        if text.lower() in _ZERO.get(setting, ()):
            return 0.0
        if setting == "position" and (match := _CHAINAGE.fullmatch(text)):
            km, metres = match[1] or match[3], match[2] or match[4]
            return float(Decimal(km) * 1000 + Decimal(metres + (match[5] or "").replace(",", ".")))
        if setting == "gradient" and (match := _RATIO.fullmatch(text)) and float(match[2]):
            return float(f"{match[1]}1") / float(match[2])
        match = _QUANTITY.fullmatch(text)
        own = find_unit(match[4], known) if match else None
        if not match or (match[4] and not own):
            return math.nan
        if own and column.unit and own != column.unit:
            raise _Unclear(f"is not in the header's {column.unit.name}. Use one unit in both")
        digits = match[2].strip()
        if ambiguous := _AMBIGUOUS.fullmatch(digits):
            if (mark := decimal_mark(ambiguous[1])) is None:
                raise _Unclear(
                    f"could be {digits.replace(',', '.')} or {re.sub('[.,]', '', digits)}. "
                    "Write it without a thousands separator, or with a fourth decimal"
                )
        elif (mark := _evident_mark(digits)) is None:
            return math.nan
        plain = re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".")
        return (own or default_unit()).to_si(float(match[1] + plain + (match[3] or "")))

    def read(row: Row) -> float:
        cell = row.cell(column.at)
        try:
            if math.isfinite(value := parse(cell)):
                # To the micrometre, so that a computed end meets the next section's start.
                return round(value, 6) if setting == "position" else value
            problem = _why_no_number(cell, setting)
        except _Unclear as error:
            problem = f"{show(cell)} {error}."
        raise InputError(f"{table.place_of(row, role)}: {problem}")

    return read


def decimal_marks(cells: Iterable[Cell]) -> Iterator[str]:
    """The decimal mark of each number that cannot be read in two ways."""
    for cell in cells:
        match = isinstance(cell, str) and _QUANTITY.fullmatch(_plain(cell))
        digits = match[2].strip() if match else ""
        evident = re.search("[.,]", digits) and not _AMBIGUOUS.fullmatch(digits)
        if evident and (mark := _evident_mark(digits)):
            yield mark


def plain_number(cell: Cell, mark: str) -> float:
    """A number without a unit whose decimal mark is `mark`, or else NaN."""
    if not isinstance(cell, str) or (mark == "." and NUMBER.fullmatch(cell)):
        return float(cell)
    match = _QUANTITY.fullmatch(_plain(cell))
    digits = match[2].strip() if match and not match[4] else ""
    if not (match and digits.strip(".,") and _GROUPED[mark].fullmatch(digits)):
        return math.nan
    return float(
        match[1] + re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + (match[3] or "")
    )


def flag(cell: Cell) -> bool | None:
    """Yes, no, or None for any other text."""
    word = text_of(cell).lower()
    return True if word in _YES else False if word in _NO else None


def stop_names(table: Table) -> list[str | None]:
    """For each row the stop's name, or None where no train stops."""
    cells = [table.cell(row, "stop") for row in table.rows]
    for row, cell in zip(table.rows, cells, strict=True):
        if cell and _NOT_NAMES.fullmatch(str(cell)):
            raise InputError(
                f"{table.place_of(row, 'stop')}: {show(cell)} looks like a missing value. "
                "Name the stop, or leave the cell empty."
            )
    if table.kind == "stop" and "limit" not in table.columns:
        return list(map(text_of, cells))
    if all(flag(cell) is not None for cell in cells if cell != ""):
        return ["" if flag(cell) else None for cell in cells]
    return [text_of(cell) if str(cell).strip("-–—/") else None for cell in cells]


def text_of(cell: Cell) -> str:
    if not isinstance(cell, str):
        return show(cell)
    return unicodedata.normalize("NFC", " ".join(cell.split()))


class _Unclear(Exception):
    """A number that could be read in two ways."""


def _plain(cell: str) -> str:
    """Without full-width digits, typographic signs, and Excel's marks for text and for minus."""
    text = unicodedata.normalize("NFKC", cell[:101]).translate(str.maketrans("−–’", "--'"))
    text = re.sub(r'^="(.*)"$', r"\1", text).lstrip("'")
    return re.sub(r"^\(([\d.,]+)\)$", r"-\1", text) if len(cell) <= 100 else ""


def _evident_mark(digits: str) -> str | None:
    """The decimal mark with which `digits` is a number."""
    fits = (mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(digits))
    return next(fits, None) if digits.strip(".,") else None


def _mark(table: Table, role: str, ambiguous: str) -> str | None:
    """The decimal mark for 1,200 or 1.200: as in the column, else the table, else the dialect."""
    numeric = [other for other in table.columns if other not in ("stop", "tunnel")]
    for roles in ([role], numeric):
        cells = {table.cell(row, other) for row in table.rows for other in roles}
        if marks := set(decimal_marks(cells)):
            return marks.pop() if len(marks) == 1 else None
    usual = "," if table.sheet.delimiter == ";" else "."
    return usual if ambiguous == usual or table.sheet.delimiter == "," else None


def _why_no_number(cell: Cell, setting: str) -> str:
    if cell == "":
        return "the cell is empty. Give a number, or remove the row."
    if str(cell).startswith("="):
        return (
            f"the formula {show(cell)} has no stored result. Open and save the file in a "
            "spreadsheet program, or give a number."
        )
    example = "12.5 or K12+350" if setting == "position" else "12.5"
    return f"{show(cell)} is not a finite number. Give one such as {example}."
