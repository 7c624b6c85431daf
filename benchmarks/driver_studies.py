"""The drivers that need no learning: the optimum on invented legs, and the baselines beside it."""

import contextlib
import math
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np

from vcts.envs import LeaderSettings, LeaderTask
from vcts.formats import read_line, read_train
from vcts.physics import CRH3C, JINAN, InputError, Leg, Limit, TimingPoint, Trajectory
from vcts.physics.forces import Ground, available_traction, max_brake
from vcts.physics.invented import RAILWAYS, invented_leg
from vcts.planning.drivers import Drive, Objective, hold_coast
from vcts.planning.drivers.optimal import driven, least_energy_run
from vcts.planning.drivers.problem import RunProblem
from vcts.planning.drivers.programme import RunProgramme
from vcts.planning.drivers.receding import HORIZON_M
from vcts.planning.drivers.run_grid import RunGrid
from vcts.reports import figures
from vcts.reports.leader.results import LeaderResult
from vcts.workflows.comparison import compare

from .pages import machine, publish, table
from .studies import RESULTS, charged

PAGE = RESULTS / "baselines.md"
LEGS, COMPARED_LEGS = 1000, 60
SLOW_ZONES = range(10**6, 10**6 + 200)
"""The seeds of the legs that have a slow zone."""
_FINER, _BEATEN_PERCENT = 5, 0.3
_RULES = ("cruise", "full_power", "hold_coast")


class Attempt(NamedTuple):
    kind: str
    length_m: float
    solver: str
    faults: list[str]
    cpu_s: float


def exercise(seed: int) -> tuple[str, Leg, Objective, float]:
    """An invented leg, and a timetable 0.5 to 100% above its fastest run."""
    random, kind = np.random.default_rng(seed), list(RAILWAYS)[seed % len(RAILWAYS)]
    objective: Objective = "net" if random.random() < 0.5 else "traction"
    leg = invented_leg(seed, kind)
    if seed in SLOW_ZONES:
        kind, leg = "slow zone", with_slow_zone(random, kind)
    return kind, leg, objective, leg.fastest_s * (1 + math.exp(random.uniform(math.log(0.005), 0)))


def with_slow_zone(random: np.random.Generator, kind: str) -> Leg:
    """A leg with up to 120 m at 3 to 40 km/h: before its stop, after its start, or on the way."""
    while True:
        leg = invented_leg(random, kind, (500, 20_000))
        length_m, speed_mps = random.uniform(5, 120), random.choice([3, 5, 10, 15, 25, 40]) / 3.6
        last_m, limits = leg.end_m - length_m, leg.line.limits
        start_m = random.choice([last_m, last_m, leg.start_m, random.uniform(leg.start_m, last_m)])
        before = [limit for limit in limits if limit[0] < start_m]
        passed = [limit for limit in limits if limit[0] <= start_m + length_m]
        after = [Limit(start_m + length_m, passed[-1][1]), *limits[len(passed) :]]
        limits = (*before, Limit(start_m, speed_mps), *after * bool(start_m < last_m))
        with contextlib.suppress(InputError):  # From a crawl it may stall on a ramp.
            leg = replace(leg, line=replace(leg.line, limits=limits))
            leg.require_feasible(leg.fastest_s)
            return leg


def problem_of(
    leg: Leg, objective: Objective, scheduled_s: float, cell_m: float | None = None
) -> RunProblem:
    points = [TimingPoint(leg.start_m), TimingPoint(leg.end_m, scheduled_s, scheduled_s)]
    return RunProblem(RunGrid.of(leg, (), scheduled_s, cell_m), objective, points)


def attempt(seed: int) -> Attempt:
    kind, leg, objective, scheduled_s = exercise(seed)
    began = time.process_time()
    found = least_energy_run(problem_of(leg, objective, scheduled_s))
    cpu_s = time.process_time() - began
    if found is None:
        return Attempt(kind, leg.length_m, "", ["unsolved"], cpu_s)
    solver, run = found
    return Attempt(kind, leg.length_m, solver, faults(leg, objective, scheduled_s, run), cpu_s)


def faults(leg: Leg, objective: Objective, scheduled_s: float, run: Trajectory) -> list[str]:
    """Judged from the trajectory alone."""
    judged, model = figures(leg, run), leg.train.model
    rule = hold_coast(leg, objective)(scheduled_s)
    finer = least_energy_run(problem_of(leg, objective, scheduled_s, leg.usual_cell_m / _FINER))

    def saving_percent(drive: Drive) -> float:
        return -LeaderResult(leg, "", scheduled_s, drive, run, objective).gap_percent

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
        "beaten": saving_percent(rule) > 0.05,
        "coarse": not finer or saving_percent(Drive(finer[1])) > _BEATEN_PERCENT,
    }
    return [name for name, failed in checks.items() if failed]


@charged
def optimum_campaign() -> None:
    attempt(LEGS)  # Loads the kernels.
    seeds = [*range(LEGS), *SLOW_ZONES]
    attempts = list(map(attempt, seeds))
    for seed, each in zip(seeds, attempts, strict=True):
        if each.faults:
            print(f"Seed {seed}: {each}")
    rows = []
    for kind in (*RAILWAYS, "slow zone", "all"):
        own = [each for each in attempts if kind in (each.kind, "all")]
        lengths, cpu_s = [each.length_m / 1000 for each in own], [each.cpu_s for each in own]
        rows.append(
            [
                kind.replace("_", " "),
                f"{min(lengths):.1f} to {max(lengths):.0f}",
                f"{sum(not each.faults for each in own)} of {len(own)}",
                sum(each.solver == "IPOPT" for each in own),
                f"{1000 * median(cpu_s):.0f}",
                f"{1000 * max(cpu_s):.0f}",
            ]
        )
    header = ["Railway", "Length (km)", "Solved", "Needed IPOPT", "Median (ms)", "Longest (ms)"]
    publish(PAGE, "campaign", f"{table(header, rows)}\n\nProcessor time, on {machine()}.")


def trips(
    leg: Leg, objective: Objective, scheduled_s: float, names: Sequence[str], horizon_m: float
) -> dict[str, LeaderResult]:
    """As `evaluate.py env=line` compares them."""
    settings = LeaderSettings(supervision="timed", objective=objective)
    task = LeaderTask(leg, (scheduled_s,), settings)
    return {each.driver: each for each in compare(task, (), names, task.times, 0, horizon_m)}


def _percent(value: float, digits: int = 1) -> str:
    return f"{value:z.{digits}f}"


@charged
def baselines() -> None:
    hilly = Leg(read_line("hilly"), read_train("regional"))
    cases = [(Leg(JINAN, CRH3C), time_s) for time_s in (840, 900, 960, 1020)]
    cases += [(hilly, math.ceil(hilly.fastest_s * share)) for share in (1.05, 1.15, 1.3)]
    rows = []
    for leg, time_s in cases:
        own = list(trips(leg, "traction", time_s, _RULES, HORIZON_M).values())
        own += [trips(leg, "traction", time_s, ["mpc"], x)["mpc"] for x in (3e3, HORIZON_M, 12e3)]
        rows.append([f"`{leg.line.name}`", time_s, *(_percent(x.gap_percent) for x in own)])
    horizons = ["`mpc`, 3 km", f"`mpc`, {HORIZON_M / 1000:g} km", "`mpc`, 12 km"]
    header = ["Line", "Running time (s)", *(f"`{name}`" for name in _RULES), *horizons]
    publish(PAGE, "baselines", table(header, rows))


@charged
def invented_baselines() -> None:
    results = defaultdict(list)
    for seed in range(COMPARED_LEGS):
        _, leg, objective, scheduled_s = exercise(seed)
        own = trips(leg, objective, scheduled_s, (*_RULES, "mpc"), HORIZON_M)
        problem = problem_of(leg, objective, scheduled_s)
        grid = problem.grid
        if plan := RunProgramme(grid.model, grid.fastest.max(), objective).plan(problem):
            own["IPOPT"] = replace(own["mpc"], drive=Drive(driven(problem, plan)))
        for name, trip in own.items():
            results[name].append(trip)
    rows = []
    for name, own in results.items():
        excess = [trip.gap_percent for trip in own]
        ranks = (_percent(x, 2) for x in np.percentile(excess, [0, 50, 90, 100]))
        errors = [
            f"{max(abs(trip.arrival_error_s) for trip in own):.2f}",
            f"{max(abs(trip.figures.stop_error_m) for trip in own):.3f}",
            f"{max(trip.figures.overspeed_mps for trip in own):.3f}",
        ]
        rows.append([name if name.isupper() else f"`{name}`", len(own), *ranks, *errors])
    header = ["Driver", "Legs", "Least (%)", "Median (%)", "9th decile (%)", "Most (%)"]
    header += ["Off time (s)", "Stop error (m)", "Overspeed (m/s)"]
    publish(PAGE, "invented", table(header, rows))
