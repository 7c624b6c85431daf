"""A search by Optuna with a fixed number of trials, which keeps its place in a table."""

import csv
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import optuna
from optuna.distributions import BaseDistribution

from vcts.reports.csv_files import write_rows

FOLDER = Path(__file__).with_name("tuning")

Point = dict[str, float]


@dataclass(frozen=True)
class Search:
    """The first trial is `start`. A third of the trials are random, and TPE chooses the rest."""

    table: Path
    space: Mapping[str, BaseDistribution]
    start: Point
    trials: int

    def run(self, measure: Callable[[Point], dict[str, float]]) -> Point:
        """Complete the table, and return its best point. `measure` gives a "cost" to minimise,
        and any other figures to keep."""
        rows = self.rows()
        for number in range(len(rows), self.trials):
            point = self._next(rows) if number else {key: self.start[key] for key in self.space}
            figures = {name: round(value, 4) for name, value in measure(point).items()}
            rows.append({"trial": number, **point, **figures})
            print(self.table.stem, rows[-1], flush=True)
            self.table.parent.mkdir(exist_ok=True)
            write_rows(self.table, rows)
        return self.best()

    def rows(self) -> list[dict[str, float]]:
        if not self.table.exists():
            return []
        with self.table.open(encoding="utf-8", newline="") as lines:
            return [
                {key: int(text) if text.isdecimal() else float(text) for key, text in row.items()}
                for row in csv.DictReader(lines)
            ]

    def best(self) -> Point:
        row = min(self.rows(), key=lambda row: row["cost"])
        return {key: row[key] for key in self.space}

    def _next(self, rows: list[dict[str, float]]) -> Point:
        # A new study for each trial, so that an interrupted search goes on as it would have.
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        sampler = optuna.samplers.TPESampler(n_startup_trials=1 + self.trials // 3, seed=len(rows))
        study = optuna.create_study(sampler=sampler)
        for row in rows:
            point = {key: row[key] for key in self.space}
            study.add_trial(
                optuna.create_trial(params=point, distributions=dict(self.space), value=row["cost"])
            )
        asked = study.ask(dict(self.space)).params
        return {key: type(value)(float(f"{value:.3g}")) for key, value in asked.items()}
