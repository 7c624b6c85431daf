"""A train's traction or brake force by speed, from a table."""

from ...physics import InputError
from ...physics.train import ForceCurve
from ..messages import listing, show
from ..units import Unit
from .blocks import filled, find_blocks
from .cells import reader
from .guesses import rough_numbers
from .hints import Hints
from .layout import SheetColumn, SheetTable, read_table
from .sheets import Sheet


def read_curve(
    sheets: list[Sheet],
    source: str,
    force: str,
    column: str | None,
    units: tuple[Unit, Unit] | None,
) -> ForceCurve:
    """`force` is "traction" or "brake". `column` is its header, where that is not plain.

    `units` are those of speed and force for headers that name none.
    """
    hints = Hints(columns={column: force} if column else {})
    tables = [read_table(block, hints) for sheet in sheets for block in find_blocks(sheet, hints)]
    named = [table for table in tables if force in table.columns]
    found = named or [table for table in tables if "force" in table.columns] or tables
    if len(found) != 1 or (column and not named):
        titles = listing(dict.fromkeys(table.block.title for table in found))
        headers = listing(cell for table in tables for cell in filled(table.block.header))
        raise InputError(
            f"{source}: no single column is the {force} curve. Choose a 'sheet' of {titles}, or a "
            f"'column' of {headers}."
        )
    table = _with_two_columns(found[0], force)
    roles = ("limit", force)
    speed, newtons = (reader(table, r, units and units[at]) for at, r in enumerate(roles))
    points: list[tuple[float, float]] = []
    for row in table.rows:
        if table.cell(row, force) == "":  # The curve beside it has more points.
            continue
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
    return SheetTable(table.block, table.hints, "curve", 0, chosen, [])
