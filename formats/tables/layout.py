"""What a table is about, and which of its columns holds what."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ...physics import InputError
from ..messages import listing, remark, show
from ..units import LENGTH
from .blanks import without_fillers
from .blocks import Block, data_rows, is_figure
from .flags import flag
from .headers import PLACES, Header, Title, may_subdivide
from .hints import NAMED, Hints
from .rows import Cell, Row

PROPERTIES = ("limit", "gradient", "radius", "tunnel", "neutral", "stop")
_NUMERIC = (*PLACES, "length", "limit", "gradient", "descent", "radius", "altitude")
_READ = (*_NUMERIC, *PROPERTIES, "end_radius", "direction", "dwell", "arrival", "departure")
_NEVER_READ = ("", "unused", "remark", "number", "track", "ignore")


class SheetColumn(NamedTuple):
    """`part` is the column beside it with the rest of a chainage, such as its metres."""

    at: int
    label: str
    header: Header
    part: "SheetColumn | None" = None


@dataclass(frozen=True)
class SheetTable:
    """`columns` goes by role, and `spare` are the others that hold something.

    `kind` is what the table is about, and `certainty` how plainly that was said: from 0 for not
    at all to 3 for by the user.
    """

    block: Block
    hints: Hints
    kind: str
    certainty: int
    columns: dict[str, SheetColumn]
    spare: list[SheetColumn]

    @cached_property
    def rows(self) -> list[Row]:
        """Those with data, in which a dash or the like has become an empty cell."""
        columns = self.columns.values()
        rows = data_rows(self.block, [x.at for c in columns for x in (c, c.part) if x])
        # Where a column holds local limits, a dash ends one.
        ends_limits = self.kind == "restriction"
        filled = {
            role: column.at
            for role, column in self.columns.items()
            if not role.endswith("limit") or (column.header.role == "limit" and not ends_limits)
        }
        return without_fillers(rows, filled, not self.has_ends, self.place)

    @property
    def gives(self) -> set[str]:
        """The properties of the line that it describes."""
        limits = {"limit"} if any(role.endswith("limit") for role in self.columns) else set()
        if self.kind == "other":
            return limits if self.has_ends else set()
        roles = {*self.columns, self.kind} & {*PROPERTIES, "altitude"}
        return roles | limits | ({self.kind} & {"break", "restriction"})

    @property
    def place(self) -> str:
        """The sheet and the header's row, for a message."""
        return self.block.place

    @property
    def has_ends(self) -> bool:
        """Whether each row is a section. Otherwise it marks a point, or a change."""
        return "end" in self.columns or "length" in self.columns

    def place_of(self, row: Row, role: str) -> str:
        """The sheet, row and column of a cell, for a message."""
        label = self.columns.get(role, next(iter(self.columns.values()))).label
        return f"{self.block.sheet.place}, row {row.number}, column {show(label)}"

    def cell(self, row: Row, role: str) -> Cell:
        """A row's cell in the column of this role, or "" if the table has none."""
        return row.cell(self.columns[role].at) if role in self.columns else ""

    def naming(self, *roles: tuple[SheetColumn, str]) -> str:
        """The setting that gives columns these roles, in this table alone where that matters."""
        names = {}
        for column, role in roles:
            nameless = self.block.header.cell(column.at) == ""
            is_local = nameless or bool(column.header.role) or role in PROPERTIES[:3]
            names[f"{self.block.title} {column.label}" if is_local else column.label] = role
        return self.hints.for_columns(names)


def read_table(block: Block, hints: Hints, kind: str = "") -> SheetTable:
    """With a `kind`, titles can only have the table left out."""
    width = max(len(row.cells) for row in (block.header, *block.body))
    found = [
        SheetColumn(at, label, hints.header(label, block.title))
        for at in range(width)
        if (label := block.label(at)) and (block.header.cell(at) != "" or block.cells(at))
    ]
    found = _with_parts(block, found)
    usable = [column for column in found if _may_hold_its_role(block, column, found)]
    title, certainty = _title(block, hints, [column.header for column in usable])
    kind = kind if kind and title.kind != "ignore" else title.kind

    rivals: dict[str, list[SheetColumn]] = {}
    roles = {column.header.role for column in usable}
    for column in usable:
        role = column.header.role
        if role == "value" and kind in PROPERTIES and kind not in roles:
            unit = column.header.unit or title.unit
            role, column = kind, column._replace(header=column.header._replace(unit=unit))
        elif role == f"{kind}_limit" == "restriction_limit" and "limit" not in roles:
            role = "limit"
        rivals.setdefault(role, []).append(column)
    table = SheetTable(block, hints, kind, certainty, {}, [])
    for role, columns in rivals.items():
        if kind != "ignore":
            table.columns.update(_chosen(table, role, columns))
    _settle(table.columns, kind, [column for column in found if column.header.role == "number"])
    used = {column.at for column in table.columns.values()}
    table.spare.extend(c for c in found if c.at not in used and c.header.role != "ignore")
    return table


def _with_parts(block: Block, found: list[SheetColumn]) -> list[SheetColumn]:
    """Join whole kilometres with the metres beside them, and miles with their chains."""

    def is_split(whole: SheetColumn, part: SheetColumn) -> bool:
        if not may_subdivide(whole.header, part.header):
            return False
        wholes, parts = ([str(x) for x in block.cells(c.at) if is_figure(x)] for c in (whole, part))
        return (
            bool(wholes and parts)
            and all(re.fullmatch(r"(?i)[a-z]{0,3} ?\d+(?:[.,]0*)? ?\+?", x) for x in wholes)
            and all(re.fullmatch(r"\+? ?\d{1,4}(?:[.,]\d*)?", x) for x in parts)
            and (whole.header.unit == LENGTH["mi"] or not any(re.match(r"\d{4}", x) for x in parts))
        )

    # The part usually stands on the right of the whole. Elsewhere, both must name their units.
    pairs = [(a, b) for a, b in pairwise(found) if a.at + 1 == b.at]
    pairs += [
        (a, b)
        for a in found
        if a.header.unit
        for b in found
        if b.header.role in ("", a.header.role)
    ]
    columns = {column.at: column for column in found}
    for whole, part in pairs:
        if (
            columns.get(whole.at) is whole
            and columns.get(part.at) is part
            and is_split(whole, part)
        ):
            header = whole.header._replace(unit=whole.header.unit or LENGTH["km"])
            columns[whole.at] = whole._replace(header=header, part=columns.pop(part.at))
    return list(columns.values())


def _may_hold_its_role(block: Block, column: SheetColumn, found: list[SheetColumn]) -> bool:
    """Not "from station" with its names, nor a legend to the right that begins with our word."""
    role = column.header.role
    if role in _NEVER_READ or column.header.rank == NAMED:
        return role not in _NEVER_READ
    rivals = [other.at for other in found if other.header.role == role and other is not column]
    figures = role not in _NUMERIC or block.has_figures(column.at)
    if not figures and any(map(block.has_figures, rivals)):
        return False
    columns = {each.at for other in found for each in (other, other.part) if each}
    gap = max((at for at in range(min(columns), column.at) if at not in columns), default=0)
    before = {other.header.role for other in found if other.at < gap}
    if not before & set(PLACES) or not before & {*PROPERTIES, "name"}:
        return True
    left = [other.at for other in found if other.at < gap]
    rows = [row for row in block.body if any(row.cell(at) != "" for at in left)]
    own = sum(row.cell(column.at) != "" for row in rows)
    in_every_row = not before & set(PROPERTIES[:3]) or "end" in before
    keeps_step = own == len(block.cells(column.at)) and (2 * own > len(rows) or not in_every_row)
    is_captioned = (
        not isinstance(beside := block.header.cell(column.at + 1), str) or beside.isdigit()
    )
    return figures and role not in before and keeps_step and not is_captioned


def _title(block: Block, hints: Hints, headers: list[Header]) -> tuple[Title, int]:
    titles = [(text, hints.title(text)) for text in reversed(block.titles)]
    for text, title in titles:
        if hints.names(text):
            return title, 3
    for _, title in titles:
        if title.sure:
            return title, 2

    roles = {header.role for header in headers}
    has_ends = bool(roles & {"end", "length"})
    given = roles & set(PROPERTIES)

    def fits(kind: str) -> bool:
        """A title with other words in it may be about the whole line, or name a place on it."""
        if kind == "restriction":
            return has_ends and given <= {"limit", "radius", "stop"}
        if kind == "other":
            return not given or (has_ends and given == {"radius"})
        has_limits = has_ends and bool(roles & {kind, "name", "dwell"})
        return not given - {kind, "limit" if has_limits else kind}

    for _, title in titles:
        if title.kind and fits(title.kind):
            return title, 1
    # Headers may carry the table's name.
    for header in headers:
        if header.role in (*PLACES, "length") and header.kind:
            alone = header.role != "length" or header.kind in ("tunnel", "neutral", "other")
            if alone and (
                not given - {header.kind, "limit"} or header.kind in given or not has_ends
            ):
                return Title(header.kind), 1
    if roles & {"traction", "brake", "force"}:
        return Title("other"), 1
    return Title("stop" if "centre" in roles and not given - {"stop"} else ""), 0


def _chosen(table: SheetTable, role: str, columns: list[SheetColumn]) -> dict[str, SheetColumn]:
    """The one column of several that has the role. Of limits, all count."""
    if role == "stop" and len(columns) == 2:  # One has the names, and one says where trains stop.
        names, flags = sorted(columns, key=lambda c: -len(set(table.block.cells(c.at))))
        if all(flag(cell) is not None for cell in table.block.cells(flags.at)):
            return {"stop": flags, "name": names}
    if role.endswith("limit") and columns[1:] and table.kind != "other":
        first, *others = sorted(columns, key=lambda column: -len(table.block.cells(column.at)))
        remark(
            f"{table.place}: the lowest of {listing(column.label for column in columns)} holds. "
            "If one of them is no limit, give it the meaning 'ignore' in env.columns."
        )
        return {role: first} | {f"{column.at}_{role}": column for column in others}
    best = max(column.header.rank for column in columns)
    first, *others = (column for column in columns if column.header.rank == best)
    if others and role in _READ and table.kind != "other":
        keep_first, keep_other = (table.naming((x, "ignore")) for x in (others[0], first))
        raise InputError(
            f"{table.place}: the columns {show(first.label)} and {show(others[0].label)} give the "
            f"same thing. To read the first, add {keep_first} and for the second, {keep_other}"
        )
    return {role: first}


def _settle(columns: dict[str, SheetColumn], kind: str, numbers: list[SheetColumn]) -> None:
    """Leave `position`, or `start` with `end` or `length`, or `centre` with `length`.

    Only a station may have a position beside its ends.
    """

    def rename(old: str, new: str) -> None:
        if old in columns and new not in columns:
            columns[new] = columns.pop(old)

    rename("descent", "gradient")  # Its header still says which it was.
    if "centre" in columns and not columns.keys() & {"start", "position"}:
        _drop(columns, ("end",))
    if kind == "stop":
        rename("name", "stop")
        if numbers and "stop" not in columns:
            columns["stop"] = numbers[0]
        if "start" in columns or "length" not in columns:
            rename("centre", "position")
    elif "start" in columns:
        _drop(columns, ("position", "centre"))
    elif "end" in columns or ("length" in columns and kind in ("radius", "tunnel", "neutral")):
        rename("position", "start")
    elif "length" not in columns:
        rename("centre", "position")
    if "start" in columns and not columns.keys() & {"end", "length"}:
        rename("start", "position")
    if "position" in columns:
        _drop(columns, ("centre",))
    if "position" in columns and not {"start", "end"} <= columns.keys():
        _drop(columns, ("start", "end", "length"))
    if "end" in columns and "break" not in columns:
        _drop(columns, ("length",))
    for role, needs in (("end_radius", "radius"), ("direction", "gradient"), ("name", "stop")):
        if needs not in columns:
            _drop(columns, (role,))


def _drop(columns: dict[str, SheetColumn], roles: Iterable[str]) -> None:
    for role in roles:
        columns.pop(role, None)
