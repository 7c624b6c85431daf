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
from ..units import AREA, CLOCK, FORCE, HH_MM, LENGTH, MM_SS, SETTINGS, Unit, choices, find_unit
from .flags import flag, sign
from .guesses import likely_unit
from .headers import PLACES
from .hints import NAMED
from .layout import SheetColumn, SheetTable
from .rows import Cell, Decorated, Row

_SETTING: dict[str, str] = (
    dict.fromkeys(PLACES, "position")
    | {"descent": "gradient"}
    | dict.fromkeys(("traction", "brake"), "force")
)
_UNITS = SETTINGS | {"area": AREA, "force": FORCE}
# Each way to write a chainage, with the metres in its first and in its second figure.
_CHAINAGES = (
    (r"[左右]?[a-z]{0,4}km? ?(\d+) ?\+ ?(\d{1,3}(?:[.,]\d+)?)", "1000", "1"),
    (r"(\d+) ?\+ ?(\d{3}(?:[.,]\d+)?)", "1000", "1"),
    (r"(\d+[.,]\d) ?\+ ?(\d{1,2}(?:[.,]\d+)?)", "1000", "1"),
    (r"(\d+) ?km? ?(\d{1,3}(?:[.,]\d+)?) ?m", "1000", "1"),
    (r"(\d+) ?m(?:i|iles?)? ?(\d{1,2}(?:[.,]\d+)?) ?ch(?:ains?)?", "1609.344", "20.1168"),
)
_DURATION = re.compile(r"(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)")
_SPELT_DURATION = re.compile(r"""(\d+) ?(?:min|m|分钟?|['′]) ?(\d\d?) ?(?:s|sec|秒|"|′′|'')?""")
_WORDED = re.compile(r"([^\d\s.+-]*) ?([\d.].*?) ?([^\d\s%‰]*)")
_RATIO = re.compile(r"(?i)([+-]?)1 ?(?:in|:) ?(-?\d+(?:\.\d+)?)")
_QUANTITY = re.compile(r"([+-]?) ?([\d.,][\d.,' ]*)([eE][+-]?\d+)? ?(.*)")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?")
    for mark, group in (".,", ",.")
}
_ZERO = {
    "radius": ("inf", "-inf", "infinity", "∞", "straight", "tangent", "直线", "直", "无穷大"),
    "gradient": ("level",),
}


def reader(table: SheetTable, role: str, usual: Unit | None = None) -> Callable[[Row], float]:
    """A function from a row to its number in the column for `role`, in SI units.

    `usual` is the unit where the header names none, in place of the user's setting.
    """
    column = table.columns[role]
    read = _column_reader(table, role, column, usual)
    if column.part is None:
        return read
    # Whole kilometres are often written only where they change.
    read_part, wholes, above = _column_reader(table, "length", column.part, LENGTH["m"]), {}, None
    for row in table.rows:
        wholes[row.number] = above = above if above and row.cell(column.at) == "" else row
    at = column.part.at
    return lambda row: round(read(wholes[row.number]) + (row.cell(at) != "" and read_part(row)), 6)


def _column_reader(
    table: SheetTable, role: str, column: SheetColumn, usual: Unit | None
) -> Callable[[Row], float]:
    setting = "speed" if role.endswith("limit") else _SETTING.get(role, role.removeprefix("end_"))
    known, named, note = _UNITS[setting], column.header.unit, column.header.note
    header = f"{table.place}, column {show(column.label)}"
    if named and named not in known.values():
        raise InputError(f"{header}: {named.name} does not fit. Use {choices(known)}.")

    @cache
    def default_unit() -> Unit:
        if named in CLOCK.values():
            raise _Unclear(f"is not in the header's form. Write it as {named and named.name}")
        if unit := named or usual or (AREA["m2"] if setting == "area" else None):
            return unit
        likely, units = likely_unit(table, column, setting), table.hints.units
        if note and likely != "m/m":  # The note may be a unit that we do not know.
            likely = None
        if table.kind == "curve" or (note and column.header.rank != NAMED and note.isascii()):
            problem = f"unknown unit {show(note)}" if note else "the unit is missing"
            meaning = f"{column.header.role}_{'mperm' if likely else 'UNIT'}"
            remedy = (
                "." if table.kind == "curve" else f" or as with {table.naming((column, meaning))}"
            )
            raise InputError(
                f"{header}: {problem}. Give the figures in one of {choices(known)}, and name it in "
                f"the header{remedy}"
            )
        if setting == "length" and not (units.length or units.position):
            place = table.columns.get("start") or table.columns.get("centre")
            if place and place.header.unit:
                return (
                    place.part.header.unit or place.header.unit if place.part else place.header.unit
                )
        return units.require(setting, header, likely)

    @cache
    def decimal_mark(ambiguous: str) -> str | None:
        # No speed or gradient reaches a thousand, so there the mark can only be decimal.
        if setting in ("speed", "gradient"):
            return ambiguous
        if (unit := named or usual) and _must_be_thousands(table, column, setting, unit):
            return "," if ambiguous == "." else "."
        return _mark(table, role, ambiguous)

    def parse(cell: Cell) -> float:
        if isinstance(cell, Decorated) and not named and math.isfinite(shown := parse(cell.text)):
            return shown
        if not isinstance(cell, str):
            return default_unit().to_si(cell)
        if NUMBER.fullmatch(cell) and not _AMBIGUOUS.fullmatch(cell.lstrip("+-")):
            return default_unit().to_si(float(cell))
        text = _plain(cell)
        if column.part:  # As in "K12+" beside "350".
            text = re.sub(r"(?i)^[a-z]+ ?| ?\+$", "", text)
        if setting in _ZERO and (text.lower() in _ZERO[setting] or _says_none(text, setting)):
            return 0.0
        for pattern, *metres in _CHAINAGES if setting == "position" else ():
            if match := re.fullmatch(pattern, text, re.IGNORECASE):
                parts = (Decimal(part.replace(",", ".")) for part in match.groups())
                return float(sum(x * Decimal(m) for x, m in zip(parts, metres, strict=True)))
        if setting == "gradient" and (match := _RATIO.fullmatch(text)) and float(match[2]):
            return float(f"{match[1]}1") / float(match[2])
        worded = setting == "gradient" and _WORDED.fullmatch(text)  # "1 in 200 F", "下坡5"
        if worded and (way := sign(worded[1] + worded[3])):
            return way * parse(worded[2])
        if setting == "dwell" and (seconds := _duration_s(text, named)) is not None:
            return seconds
        text = re.sub("(?i)^r ?=? ?", "", text) if setting == "radius" else text
        match = _QUANTITY.fullmatch(text)
        own = find_unit(match[4], known) if match else None
        if not match or (match[4] and not own):
            return math.nan
        if own and named and own != named and named not in CLOCK.values():
            raise _Unclear(f"is not in the header's {named.name}. Use one unit in both")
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
        if named in CLOCK.values() and cell in (0, "0"):
            return 0.0
        try:
            if math.isfinite(value := parse(cell)):
                # To the micrometre, so that a computed end meets the next section's start.
                return round(value, 6) if setting in ("position", "length") else value
            problem = _why_no_number(cell, setting)
        except _Unclear as error:
            problem = f"{show(cell)} {error}."
        place = f"{table.block.sheet.place}, row {row.number}, column {show(column.label)}"
        raise InputError(f"{place}: {problem}")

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


def _says_none(text: str, setting: str) -> bool:
    return sign(text) == 0 if setting == "gradient" else flag(text) is False


def _duration_s(text: str, unit: Unit | None) -> float | None:
    """A dwell such as `0:30`, which is minutes and seconds unless the header says otherwise."""
    if match := _SPELT_DURATION.fullmatch(text):
        return 60.0 * int(match[1]) + int(match[2])
    if not (match := _DURATION.fullmatch(text)):
        return None
    seconds = 3600 * int(match[1] or 0) + 60 * int(match[2]) + float(match[3])
    if match[1] is None:
        return 60 * seconds if unit == HH_MM else seconds
    # Some spreadsheets show a typed 0:30 as 00:30:00.
    return seconds / 60 if unit == MM_SS and seconds >= 600 and not seconds % 60 else seconds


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


def _must_be_thousands(table: SheetTable, column: SheetColumn, setting: str, unit: Unit) -> bool:
    """No line is 5.200 m long, no curve has a radius of 1.200 m, and no train pulls 23.000 N."""
    least = {"position": 100, "radius": 10, "force": 1000}.get(setting, 0)
    if not least or unit.inverse or unit.to_si(1.0) > least / 10 or column.part:
        return False
    texts = [_plain(x).lstrip("+-") for x in table.block.cells(column.at) if isinstance(x, str)]
    sizes = [unit.to_si(float(x.replace(",", "."))) for x in texts if _AMBIGUOUS.fullmatch(x)]
    if any(decimal_marks(texts)) or len(sizes) < 1 + (setting == "position"):
        return False
    return max(sizes) - (min(sizes) if setting == "position" else 0) < least


def _mark(table: SheetTable, role: str, ambiguous: str) -> str | None:
    """The decimal mark for 1,200 or 1.200: as in the column, else the table, else the dialect."""
    numeric = [
        other for other in table.columns if other not in ("stop", "name", "tunnel", "neutral")
    ]
    for roles in ([role], numeric):
        cells = {table.cell(row, other) for row in table.rows for other in roles}
        if marks := set(decimal_marks(cells)):
            return marks.pop() if len(marks) == 1 else None
    delimiter = table.block.sheet.delimiter
    usual = "," if delimiter == ";" else "."
    return usual if ambiguous == usual or delimiter == "," else None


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
