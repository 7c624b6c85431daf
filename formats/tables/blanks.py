"""Cells that stand for no value, or for the one above: dashes, ditto marks and NA."""

import re
from collections.abc import Mapping

from ..messages import listing, remark
from .flags import flag, word_of
from .rows import Row

_DASH = re.compile(r"[-‐‑–—−－ー]+|[/\\]|\.{1,3}|…")
_DITTO = re.compile(r"""(?i)["”〃″]|''|-"-|ditto|do\.|idem|dito|same|同上""")
_MISSING = re.compile(r"(?i)n/?a|nan|null|none")
_VALUES = ("limit", "gradient", "descent", "altitude", "end_altitude", "area", "end_radius")
# Here a dash may also say "none": no curve, no tunnel.
_OR_NONE = ("radius", "tunnel", "neutral")
_STRAIGHT = re.compile(r"-?inf(inity)?|∞|straight|tangent|直线?|无穷大")


def without_fillers(
    rows: list[Row], columns: Mapping[str, int], carries_on: bool, place: str
) -> list[Row]:
    """The rows with ditto marks written out, and with empty cells for dashes.

    `columns` has the index of each role to look at. In a table that `carries_on`, an empty cell
    keeps the value above it.
    """
    rows = [Row(row.number, list(row.cells)) for row in rows]

    def matching(role: str, pattern: re.Pattern[str]) -> list[Row]:
        cells = ((row, row.cell(columns[role])) for row in rows)
        return [row for row, cell in cells if isinstance(cell, str) and pattern.fullmatch(cell)]

    for role, at in columns.items():
        dittos, above = {row.number for row in matching(role, _DITTO)}, ""
        for row in rows if dittos else ():
            if row.number in dittos and above != "":
                row.cells[at] = above
            above = above if row.cell(at) == "" else row.cell(at)

    values = [role for role in columns if role in _VALUES or role.endswith("_limit")]
    blanks = [(row, role) for role in values for row in matching(role, _DASH)]
    fills_with_dashes = any(row is not rows[-1] for row, _ in blanks)
    for role in (role for role in _OR_NONE if role in columns and carries_on):
        dashes, cells = matching(role, _DASH), [row.cell(columns[role]) for row in rows]
        if not dashes or "" in cells[:-1]:  # Beside empty cells, a dash says something else.
            continue
        words = {word_of(cell) for cell in cells if not _DASH.fullmatch(str(cell))}
        spells_none = any(flag(word) is False or _STRAIGHT.fullmatch(word) for word in words)
        if spells_none or fills_with_dashes:
            blanks += [(row, role) for row in dashes]
        if fills_with_dashes and words - {""} and not spells_none:
            remark(f"{place}: a dash carries the {role} above it on. Write 0 where there is none.")
    # A program writes one of these in every empty cell. A single one is a slip, and is refused.
    numeric = [*values, *(["radius"] if "radius" in columns else [])]
    missing = [
        (row, role)
        for role in numeric
        for row in matching(role, _MISSING)
        if role != "radius" or flag(row.cell(columns[role])) is None  # "None" is straight.
    ]
    if len(missing) > 1:
        words = dict.fromkeys(row.cell(columns[role]) for row, role in missing)
        remark(f"{place}: took {listing(words)} for empty cells.")
        blanks += missing
    for row, role in blanks:
        row.cells[columns[role]] = ""
    return rows
