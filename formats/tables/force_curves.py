"""A train's traction or brake force by speed, from a table."""

from collections.abc import Collection

from ...physics import InputError
from ...physics.train import ForceCurve
from ..messages import listing, show
from ..units import Unit
from .blocks import filled, find_blocks
from .cells import reader
from .guesses import rough_numbers
from .hints import Hints
from .ignored import name_ignored, name_other_tables
from .layout import SheetColumn, SheetTable, read_table
from .rows import Sheet


def read_curve(
    sheets: list[Sheet],
    source: str,
    force: str,
    column: str | None,
    units: tuple[Unit, Unit] | None,
    others: Collection[str] = (),
) -> ForceCurve:
    """`force` is "traction" or "brake". `column` is its header, where that is not plain.

    `units` are those of speed and force for headers that name none. `others` are the forces whose
    curves the train reads too, and which are therefore not named as ignored.
    """
    hints = Hints(columns={column: force} if column else {})
    tables = [read_table(block, hints) for sheet in sheets for block in find_blocks(sheet, hints)]
    named = [table for table in tables if force in table.columns]
    found = named or [table for table in tables if "force" in table.columns] or tables
    if not tables:
        raise InputError(f"{source} is empty. Save or copy it again.")
    if len(found) != 1 or (column and not named):
        titles = listing(dict.fromkeys(table.block.title for table in found))
        headers = listing(cell for table in tables for cell in filled(table.block.header))
        raise InputError(
            f"{source}: no single column is the {force} curve. Choose a 'sheet' of {titles}, or a "
            f"'column' of {headers}."
        )
    table = _with_two_columns(found[0], force)
    name_other_tables((x for x in tables if not x.columns.keys() & {*others}), found[0], source)
    table.spare[:] = [x for x in table.spare if x.header.role not in others and not column]
    name_ignored(table)
    roles = ("limit", force)
    speed, newtons = (reader(table, r, units and units[at]) for at, r in enumerate(roles))
    points: list[tuple[float, float]] = []
    # The curve beside it may have more points.
    rows = [row for row in table.rows if table.cell(row, force) not in ("", *"-–—/")]
    for row in rows[:: -1 if rows and speed(rows[0]) > speed(rows[-1]) else 1]:
        at_mps, force_n = speed(row), abs(newtons(row)) if force == "brake" else newtons(row)
        if min(at_mps, force_n) < 0 or (points and at_mps <= points[-1][0]):
            raise InputError(
                f"{table.place_of(row, 'limit')}: found {listing(filled(row), 4)}. Give speeds "
                "that rise from row to row, and no negative value."
            )
        points.append((at_mps, force_n))
    if not points:
        raise InputError(f"{table.place}: no rows follow this header. Is the file cut off?")
    return tuple(points)


def _with_two_columns(table: SheetTable, force: str) -> SheetTable:
    """A table of just two columns of figures needs no names: speed comes first."""
    columns = {"limit": table.columns.get("limit")}
    columns[force] = table.columns.get(force) or table.columns.get("force")
    unnamed = [c for c in table.spare if not c.header.role and rough_numbers(table, c)]
    lacking = [role for role, column in columns.items() if column is None]
    if lacking and len(lacking) != len(unnamed):
        raise InputError(
            f"{table.place}: which of {listing(filled(table.block.header))} is the "
            f"{'speed' if lacking[0] == 'limit' else force}? Name the columns as in "
            f"{show(f'speed_kmh,{force}_kn')}, or give the force's 'column'."
        )
    chosen: dict[str, SheetColumn] = {
        role: found or unnamed.pop(0) for role, found in columns.items()
    }
    spare = [x for x in (*table.columns.values(), *table.spare) if x not in chosen.values()]
    return SheetTable(table.block, table.hints, "curve", 0, chosen, spare)
