"""`python -m benchmarks.set_campaign [SERIES ...]`: plans for invented sets, each one checked.

It goes on where it was interrupted, and exits with 1 if a plan has a fault.
"""

import math
import sys
import time
import warnings
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from vcts.convoy import (
    DISTURBANCES,
    ConvoySettings,
    Link,
    Plan,
    Safety,
    Spacing,
    run_convoy,
    train_set,
)
from vcts.physics import InputError, Leg, Train
from vcts.physics.errors import SolverError
from vcts.physics.forces import LEVEL, clip_force, max_brake
from vcts.physics.invented import RAILWAYS, invented_leg, invented_train
from vcts.physics.track import mean_ground
from vcts.planning.drivers import hold_coast
from vcts.planning.sets import SetPlanner, TrainSet
from vcts.planning.spacing import usual_window_m
from vcts.reports import figures
from vcts.reports.convoy.energy import Energy, planned_energies

from .pages import table
from .records import found, publish_from, recorded
from .set_studies import PAGE
from .studies import Row, column, grouped

SERIES = {
    "first": range(200),
    "hard": (1031, 1079, 1191, 2062),
    "fresh": [seed for seed in range(2000, 2201) if seed != 2062],
    "close": range(2000, 2100),
}
"""Their seeds. A fresh one that leads to a change of the planner moves to `hard`."""
_COLUMNS = ["kind", "spacing", "faults", "share", "late_s", "stop_m", "interventions", "cpu_s"]
_COLUMNS += ["refused"]
_CLOSE_LEGS_M = {"metro": (400, 4000), "regional": (1500, 8000)}
_BEATEN = 0.01  # No other plan may save this share of the optimum's traction work.
_PLACE_M, _SPACING_M = 0.3, 0.05
_IN_TURN = 5  # Of so many sets one is also driven, and one also planned behind a given run.


class Case(NamedTuple):
    kind: str
    leg: Leg
    settings: ConvoySettings
    trains: tuple[Train, ...]
    objective: Any
    supplement: float
    """On the set's least time."""


def draw(seed: int, leg_m: tuple[float, float] | None = None) -> Case:
    """Each railway and spacing in turn."""
    random, kind = np.random.default_rng(seed), list(RAILWAYS)[seed % len(RAILWAYS)]
    leg = invented_leg(random, kind, leg_m)

    def follower() -> Train:
        """Three in ten are of a type of their own, and one of those three from any railway."""
        luck = random.random()
        railway = str(random.choice(list(RAILWAYS))) if luck < 0.1 else kind
        return invented_train(random, railway) if luck < 0.3 else leg.train

    trains = (leg.train, *(follower() for _ in range(random.integers(1, 4))))
    disturbance = str(random.choice(["none", "none", "light", "heavy"]))
    gap_m, elastic = float(random.choice([200, 200, 140, 600])), seed // len(RAILWAYS) % 2
    settings = ConvoySettings(
        followers=len(trains) - 1,
        spacing=Spacing(
            gap_m, window_m=usual_window_m(gap_m, Safety.margin_m) if elastic else None
        ),
        link=Link(delay=float(random.choice([0, 0, 0.5]))),
        disturbance=DISTURBANCES[disturbance if seed % _IN_TURN else "none"],
        safety=Safety(ahead_brake_mps2=1.5 if random.random() < 0.15 else None),
    )
    supplement = math.exp(random.uniform(math.log(0.001), 0.0))
    return Case(kind, leg, settings, trains, str(random.choice(["traction", "net"])), supplement)


def draw_close(seed: int) -> Case:
    """Two metros for each regional set. Three types in four have braking data of their own."""
    random, kind = np.random.default_rng(seed), "metro" if seed % 3 else "regional"
    leg = invented_leg(random, kind, _CLOSE_LEGS_M[kind])

    def with_brakes(train: Train) -> Train:
        service = max_brake(train.model, 10.0, LEVEL) / train.inertia_kg
        hardest, guaranteed, build_up_s = random.uniform((1.1, 0.75, 0.3), (1.5, 1.0, 1.5)).tolist()
        braked = replace(
            train, emergency_brake_mps2=hardest * service, brake_build_up_s=build_up_s,
            guaranteed_brake=((0.0, guaranteed * service),),
        )  # fmt: skip
        return braked if random.random() < 0.75 else train

    leg = replace(leg, train=with_brakes(leg.train))
    others = [with_brakes(invented_train(random, kind)) for _ in range(random.integers(1, 4))]
    trains = (leg.train, *(other if random.random() < 0.3 else leg.train for other in others))
    disturbance = str(random.choice(["none", "none", "light", "heavy"]))
    settings = ConvoySettings(
        followers=len(others),
        spacing=Spacing(float(random.choice([5, 5, 10, 30])), close=True),
        link=Link(delay=float(random.choice([0, 0, 0.5]))),
        disturbance=DISTURBANCES[disturbance if seed % _IN_TURN else "none"],
        safety=Safety(margin_m=3.0),
    )
    supplement = math.exp(random.uniform(math.log(0.001), 0.0))
    return Case(kind, leg, settings, trains, str(random.choice(["traction", "net"])), supplement)


def faults(trains: TrainSet, plan: Plan, scheduled_s: float) -> list[str]:
    """What is wrong with a plan, by the physics' own kernels and the safety layer's own rule."""
    seen = ["late"] * (plan.duration_s > scheduled_s + 0.11)
    second, ahead = round(1 / plan.cycle_s), None
    for index, (leg, *_) in enumerate(trains.members):
        run = trains.plan_of(plan, index).trajectory(leg)
        x, v, force = run.position_m, run.speed_mps, run.force_n
        places = trains.starts_m[index] + np.array([0, leg.length_m])
        seen += ["stop"] * bool(np.abs(x[[0, -1]] - places).max() > 1e-3 or v[0] or v[-1])
        seen += ["overspeed"] * bool((v > leg.limit(x)).any())
        moving = np.flatnonzero((v[1:] > 0) & (v[:-1] > 0))
        beyond = np.zeros(len(x) + second)
        for at in moving[::2]:
            ground = mean_ground(leg.track, x[at], x[at + 1])
            possible = clip_force(leg.train.packed[0], (v[at] + v[at + 1]) / 2, ground, force[at])
            beyond[at : at + 2] = abs(force[at] - possible) / leg.train.inertia_kg
        # A cycle in which the gradient steps may ask too much, but hardly for a second on end.
        seen += ["force"] * bool(np.convolve(beyond, np.ones(second) / second).max() > 0.05)
        if ahead is not None:
            gap_m = ahead.position_m - trains.members[index - 1].leg.train.length_m - x
            least_m, most_m = trains.spacing.bounds_m
            seen += ["window"] * bool(gap_m.min() < least_m - 1e-6 or gap_m.max() > most_m + 1e-6)
            rule, step = trains.separations[index - 1], 1 if trains.spacing.close else second
            told = [np.interp(run.time_s - rule.age_s, run.time_s, row) for row in ahead.motion]
            room_m = rule.room_m(*(each[::step] for each in (x, v, force, *told)))
            seen += ["safe distance"] * bool(room_m.min() < 0)
        ahead = trains.plan_of(plan, index)
    return sorted(set(seen))


def attempt(case: Case, driven: bool = False, led: bool = False) -> dict[str, Any]:
    """Find the least time, and then the optimum for a timetable above it."""
    began = time.process_time()
    record: dict[str, Any] = {"kind": case.kind, "spacing": case.settings.spacing.kind}
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            planner = SetPlanner(train_set(case.leg, case.settings, case.trains), case.objective)
        except InputError as error:  # A follower stalls, or its brakes cannot hold it.
            return record | {"refused": str(error)}
        try:
            scheduled_s = math.ceil(planner.least_s * (1 + case.supplement))
            plans = [plan := planner.optimum(scheduled_s)]
            record["share"] = (time.process_time() - began) / scheduled_s
            if led:
                leaders_s = planner.leaders_time_s(scheduled_s)
                run = hold_coast(case.leg, case.objective)(leaders_s).trajectory
                plans.append(planner.along(run, scheduled_s))
        except SolverError:
            return record | {"faults": ["no plan"]}
    record["faults"] = [x for each in plans for x in faults(planner.train_set, each, scheduled_s)]
    spent = [Energy.total(planned_energies(planner.train_set, each)) for each in plans]
    least, other = (spent[at].spent_kwh(case.objective) for at in (0, -1))
    record["faults"] += ["beaten"] * (least - other > _BEATEN * spent[0].traction_kwh)
    record["faults"] += ["fallback"] * any("IPOPT" in str(each.message) for each in caught)
    if driven:
        run = run_convoy(case.leg, plan, "pso_mpc", case.settings, trains=case.trains)
        trips = [
            figures(leg, own.trajectory, own.place_m)
            for leg, own in zip(run.legs, run.trains, strict=True)
        ]
        record["late_s"] = max(trip.time_s for trip in trips) - scheduled_s
        record["stop_m"] = max(abs(trip.stop_error_m) for trip in trips)
        record["interventions"] = sum(own.interventions for own in run.trains)
        if case.settings.spacing.close:
            missed = {"protection": record["interventions"], "place": record["stop_m"] > _PLACE_M}
            errors_m = [np.abs(run.spacing_error_m(at)).mean() for at in range(1, len(trips))]
            missed["spacing"] = max(errors_m) > _SPACING_M
            record["faults"] += [name for name in missed if missed[name]]
    return record


def measured(series: str, seed: int) -> dict[str, Any]:
    """One seed's row."""
    began, turn = time.process_time(), seed % _IN_TURN
    case = draw_close(seed) if series == "close" else draw(seed)
    record = attempt(case, driven=turn == 0, led=turn == 1)
    cpu_s = time.process_time() - began
    record |= {"faults": "; ".join(record.get("faults", [])), "cpu_s": round(cpu_s, 1)}
    return {name: record.get(name) for name in _COLUMNS}


def summary(rows: list[Row]) -> list[Any]:
    able = [row for row in rows if not row["refused"]]
    return [
        len(rows) - len(able),
        f"{sum(not row['faults'] for row in able)} of {len(able)}",
        f"{100 * max(column(able, 'share'), default=math.nan):.2f}",
        *(
            format(max(driven), form) if (driven := column(able, name)) else ""
            for name, form in (("late_s", "+z.1f"), ("stop_m", ".3f"))
        ),
    ]


def set_campaign(*chosen: str) -> bool:
    """Complete these series, or else all, and publish. Returns whether no plan has a fault."""
    rows, lines = list[Row](), []
    for series, seeds in SERIES.items():
        wanted = series in (chosen or SERIES)
        own = found(
            recorded(
                "set_campaign", {"series": series, "seed": x}, partial(measured, series, x), wanted
            )
            for x in seeds
        )
        name, rows = f"{series}, {len(own)} of {len(seeds)}", rows + own
        by_spacing = grouped(own, lambda row: row["spacing"])
        lines += [[name, spacing, *summary(some)] for spacing, some in by_spacing.items()]
    faulty = [f"{row['seed']} ({row['faults']})" for row in rows if row["faults"]]
    header = ["Seeds run", "Spacing", "Impassable", "Sound plans", "Planning (% of running time)"]
    text = table([*header, "Latest (s)", "Stop (m)"], lines)
    text += f"\n\nSeeds with a fault: {', '.join(faulty) or 'none'}."
    publish_from(rows, PAGE, "campaign", text)
    return not faulty


if __name__ == "__main__":
    sys.exit(not set_campaign(*sys.argv[1:]))
