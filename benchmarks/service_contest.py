"""`run=service` against the rule: five trainings, two prices, light and saturated traffic.

`python -m benchmarks.service_contest` trains what has no rows in `benchmarks/results/service.csv`,
ships the seed that validates best, and writes the tables of the docs.
"""

import csv
import os
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from vcts.envs.traffic.service.runs import Contest
from vcts.envs.traffic.service.splits import ServiceInstance, frozen_services, training_services
from vcts.envs.traffic.service.task import ServiceTask
from vcts.envs.traffic.service.units import adviser_alone
from vcts.reports.service.contest import Contestant, Standings, contest_table
from vcts.reports.statistics import estimate
from vcts.simulation.service.drivers import TUNED
from vcts.store import load_stored
from vcts.store.saved_service import as_service_driver
from vcts.workflows.cli import main

from . import rungs
from .pages import ROOT, table
from .records import publish_from, recorded_rows
from .studies import FOLDER, RESULTS, Row, column, grouped, picked
from .tune_rule import PRICES, tuned_rule

SWEEP, PAGE = FOLDER / "service", RESULTS / "service.md"
HAND_MADE = {
    "flat_out": lambda _: "flat_out",
    "timetable": lambda _: "timetable",
    "rule": lambda _: "rule",
    "adviser": lambda _: adviser_alone(),
    "`rule`, tuned further": lambda x: tuned_rule(ServiceTask.generated(), x, TUNED[x]),
    "`rule` with spare power": lambda _: adviser_alone(weight=0.0),
    "Adviser without spare power": lambda _: adviser_alone(spare_share=0.0),
}
"""Each gives the driver for a price."""
TRAINED = [("evolution", seed) for seed in range(5)] + [("mappo", 0), ("icm_per_d3qn", 0)]
_COMPARED = "flat_out", "timetable", "rule", "adviser", "evolution"
_CASE = "price_kwh_per_s", "instance", "traffic"
_FIGURES = "drawn_kwh", "reused_kwh", "cost", "mean_late_s", "collided", "failed"
_TRAINED_ON, _FURTHER = 384, 256
_UNTRAINED = dict.fromkeys(("steps", "cpu_s", "validation"))

_contest = cache(lambda: Contest(frozen_services("test")))


def _driven(driver: str) -> Iterator[dict]:
    for price in PRICES:
        figures = _contest().run(HAND_MADE[driver](price), price)
        for at, each in enumerate(_contest().instances):
            case = dict(zip(_CASE, (price, each.name, each.kind), strict=True))
            yield (
                case | {name: round(float(figures[name][at]), 4) for name in _FIGURES} | _UNTRAINED
            )


def _trained(agent: str, seed: int) -> list[dict]:
    """A training scores its policy on the test split. In this process, networks are made once."""
    out, began = SWEEP / f"{agent}_{seed}", time.process_time()
    words = ["env=service", f"agent={agent}", f"seed={seed}", "drivers=[rule]"]
    sys.argv = ["train.py", *words]  # For the record in run.json.
    if main("train", [f"resume={out}"] if out.exists() else [*words, f"out={out}"]):
        raise RuntimeError(f"The training in {out} has failed.")
    history, cpu_s = load_stored(out).history, round(time.process_time() - began)
    own = {"steps": int(history["step"][-1]), "cpu_s": cpu_s, "validation": -max(history["score"])}
    with (out / "contest.csv").open(encoding="utf-8", newline="") as lines:
        rows = [row for row in csv.DictReader(lines) if row["run"]]
    return [row | own for row in picked(rows, *_CASE, *_FIGURES)]


def _further() -> Iterator[dict]:
    """The shipped policy on the networks that come after those of its training."""
    services = training_services(_TRAINED_ON + _FURTHER, 24)[_TRAINED_ON:]
    contest = Contest([ServiceInstance(each, seed, "", "") for seed, each in enumerate(services)])
    drivers = "rule", adviser_alone(), as_service_driver(load_stored("service"))
    for seed, costs in enumerate(zip(*(contest.run(x)["cost"] for x in drivers), strict=True)):
        yield {"network": seed} | dict(zip(("rule", "adviser", "policy"), costs, strict=True))


def ship(run: Path) -> None:
    """Make a run `run=service`."""
    for name in ("config.yaml", "run.json", "checkpoints/best.pt"):
        (file := ROOT / "store" / "service" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes((run / name).read_bytes().replace(f"out: {ROOT}/".encode(), b"out: "))


def _standings(rows: Sequence[Row]) -> Standings:
    runs = grouped(rows, lambda x: (x["driver"], x["seed"], x["price_kwh_per_s"]))
    entries = [
        Contestant(
            own[0]["driver"],
            float(own[0]["price_kwh_per_s"]),
            {name: np.array(column(own, name)) for name in _FIGURES},
            own[0]["seed"],
        )
        for own in runs.values()
    ]
    first = next(iter(runs.values()))
    return Standings([x["instance"] for x in first], [x["traffic"] for x in first], entries)


def _summary(name: str, rows: Sequence[Row], others: Standings) -> list[str]:
    """One driver's seeds against the rule and against the adviser."""
    both = replace(others, entries=[*others.entries, *_standings(rows).entries])
    first, cells = rows[0], []
    for baseline in ("rule", "adviser"):
        for price in PRICES:
            own, theirs = (both.figure(price, x, "cost") for x in (first["driver"], baseline))
            cells.append(f"{estimate(100 * (own - theirs[0]) / theirs.mean()):+z.1f}")
    training = ["–"] * 3
    if first["seed"]:
        steps, cpu_s, validation = (np.mean(column(rows, x)) for x in _UNTRAINED)
        training = [f"{steps / 1e6:.1f}", f"{cpu_s / 60:.1f}", f"{validation:+z.1f}"]
    return [name, *training, *cells, f"{sum(column(rows, 'failed')):.0f}"]


def service_contest() -> None:
    rows: list[Row] = []
    for agent, seed in TRAINED:
        key = {"driver": agent, "seed": seed}
        rows += recorded_rows("service", key, partial(_trained, agent, seed))
    for driver in HAND_MADE:
        rows += recorded_rows("service", {"driver": driver, "seed": ""}, partial(_driven, driver))
    drivers = grouped(rows, lambda row: row["driver"])
    seeds = grouped(drivers["evolution"], lambda row: row["seed"])
    best = min(seeds, key=lambda seed: float(seeds[seed][0]["validation"]))
    if (SWEEP / f"evolution_{best}").exists() and not os.environ.get("RECORDED_ONLY"):
        ship(SWEEP / f"evolution_{best}")
        rungs.enter("service", "evolution", [SWEEP / f"evolution_{seed}" for seed in seeds])

    compared = [row for driver in _COMPARED for row in drivers[driver]]
    shown = contest_table(_standings(compared))
    header = [f"{x.name} ({x.unit})" if x.unit else x.name for x in shown.columns]
    cells = [[x.show(y) for x, y in zip(shown.columns, row, strict=True)] for row in shown.rows]
    publish_from(compared, PAGE, "contest", table(header, cells))

    named = {x: drivers[x] for x in list(HAND_MADE)[4:]} | {"`evolution`": drivers["evolution"]}
    named |= {f"– seed {x}" + ", `run=service`" * (x == best): own for x, own in seeds.items()}
    named |= {f"`{agent}`": drivers[agent] for agent, _ in TRAINED[5:]}
    others = _standings(drivers["rule"] + drivers["adviser"])
    header = ["Driver", "Million decisions", "Processor minutes", "Validation (%)"]
    header += [f"Against the {x} at {y:g} (%)" for x in ("rule", "adviser") for y in PRICES]
    cells = [_summary(name, own, others) for name, own in named.items()]
    publish_from(rows, PAGE, "seeds", table([*header, "Failed runs"], cells))

    rows = recorded_rows("service_further", {}, _further)
    costs = {name: np.array(column(rows, name)) for name in ("rule", "adviser", "policy")}
    header, cells = [], []
    for own, other in (("adviser", "rule"), ("policy", "rule"), ("policy", "adviser")):
        header.append(f"{own.title()} against {other} (%)")
        cells.append(f"{estimate(100 * (costs[own] - costs[other]) / costs[other].mean()):+z.2f}")
    publish_from(rows, PAGE, "further", table(header, [cells]))


if __name__ == "__main__":
    service_contest()
