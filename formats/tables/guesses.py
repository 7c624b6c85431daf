"""What unknown columns probably hold, judged by their figures.

A guess never enters a line. It only fills in the setting that a refusal offers, and only where the
figures leave little doubt.
"""

import re
from itertools import pairwise, permutations

from ..units import DURATION, GRADIENT, LENGTH, RADIUS, SPEED
from .blocks import is_figure
from .headers import PLACES, misspelt_role
from .layout import SheetColumn, SheetTable
from .rows import Cell

_UNITS = {"limit": SPEED, "gradient": GRADIENT, "radius": RADIUS, "dwell": DURATION}
_IMPERIAL = ("mi", "ch", "yd", "ft", "mph")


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


def looks_like_gradients(table: SheetTable, column: SheetColumn) -> bool:
    """Small figures of both signs."""
    numbers = rough_numbers(table, column) or [0.0]
    return fits(column, "gradient") and -70 <= min(numbers) < 0 < max(numbers) <= 70


def looks_like_altitudes(table: SheetTable, column: SheetColumn, along: SheetColumn | None) -> bool:
    """A length in every row, which changes `along` the positions as slowly as a railway climbs."""
    heights = rough_numbers(table, column)
    if not (along and column.header.unit in (LENGTH["m"], LENGTH["ft"]) and heights):
        return False
    places, scale = _metres(table, along), float(column.header.unit.times)  # type: ignore[union-attr]
    if len(places) != len(heights) or max(heights) - min(heights) < 1 or heights[1:].count(0) > 1:
        return False
    steps = pairwise(zip(places, heights, strict=True))
    return all(scale * abs(b[1] - a[1]) <= 0.045 * abs(b[0] - a[0]) for a, b in steps)


def fits(column: SheetColumn, role: str) -> bool:
    """Whether the unit in its header, if any, is one for this role."""
    return column.header.unit in (None, *_UNITS.get(role, LENGTH).values())


def likely_unit(table: SheetTable, column: SheetColumn, setting: str) -> str | None:
    """The only unit in which a column's figures are usual, if there is just one."""
    numbers = [abs(x) for x in rough_numbers(table, column) if x] or [0.0]
    low, high = min(numbers), max(numbers)
    units = [each.header.unit for each in table.columns.values()]
    units += map(table.hints.units.get, ("position", "speed"))
    if setting == "gradient":  # From 0.07 to 7, per cent is as likely as per mille.
        ratios = low >= 25 and high > 70
        return (
            "m/m" if 0 < high <= 0.07 else "1in" if ratios else "permil" if 7 < high <= 70 else None
        )
    if setting == "dwell":
        return "s" if high >= 15 else "min" if 0.2 <= high <= 5 else None
    if any(unit and unit.name in _IMPERIAL for unit in units):
        return None
    if setting == "speed":
        if high > 100 or (high >= 40 and not any(x % 5 for x in numbers)):
            return "km/h"
        return (
            "m/s" if all(abs((3.6 * x + 1) % 5 - 1) < 0.25 for x in numbers) and high % 5 else None
        )
    if setting == "position":  # Long lines are rare, and not marked in whole km.
        places = [each for role, each in table.columns.items() if role in PLACES]
        numbers = [x for each in places for x in rough_numbers(table, each)] or [0.0]
        span, is_whole = max(numbers) - min(numbers), all(x % 1 == 0 for x in numbers)
        if max(numbers) > 5000 or span > (300 if is_whole else 1500):
            return "m"
        return "km" if span < (30 if is_whole and max(numbers) > 100 else 300) else None
    return "m" if setting == "altitude" or (setting != "force" and high >= 100) else None


def guess_roles(table: SheetTable) -> list[tuple[SheetColumn, str]]:
    """Roles that the table lacks, for those unknown columns that alone are likely to have one."""
    unknown = unknown_columns(table)
    figures = {column: rough_numbers(table, column) for column in unknown}
    free = {c: x for c, x in figures.items() if x and not (counts_rows(x) and not c.header.unit)}
    guessed = _places(table, {c: x for c, x in free.items() if fits(c, "position")})
    taken = {*table.columns, *guessed.values()}
    along = next((c for c, role in guessed.items() if role == "position"), None)
    along = along or table.columns.get("position")
    values = {
        column: role
        for column in free
        if column not in guessed
        and (role := _value_role(table, column, along, taken))
        and role not in taken
        and fits(column, role)
    }
    roles = list(values.values())
    guessed |= {column: role for column, role in values.items() if roles.count(role) == 1}
    taken |= set(guessed.values())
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

    def extent(column: SheetColumn) -> tuple[int, float]:
        metres = _metres(table, column)
        return len(metres), max(metres) - min(metres)

    return {max(ordered, key=extent): "position"}


def _metres(table: SheetTable, column: SheetColumn) -> list[float]:
    numbers = rough_numbers(table, column)
    is_km = max(numbers, default=0) < 300 and any(x % 1 for x in numbers)
    unit = column.header.unit or table.hints.units.get("position") or LENGTH["km" if is_km else "m"]
    return list(map(unit.to_si, numbers))


def _are_ends(starts: list[float], ends: list[float]) -> bool:
    if len(starts) != len(ends) or not starts:
        return False
    rows = list(zip(starts, ends, strict=True))
    return all(a < b for a, b in rows) and all(a[1] <= b[0] for a, b in pairwise(rows))


def _value_role(
    table: SheetTable, column: SheetColumn, along: SheetColumn | None, taken: set[str]
) -> str:
    if (role := misspelt_role(column.header)) in (*_UNITS, "altitude"):
        return role
    if table.kind in ("", "gradient") and looks_like_altitudes(table, column, along):
        return "altitude"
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
    numbers = rough_numbers(table, column)
    if looks_like_gradients(table, column) or column.header.unit in GRADIENT.values():
        return "gradient"
    if all(15 <= x <= 400 and x % 5 == 0 for x in numbers) and fits(column, "limit"):
        return "limit"
    # Unlike a height, a radius is missing where the track is straight.
    has_straights = 0 in numbers[1:] or len(numbers) < len(table.block.body) - 1
    is_wide = any(numbers) and all(x == 0 or abs(x) >= 100 for x in numbers)
    return "radius" if is_wide and (has_straights or "end" in taken) else ""


def counts_rows(numbers: list[float]) -> bool:
    """Whether a column only numbers its rows: three or more, in steps of 1 from 0 or 1."""
    return (
        len(numbers) > 2 and numbers[0] in (0, 1) and all(b == a + 1 for a, b in pairwise(numbers))
    )


def _rough(cell: Cell) -> float | None:
    if not isinstance(cell, str):
        return cell
    text = re.sub(r"(?<=\d)[+＋ ](?=\d)", "", cell).replace(",", ".").replace("−", "-")
    match = re.search(r"-?\d+(?:\.\d+)?", text[:30])
    return float(match[0]) if match and is_figure(cell) else None
