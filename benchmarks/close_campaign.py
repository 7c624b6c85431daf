"""`python -m benchmarks.close_campaign`: close running beside a reference, and under hidden trains.

It exits with 1 if a unit came nearer than the margin, or missed its place.
"""

import sys
from dataclasses import replace
from functools import cache, partial

import numpy as np

from vcts.convoy import (
    ConvoySettings,
    Emergency,
    Link,
    Plan,
    Safety,
    Spacing,
    run_convoy,
    train_set,
)
from vcts.formats import read_train
from vcts.physics import Gradient, Leg, Limit, Line, Stop
from vcts.planning.sets import SetPlanner
from vcts.reports import figures
from vcts.reports.convoy.energy import Energy, planned_energies
from vcts.simulation.conditions import CONDITIONS

from .pages import table
from .records import found, publish_from, recorded, recorded_rows
from .set_studies import PAGE
from .studies import Row, column

PAIR = ConvoySettings(followers=1, spacing=Spacing(5, close=True), safety=Safety(margin_m=3))
EMERGENCIES, TRIPS, _CHUNK = 1000, 100, 100
_FIGURES = {
    "unit_s": "One unit (s)",
    "pair_s": "Pair (s)",
    "three_s": "Three (s)",
    "widest_m": "Widest gap (m)",
    "stop_delay_s": "Stop delay (s)",
}
_TIMES_S = {1200: (91, 100), 2000: (130, 142)}
_HILLS = (Gradient(0, 0), Gradient(100, -0.02), Gradient(300, 0), Gradient(450, 0.02))
_LOSSY = Link(delay=0.3, jitter_s=0.1, loss=0.2)
_BLACKOUT_S, _PLACE_M = 5.0, 0.3


def leg_of(length_m: float, hilly: bool = False) -> Leg:
    """Of the train `unit`, at 80 km/h."""
    line = Line("metro", length_m, (Stop(0.0), Stop(length_m)), (Limit(0.0, 80 / 3.6),))
    return Leg(replace(line, gradients=_HILLS) if hilly else line, read_train("unit"))


def least_times() -> None:
    def measure(length_m: int) -> dict[str, float]:
        leg = leg_of(length_m)
        pair, three = (SetPlanner(train_set(leg, replace(PAIR, followers=n))) for n in (1, 2))
        plan, trains = pair.soonest, pair.train_set
        times = [
            leg.fastest_s, pair.least_s, three.least_s,
            plan.gap_m(1, leg.train.length_m, plan.time_s).max(),
            plan.duration_s - pair.leaders_time_s(plan.duration_s),
        ]  # fmt: skip
        return dict(zip(_FIGURES, times, strict=True)) | {
            f"work_{at}_kwh": Energy.total(planned_energies(trains, pair.optimum(time_s)))[0]
            for at, time_s in enumerate(_TIMES_S[length_m])
        }

    def cells(row: Row) -> list[str]:
        times_s = enumerate(_TIMES_S[int(row["length_m"])])
        work = "; ".join(f"{float(row[f'work_{at}_kwh']):.2f} kWh in {x} s" for at, x in times_s)
        return [row["length_m"], *(f"{float(row[name]):.1f}" for name in _FIGURES), work]

    rows = found(recorded("close_times", {"length_m": x}, partial(measure, x)) for x in _TIMES_S)
    header = ["Leg (m)", *_FIGURES.values(), "The pair's least work"]
    publish_from(rows, PAGE, "close", table(header, map(cells, rows)))


@cache
def _hidden_set(hilly: bool, followers: int) -> tuple[Leg, Plan, ConvoySettings]:
    leg = leg_of(700.0, hilly)
    settings = replace(PAIR, followers=followers, conditions=CONDITIONS["usual"], link=_LOSSY)
    planner = SetPlanner(train_set(leg, settings))
    return leg, planner.optimum(np.ceil(1.02 * planner.least_s)), settings


def _episode(seed: int, emergency: bool) -> dict[str, object]:
    """It draws its trains, and takes the next leg, size of set and controller."""
    leg, plan, settings = _hidden_set(*((False, 1), (True, 1), (True, 2))[seed // 2 % 3])
    random, settings = np.random.default_rng(seed), replace(settings, seed=seed)
    if emergency:
        time_s = random.uniform(0, plan.arrival_cycle * plan.cycle_s)
        silent_s = max(time_s - random.uniform(0, _BLACKOUT_S), 0.0)
        link = replace(_LOSSY, blackout_starts_s=(silent_s,), blackout_s=_BLACKOUT_S)
        settings = replace(settings, emergency=Emergency(time_s), link=link)
    run = run_convoy(leg, plan, ("mpc", "pso_mpc")[seed % 2], settings)
    row: dict[str, object] = {
        "seed": seed,
        "gap_m": min(run.gap_m(train).min() for train in range(1, settings.trains)),
        "protected": int(any(own.interventions for own in run.trains)),
    }
    if not emergency:
        judged = [figures(leg, own.trajectory, own.place_m) for own in run.trains]
        row["stop_m"] = max(abs(trip.stop_error_m) for trip in judged)
        row["late_s"] = judged[-1].time_s - plan.duration_s
    return row


def hidden_trains() -> bool:
    """Returns whether every unit kept the margin and stopped at its place."""

    def episodes(first: int) -> list[Row]:
        seeds = range(first, first + _CHUNK)
        each = (_episode(seed, seed < EMERGENCIES) for seed in seeds)
        return recorded_rows("close_hidden", {"chunk": first}, lambda: each)

    def cells(name: str, some: list[Row], *more: str) -> list[object]:
        gaps, acted = np.array(column(some, "gap_m")), int(sum(column(some, "protected")))
        return [name, len(gaps), acted, np.sum(gaps < margin_m), f"{gaps.min():.2f}", *more]

    rows = [row for first in range(0, EMERGENCIES + TRIPS, _CHUNK) for row in episodes(first)]
    trips, margin_m = [row for row in rows if row.get("stop_m")], PAIR.safety.margin_m
    stop_m, late_s = max(column(trips, "stop_m")), max(column(trips, "late_s"))
    lines = [
        cells("To the stop", trips, f"{stop_m:.2f}", f"{late_s:+.1f}"),
        cells("Emergency stop", [row for row in rows if not row.get("stop_m")], "", ""),
    ]
    header = ["Run", "Episodes", "Protection acted", "Margin breached", "Least gap (m)"]
    publish_from(rows, PAGE, "hidden", table([*header, "Stop (m)", "Latest (s)"], lines))
    return min(column(rows, "gap_m")) >= margin_m and stop_m <= _PLACE_M


if __name__ == "__main__":
    least_times()
    sys.exit(not hidden_trains())
