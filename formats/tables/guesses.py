"""What unknown columns probably hold, judged by their figures.

A guess never enters a line. It only fills in the setting that a refusal offers.
"""

import re
from itertools import pairwise, permutations

from ..units import TIME
from .blocks import is_figure
from .headers import PLACES, misspelt_role
from .layout import SheetColumn, SheetTable
from .sheets import Cell


def rough_numbers(table: SheetTable, column: SheetColumn) -> list[float]:
    """The column's figures, whatever their unit. Empty if most of its cells are none."""
    cells = table.block.cells(column.at)[:200]
    numbers = [number for cell in cells if (number := _rough(cell)) is not None]
    return numbers if 2 * len(numbers) > len(cells) else []


def unknown_columns(table: SheetTable) -> list[SheetColumn]:
    """Also those whose name says too little, such as "Location" over the names of stations."""
    return [
        column
        for column in table.spare
        if column.header.role in ("", "value", "name")
        or (column.header.role == "position" and not table.block.has_figures(column.at))
    ]


def looks_like_gradients(numbers: list[float]) -> bool:
    return bool(numbers) and -70 <= min(numbers) < 0 < max(numbers) <= 70


def guess_roles(table: SheetTable) -> list[tuple[SheetColumn, str]]:
    """Roles that the table lacks, for as many unknown columns as have a likely one."""
    unknown = unknown_columns(table)
    figures = {column: rough_numbers(table, column) for column in unknown}
    free = {c: x for c, x in figures.items() if x and not (counts_rows(x) and not c.header.unit)}
    guessed = _places(table, free)
    taken = {*table.columns, *guessed.values()}
    for column, numbers in free.items():
        role = "" if column in guessed else _value_role(table, column, numbers, taken)
        if role and role not in taken:
            guessed[column] = role
            taken.add(role)
    texts = [column for column in unknown if not figures[column] and table.block.cells(column.at)]
    if texts and "stop" not in taken and (table.kind == "stop" or "position" in taken):
        guessed[texts[0]] = "stop"
    return sorted(guessed.items())


def _places(table: SheetTable, free: dict[SheetColumn, list[float]]) -> dict[SheetColumn, str]:
    roles = ("start", "position", "centre", "end")
    known = {table.columns[role]: role for role in roles if role in table.columns}
    if (known and table.has_ends and "end" not in known.values()) or len(known) > 1:
        return {}
    figures = free | {column: rough_numbers(table, column) for column in known}
    pairs = [
        (sum(figures[end]) - sum(figures[start]), start, end)
        for start, end in permutations(list(figures)[-12:], 2)
        if _are_ends(figures[start], figures[end])
        and all(column == (end if role == "end" else start) for column, role in known.items())
    ]
    if pairs:
        _, start, end = max(pairs)
        return {c: role for c, role in ((start, "start"), (end, "end")) if c not in known}
    ordered = [c for c, x in free.items() if len(x) > 1 and sorted(set(x)) in (x, x[::-1])]
    if known or not ordered:
        return {}
    return {max(ordered, key=lambda column: len(free[column])): "position"}


def _are_ends(starts: list[float], ends: list[float]) -> bool:
    if len(starts) != len(ends) or not starts:
        return False
    rows = list(zip(starts, ends, strict=True))
    return all(a < b for a, b in rows) and all(a[1] <= b[0] for a, b in pairwise(rows))


def _value_role(
    table: SheetTable, column: SheetColumn, numbers: list[float], taken: set[str]
) -> str:
    if column.header.unit in TIME.values():
        return "dwell"
    if (role := misspelt_role(column.header)) in ("limit", "gradient", "radius"):
        return role
    if table.kind in ("limit", "gradient", "radius") and table.kind not in taken:
        return table.kind
    if (
        table.kind in ("tunnel", "neutral")
        and taken & set(PLACES)
        and not taken & {"end", "length"}
    ):
        return "length"
    if table.kind:
        return ""
    if max(map(abs, numbers)) <= 70 and min(numbers) < 15:
        return "gradient"
    return "limit" if min(numbers) > 0 and max(numbers) <= 400 else "radius"


def counts_rows(numbers: list[float]) -> bool:
    return (
        len(numbers) > 2 and numbers[0] in (0, 1) and all(b == a + 1 for a, b in pairwise(numbers))
    )


def _rough(cell: Cell) -> float | None:
    if not isinstance(cell, str):
        return cell
    text = re.sub(r"(?<=\d)[+＋ ](?=\d)", "", cell).replace(",", ".").replace("−", "-")
    match = re.search(r"-?\d+(?:\.\d+)?", text[:30])
    return float(match[0]) if match and is_figure(cell) else None
