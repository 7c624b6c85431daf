"""Sweeps that keep their place: each lives in a folder of `runs/results`, and what has finished
there is not run again."""

import csv
import os
import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import wraps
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
    spend(commands.run(script, "-m", *words, f"out={out}").cpu_s)
    return out


def ttobench() -> Path | None:
    """The folder of TTOBench's tracks and trains, which are not in the repository."""
    if not (folder := os.environ.get("TTOBENCH")):
        print("A table of real lines stays as it is: set TTOBENCH to the folder of its files.")
    return Path(folder) if folder else None


def spend(cpu_s: float) -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    with (FOLDER / "cpu_seconds.txt").open("a") as ledger:
        print(cpu_s, file=ledger)


def charged(part: Callable[[], None]) -> Callable[[], None]:
    """For a part that works in this process: its processor time goes into the ledger."""

    @wraps(part)
    def run() -> None:
        began = time.process_time()
        part()
        spend(time.process_time() - began)

    return run


def cpu_minutes() -> float:
    ledger = FOLDER / "cpu_seconds.txt"
    return sum(map(float, ledger.read_text().split())) / 60 if ledger.exists() else 0.0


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
