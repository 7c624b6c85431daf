"""Criteria and tables, for the page and for the terminal."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from inspect import get_annotations
from operator import attrgetter
from typing import Any, TypeVar

import rich.box
import rich.table
from rich.text import Text

Item = TypeVar("Item")
Cases = Iterable[tuple[str, float | None]]
"""Named values. None does not count."""


@dataclass(frozen=True)
class Mark:
    """A target and whether the run met it. `where` names the case that was measured."""

    name: str
    wanted: str
    measured: str
    met: bool
    where: str = ""

    @classmethod
    def at_most(cls, name: str, limit: float, unit: str, cases: Cases) -> "Mark | None":
        """Judge the highest of several (name, value) cases. Without any there is no criterion."""
        return cls._worst(name, 1, limit, unit, cases)

    @classmethod
    def at_least(cls, name: str, limit: float, unit: str, cases: Cases) -> "Mark | None":
        """Judge the lowest of several (name, value) cases. Without any there is no criterion."""
        return cls._worst(name, -1, limit, unit, cases)

    @classmethod
    def _worst(cls, name: str, sign: int, limit: float, unit: str, given: Cases) -> "Mark | None":
        if not (cases := [(where, value) for where, value in given if value is not None]):
            return None
        where, worst = max(cases, key=lambda case: (math.isnan(case[1]), sign * case[1]))
        missed = sum(exceeds(sign * value, sign * limit) for _, value in cases)
        if missed and len(cases) > 1:
            where = f"{missed} of {len(cases)} missed; worst: {where}"
        elif all(abs(value - worst) < 5e-4 for _, value in cases) and len(cases) > 1:
            where = f"all {len(cases)} cases"
        counted = isinstance(worst, int) and not unit
        digits = 0 if counted or abs(worst) >= 100 else 3 if abs(worst) < 1 else 2
        while missed and digits < 7 and round(worst, digits) == limit:
            digits += 1
        wanted = f"at {'most' if sign > 0 else 'least'} {with_unit(limit, unit)}"
        return cls(name, wanted, with_unit(number(worst, digits), unit), not missed, where)


def exceeds(value: float, limit: float) -> bool:
    """NaN exceeds every limit; the rounding error of a train that rides on one does not."""
    return not value <= limit + 1e-6


@dataclass(frozen=True)
class Missed:
    """A table's value that misses its criterion."""

    value: str | float


Cell = str | float | Missed | None


def flagged(value: float, limit: float) -> Cell:
    """The value, as `Missed` if it exceeds its limit."""
    return Missed(value) if exceeds(value, limit) else value


@dataclass(frozen=True)
class Column:
    """A column of numbers with `digits` decimals, or without them a column of text."""

    name: str
    unit: str = ""
    digits: int | None = None
    signed: bool = False

    def show(self, cell: Cell) -> str:
        """A cell as text, with the column's digits and sign. None is a dash."""
        if isinstance(cell, Missed):
            return self.show(cell.value)
        if cell is None:
            return "–"
        if isinstance(cell, str):
            return cell
        return f"{cell:g}" if self.digits is None else number(cell, self.digits, self.signed)


def columns_of(record: type) -> dict[Column, str]:
    """For `Table.of`: the fields that are declared as `Annotated[float, Column(...)]`."""
    hints = get_annotations(record).items()
    return {x: name for name, hint in hints for x in getattr(hint, "__metadata__", ())}


@dataclass(frozen=True)
class Table:
    """With `grouped`, a run of equal values in the first column is shown once."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    grouped: bool = False
    brief: Sequence[str] = ()
    """The names of the columns that a terminal has room for, if not all."""

    @classmethod
    def of(
        cls, title: str, items: Iterable[Item],
        columns: Mapping[Column, str | Callable[[Item], Cell]], caption: str = "", **more: Any,
    ) -> "Table":  # fmt: skip
        """A row for each item. Each column has the dotted name of an attribute, or a function."""
        readers = [attrgetter(x) if isinstance(x, str) else x for x in columns.values()]
        rows = [[read(item) for read in readers] for item in items]
        return cls(title, list(columns), rows, caption, **more)

    def starts_group(self, row: int) -> bool:
        """Whether a row of a grouped table differs in its first cell from the row above."""
        return self.grouped and (row == 0 or self.rows[row][0] != self.rows[row - 1][0])

    def texts(self, row: int) -> list[tuple[str, bool]]:
        """Each cell of a row as it is shown, and whether it misses its criterion."""
        cells = zip(self.columns, self.rows[row], strict=True)
        texts = [(column.show(cell), isinstance(cell, Missed)) for column, cell in cells]
        if self.grouped and not self.starts_group(row):
            texts[0] = ("", False)
        return texts

    def only(self, *names: str) -> "Table":
        """The same table with fewer columns."""
        return self._keeping([i for i, column in enumerate(self.columns) if column.name in names])

    def without_empty(self) -> "Table":
        """The same table without the columns that hold nothing."""
        indices = range(len(self.columns))
        return self._keeping([i for i in indices if any(row[i] is not None for row in self.rows)])

    def _keeping(self, indices: Sequence[int]) -> "Table":
        rows = [[row[index] for index in indices] for row in self.rows]
        return replace(self, columns=[self.columns[index] for index in indices], rows=rows)

    def for_terminal(self, caption: str = "") -> rich.table.Table:
        """The `brief` columns, with this caption in place of the page's."""
        if self.brief:
            return replace(self.only(*self.brief), brief=()).for_terminal(caption)
        if any(isinstance(cell, Missed) for row in self.rows for cell in row):
            caption = f"{caption} ! misses its criterion.".strip()
        table = rich.table.Table(
            title=_plain(self.title, "bold"),
            caption=_plain(caption, "dim") if caption else None,
            title_justify="left",
            caption_justify="left",
            box=rich.box.SIMPLE_HEAD,
            padding=(0, 1, 0, 0),
            pad_edge=False,
            show_edge=False,
        )
        for column in self.columns:
            numeric = column.digits is not None
            table.add_column(
                Text("\n".join([*column.name.split(), column.unit])),
                justify="right" if numeric else "left",
                no_wrap=numeric,
                overflow="fold",
            )
        for row in range(len(self.rows)):
            table.add_row(
                *(
                    _plain("!" + text, "bold red") if missed else _plain(text)
                    for text, missed in self.texts(row)
                )
            )
        return table


def number(value: float, digits: int, signed: bool = False) -> str:
    """A value that rounds to zero has no sign."""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    rounded = round(float(value), digits)
    return f"{rounded:{'+' if signed else ''}.{digits}f}" if rounded else f"{0:.{digits}f}"


def with_unit(value: str | float, unit: str) -> str:
    """Such as "12 m" or "3%"."""
    text = value if isinstance(value, str) else f"{value:g}"
    return text + unit if unit in ("%", "") else f"{text} {unit}"


def sentences(lines: Sequence[str], style: str = "") -> list[Text]:
    """For the terminal: a line for each, as one item to print, or as none."""
    return [Text("\n").join(_plain(line, style) for line in lines)] if lines else []


def _plain(text: str, style: str = "") -> Text:
    """Neither markup nor a terminal's control sequences."""
    return Text("".join(char if char.isprintable() else " " for char in text), style)
