"""`run=service` against the rule: five trainings, two prices, light and saturated traffic.

`python -m benchmarks.service_contest` trains what is missing in `runs/results/service`, ships the
seed that validates best, and writes `benchmarks/results/service.csv` and the tables of the docs.
"""

import csv
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from vcts.envs.traffic.service.runs import Contest
from vcts.envs.traffic.service.splits import frozen_services
from vcts.reports.service.contest import Contestant, Standings, contest_table, write_standings
from vcts.store import load_stored
from vcts.workflows.cli import main

from .pages import ROOT, commit, publish, table
from .studies import FOLDER, RESULTS, Row, charged, column, grouped

SWEEP, SEEDS = FOLDER / "service", range(5)
PAGE, RAW = RESULTS / "service.md", ROOT / "benchmarks" / "results" / "service.csv"
_FIGURES = (
    "drawn_kwh",
    "regenerated_kwh",
    "reused_kwh",
    "cost",
    "mean_late_s",
    "collided",
    "failed",
)


def trainings() -> None:
    """In one process, which generates the networks once."""
    for seed in SEEDS:
        out = SWEEP / f"evolution_{seed}"
        words = ["env=service", f"seed={seed}", "drivers=[rule]", f"out={out}"]
        sys.argv = ["train.py", *words[:-1]]  # For the record in run.json.
        if main("train", [f"resume={out}"] if out.exists() else words):
            raise RuntimeError(f"The training in {out} has failed.")


def _read(folder: Path) -> tuple[list[Contestant], list[Row]]:
    """The entries of a run's contest.csv, and a row of each instance."""
    with (folder / "contest.csv").open(encoding="utf-8", newline="") as lines:
        runs = grouped(csv.DictReader(lines), lambda x: (x["driver"], x["price_kwh_per_s"]))
    entries = [
        Contestant(
            first["driver"],
            float(first["price_kwh_per_s"]),
            {name: np.array(column(rows, name)) for name in _FIGURES},
            first["run"],
        )
        for rows in runs.values()
        for first in rows[:1]
    ]
    return entries, next(iter(runs.values()))


def _standings(runs: Sequence[Path]) -> Standings:
    """The trainings have scored their policies and the rule. The two other drivers run here."""
    contest, (entries, rows) = Contest(frozen_services("test")), _read(runs[0])
    prices = dict.fromkeys(each.price_kwh_per_s for each in entries)
    others = [
        Contestant(x, p, contest.run(x, p)) for p in prices for x in ("flat_out", "timetable")
    ]
    entries += [each for run in runs[1:] for each in _read(run)[0] if each.run]
    names, kinds = ([row[key] for row in rows] for key in ("instance", "traffic"))
    return Standings(names, kinds, others + entries)


def ship(run: Path) -> None:
    """Make a run `run=service`."""
    for name in ("config.yaml", "run.json", "checkpoints/best.pt"):
        (file := ROOT / "store" / "service" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes((run / name).read_bytes().replace(f"out: {ROOT}/".encode(), b"out: "))


def tables() -> None:
    runs = [file.parent for file in sorted(SWEEP.glob("*/contest.csv"))]
    validated = {run: max(load_stored(run).history["score"]) for run in runs}
    ship(best := max(runs, key=validated.__getitem__))
    standings = _standings(runs)
    RAW.parent.mkdir(exist_ok=True)
    write_standings(RAW, standings, commit=commit())
    shown = contest_table(standings)
    header = [f"{x.name} ({x.unit})" if x.unit else x.name for x in shown.columns]
    rows = [
        [x.show(cell) for x, cell in zip(shown.columns, row, strict=True)] for row in shown.rows
    ]
    publish(PAGE, "contest", table(header, rows))
    prices, rows = list(dict.fromkeys(price for price, _ in standings.seeds())), []
    for run in runs:
        own = replace(standings, entries=[x for x in standings.entries if x.run in ("", run.name)])
        failed = sum(each.figures["failed"].sum() for each in own.entries if each.run)
        name = run.name.rpartition("_")[2] + ", `run=service`" * (run == best)
        excess = [f"{own.excess_percent(price, 'evolution'):+z.2f}" for price in prices]
        rows.append([name, f"{-validated[run]:+z.2f}", *excess, f"{failed:.0f}"])
    header = ["Seed", "Validation (%)", *(f"Test at {x:g} (%)" for x in prices), "Failed runs"]
    publish(PAGE, "seeds", table(header, rows))


@charged
def service_contest() -> None:
    trainings()
    tables()


if __name__ == "__main__":
    service_contest()
