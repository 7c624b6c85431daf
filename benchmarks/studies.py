"""Sweeps that keep their place: each lives in a folder of `runs/results`, and what has finished
there is not run again."""

import csv
import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path

from . import commands
from .pages import DOCS, ROOT, commit

RESULTS = DOCS / "results"
FOLDER = ROOT / "runs" / "results" / (commit() if os.environ.get("MEASURE_AGAIN") else "")
SEEDS = "seed=0,1,2,3,4"

Row = dict[str, str]


def study(name: str, script: str, *words: str) -> Path:
    """Complete a sweep and return its folder."""
    out = FOLDER / name
    commands.run(script, "-m", *words, f"out={out}")
    return out


def ttobench() -> Path | None:
    """The folder of TTOBench's tracks and trains, which are not in the repository."""
    if not (folder := os.environ.get("TTOBENCH")) and not os.environ.get("RECORDED_ONLY"):
        print("Real lines are not measured: set TTOBENCH to the folder of their files.")
    return Path(folder) if folder else None


def rows_of(sweep: Path, file: str) -> list[Row]:
    """The rows of one table of every job, each with the name of its `job`."""
    rows = []
    for path in sorted(sweep.glob(f"*/{file}")):
        with path.open(encoding="utf-8", newline="") as lines:
            rows += [row | {"job": path.parent.name} for row in csv.DictReader(lines)]
    return rows


def picked(rows: Iterable[Row], *names: str) -> list[dict[str, str | float]]:
    """Only these columns, with numbers as numbers, which a record rounds."""

    def value(text: str) -> str | float:
        try:
            return float(text)
        except ValueError:
            return text

    return [{name: value(row[name]) for name in names} for row in rows]


def grouped(rows: Iterable[Row], key: Callable[[Row], Hashable]) -> dict[Hashable, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def column(rows: Iterable[Row], name: str) -> list[float]:
    return [float(row[name]) for row in rows if row[name]]


def worst(rows: Iterable[Row], name: str) -> float:
    return max(map(abs, column(rows, name)))


def arrivals(rows: Iterable[Row]) -> str:
    """The earliest and the latest, in seconds off the timetable."""
    errors = [float(row["time_s"]) - float(row["scheduled_s"]) for row in rows]
    return f"{min(errors):+z.1f} to {max(errors):+z.1f}"
