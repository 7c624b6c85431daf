"""`python -m benchmarks.close_campaign`: close running beside a reference, and under hidden trains.

It exits with 1 if a unit came nearer than the margin, or missed its place.
"""

import sys
from dataclasses import replace
from itertools import cycle

import numpy as np

from vcts.convoy import ConvoySettings, Emergency, Link, Safety, Spacing, run_convoy, train_set
from vcts.formats import read_train
from vcts.physics import Gradient, Leg, Limit, Line, Stop
from vcts.planning.sets import SetPlanner
from vcts.reports import figures
from vcts.reports.convoy.energy import Energy, planned_energies
from vcts.simulation.conditions import CONDITIONS

from .pages import publish, table
from .set_studies import PAGE

PAIR = ConvoySettings(followers=1, spacing=Spacing(5, close=True), safety=Safety(margin_m=3))
EMERGENCIES, TRIPS = 1000, 100
_TIMES_S = {1200: (91, 100), 2000: (130, 142)}
_HILLS = (Gradient(0, 0), Gradient(100, -0.02), Gradient(300, 0), Gradient(450, 0.02))
_LOSSY = Link(delay=0.3, jitter_s=0.1, loss=0.2)
_BLACKOUT_S, _PLACE_M = 5.0, 0.3


def leg_of(length_m: float, hilly: bool = False) -> Leg:
    """Of the train `unit`, at 80 km/h."""
    line = Line("metro", length_m, (Stop(0.0), Stop(length_m)), (Limit(0.0, 80 / 3.6),))
    return Leg(replace(line, gradients=_HILLS) if hilly else line, read_train("unit"))


def least_times() -> None:
    rows = []
    for length_m, times_s in _TIMES_S.items():
        leg = leg_of(length_m)
        pair, three = (SetPlanner(train_set(leg, replace(PAIR, followers=n))) for n in (1, 2))
        plan, trains = pair.soonest, pair.train_set
        spent = {x: Energy.total(planned_energies(trains, pair.optimum(x)))[0] for x in times_s}
        figures_ = [
            leg.fastest_s, pair.least_s, three.least_s,
            plan.gap_m(1, leg.train.length_m, plan.time_s).max(),
            plan.duration_s - pair.leaders_time_s(plan.duration_s),
        ]  # fmt: skip
        work = "; ".join(f"{kwh:.2f} kWh in {time_s} s" for time_s, kwh in spent.items())
        rows.append([length_m, *(f"{value:.1f}" for value in figures_), work])
    header = ["Leg (m)", "One unit (s)", "Pair (s)", "Three (s)", "Widest gap (m)"]
    publish(PAGE, "close", table([*header, "Stop delay (s)", "The pair's least work"], rows))


def hidden_trains(emergencies: int = EMERGENCIES, trips: int = TRIPS) -> bool:
    """Each episode draws its trains, and takes the next leg, size of set and controller."""
    sets = []
    for hilly, followers in ((False, 1), (True, 1), (True, 2)):
        leg = leg_of(700.0, hilly)
        settings = replace(PAIR, followers=followers, conditions=CONDITIONS["usual"], link=_LOSSY)
        planner = SetPlanner(train_set(leg, settings))
        plan = planner.optimum(np.ceil(1.02 * planner.least_s))
        sets += [(leg, plan, controller, settings) for controller in ("mpc", "pso_mpc")]
    gaps_m, stops_m, late_s, interventions = [], [], [], []
    for seed, (leg, plan, controller, settings) in zip(range(emergencies + trips), cycle(sets)):
        random, settings = np.random.default_rng(seed), replace(settings, seed=seed)
        if seed < emergencies:
            time_s = random.uniform(0, plan.arrival_cycle * plan.cycle_s)
            silent_s = max(time_s - random.uniform(0, _BLACKOUT_S), 0.0)
            link = replace(_LOSSY, blackout_starts_s=(silent_s,), blackout_s=_BLACKOUT_S)
            settings = replace(settings, emergency=Emergency(time_s), link=link)
        run = run_convoy(leg, plan, controller, settings)
        gaps_m.append(min(run.gap_m(train).min() for train in range(1, settings.trains)))
        interventions.append(any(own.interventions for own in run.trains))
        if seed >= emergencies:
            judged = [figures(leg, own.trajectory, own.place_m) for own in run.trains]
            stops_m.append(max(abs(trip.stop_error_m) for trip in judged))
            late_s.append(judged[-1].time_s - plan.duration_s)

    def row(name: str, some: slice, *more: str) -> list[object]:
        gaps = np.array(gaps_m[some])
        breaches = np.sum(gaps < PAIR.safety.margin_m)
        return [name, len(gaps), sum(interventions[some]), breaches, f"{gaps.min():.2f}", *more]

    rows = [
        row("To the stop", slice(emergencies, None), f"{max(stops_m):.2f}", f"{max(late_s):+.1f}"),
        row("Emergency stop", slice(emergencies), "", ""),
    ]
    header = ["Run", "Episodes", "Protection acted", "Margin breached", "Least gap (m)"]
    publish(PAGE, "hidden", table([*header, "Stop (m)", "Latest (s)"], rows))
    return bool(min(gaps_m) >= PAIR.safety.margin_m and max(stops_m) <= _PLACE_M)


if __name__ == "__main__":
    least_times()
    sys.exit(not hidden_trains())
