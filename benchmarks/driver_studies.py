"""The drivers that need no learning: the optimum on invented legs, and the baselines beside it."""

import math
import time
from statistics import median
from typing import NamedTuple

import numpy as np

from vcts.formats import read_line, read_train
from vcts.physics import CRH3C, JINAN, Leg, TimingPoint, Trajectory
from vcts.physics.forces import Ground, available_traction, max_brake
from vcts.physics.invented import RAILWAYS, invented_leg
from vcts.planning.drivers import Objective, cruise, hold_coast, mpc, optimal
from vcts.planning.drivers.optimal import least_energy_run
from vcts.planning.drivers.problem import RunProblem
from vcts.planning.drivers.stretch import Stretch
from vcts.reports import figures
from vcts.reports.leader.results import LeaderResult

from .pages import DOCS, publish, table

PAGE = DOCS / "comparing.md"
LEGS = 1000


class Attempt(NamedTuple):
    kind: str
    length_m: float
    solver: str
    faults: list[str]
    cpu_s: float


def attempt(seed: int) -> Attempt:
    """The optimum of one invented leg, 0.5 to 100% above its fastest run."""
    random, kind = np.random.default_rng(seed), list(RAILWAYS)[seed % len(RAILWAYS)]
    objective: Objective = "net" if random.random() < 0.5 else "traction"
    leg = invented_leg(seed, kind)
    scheduled_s = leg.fastest_s * (1 + math.exp(random.uniform(math.log(0.005), 0)))
    points = [TimingPoint(leg.start_m), TimingPoint(leg.end_m, scheduled_s, scheduled_s)]
    began = time.process_time()
    found = least_energy_run(RunProblem(Stretch.of(leg), objective, points))
    cpu_s = time.process_time() - began
    if found is None:
        return Attempt(kind, leg.length_m, "", ["unsolved"], cpu_s)
    solver, run = found
    return Attempt(kind, leg.length_m, solver, faults(leg, objective, scheduled_s, run), cpu_s)


def faults(leg: Leg, objective: Objective, scheduled_s: float, run: Trajectory) -> list[str]:
    """Judged from the trajectory alone."""
    judged, model = figures(leg, run), leg.train.model
    rule = hold_coast(leg, objective)(scheduled_s)

    def can_exert(force: float, entry: float, exit_: float, ground: Ground) -> bool:
        limit = available_traction if force > 0 else max_brake
        speeds = (math.hypot(entry, exit_) / math.sqrt(2), entry, exit_)
        return any(abs(force) <= 1.001 * limit(model, speed, ground) + 1e-6 for speed in speeds)

    cells = (run.force_n, run.speed_mps, run.speed_mps[1:], leg.grounds(run.position_m))
    checks = {
        "off time": abs(judged.time_s - scheduled_s) > 0.01,
        "off the stopping point": abs(judged.stop_error_m) > 1e-3 or not judged.arrived,
        "too fast": judged.overspeed_mps > 1e-6,
        "beyond its forces": not all(map(can_exert, *cells)),
        "beaten": LeaderResult(leg, "", scheduled_s, rule, run, objective).gap_percent < -0.05,
    }
    return [name for name, failed in checks.items() if failed]


def optimum_campaign() -> None:
    attempt(LEGS)  # Loads the kernels.
    attempts = [attempt(seed) for seed in range(LEGS)]
    for seed, each in enumerate(attempts):
        if each.faults:
            print(f"Seed {seed}: {each}")
    rows = []
    for kind in (*RAILWAYS, "all"):
        own = [each for each in attempts if kind in (each.kind, "all")]
        lengths, cpu_s = [each.length_m / 1000 for each in own], [each.cpu_s for each in own]
        rows.append(
            [
                kind.replace("_", " "),
                f"{min(lengths):.1f} to {max(lengths):.0f}",
                f"{sum(not each.faults for each in own)} of {len(own)}",
                sum(each.solver == "IPOPT" for each in own),
                f"{1000 * median(cpu_s):.0f}, at most {1000 * max(cpu_s):.0f}",
            ]
        )
    header = ["Railway", "Length (km)", "Solved", "Needed IPOPT", "Median processor time (ms)"]
    publish(PAGE, "campaign", table(header, rows))


def baselines() -> None:
    hilly = Leg(read_line("hilly"), read_train("regional"))
    cases = [(Leg(JINAN, CRH3C), time_s) for time_s in (840, 1020)]
    cases += [(hilly, math.ceil(hilly.fastest_s * share)) for share in (1.05, 1.15, 1.3)]
    rows = []
    for leg, time_s in cases:
        best = optimal(leg)(time_s).trajectory
        drivers = [cruise(leg), hold_coast(leg), *(mpc(leg, horizon_m=x) for x in (3e3, 6e3, 12e3))]
        trips = [LeaderResult(leg, "", time_s, driver(time_s), best) for driver in drivers]
        excess = [f"{round(trip.gap_percent, 1) + 0.0:.1f}" for trip in trips]
        rows.append([f"`{leg.line.name}`", time_s, *excess])
    header = ["Line", "Timetable (s)", "`cruise`", "`hold_coast`", "`mpc`, 3 km", "6 km", "12 km"]
    publish(PAGE, "baselines", table(header, rows))
