"""`make bench`: each measure beside its peer, interleaved, on one thread, after a warm-up.

`python -m benchmarks.speed peers scaling` runs only some parts.
"""

import math
import os
import resource
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # Before NumPy reads them.

from vcts.trainers.devices import prepare_torch

from . import commands, journey_speed, service_speed, set_speed, simulation_speed, trials
from .pages import DOCS, ROOT, machine, publish, table
from .trials import Trial

PAGE = DOCS / "benchmarks.md"
REPEATS = 5
RELEASE = "f499dcc"
"""The last release."""
_WARM_UP = 99


def interleaved(
    *contenders: Trial, warm_up: bool = True, repeats: int = REPEATS
) -> list[list[float]]:
    for trial in contenders if warm_up else ():
        trial(_WARM_UP)
    rounds = [[trial(repeat) for trial in contenders] for repeat in range(repeats)]
    return [list(each) for each in zip(*rounds, strict=True)]


def spread(values: Sequence[float], unit: str) -> str:
    def number(value: float) -> str:
        if math.isinf(value):
            return f"over {trials.RACE_LIMIT_S:g}"
        return f"{value:.3g}" if value < 100 else f"{value:,.0f}"

    return f"{number(median(values))} {unit} ({number(min(values))} to {number(max(values))})"


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def peers() -> None:
    def row(
        name: str, ours: list[float], peer: str, theirs: list[float], unit: str, target: float
    ) -> list[str]:
        bounded = math.isinf(median(theirs))
        ratio = (trials.RACE_LIMIT_S if bounded else median(theirs)) / median(ours)
        shown = f"{theirs[0]:,.0f} s" if peer == "real time" else spread(theirs, unit)
        times = f"{'over ' * bounded}{ratio:,.{1 if ratio < 100 else 0}f}×"
        return [
            name,
            spread(ours, unit),
            f"{peer}: {shown}",
            times,
            f"{target:,g}×: {verdict(ratio >= target)}",
        ]

    cartpole, single, vector, lines = interleaved(
        trials.single_steps("CartPole-v1"),
        trials.single_steps("vcts/Leader-v0"),
        trials.vector_steps(256),
        trials.vector_steps(256, "vcts/Lines-v0"),
    )
    ours, sb3 = interleaved(trials.race("icm_per_d3qn"), trials.race("sb3_dqn"), warm_up=False)
    mpc, nmpc = interleaved(trials.controller_step("mpc"), trials.controller_step("nmpc"))
    trip, optimum = interleaved(trials.set_trip(2), trials.optimum(48))
    constant, elastic = interleaved(set_speed.planning(2, elastic=False), set_speed.planning(2))
    running = [set_speed.running_s()]
    rows = [
        row("A step of `vcts/Leader-v0`", single, "`CartPole-v1`", cartpole, "µs", 0.5),
        row("A train's step, 256 at once", vector, "`CartPole-v1`", cartpole, "µs", 5),
        row("The same in `vcts/Lines-v0`", lines, "`CartPole-v1`", cartpole, "µs", 2),
        row("Training to within 3% on `jinan`", ours, "`sb3_dqn`", sb3, "s", 3),
        row("A step of `mpc`", mpc, "`nmpc`", nmpc, "µs", 30),
        row("Three trains under `mpc`", trip, "real time", [900], "s", 200),
        row(
            "The optimum for 48 km",
            optimum,
            "real time",
            [trials.usual_s(trials.rolling_leg(48))],
            "s",
            2000,
        ),
        row("Planning three trains for 30 km", constant, "real time", running, "s", 100),
        row("The same with an elastic gap", elastic, "real time", running, "s", 100),
    ]
    peak = commands.megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    note = f"Measured on {machine()}. The process peaked at {peak:.0f} MB."
    publish(
        PAGE, "peers", f"{table(['Measure', 'Time', 'Peer', 'Speed-up', 'Target'], rows)}\n\n{note}"
    )


def simulator() -> None:
    names = "exact", "usual", "hard"
    times = interleaved(*map(simulation_speed.train_steps, names))
    rows = [
        [f"`{name}`", spread(each, "µs"), f"{1 / median(each):.2f}", verdict(median(each) <= 1)]
        for name, each in zip(names, times, strict=True)
    ]
    header = ["Conditions", "A train's step", "Millions a second", "At least 1"]
    publish(PAGE, "simulator", table(header, rows))


def service() -> None:
    hours, one = (1, 10), ("signalling=[coupled]", "drivers=[rule]")
    times_s = [median(x) for x in interleaved(*map(service_speed.simulation, hours))]
    sizes_mb = [service_speed.simulation(each, memory=True)(0) for each in hours]
    costs = [service_speed.command(each, *one) for each in (1, *hours)][1:]  # After a warm-up.
    measures = {
        "The simulation": (times_s, "s", 2000),
        "Its peak memory": (sizes_mb, "MB", None),
        "The command, with its files and report": ([cost.cpu_s for cost in costs], "s", 200),
        "The command's peak memory": ([cost.peak_mb for cost in costs], "MB", None),
    }
    rows = []
    for name, ((small, large), unit, target) in measures.items():
        pace = (
            f"{3600 / small:,.0f}× ({target:,}×: {verdict(3600 / small >= target)})"
            if target
            else ""
        )
        growth = f"{large / small:.1f}×: {verdict(large <= 12 * small)}"
        rows.append([name, f"{small:.3g} {unit}", pace, f"{large:.3g} {unit}", growth])
    header = [
        "Measure",
        "80 units in an hour",
        "Faster than real time",
        "800 in ten",
        "At most 12×",
    ]
    publish(PAGE, "service", table(header, rows))


def agents() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        theirs = service_speed.followers(commands.unpacked("f499dcc", Path(scratch)))
    (ours,) = interleaved(service_speed.batch(), repeats=3)
    ratio, unit = median(ours) / median(theirs), "train-s/s"
    row = [
        spread(ours, unit),
        spread(theirs, unit),
        f"{ratio:.0f}×",
        f"100×: {verdict(ratio >= 100)}",
    ]
    header = ["`service`, 64 worlds", "`FollowersParallelEnv` of f499dcc, 8 followers", "Speed-up"]
    publish(PAGE, "agents", table([*header, "Target"], [row]))


def scaling() -> None:
    short, long = trials.rolling_leg(10), trials.rolling_leg(100)
    cases = {
        "The optimum, 10 and 100 km": (trials.optimum(10), trials.optimum(100)),
        "Laying out the leader's environment and 100 trips, 10 and 100 km": (
            trials.leader_trips(10),
            trials.leader_trips(100),
        ),
        "Two trains under `mpc`, 10 and 100 km": (
            trials.set_trip(1, short, trials.usual_s(short)),
            trials.set_trip(1, long, trials.usual_s(long)),
        ),
        "`mpc` on `jinan`, 1 and 10 followers": (trials.set_trip(1), trials.set_trip(10)),
        "Planning and driving an elastic set for 30 km, 1 and 10 followers": (
            set_speed.planning(1, driven=True),
            set_speed.planning(10, driven=True),
        ),
        "A journey's optimum, 10 and 100 stops": (
            journey_speed.optimum(10),
            journey_speed.optimum(100),
        ),
        "`evaluate.py env=journey`, 10 and 100 stops": (
            journey_speed.evaluation(10),
            journey_speed.evaluation(100),
        ),
    }
    rows = []
    for name, pair in cases.items():
        small, large = interleaved(*pair)
        ratio = median(large) / median(small)
        rows.append(
            [name, spread(small, "s"), spread(large, "s"), f"{ratio:.1f}×", verdict(ratio <= 12)]
        )
    publish(
        PAGE, "scaling", table(["Work", "Small", "Ten times as much", "Cost", "At most 12×"], rows)
    )


def release() -> None:
    """This tree beside the last release, each in processes of its own."""
    with tempfile.TemporaryDirectory() as scratch:
        trees = (ROOT, commands.unpacked(RELEASE, Path(scratch)))
        jobs: dict[Path, tuple[Path, commands.Cost]] = {}

        def both(measure: Callable[..., float], *given: Any, **how: Any) -> list[list[float]]:
            return interleaved(*(partial(measure, *given, tree) for tree in trees), **how)

        def trial(call: str, tree: Path, seed: int) -> float:
            program = f"from benchmarks.trials import *; t = {call}; t(99); print(t({seed}))"
            return float(commands.python(program, tree=tree))

        def answer(word: str, code: int, tree: Path, _: int) -> float:
            return commands.run("train", word, expected=code, tree=tree).wall_s

        def job(tree: Path, seed: int) -> float:
            out, short = Path(tempfile.mkdtemp(dir=scratch)), ["steps=20000"] * (seed == _WARM_UP)
            cost = commands.run(
                "train", "env=jinan", f"seed={seed}", f"out={out}", *short, tree=tree
            )
            jobs[tree] = out, cost
            return cost.wall_s

        measures = [
            (
                "A step of `vcts/Leader-v0`",
                both(trial, "single_steps('vcts/Leader-v0')"),
                "µs",
                1.1,
            ),
            ("A train's step, 256 at once", both(trial, "vector_steps(256)"), "µs", 1.1),
            ("Three trains under `mpc`", both(trial, "set_trip(2)"), "s", 1.1),
            ("`train.py --help`", both(answer, "--help", 0), "s", 1.1),
            (
                "Refusing a timetable that is too short",
                both(answer, "env.times=[400]", 2),
                "s",
                1.1,
            ),
            ("`train.py env=jinan`, whole", both(job, repeats=2), "s", 1.1),
        ]
        sizes = [sum(file.stat().st_size for file in jobs[tree][0].rglob("*")) for tree in trees]
    rows = []
    for name, (ours, theirs), unit, target in measures:
        ratio = median(ours) / median(theirs)
        judged = f"{target:g}: {verdict(ratio <= target)}"
        rows.append([name, spread(ours, unit), spread(theirs, unit), f"{ratio:.2f}", judged])
    judged = f"15 MB: {verdict(sizes[0] < 15e6)}"
    rows.append(["Its folder", *(f"{size / 1e6:.1f} MB" for size in sizes), "", judged])
    rows.append(["Its peak memory", *(f"{jobs[tree][1].peak_mb:.0f} MB" for tree in trees), "", ""])
    publish(PAGE, "release", table(["Measure", "This tree", RELEASE, "Ratio", "At most"], rows))


def sweep() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        launchers = {"in_turn": "hydra/launcher=basic", "at_once": "hydra.launcher.n_jobs=2"}
        words = ("-m", "seed=0,1", "followers=0")
        in_turn, at_once = (
            commands.run("train", *words, launcher, f"out={Path(scratch, name)}").wall_s
            for name, launcher in launchers.items()
        )
        tables = [
            [path.read_bytes() for path in sorted(Path(scratch, name).glob("*/leader.csv"))]
            for name in launchers
        ]
    equal = "equal" if tables[0] == tables[1] != [] else "**different**"
    sentence = (
        f"Two seeds on `jinan` without followers take {in_turn:.0f} s in turn and {at_once:.0f} s "
        f"through joblib, with {equal} results."
    )
    publish(PAGE, "sweep", sentence)


if __name__ == "__main__":
    prepare_torch()
    parts = {
        part.__name__: part for part in (peers, simulator, service, agents, scaling, release, sweep)
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
