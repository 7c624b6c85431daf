"""The raw figures of trainings, one row for each seed, so that a table needs no training.

Delete a row, or its file in benchmarks/results, to measure it again. With the variable
RECORDED_ONLY set, nothing is measured, and the tables leave out what has no row.
"""

import csv
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from vcts.reports.csv_files import write_rows

from .pages import commit
from .studies import Row

FOLDER = Path(__file__).with_name("results")


def recorded(
    name: str, key: Mapping[str, object], measure: Callable[[], Mapping], possible: bool = True
) -> Row | None:
    """The row of `name`.csv that begins with `key`. If there is none, `measure` gives the rest."""
    own = {column: str(value) for column, value in key.items()}
    for row in _rows(name):
        if own.items() <= row.items():
            return row
    if os.environ.get("RECORDED_ONLY") or not possible:
        return None
    figures = {x: f"{y:.5g}" if isinstance(y, float) else str(y) for x, y in measure().items()}
    row = own | figures | {"commit": commit()}
    write_rows(FOLDER / f"{name}.csv", [*_rows(name), row])
    print(*row.values(), sep=",", flush=True)
    return row


def found(rows: Iterable[Row | None]) -> list[Row]:
    """Those that there are."""
    return [row for row in rows if row]


def provenance(rows: Iterable[Row]) -> str:
    """A sentence for the foot of a table."""
    commits = list(dict.fromkeys(row["commit"] for row in rows))
    return f"Measured on commit{'s' * (len(commits) > 1)} {', '.join(commits)}."


def _rows(name: str) -> list[Row]:
    if not (file := FOLDER / f"{name}.csv").exists():
        return []
    with file.open(encoding="utf-8", newline="") as lines:
        rows = list(csv.DictReader(lines))
    # Text that begins with a minus is written behind an apostrophe, for spreadsheets.
    return [{x: y.lstrip("'") for x, y in row.items() if x != "format_version"} for row in rows]
