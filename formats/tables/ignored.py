"""The warnings that name whatever a reader passes over in a table."""

from collections.abc import Collection, Iterable

from ..messages import listing, remark, show
from ..units import DURATION
from .guesses import counts_rows, fits, rough_numbers
from .headers import misspelt_role
from .hints import NAMED
from .layout import SheetColumn, SheetTable


def name_ignored(table: SheetTable, idle: Collection[str] = ()) -> None:
    """Name the columns without a role, those whose role is `idle`, and unread words in headers."""
    used = [column for role, column in table.columns.items() if role not in idle]
    left = [*table.spare, *(column for column in table.columns.values() if column not in used)]
    left = sorted((x for x in left if not _numbers_rows(table, x)), key=lambda column: column.at)
    if left:
        labels = listing((column.label for column in left), 30)
        offer = next(filter(None, (_offer(table, column) for column in left)), "")
        remark(f"{table.place}: ignored the unknown or unused columns {labels}.{offer}")
    for column in used:
        if column.header.note and column.header.rank != NAMED:
            note, label = show(column.header.note), show(column.label)
            if column.header.unit or not column.header.role.endswith(("direction", "stop")):
                remark(f"{table.place}: ignored {note} in the header {label}.")


def name_other_tables(tables: Iterable[SheetTable], read: SheetTable, source: str) -> None:
    """Name the tables beside the one that is `read`, unless the user has left them out."""
    others = (table for table in tables if table is not read and table.kind != "ignore")
    if titles := dict.fromkeys(x.block.title or f"row {x.block.header.number}" for x in others):
        remark(f"{source}: ignored the other tables, {listing(titles, 30)}.")


def _numbers_rows(table: SheetTable, column: SheetColumn) -> bool:
    numbers = rough_numbers(table, column)
    return column.header.role == "number" and (counts_rows(numbers) or numbers in ([1], [1, 2]))


def _offer(table: SheetTable, column: SheetColumn) -> str:
    if column.header.role or not rough_numbers(table, column):
        return ""
    meant = "dwell" if column.header.unit in DURATION.values() else misspelt_role(column.header)
    is_dwell = meant == "dwell" and "stop" in table.columns and meant not in table.columns
    if not (fits(column, meant) and (is_dwell or (meant == "limit" and meant in table.gives))):
        return ""
    return f" If {show(column.label)} holds a {meant}, add {table.naming((column, meant))}"
