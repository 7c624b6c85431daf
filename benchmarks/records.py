"""The raw figures behind every published table, in benchmarks/results, each row with its commit.

A study measures what has no row yet: delete a row, or its file, to measure it again. The variable
RECORDED_ONLY stops all measuring, and MEASURE_AGAIN also measures what another commit recorded.
"""

import csv
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from vcts.reports.csv_files import write_rows

from .pages import commit, rewrite
from .studies import Row

FOLDER = Path(__file__).with_name("results")


def recorded_rows(
    name: str,
    key: Mapping[str, object],
    measure: Callable[[], Iterable[Mapping]],
    possible: bool = True,
) -> list[Row]:
    """The rows of `name`.csv that begin with `key`. If there is none, `measure` gives them."""
    own = {column: str(value) for column, value in key.items()}
    rows = [row for row in _rows(name) if own.items() <= row.items()]
    stale = os.environ.get("MEASURE_AGAIN") and any(row["commit"] != commit() for row in rows)
    if (rows and not stale) or os.environ.get("RECORDED_ONLY") or not possible:
        return rows
    new = [
        own | {x: _text(y) for x, y in each.items()} | {"commit": commit()} for each in measure()
    ]
    others = [row for row in _rows(name) if not own.items() <= row.items()]
    kept = [{x: y for x, y in row.items() if x != "record"} for row in (*others, *new)]
    write_rows(FOLDER / f"{name}.csv", kept)
    print(f"Recorded in {name}.csv:", *(new[0] if len(new) == 1 else own).values(), flush=True)
    return [row | {"record": name} for row in new]


def recorded(
    name: str, key: Mapping[str, object], measure: Callable[[], Mapping], possible: bool = True
) -> Row | None:
    """The one row of `name`.csv that begins with `key`."""
    return next(iter(recorded_rows(name, key, lambda: [measure()], possible)), None)


def found(rows: Iterable[Row | None]) -> list[Row]:
    """Those that there are."""
    return [row for row in rows if row]


def publish_from(rows: Iterable[Row], page: Path, block: str, text: str) -> None:
    """Replace a block by the text that these recorded rows gave, their commits and a link."""
    rows = list(rows)
    links = (
        f"[{name}.csv]({Path(os.path.relpath(FOLDER, page.parent)).as_posix()}/{name}.csv)"
        for name in dict.fromkeys(row["record"] for row in rows)
    )
    commits = list(dict.fromkeys(row["commit"] for row in rows))
    source = f"Measured on commit{'s' * (len(commits) > 1)} {', '.join(commits)}"
    rewrite(page, block, f"{text}\n\n{source}: {', '.join(links)}.")


def _text(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else "" if value is None else str(value)


def _rows(name: str) -> list[Row]:
    if not (file := FOLDER / f"{name}.csv").exists():
        return []
    with file.open(encoding="utf-8", newline="") as lines:
        rows = list(csv.DictReader(lines))
    # Text that begins with a minus is written behind an apostrophe, for spreadsheets.
    rows = [{x: y.lstrip("'") for x, y in row.items() if x != "format_version"} for row in rows]
    return [row | {"record": name} for row in rows]
