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
from vcts.store.loader import load_stored
from vcts.workflows.tasks.drive import Candidate, policy_candidate

from . import commands
from .drive_safety import TRUTHS, campaign
from .pages import DOCS, ROOT, publish, table
from .records import found, provenance, recorded
from .studies import FOLDER, Row, ttobench

PAGE = DOCS / "results" / "drive.md"
_DRIVERS = ("policy", "adaptive_mpc", "tracking")
_REAL_DRAWS = 3
_FROM_REWARD = "env.decision_s=2", "steps=1000000", "validation_steps=500000"
LADDER = {
    "ICM-PER-D3QN": ("agent=icm_per_d3qn", *_FROM_REWARD),
    "PPO": ("agent=sb3_ppo", *_FROM_REWARD),
    "Imitation": (),
    "Imitation, fine-tuned": ("agent=fine_tuning", "steps=3000000", "validation_steps=1000000"),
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
        "excess_percent": " ".join(f"{each.excess_percent:.2f}" for each in timed),
    }


def _less(row: Row, other: Row) -> str:
    ours, theirs = (np.array(each["excess_percent"].split(), float) for each in (row, other))
    return format(paired(ours, theirs), "+z.2f") if row is not other else ""


def _cells(row: Row) -> list[str]:
    value = {
        key: float(text)
        for key, text in row.items()
        if key.endswith(("percent", "_s", "_m")) and " " not in text
    }
    return [
        f"{value['mean_excess_percent']:.2f}",
        f"{value['worst_excess_percent']:.0f}",
        f"{value['on_time_percent']:.1f}",
        f"{value['earliest_arrival_s']:+z.1f} to {value['latest_arrival_s']:+z.1f}",
        f"{value['stopped_percent']:.1f}",
    ]


_HEADER = "Mean excess (%)", "Worst (%)", "Within 5 s (%)", "Arrival (s)", "Within 0.3 m (%)"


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
            lines.append([
                f"{trips}, `{conditions}` ({row['keepable']} of {row['count']})" * (row is own[0]),
                f"`{row['driver']}`", *_cells(row), f"{float(row['worst_overspeed_mps']):g}",
                _less(row, mpc) if mpc else "", f"{float(row['decision_us']):.1f}",
            ])  # fmt: skip
        rows += own
    last = "Overspeed (m/s)", "Excess less the MPC's", "Decision (µs)"
    text = table(["Trips (keepable)", "Driver", *_HEADER, *last], lines)
    publish(PAGE, "drivers", f"{text}\n\n{provenance(rows)}")


def _folder(name: str, seed: int) -> Path:
    return FOLDER / "drive" / f"{list(LADDER).index(name)}_{seed}"


def _trained(name: str, seed: int) -> dict:
    folder = partial(_folder, seed=seed)
    start = [f"run={folder('Imitation')}"] * ("agent=fine_tuning" in LADDER[name])
    words = "env=drive", *LADDER[name], *start, f"seed={seed}", "baselines=[]"
    cost = commands.run("train", *words, "env.split=validation", f"out={folder(name)}")
    return {"cpu_minutes": cost.cpu_s / 60} | _figures(str(folder(name)), "test", "usual")


def drive_ladder(seeds: Sequence[int] = range(5), names: Sequence[str] = tuple(LADDER)) -> None:
    rows = found(
        recorded("drive_ladder", {"learner": name, "seed": seed}, partial(_trained, name, seed))
        for name in names
        for seed in seeds
    )
    lines = [[x["learner"], x["seed"], f"{float(x['cpu_minutes']):.1f}", *_cells(x)] for x in rows]
    text = table(["Learner", "Seed", "Training (CPU minutes)", *_HEADER], lines)
    publish(PAGE, "ladder", f"{text}\n\n{provenance(rows)}")


def drive_policy(name: str = "Imitation") -> None:
    """Seed 0 ships in the package. The rows of `policy` must then be measured again."""
    run, shipped = _folder(name, 0), ROOT / "store" / "drive"
    if not run.exists():
        _trained(name, 0)
    (shipped / "checkpoints").mkdir(parents=True, exist_ok=True)
    shutil.copyfile(run / "checkpoints" / "best.pt", shipped / "checkpoints" / "best.pt")
    for file in ("run.json", "config.yaml"):
        write_text(shipped / file, (run / file).read_text("utf-8").replace(f"{ROOT}/", ""))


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
    publish(PAGE, "protection", f"{text}\n\n{provenance(rows)}")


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
        publish(
            PAGE, "speed", f"256 environments make {rate}, resets included. {provenance([row])}"
        )


def drive_picture() -> None:
    leg = LegConfig("hilly", "regional").read_leg()
    trip = [Instance(leg, round(1.2 * leg.fastest_s), name="hilly")]
    scores = [replace(_scores(x, DriveTask(), trip)[0], driver=x) for x in _DRIVERS]
    write_plot(DOCS / "images" / "drive.png", profile_plot(scores), 700)
