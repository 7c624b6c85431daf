"""The frozen splits: invented legs, each with one timetable and the optimum for it."""

import csv
import hashlib
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ...physics import Leg
from ...physics.errors import require_choice
from ...physics.invented import invented_leg

SPLITS = {"test": range(200), "validation": range(200, 248), "hard": range(248, 296)}
"""The seeds of their legs. The four kinds of railway take turns. The hard legs are descents
with slack timetables."""
FILE = Path(__file__).with_name("splits.csv")


@dataclass(frozen=True)
class Exercise:
    """A leg and a timetable to score a driver on. Scores are summed up by `kind`."""

    leg: Leg
    scheduled_s: float
    kind: str
    name: str
    optimum_kwh: float | None = None
    """The least traction energy, where it is known already."""


@cache
def frozen_split(split: str) -> tuple[Exercise, ...]:
    """The exercises of the "test", the "validation" or the "hard" split."""
    require_choice("split", split, SPLITS)
    with FILE.open(encoding="utf-8", newline="") as lines:
        rows = [row for row in csv.DictReader(lines) if int(row["seed"]) in SPLITS[split]]
    return tuple(
        Exercise(
            invented_leg(int(row["seed"]), row["kind"], descent=split == "hard"),
            float(row["scheduled_s"]),
            row["kind"],
            f"{split} {number}",
            float(row["optimum_kwh"]),
        )
        for number, row in enumerate(rows)
    )


def checksum(exercises: Iterable[Exercise]) -> str:
    """SHA-256 of every number of the lines, the trains and the timetables."""

    def numbers(value: Any) -> Iterable[str]:
        if isinstance(value, tuple):
            for each in value:
                yield from numbers(each)
        elif isinstance(value, int | float) and value:  # A field added later is none, or zero.
            yield float(value).hex()

    parts = [(astuple(one.leg.line), astuple(one.leg.train), one.scheduled_s) for one in exercises]
    return hashlib.sha256(" ".join(numbers(tuple(parts))).encode()).hexdigest()
