"""`make bench`: each measure beside its peer, interleaved, on one thread, after a warm-up.

`python -m benchmarks.speed peers scaling` runs only some parts.
"""

import math
import os
import resource
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # Before NumPy reads them.

from vcts.conf.train_config import TrainConfig
from vcts.trainers.devices import prepare_torch

from . import commands, trials
from .pages import DOCS, machine, publish, table
from .trials import Trial

PAGE = DOCS / "benchmarks.md"
REPEATS = 5
_WARM_UP = 99


def interleaved(*contenders: Trial, warm_up: bool = True) -> list[list[float]]:
    for trial in contenders if warm_up else ():
        trial(_WARM_UP)
    rounds = [[trial(repeat) for trial in contenders] for repeat in range(REPEATS)]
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

    cartpole, single, vector = interleaved(
        trials.single_steps("CartPole-v1"),
        trials.single_steps("vcts/Leader-v0"),
        trials.vector_steps(256),
    )
    ours, sb3 = interleaved(trials.race("icm_per_d3qn"), trials.race("sb3_dqn"), warm_up=False)
    mpc, nmpc = interleaved(trials.controller_step("mpc"), trials.controller_step("nmpc"))
    trip, optimum = interleaved(trials.set_trip(2), trials.optimum(48))
    rows = [
        row("A step of `vcts/Leader-v0`", single, "`CartPole-v1`", cartpole, "µs", 0.5),
        row("A train's step, 256 at once", vector, "`CartPole-v1`", cartpole, "µs", 5),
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
    ]
    peak = commands.megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    note = f"Measured on {machine()}. The process peaked at {peak:.0f} MB."
    publish(
        PAGE, "peers", f"{table(['Measure', 'Time', 'Peer', 'Speed-up', 'Target'], rows)}\n\n{note}"
    )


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


def command_line() -> None:
    with tempfile.TemporaryDirectory() as scratch:

        def train(name: str, *words: str) -> commands.Cost:
            return commands.run("train", *words, f"out={Path(scratch, name)}")

        helped, refused = interleaved(
            lambda _: commands.run("train", "--help").wall_s,
            lambda _: commands.run("train", "env.times=[400]", expected=2).wall_s,
        )
        steps = TrainConfig.steps
        tenth, whole = train("tenth", f"steps={steps // 10}"), train("whole", "env=jinan")
        sweep = ("-m", "seed=0,1", "steps=800000", "followers=0")
        in_turn, at_once = interleaved(
            lambda repeat: train(f"in_turn/{repeat}", *sweep, "hydra/launcher=basic").wall_s,
            lambda repeat: train(f"at_once/{repeat}", *sweep, "hydra.launcher.n_jobs=2").wall_s,
            warm_up=False,
        )
        tables = [
            [path.read_bytes() for path in sorted(Path(scratch, name).glob("*/*/leader.csv"))]
            for name in ("in_turn", "at_once")
        ]
    gain = median(in_turn) / median(at_once)
    equal = "equal" if tables[0] == tables[1] != [] else "**different**"
    rows = [
        ["`train.py --help`", spread(helped, "s")],
        ["Refusing a timetable that is too short", spread(refused, "s")],
        [
            "`train.py env=jinan`, whole",
            f"{whole.wall_s:.0f} s, {whole.peak_mb:.0f} MB at the peak",
        ],
        [
            "The same with a tenth of the steps",
            f"{tenth.wall_s:.0f} s, {tenth.peak_mb:.0f} MB at the peak",
        ],
        ["A sweep of two jobs of 800,000 steps, in turn", spread(in_turn, "s")],
        [
            "The same through joblib",
            f"{spread(at_once, 's')}: {gain:.2f}× as fast, {equal} results",
        ],
    ]
    publish(PAGE, "commands", table(["Command", "Cost"], rows))


if __name__ == "__main__":
    prepare_torch()
    parts = {"peers": peers, "scaling": scaling, "commands": command_line}
    for part in sys.argv[1:] or parts:
        parts[part]()
