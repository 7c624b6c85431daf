"""`vcts/Drive-v0`: its drivers, the ways to learn it, its protection and its speed."""

import csv
import shutil
import time
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

import gymnasium
import numpy as np

from vcts.conf.leg_config import LegConfig
from vcts.envs.traffic.drive.baselines import baseline
from vcts.envs.traffic.drive.task import DriveTask, Instance
from vcts.formats.atomic import write_text
from vcts.reports.drive.plots import profile_plot
from vcts.reports.drive.scores import DriveScore, score_handles, summarise
from vcts.reports.page.document import write_plot
from vcts.reports.statistics import paired
from vcts.simulation import CONDITIONS
from vcts.store import checkpoints
from vcts.store.loader import load_stored
from vcts.workflows.tasks.drive import Candidate, policy_candidate

from . import commands
from .drive_safety import TRUTHS, campaign
from .pages import DOCS, ROOT, table
from .records import found, publish_from, recorded
from .rungs import enter
from .studies import FOLDER, Row, ttobench

PAGE = DOCS / "results" / "drive.md"
SEEDS = range(5)
_DRIVERS = ("policy", "adaptive_mpc", "advice", "tracking")
_REAL_DRAWS = 3
_BEST = "checkpoints/best.pt"
_LADDER_FIGURES = (
    "steps",
    "cpu_minutes",
    "mean_excess_percent",
    "on_time_percent",
    "stopped_percent",
)
_FROM_REWARD = "env.decision_s=2", "steps=300000", "validation_steps=300000", "env.first=4"
LADDER = {
    "ICM-PER-D3QN": ("agent=icm_per_d3qn", *_FROM_REWARD),
    "PPO": ("agent=sb3_ppo", *_FROM_REWARD),
    "Imitation": (),
    "Fine-tuned": ("agent=fine_tuning", "steps=1000000", "validation_steps=1000000", "env.first=4"),
}
"""What each way to learn adds to `train.py env=drive`."""


def real_instances(folder: Path) -> list[Instance]:
    """The legs and running times of optima.csv beside TTOBench's folder, on several true trains."""
    with (folder.parent / "optima.csv").open(encoding="utf-8", newline="") as lines:
        rows = list(csv.DictReader(lines))
    instances = []
    for row in rows:
        track, train = (
            str(file) if (file := folder / f"{row[key]}.json").exists() else row[key]
            for key in ("track", "train")
        )
        leg = LegConfig(track, train, leg=int(row["leg"])).read_leg()
        for _ in range(_REAL_DRAWS):
            instances.append(Instance(leg, float(row["scheduled_s"]), len(instances)))
    return instances


def _scores(driver: str, task: DriveTask, instances: Sequence[Instance]) -> list[DriveScore]:
    """`driver` is a baseline, "policy" or a run's folder."""
    if driver in _DRIVERS[1:]:
        candidate = Candidate(baseline(driver), task)
    else:
        candidate = policy_candidate(load_stored("drive" if driver == "policy" else driver), task)
    score_handles(*candidate, instances[:1], driver)  # So that no compilation is timed.
    return score_handles(*candidate, instances, driver, recorded=len(instances) == 1)


def _figures(driver: str, trips: str, conditions: str) -> dict:
    task = DriveTask(conditions=CONDITIONS[conditions])
    real = trips == "real" and ttobench()
    scores = _scores(
        driver, task, real_instances(real) if real else replace(task, split=trips).instances
    )
    timed = [each for each in scores if each.keepable]
    summary = asdict(summarise(scores)[0])
    del summary["driver"], summary["kind"]
    return {"count": summary.pop("trips"), **summary} | {
        "mean_gap_percent": float(np.mean([each.gap_percent for each in timed])),
        "mean_arrival_s": float(np.mean([x.arrival_error_s for x in timed if x.run.trip.arrived])),
        "excess_percent": " ".join(f"{each.excess_percent:.2f}" for each in timed),
    }


def _excess(row: Row) -> np.ndarray:
    return np.array(row["excess_percent"].split(), float)


def _cells(row: Row) -> list[str]:
    def value(name: str, form: str) -> str:
        return format(float(row[name]), form)

    return [
        value("mean_excess_percent", ".2f"),
        value("median_excess_percent", ".2f"),
        value("worst_excess_percent", ".0f"),
        value("on_time_percent", ".1f"),
        f"{value('earliest_arrival_s', '+z.1f')} to {value('latest_arrival_s', '+z.1f')}",
        value("stopped_percent", ".1f"),
        value("worst_overspeed_mps", "g"),
    ]


def drive_drivers() -> None:
    lines, rows = [], []
    for trips, conditions in (("test", "usual"), ("real", "usual"), ("test", "hard")):
        own = found(
            recorded(
                "drive", {"trips": trips, "conditions": conditions, "driver": name},
                partial(_figures, name, trips, conditions), trips != "real" or bool(ttobench()),
            )
            for name in _DRIVERS
        )  # fmt: skip
        mpc = next((row for row in own if row["driver"] == "adaptive_mpc"), None)
        for row in own:
            less = paired(_excess(row), _excess(mpc)) if mpc and row is not mpc else None
            lines.append([
                f"{trips}, `{conditions}` ({row['keepable']} of {row['count']})" * (row is own[0]),
                f"`{row['driver']}`", *_cells(row), format(less, "+z.2f") if less else "",
                f"{float(row['decision_us']):.1f}",
            ])  # fmt: skip
        rows += own
    header = (
        *("Trips (keepable)", "Driver", "Mean excess (%)", "Median (%)", "Worst (%)"),
        *("Within 5 s (%)", "Arrival (s)", "Within 0.3 m (%)", "Overspeed (m/s)"),
        *("Excess less the MPC's", "Decision (µs)"),
    )
    publish_from(rows, PAGE, "drivers", table(header, lines))


def trained(name: str, seed: int, *words: str) -> tuple[Path, float]:
    """The folder of a training, which is run unless it has finished, and its processor seconds.

    It neither scores nor reports on the test split. Its record holds only relative paths.
    """
    folder = FOLDER / "traffic" / name / str(seed)
    if not (ledger := folder.with_suffix(".cpu_s")).exists():
        shutil.rmtree(folder, ignore_errors=True)
        rest = f"seed={seed}", "env.split=validation", f"out={folder.relative_to(ROOT)}"
        write_text(ledger, str(commands.run("train", *words, *rest).cpu_s))
    return folder, float(ledger.read_text("utf-8"))


def ship_best(name: str, runs: Sequence[Path], rungs: Sequence[str]) -> None:
    """Ship the run that is best on validation, and publish all of them on these rungs."""

    def validated(run: Path) -> float:
        with checkpoints.opened(run / _BEST) as state:
            return state["scores"]["score"]

    best = max(runs, key=validated)
    for file in (_BEST, "run.json", "config.yaml"):
        shutil.copyfile(best / file, ROOT / "store" / name / file)
    for rung in rungs:
        enter(rung, name, list(runs))


def _learned(name: str, seed: int) -> tuple[Path, float]:
    words = ["env=drive", "baselines=[]", *LADDER[name]]
    if "agent=fine_tuning" in words:
        words.append(f"run={_learned('Imitation', seed)[0].relative_to(ROOT)}")
    return trained(name.lower(), seed, *words)


def _ladder_row(name: str, seed: int) -> dict:
    folder, cpu_s = _learned(name, seed)
    own = {"steps": load_stored(folder).folder.config(int, "steps"), "cpu_minutes": cpu_s / 60}
    return own | _figures(str(folder), "test", "usual")


def drive_ladder() -> None:
    lines, every = [], []
    for name in LADDER:
        rows = found(
            recorded("drive_ladder", {"learner": name, "seed": x}, partial(_ladder_row, name, x))
            for x in SEEDS
        )
        if not rows:
            continue
        figures = {key: np.array([x[key] for x in rows], float) for key in _LADDER_FIGURES}
        steps, minutes, means, on_time, stopped = figures.values()
        lines.append([
            name, f"{steps.mean():,.0f}", f"{minutes.mean():.1f}",
            ", ".join(f"{each:.2f}" if each < 10 else f"{each:.0f}" for each in means),
            f"{np.median([*map(_excess, rows)]):.2f}", f"{on_time.mean():.1f}",
            f"{stopped.mean():.1f}",
        ])  # fmt: skip
        every += rows
    header = (
        *("Learner", "Steps", "CPU minutes", "Mean excess of each seed (%)", "Median (%)"),
        *("Within 5 s (%)", "Within 0.3 m (%)"),
    )
    publish_from(every, PAGE, "ladder", table(header, lines))


def drive_policy() -> None:
    """The rows of `policy`, and all that starts from it, must then be measured again."""
    ship_best("drive", [_learned("Imitation", seed)[0] for seed in SEEDS], ["usual", "hard"])


def drive_protection() -> None:
    rows = found(
        recorded(
            "drive_protection", {"truth": name, "driver": driver},
            partial(campaign, driver, truth, episodes // 2),
        )
        for name, (truth, episodes) in TRUTHS.items()
        for driver in ("random", "full_power")
    )  # fmt: skip
    lines = [
        [
            *(row["truth"], f"`{row['driver']}`", row["episodes"]),
            f"{row['overspeeds']} ({float(row['worst_overspeed_mps']):.2f} m/s)",
            f"{row['overruns']} ({float(row['worst_overrun_m']):.0f} m)",
            f"{float(row['worst_imbalance_percent']):.3f}",
        ]
        for row in rows
    ]
    last = "Overspeeds (worst)", "Overruns (worst)", "Worst energy imbalance (%)"
    text = table(["Truth", "Actions", "Episodes", *last], lines)
    publish_from(rows, PAGE, "protection", text)


def _throughput(worlds: int) -> dict:
    """At full power, which makes episodes shortest. The first reset counts too."""
    envs = gymnasium.make_vec("vcts/Drive-v0", worlds)
    actions, steps = np.full(worlds, 10), 8000
    envs.reset(seed=worlds)
    envs.step(actions)  # So that no compilation is timed.
    began = time.process_time()
    envs.reset(seed=0)
    ended = worlds + sum(int(envs.step(actions)[2].sum()) for _ in range(steps))
    return {"decisions_per_s": worlds * steps / (time.process_time() - began), "resets": ended}


def drive_speed() -> None:
    for row in found([recorded("drive_speed", {"worlds": 256}, partial(_throughput, 256))]):
        rate = f"{float(row['decisions_per_s']):,.0f} decisions a second of processor time"
        publish_from([row], PAGE, "speed", f"256 environments make {rate}, resets included.")


def drive_picture() -> None:
    leg = LegConfig("hilly", "regional").read_leg()
    trip = [Instance(leg, round(1.2 * leg.fastest_s), name="hilly")]
    scores = [
        replace(_scores(x, DriveTask(), trip)[0], driver=x) for x in _DRIVERS if x != "advice"
    ]
    write_plot(DOCS / "images" / "drive.png", profile_plot(scores), 700)
