"""Plain rows of cells, which every kind of spreadsheet becomes."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ...physics import InputError
from .. import bounds
from ..documents import too_long

Cell = str | float
"""Trimmed text, or a workbook's number. An empty cell is the empty text."""


class Decorated(float):
    """A workbook's number whose format adds words. `text` is how it shows, as in `80 km/h`."""

    text: str

    def __new__(cls, number: float, text: str) -> "Decorated":
        self = super().__new__(cls, number)
        self.text = text
        return self


class Row(NamedTuple):
    """A row's cells, and its number as the user sees it."""

    number: int
    cells: list[Cell]

    def cell(self, index: int) -> Cell:
        """The cell at `index`, counted from 0, or "" beyond the row's end."""
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty. `delimiter` is empty for a workbook's sheet."""

    place: str
    title: str
    rows: list[Row]
    delimiter: str = ""
    ends_in_mid_line: bool = False


def column_letters(index: int) -> str:
    """`A` for column 0, and `AA` for column 26."""
    return (chr(64 + index // 26) if index >= 26 else "") + chr(65 + index % 26)


def trim(text: str) -> str:
    """Without spaces and invisible characters around it."""
    return text.strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip()


def filled_rows(rows: Iterable[Row], place: str) -> list[Row]:
    """The rows that are not empty, if they keep the bounds on size."""
    kept: list[Row] = []
    cells = 0
    for row in rows:
        if (count := len(row.cells) - row.cells.count("")) == 0:
            continue
        if any(row.cells[bounds.MAX_COLUMNS :]):
            raise InputError(
                f"{place}, row {row.number}: {len(row.cells):,} columns, above the limit of "
                f"{bounds.MAX_COLUMNS}. Put each section in a row of its own."
            )
        del row.cells[bounds.MAX_COLUMNS :]
        kept.append(row)
        cells += count
        if len(kept) > bounds.MAX_SECTIONS:
            raise too_long(f"{place}, row {row.number}")
        if cells > bounds.MAX_VALUES:
            raise too_many_cells(place)
    return kept


def too_many_cells(place: str) -> InputError:
    """The refusal of a table that passes `bounds.MAX_VALUES`."""
    return InputError(
        f"{place}: more cells than the limit of {bounds.MAX_VALUES:,}. Delete the rows and "
        "columns that are not about the line, also the empty ones."
    )
