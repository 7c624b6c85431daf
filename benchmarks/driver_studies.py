"""The drivers that need no learning: the optimum on invented legs, and the baselines beside it."""

import contextlib
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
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

from .pages import table
from .records import publish_from, recorded_rows
from .studies import RESULTS, column, grouped, worst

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


def optimum_campaign() -> None:
    def measure() -> Iterator[dict[str, object]]:
        attempt(LEGS)  # Loads the kernels.
        for seed in (*range(LEGS), *SLOW_ZONES):
            each = attempt(seed)
            yield {"seed": seed, **each._asdict(), "faults": ", ".join(each.faults)}

    rows, lines = recorded_rows("optimum_campaign", {}, measure), []
    for kind in (*RAILWAYS, "slow zone", "all"):
        own = [row for row in rows if kind in (row["kind"], "all")]
        lengths_m, cpu_s = column(own, "length_m"), column(own, "cpu_s")
        lines.append(
            [
                kind.replace("_", " "),
                f"{min(lengths_m) / 1000:.1f} to {max(lengths_m) / 1000:.0f}",
                f"{sum(not row['faults'] for row in own)} of {len(own)}",
                sum(row["solver"] == "IPOPT" for row in own),
                f"{1000 * median(cpu_s):.0f}",
                f"{1000 * max(cpu_s):.0f}",
            ]
        )
    header = ["Railway", "Length (km)", "Solved", "Needed IPOPT", "Median (ms)", "Longest (ms)"]
    publish_from(rows, PAGE, "campaign", table(header, lines))


def trips(
    leg: Leg, objective: Objective, scheduled_s: float, names: Sequence[str], horizon_m: float
) -> dict[str, LeaderResult]:
    """As `evaluate.py env=line` compares them."""
    settings = LeaderSettings(supervision="timed", objective=objective)
    task = LeaderTask(leg, (scheduled_s,), settings)
    return {each.driver: each for each in compare(task, (), names, task.times, 0, horizon_m)}


def baselines() -> None:
    horizons = {f"mpc_{x / 1000:g}km": x for x in (3e3, HORIZON_M, 12e3)}

    def measure() -> Iterator[dict[str, object]]:
        hilly = Leg(read_line("hilly"), read_train("regional"))
        cases = [(Leg(JINAN, CRH3C), time_s) for time_s in (840, 900, 960, 1020)]
        cases += [(hilly, math.ceil(hilly.fastest_s * share)) for share in (1.05, 1.15, 1.3)]
        for leg, time_s in cases:
            drive = partial(trips, leg, "traction", time_s)
            own = drive(_RULES, HORIZON_M) | {
                x: drive(["mpc"], y)["mpc"] for x, y in horizons.items()
            }
            gaps = {name: each.gap_percent for name, each in own.items()}
            yield {"line": leg.line.name, "scheduled_s": time_s, **gaps}

    rows = recorded_rows("baselines", {}, measure)
    lines = [
        [
            f"`{row['line']}`",
            row["scheduled_s"],
            *(f"{float(row[x]):z.1f}" for x in (*_RULES, *horizons)),
        ]
        for row in rows
    ]
    header = ["Line", "Running time (s)", *(f"`{name}`" for name in _RULES)]
    header += [f"`mpc`, {x / 1000:g} km" for x in horizons.values()]
    publish_from(rows, PAGE, "baselines", table(header, lines))


def invented_baselines() -> None:
    rows, lines = recorded_rows("generated_baselines", {}, _generated_trips), []
    for name, own in grouped(rows, lambda row: row["driver"]).items():
        ranks = np.percentile(column(own, "gap_percent"), [0, 50, 90, 100])
        errors = [f"{worst(own, 'arrival_error_s'):.2f}"]
        errors += [f"{worst(own, x):.3f}" for x in ("stop_error_m", "overspeed_mps")]
        label = name if name == "IPOPT" else f"`{name}`"
        lines.append([label, len(own), *(f"{x:z.2f}" for x in ranks), *errors])
    header = ["Driver", "Legs", "Least (%)", "Median (%)", "9th decile (%)", "Most (%)"]
    header += ["Off time (s)", "Stop error (m)", "Overspeed (m/s)"]
    publish_from(rows, PAGE, "invented", table(header, lines))


def _generated_trips() -> Iterator[dict[str, object]]:
    for seed in range(COMPARED_LEGS):
        _, leg, objective, scheduled_s = exercise(seed)
        own = trips(leg, objective, scheduled_s, (*_RULES, "mpc"), HORIZON_M)
        problem = problem_of(leg, objective, scheduled_s)
        grid = problem.grid
        if plan := RunProgramme(grid.model, grid.fastest.max(), objective).plan(problem):
            own["IPOPT"] = replace(own["mpc"], drive=Drive(driven(problem, plan)))
        for name, trip in own.items():
            yield {
                "seed": seed,
                "driver": name,
                "gap_percent": trip.gap_percent,
                "arrival_error_s": trip.arrival_error_s,
                "stop_error_m": trip.figures.stop_error_m,
                "overspeed_mps": trip.figures.overspeed_mps,
            }
