"""`make bench`: each measure beside its peer, interleaved, on one thread, after a warm-up.

`python -m benchmarks.speed peers scaling` runs only some parts.
"""

import math
import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from statistics import median

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # Before NumPy reads them.

from vcts.trainers.devices import prepare_torch

from . import commands, journey_speed, service_speed, set_speed, simulation_speed, trials
from .pages import DOCS, ROOT, machine, table
from .records import publish_from, recorded_rows
from .studies import Row
from .trials import Trial

PAGE = DOCS / "benchmarks.md"
REPEATS = 5
RELEASE = "f499dcc"
"""The last release."""
_WARM_UP = 99
_MANY = 21  # For measures so short that a passing slowness of the machine decides five.


class Timings:
    """The measures behind one table."""

    def __init__(self, block: str) -> None:
        self._block = block
        self._rows: list[Row] = []

    def __call__(
        self, name: str, *makers: Callable[[], Trial], warm_up: bool = True, repeats: int = REPEATS
    ) -> list[list[float]]:
        """Each contender's values, from trials that take turns."""

        def measure() -> Iterator[dict[str, str]]:
            prepare_torch()
            contenders = [make() for make in makers]
            for trial in contenders if warm_up else ():
                trial(_WARM_UP)
            rounds = [[trial(repeat) for trial in contenders] for repeat in range(repeats)]
            for values in zip(*rounds, strict=True):
                yield {"values": " ".join(f"{x:.4g}" for x in values), "machine": machine()}

        rows = recorded_rows("speed", {"table": self._block, "measure": name}, measure)
        self._rows += rows
        return [[float(each) for each in row["values"].split()] for row in rows]

    def publish(self, header: Sequence[str], lines: Sequence[Sequence[str]]) -> None:
        machines = " and ".join(dict.fromkeys(row["machine"] for row in self._rows))
        publish_from(self._rows, PAGE, self._block, f"{table(header, lines)}\n\nOn {machines}.")


def spread(values: Sequence[float], unit: str) -> str:
    def number(value: float) -> str:
        if math.isinf(value):
            return f"over {trials.RACE_LIMIT_S:g}"
        return f"{value:.3g}" if value < 100 else f"{value:,.0f}"

    return f"{number(median(values))} {unit} ({number(min(values))} to {number(max(values))})"


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def peers() -> None:
    def line(
        name: str, ours: list[float], peer: str, theirs: list[float], unit: str, target: float
    ) -> list[str]:
        bounded = math.isinf(median(theirs))
        ratio = (trials.RACE_LIMIT_S if bounded else median(theirs)) / median(ours)
        shown = f"{theirs[0]:,.0f} s" if peer == "real time" else spread(theirs, unit)
        times = f"{'over ' * bounded}{ratio:,.{1 if ratio < 100 else 0}f}×"
        judged = f"{target:,g}×: {verdict(ratio >= target)}"
        return [name, spread(ours, unit), f"{peer}: {shown}", times, judged]

    def real_time(find_s: Callable[[], float]) -> Callable[[], Trial]:
        return lambda: lambda _: find_s()

    timed = Timings("peers")
    cartpole, single, vector, lines = timed(
        "steps",
        partial(trials.single_steps, "CartPole-v1"),
        partial(trials.single_steps, "vcts/Leader-v0"),
        partial(trials.vector_steps, 256),
        partial(trials.vector_steps, 256, "vcts/Lines-v0"),
    )
    racers = (partial(trials.race, agent) for agent in ("icm_per_d3qn", "sb3_dqn"))
    ours, sb3 = timed("training", *racers, warm_up=False)
    mpc, nmpc = timed("controllers", *(partial(trials.controller_step, x) for x in ("mpc", "nmpc")))
    (trip,) = timed("set", partial(trials.set_trip, 2))
    optimum, leg_s = timed(
        "optimum",
        partial(trials.optimum, 48),
        real_time(lambda: trials.usual_s(trials.rolling_leg(48))),
    )
    constant, elastic, set_s = timed(
        "plans",
        partial(set_speed.planning, 2, elastic=False),
        partial(set_speed.planning, 2),
        real_time(set_speed.running_s),
    )
    timed.publish(
        ["Measure", "Time", "Peer", "Speed-up", "Target"],
        [
            line("A step of `vcts/Leader-v0`", single, "`CartPole-v1`", cartpole, "µs", 0.5),
            line("A train's step, 256 at once", vector, "`CartPole-v1`", cartpole, "µs", 5),
            line("The same in `vcts/Lines-v0`", lines, "`CartPole-v1`", cartpole, "µs", 2),
            line("Training to within 3% on `jinan`", ours, "`sb3_dqn`", sb3, "s", 3),
            line("A step of `mpc`", mpc, "`nmpc`", nmpc, "µs", 30),
            line("Three trains under `mpc`", trip, "real time", [900], "s", 200),
            line("The optimum for 48 km", optimum, "real time", leg_s, "s", 2000),
            line("Planning three trains for 30 km", constant, "real time", set_s, "s", 100),
            line("The same with an elastic gap", elastic, "real time", set_s, "s", 100),
        ],
    )


def simulator() -> None:
    timed, names = Timings("simulator"), ("exact", "usual", "hard")
    times = timed("steps", *(partial(simulation_speed.train_steps, name) for name in names))
    lines = [
        [f"`{name}`", spread(each, "µs"), f"{1 / median(each):.2f}", verdict(median(each) <= 1)]
        for name, each in zip(names, times, strict=True)
    ]
    timed.publish(["Conditions", "A train's step", "Millions a second", "At least 1"], lines)


def service() -> None:
    @cache
    def cost(hours: int, _: int) -> commands.Cost:
        return service_speed.command(hours, "signalling=[coupled]", "drivers=[rule]")

    def command(figure: str) -> Callable[[int], Trial]:
        return lambda hours: lambda seed: getattr(cost(hours, seed), figure)

    timed, lines = Timings("service"), []
    for name, maker, unit, target in (
        ("The simulation", service_speed.simulation, "s", 2000),
        ("Its peak memory", partial(service_speed.simulation, memory=True), "MB", None),
        ("The command, with its files and report", command("cpu_s"), "s", 200),
        ("The command's peak memory", command("peak_mb"), "MB", None),
    ):
        small, large = map(
            median,
            timed(name, partial(maker, 1), partial(maker, 10), repeats=1 if lines else REPEATS),
        )
        pace = target and f"{3600 / small:,.0f}× ({target:,}×: {verdict(3600 / small >= target)})"
        growth = f"{large / small:.1f}×: {verdict(large <= 12 * small)}"
        lines.append([name, f"{small:.3g} {unit}", pace or "", f"{large:.3g} {unit}", growth])
    header = ["Measure", "80 units in an hour", "Faster than real time", "800 in ten"]
    timed.publish([*header, "At most 12×"], lines)


def batch() -> None:
    timed, unit = Timings("agents"), "train-s/s"
    ours, theirs = timed(
        "train-seconds",
        service_speed.batch,
        lambda: service_speed.followers(commands.unpacked(RELEASE)),
        repeats=3,
    )
    ratio = median(ours) / median(theirs)
    judged = f"100×: {verdict(ratio >= 100)}"
    header = ["`service`, 64 worlds", f"`FollowersParallelEnv` of {RELEASE}, 8 followers"]
    line = [spread(ours, unit), spread(theirs, unit), f"{ratio:.0f}×", judged]
    timed.publish([*header, "Speed-up", "Target"], [line])


def scaling() -> None:
    def pair(length_km: int) -> Trial:
        leg = trials.rolling_leg(length_km)
        return trials.set_trip(1, leg, trials.usual_s(leg))

    cases: dict[str, tuple[Callable[[int], Trial], int]] = {
        "The optimum, 10 and 100 km": (trials.optimum, 10),
        "Laying out the leader's environment and 100 trips, 10 and 100 km": (
            trials.leader_trips,
            10,
        ),
        "Two trains under `mpc`, 10 and 100 km": (pair, 10),
        "`mpc` on `jinan`, 1 and 10 followers": (trials.set_trip, 1),
        "Planning and driving an elastic set for 30 km, 1 and 10 followers": (
            partial(set_speed.planning, driven=True),
            1,
        ),
        "A journey's optimum, 10 and 100 stops": (journey_speed.optimum, 10),
        "`evaluate.py env=journey`, 10 and 100 stops": (journey_speed.evaluation, 10),
    }
    timed, lines = Timings("scaling"), []
    for name, (maker, size) in cases.items():
        small, large = timed(name, partial(maker, size), partial(maker, 10 * size))
        ratio = median(large) / median(small)
        lines.append(
            [name, spread(small, "s"), spread(large, "s"), f"{ratio:.1f}×", verdict(ratio <= 12)]
        )
    timed.publish(["Work", "Small", "Ten times as much", "Cost", "At most 12×"], lines)


def release() -> None:
    """This tree beside the last release, each in processes of its own."""

    def trial(call: str) -> Callable[[Path], Trial]:
        program = f"from benchmarks.trials import *; t = {call}; t({_WARM_UP}); print(t(%d))"
        return lambda tree: lambda seed: float(commands.python(program % seed, tree=tree))

    def followers(tree: Path) -> Trial:
        return lambda seed: 1e6 / service_speed.followers(tree)(seed)

    def answer(word: str, code: int) -> Callable[[Path], Trial]:
        return lambda tree: lambda _: commands.run("train", word, expected=code, tree=tree).wall_s

    @cache
    def jinan(tree: Path, seed: int) -> dict[str, float]:
        with tempfile.TemporaryDirectory() as out:
            words = f"seed={seed}", f"out={out}", *["steps=20000"] * (seed == _WARM_UP)
            cost = commands.run("train", "env=jinan", *words, tree=tree)
            size_mb = sum(file.stat().st_size for file in Path(out).rglob("*")) / 1e6
        return cost._asdict() | {"size_mb": size_mb}

    def job(figure: str) -> Callable[[Path], Trial]:
        return lambda tree: lambda seed: jinan(tree, seed)[figure]

    timed, lines = Timings("release"), []
    for name, maker, unit, repeats in (
        ("A step of `vcts/Leader-v0`", trial("single_steps('vcts/Leader-v0')"), "µs", _MANY),
        ("A train's step, 256 at once", trial("vector_steps(256)"), "µs", REPEATS),
        ("Three trains under `mpc`", trial("set_trip(2)"), "s", REPEATS),
        ("A train-second of `FollowersParallelEnv`", followers, "µs", REPEATS),
        ("`train.py --help`", answer("--help", 0), "s", _MANY),
        ("Refusing a timetable that is too short", answer("env.times=[400]", 2), "s", REPEATS),
        ("`train.py env=jinan`, whole", job("wall_s"), "s", 2),
        ("Its folder", job("size_mb"), "MB", 2),
        ("Its peak memory", job("peak_mb"), "MB", 2),
    ):
        makers = partial(maker, ROOT), lambda maker=maker: maker(commands.unpacked(RELEASE))
        ours, theirs = timed(name, *makers, repeats=repeats)
        ratio = median(ours) / median(theirs)
        judged = "" if unit == "MB" else verdict(ratio <= 1.1)
        lines.append([name, spread(ours, unit), spread(theirs, unit), f"{ratio:.2f}", judged])
    timed.publish(["Measure", "This tree", RELEASE, "Ratio", "At most 1.1"], lines)


def sweep() -> None:
    def launched(launcher: str) -> Trial:
        def trial(_: int) -> float:
            with tempfile.TemporaryDirectory() as out:
                words = "-m", "seed=0,1", "followers=0", launcher, f"out={out}"
                wall_s = commands.run("train", *words).wall_s
                tables.add(b"".join(x.read_bytes() for x in sorted(Path(out).glob("*/leader.csv"))))
            if len(tables) > 1 or not all(tables):
                raise RuntimeError("The launchers give different results.")
            return wall_s

        return trial

    timed, tables = Timings("sweep"), set()
    makers = (partial(launched, x) for x in ("hydra/launcher=basic", "hydra.launcher.n_jobs=2"))
    line = [f"{x[0]:.0f} s" for x in timed("two seeds", *makers, warm_up=False, repeats=1)]
    timed.publish(["Two seeds on `jinan` in turn", "Through joblib, with equal results"], [line])


PARTS = (peers, simulator, service, batch, scaling, release, sweep)

if __name__ == "__main__":
    by_name = {part.__name__: part for part in PARTS}
    for name in sys.argv[1:] or by_name:
        by_name[name]()
