"""Gradients with their signs, which may stand in another column or follow from altitudes."""

import math
import re
from itertools import pairwise

from ...physics import InputError
from ..command_line import pasteable
from ..messages import listing, remark, show
from ..units import LENGTH
from ..vocabulary import folded, meanings
from .blocks import is_figure
from .cells import reader
from .flags import flag, sign, text_of, word_of
from .guesses import counts_rows, rough_numbers
from .headers import OPPOSITE_SIGN
from .hints import NAMED
from .layout import SheetColumn, SheetTable
from .spans import Piece, Spans

# What a column called "direction" holds when it is about curves or tracks.
_SIDEWAYS = {
    "left",
    "right",
    "l",
    "r",
    "左",
    "右",
    "左偏",
    "右偏",
    "上行",
    "下行",
    "links",
    "rechts",
}
_LEGEND = re.compile(r"(?<![\d.])-?[012](?![\d.])|\b(?:up|down)(?:hill)?\b|上坡?|下坡?")


def read_gradients(spans: Spans) -> list[Piece]:
    """A table's sections with their gradients, in m per m and positive uphill."""
    table = spans.table
    column, values = table.columns["gradient"], _slopes(table)
    is_unsigned = any(values) and not any(value and value < 0 for value in values)
    if column.header.role == "descent":
        values = [value and -value for value in values]
    elif column.header.rank != NAMED and (
        said := OPPOSITE_SIGN.search(folded(" | ".join([column.label, *table.block.notes])))
    ):
        raise InputError(
            f"{table.place}, column {show(column.label)}: uphill must be positive, but the sheet "
            f"says {show(said[0])}. To change the signs, add "
            f"{table.naming((column, 'downhill_gradient'))} and to keep them, "
            f"{table.naming((column, 'gradient'))}"
        )
    elif direction := _direction_column(table, is_unsigned):
        values = _signed(table, direction, values)
    elif is_unsigned and "altitude" in table.columns:
        _check_against_altitudes(table, values)
    if spans.falls:
        remark(
            f"{table.place}: took uphill as positive in the order of the rows, whose positions "
            "fall."
        )
    return spans.sections("gradient", values, lambda slope: 0.0 - slope)


def _slopes(table: SheetTable) -> list[float | None]:
    """Climbs and descents may each have a column. Between a start and an end nothing carries on."""
    readers = {
        role: reader(table, role) for role in ("gradient", "descent") if role in table.columns
    }
    values: list[float | None] = []
    for row in table.rows:
        given = [role for role in readers if table.cell(row, role) != ""]
        given = given or ["gradient"] * table.has_ends
        parts = (readers[r](row) if r == "gradient" else -abs(readers[r](row)) for r in given)
        values.append(sum(parts, 0.0) if given else None)
    return values


def from_altitudes(spans: Spans) -> tuple[list[Piece], Piece | None]:
    """Even gradients between the heights of a table, and the first of those heights."""
    table = spans.table
    heights: dict[float, Piece] = {}
    for side, role in enumerate(("altitude", "end_altitude")[: 1 + table.has_ends]):
        if role in table.columns:
            read = reader(table, role)
            for row, ends in zip(table.rows, spans.ends, strict=True):
                if table.cell(row, role) != "":
                    heights[ends[side]] = Piece(table.place_of(row, role), ends[side], 0, read(row))
    points = [heights[at_m] for at_m in sorted(heights)]
    return [
        Piece(
            b.place, a.start_m, b.start_m, round((b.value - a.value) / (b.start_m - a.start_m), 12)
        )
        for a, b in pairwise(points)
    ], next(iter(points), None)


def _direction_column(table: SheetTable, is_unsigned: bool) -> SheetColumn | None:
    """The column that says up or down. An unknown one that may do so is never passed over."""

    def words(column: SheetColumn) -> set[str]:
        return {word_of(row.cell(column.at)) for row in table.rows}

    known = table.columns.get("direction")
    said = words(known) - {""} if known else set()
    is_vertical = known and (known.header.rank == NAMED or not said <= _SIDEWAYS)
    if is_vertical and (is_unsigned or None not in map(sign, said)):
        return known
    if known:
        table.spare.append(table.columns.pop("direction"))
    if not is_unsigned:
        return None
    width = max(column.at for column in table.columns.values())
    for column in (each for each in table.spare if each is not known):
        found, cells = words(column), table.block.cells(column.at)
        is_legend = column.at > width + 1 and not table.block.cells(column.at - 1)
        if not found - {""} or ((is_legend or len(cells) > len(table.rows)) and "" in found):
            continue
        signs = [sign(word) for word in found - {"", "-"}]
        if None not in signs and -1 in signs and any(len(w) > 1 or not w.isascii() for w in found):
            table.spare.remove(column)
            return column
        if table.block.header.cell(column.at) == "" and "" in found:
            continue
        if counts_rows(rough_numbers(table, column)):
            continue
        is_short = all(len(word) <= 2 or word in ("true", "false") for word in found)
        may_flag = len(found) <= 3 and (len(found) > 1 or is_short)
        has_signs = min(rough_numbers(table, column), default=0) < 0
        mentions = any(re.search("down|fall|下坡", word) for word in found)
        if mentions or (not column.header.role and (may_flag or has_signs)):
            if (
                may_flag
                and table.hints.uphill_flag is not None
                and word_of(table.hints.uphill_flag) in found
            ):
                table.spare.remove(column)
                return column
            raise InputError(
                f"{table.place}: no gradient is negative, and the unknown column "
                f"{show(column.label)} holds {listing(sorted(found - {''}), 3)}. If it says up or "
                f"down, add {table.naming((column, 'direction'))} and if not, "
                f"{table.naming((column, 'ignore'))}"
            )
    return None


def _signed(
    table: SheetTable, column: SheetColumn, values: list[float | None]
) -> list[float | None]:
    words = [word_of(row.cell(column.at)) for row in table.rows]
    on_slopes = {word for word, value in zip(words, values, strict=True) if value} - {""}
    uphill = table.hints.uphill_flag
    signs = {word: sign(word) for word in words}
    if unclear := sorted(word for word in on_slopes if signs[word] is None):
        said = _legend(table, column, unclear)
        if uphill is not None:
            # YAML and Hydra read `true` as a truth value, whatever the sheet calls it.
            said = {word: 1 if word == word_of(str(uphill)) else -1 for word in on_slopes}
        if len(on_slopes) > 2 or not said or (len(on_slopes) == 2 and 1 not in said.values()):
            settings = (pasteable("env.uphill_flag", word) for word in reversed(unclear))
            remedy = f"Say which of them means uphill, with {' or '.join(settings)}"
            raise InputError(
                f"{table.place}, column {show(column.label)}: found "
                f"{listing(sorted(on_slopes), 5)} "
                "for up and down. " + (remedy if len(on_slopes) <= 2 else "Use two values.")
            )
        signs |= said
    signed: list[float | None] = []
    size = 0.0
    marks_both = {1, -1} <= set(signs.values())
    for row, word, value in zip(table.rows, words, values, strict=True):
        # Where only descents or only climbs are marked, the others are the rest.
        way = signs[word] if word else None if marks_both else 1 if -1 in signs.values() else None
        if value is None and not (word and signs[word] is not None):
            signed.append(None)
            continue
        size = size if value is None else abs(value)
        if value and value < 0 and way in (None, -1):
            way = -1
        elif value and (not way or value < 0):
            raise InputError(
                f"{table.place_of(row, 'gradient')}: {show(table.cell(row, 'gradient'))} does not "
                f"go with {show(text_of(row.cell(column.at)))} under {show(column.label)}. Say up "
                f"or down there, or leave the column out with {table.naming((column, 'ignore'))}"
            )
        signed.append(size * (way or 0) + 0.0)
    return signed


def _legend(table: SheetTable, column: SheetColumn, values: list[str]) -> dict[str, int]:
    """What "1 = up, 0 = down" says, in a header's brackets or in the notes around a table."""
    block, flags = table.block, [flag(value) for value in values]
    if len(way := meanings(column.header.name) & {"up", "down"}) == 1 and None not in flags:
        return {x: 1 if on == ("up" in way) else -1 for x, on in zip(values, flags, strict=True)}
    width = max(each.at for each in (column, *table.columns.values())) + 1
    beside = (
        text_of(cell) for row in (block.header, *block.body[:30]) for cell in row.cells[width:]
    )
    notes = [note for note in block.notes if not is_figure(note.split()[0]) or note[1:2] in "=:："]
    for text in (folded(column.label).partition("(")[2], *map(folded, (" ".join(beside), *notes))):
        tokens = _LEGEND.findall(text)
        if len(tokens) not in (2, 4):
            continue
        pairs = [sorted(tokens[at : at + 2]) for at in range(0, len(tokens), 2)]
        said = {value: sign(word) for value, word in pairs if value in values}
        if len(said) == len(pairs) == len({*said.values()} - {None}):
            first = next(iter(said.values())) or 0
            return {value: said.get(value) or -first for value in values}
    return {}


def _check_against_altitudes(table: SheetTable, values: list[float | None]) -> None:
    def heights(role: str) -> list[float]:
        read = reader(table, role, usual=LENGTH["m"])
        return [read(row) if table.cell(row, role) != "" else math.nan for row in table.rows]

    starts = heights("altitude")
    ends = heights("end_altitude") if "end_altitude" in table.columns else [*starts[1:], math.nan]
    falls = [bool(value) and b < a for value, a, b in zip(values, starts, ends, strict=True)]
    if any(falls):
        column = table.columns["altitude"]
        raise InputError(
            f"{table.place_of(table.rows[falls.index(True)], 'gradient')}: no gradient is "
            f"negative, but {show(column.label)} falls here. To take the gradients from the "
            f"altitudes, add {table.naming((table.columns['gradient'], 'ignore'))} and to keep "
            f"them, {table.naming((column, 'ignore'))}"
        )
