"""CSV files that keep every digit, and in which no user's text becomes a formula."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..formats.atomic import write_text
from ..physics import Leg, Trajectory
from .judge import columns

Value = str | float | None
Row = Mapping[str, Value]

FORMAT_VERSION = 1


def write_rows(path: Path, rows: Sequence[Row]) -> None:
    """Write a table. A value that is None, or that a row lacks, leaves its cell empty."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*map(_inert, names), "format_version"])
    writer.writerows([*(_inert(row.get(name)) for name in names), FORMAT_VERSION] for row in rows)
    write_text(path, encodable(text.getvalue()))


def leg_columns(leg: Leg) -> Row:
    """The names of the line and of the leg's two stops."""
    start, end = leg.line.stops[leg.index : leg.index + 2]
    return {"line": leg.line.name, "from_stop": start.name, "to_stop": end.name}


def encodable(text: str) -> str:
    """File names may hold bytes that are not UTF-8: show those as escapes."""
    return text.encode(errors="backslashreplace").decode()


class TrajectoryFolder:
    """Writes each trajectory once, under a name that is safe and unique on any file system."""

    def __init__(self, out: Path) -> None:
        self._out = out
        self._names: dict[Trajectory, str] = {}

    def write(self, trajectory: Trajectory, description: str) -> str:
        """Returns the file's path relative to `out`."""
        if trajectory not in self._names:
            stem = re.sub(r"[^a-z0-9]+", "_", description.lower())[:100].strip("_")
            name, copy = f"trajectories/{stem}.csv", 1
            while name in self._names.values():
                copy += 1
                name = f"trajectories/{stem}-{copy}.csv"
            rows = (",".join(map(repr, row)) for row in columns(trajectory).T.tolist())
            lines = ["time_s,position_m,speed_mps,force_n", *rows, ""]
            write_text(self._out / name, "\n".join(lines))
            self._names[trajectory] = name
        return self._names[trajectory]


def _inert(value: Value) -> Value:
    if isinstance(value, bool):
        return int(value)
    # Quotation marks do not stop a spreadsheet from running a cell; an apostrophe does.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value
