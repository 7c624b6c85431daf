"""A log of one train's power units: the time, and each unit's speed and wheel force."""

import math
import os
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..formats.atomic import write_text
from ..formats.files import decode, read_bytes
from ..formats.messages import listing, remark, show
from ..formats.tables.cells import decimal_marks, plain_number
from ..formats.tables.rows import Cell, Row, Sheet, column_letters
from ..formats.tables.sheets import is_workbook, read_csv, read_workbook
from ..formats.units import FORCE, SPEED, Unit, choices, find_unit
from ..physics import InputError
from ..physics.line import Array

FORMAT_VERSION = 1

_TIME = {name: Unit("s", Decimal(1)) for name in ("s", "sec", "seconds", "秒")}
_UNITS = {"time": _TIME | {"ms": Unit("ms", Decimal("0.001"))}, "speed": SPEED, "force": FORCE}
_WORDS = {"时间": "time", "速度": "speed", "牵引力": "force", "formatversion": "version"}
_NAME = re.compile(r"(time|version|(?:speed|force)(?=\d))(\d{0,3})(.*)")
_CLOCK = re.compile(r"(?:[\d-]{10}[ T])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")
_TOP_SPEED_MPS = 170.0


@dataclass(frozen=True, eq=False)
class RunningLog:
    """A row for each sample and a column for each unit. A force holds until the next row."""

    source: str
    time_s: Array
    speeds_mps: Array
    forces_n: Array


class _Column(NamedTuple):
    at: int
    label: str
    unit: str


def write_log(path: Path, log: RunningLog) -> None:
    """Every digit is kept, so that reading the file gives the same models."""
    header = ",".join([*_labels(log.speeds_mps.shape[1]).values(), "format_version"])
    rows = np.column_stack([log.time_s, log.speeds_mps, log.forces_n]).tolist()
    lines = (",".join(map(repr, [*row, FORMAT_VERSION])) for row in rows)
    write_text(path, "\n".join([header, *lines, ""]))


def read_log(source: str | Path, units: int) -> RunningLog:
    """Read the log of a train of so many `units`, from a CSV file or a workbook."""
    wanted = _labels(units)
    sheet, header = _find_header(sheets := _sheets(source), wanted)
    if others := [each.title for each in sheets if each.rows and each is not sheet]:
        remark(f"{sheet.place}: ignored the other sheets, {listing(others)}.")
    columns = _columns(sheet, header, wanted)
    rows = [row for row in sheet.rows if row.number > header.number and row.cells != header.cells]
    if (
        sheet.ends_in_mid_line
        and rows
        and rows[-1].cell(max(each.at for each in columns.values())) == ""
    ):
        remark(f"{sheet.place}, row {rows.pop().number}: left out, because it is cut off.")
    if rows and find_unit(str(rows[0].cell(columns["time"].at)).strip("()[]"), _UNITS["time"]):
        remark(f"{sheet.place}, row {rows.pop(0).number}: left out. The units are the header's.")
    if version := columns.pop("version", None):
        _require_version(sheet, rows, version)
    mark = _decimal_mark(sheet, rows, list(columns.values()))
    values = np.array([_values(sheet, header, rows, key, columns[key], mark) for key in wanted])
    if (np.diff(values[0]) < 0).all():  # The latest sample comes first.
        rows, values = rows[::-1], values[:, ::-1].copy()

    def refuse_first(wrong: np.ndarray, key: str, problem: str) -> None:
        if wrong.any():
            raise _bad_cell(sheet, rows[wrong.argmax()], columns[key], problem)

    stalled = np.diff(values[0], prepend=-np.inf) <= 0
    refuse_first(stalled, "time", "is no later than the row before. Sort by rising time")
    for unit, speeds in enumerate(values[1 : 1 + units]):
        problem = "is no train's speed. Check the header's unit, and give speeds without a sign"
        refuse_first((speeds < -1) | (speeds > _TOP_SPEED_MPS), f"speed{unit}", problem)
    speeds, forces = values[1 : 1 + units].T.copy(), values[1 + units :].T.copy()
    return RunningLog(sheet.place, values[0], speeds, forces)


def _labels(units: int) -> dict[str, str]:
    speeds = {f"speed{unit}": f"speed_{unit}_mps" for unit in range(units)}
    forces = {f"force{unit}": f"force_{unit}_n" for unit in range(units)}
    return {"time": "time_s"} | speeds | forces


def _sheets(source: str | Path) -> list[Sheet]:
    file = Path(os.path.expanduser(source))  # noqa: PTH111 - pathlib's raises for "~nobody".
    if not os.path.exists(file):  # noqa: PTH110 - pathlib's raises for a long name.
        raise InputError(
            f"log={source}: there is no such file. Give one, or leave log= out to simulate a log."
        )
    data = read_bytes(file)
    if is_workbook(data):
        return read_workbook(data, str(file))
    return [read_csv(decode(data, str(file)), str(file), is_known=lambda name: bool(_parse(name)))]


def _parse(label: Cell) -> tuple[str, str] | None:
    """The key and the unit's spelling in `speed_0_kmh` or `Force 2 [kN]`."""
    text = re.sub(r"[\s_()\[\]]", "", unicodedata.normalize("NFKC", str(label)[:100]).lower())
    for word, meaning in _WORDS.items():
        text = text.replace(word, meaning)
    found = _NAME.fullmatch(text)
    return (found[1] + found[2], found[3].lstrip("/")) if found else None


def _find_header(sheets: list[Sheet], wanted: dict[str, str]) -> tuple[Sheet, Row]:
    """Of the first rows of each sheet, the one that names the most columns."""
    tops = [(sheet, row) for sheet in sheets for row in sheet.rows[:100]]
    if not tops:
        place = sheets[0].place if sheets else "The log"
        raise InputError(f"{place} has no rows. Give the columns {', '.join(wanted.values())}.")
    return max(tops, key=lambda top: sum(_parse(cell) is not None for cell in top[1].cells))


def _columns(sheet: Sheet, header: Row, wanted: dict[str, str]) -> dict[str, _Column]:
    place, columns, ignored = f"{sheet.place}, row {header.number}", {}, []
    for at, label in enumerate(map(str, header.cells)):
        key, unit = _parse(label) or ("", "")
        if key == "time" and unit and find_unit(unit, _UNITS[key]) is None:
            key = ""  # Such as a timestamp.
        if key in columns:
            raise InputError(
                f"{place}: {show(columns[key].label)} and {show(label)} are the same column. "
                "Keep one."
            )
        if key in wanted or key == "version":
            columns[key] = _Column(at, label, unit)
        elif label:
            ignored.append(label)
    if missing := [label for key, label in wanted.items() if key not in columns]:
        raise InputError(
            f"{place}: no column {listing(missing)} among {listing(header.cells, 8)}. A log needs "
            f"{', '.join(wanted.values())}, with unit 0 at the front; kmh and kn will do too."
        )
    below = (row for row in sheet.rows if row.number > header.number)
    filled = {at for row in below for at, cell in enumerate(row.cells) if cell != ""}
    ignored += [column_letters(at) for at in sorted(filled) if header.cell(at) == ""]
    if ignored:
        remark(f"{place}: ignored the columns {listing(ignored)}.")
    return columns


def _require_version(sheet: Sheet, rows: list[Row], column: _Column) -> None:
    for row in rows[:1]:
        if plain_number(row.cell(column.at), ".") > FORMAT_VERSION:
            raise _bad_cell(sheet, row, column, "is a later format. Upgrade vcts-gym to read it")


def _decimal_mark(sheet: Sheet, rows: list[Row], columns: list[_Column]) -> str:
    """That of the first number which shows it beyond doubt, or else the dialect's."""
    marks = decimal_marks(row.cell(column.at) for row in rows for column in columns)
    return next(marks, "," if sheet.delimiter == ";" else ".")


def _values(
    sheet: Sheet, header: Row, rows: list[Row], key: str, column: _Column, mark: str
) -> list[float]:
    known = _UNITS[key.rstrip("0123456789")]
    clocks = [_CLOCK.fullmatch(str(row.cell(column.at))) for row in rows if key == "time"]
    if clocks and all(clocks):
        parts = [[float(x.replace(",", ".")) for x in clock.groups()] for clock in clocks if clock]
        seconds = np.unwrap(np.array(parts) @ [3600, 60, 1], period=86_400)  # Past midnight.
        return (seconds - seconds.min()).round(6).tolist()
    if (unit := find_unit(column.unit, known)) is None:
        raise InputError(
            f"{sheet.place}, row {header.number}, column {show(column.label)}: the unit is "
            f"{'unknown' if column.unit else 'missing'}. End the name with one of {choices(known)}."
        )
    values = []
    for row in rows:
        if not math.isfinite(value := unit.to_si(plain_number(row.cell(column.at), mark))):
            problem = f"is not a finite number. Give one such as 12{mark}5, or remove the row"
            raise _bad_cell(sheet, row, column, problem)
        values.append(value)
    return values


def _bad_cell(sheet: Sheet, row: Row, column: _Column, problem: str) -> InputError:
    place = f"{sheet.place}, row {row.number}, column {show(column.label)}"
    return InputError(f"{place}: {show(row.cell(column.at))} {problem}.")
