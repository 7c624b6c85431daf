"""The published figures of the generalist, and of the drivers beside it.

The real tracks are not in the repository: set TTOBENCH to the folder that holds their files.
"""

import os
import runpy
import shutil
import time
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import chain
from statistics import mean

from vcts.conf.lines_config import LinesEnvConfig
from vcts.envs import Exercise, LinesSettings, agent_driver, frozen_split
from vcts.envs.leader.actions import action_space
from vcts.formats.atomic import write_text
from vcts.physics import Leg
from vcts.planning.drivers import Driver
from vcts.reports.lines.scores import score_driver, summarise
from vcts.scoring.entries import entries_of
from vcts.store import load_policy
from vcts.store.loader import SHIPPED
from vcts.workflows.tasks.lines import make_learner, usual_candidates

from . import rungs
from .pages import ROOT, table
from .records import found, publish_from, recorded
from .studies import RESULTS, SEEDS, Row, study, ttobench
from .trainings import settings_of

PAGE = RESULTS / "lines.md"
_SEEDS, _BUDGETS = range(3), (300_000, 1_000_000)
_FROM_REWARD = ("icm_per_d3qn", "sb3_ppo")
_GENERALIST = ("env=lines", "env.descent_share=0")
_UNLEARNED = ("optimal", "mpc", "hold_coast", "full_power")
_LEGS = ("test", "hard", "real")
_TRAINS = ("NL_Intercity_VIRM6", "CH_Stadler_FLIRT_TPF")
_TRACKS = (
    "00_reference",
    "00_reference_with_tunnels",
    "00_var_gradient_minus_10",
    "00_var_gradient_minusplus_6",
    "00_var_gradient_plus_10",
    "00_var_speed_limit_100",
    "00_var_speed_limit_wind",
    "CH_StGallen_Wil",
    "CH_Stadelhofen_Altstetten",
    "CN_Songjiazhuang_Yizhuang",
)

DriverFor = Callable[[Leg], Driver]


def generalist() -> None:
    """Ship seed 0 in the package. Its rows must then be measured again."""
    run = study("generalist", "train", *_GENERALIST, "seed=0") / "job"
    shipped = SHIPPED["generalist"]
    shutil.copyfile(run / "checkpoints" / "best.pt", shipped / "checkpoints" / "best.pt")
    for name in ("run.json", "config.yaml"):
        write_text(shipped / name, (run / name).read_text("utf-8").replace(f"{ROOT}/", ""))


def lines_rung() -> None:
    """The benchmark's learned rows, from five seeds each. The shipped generalist is one of them."""
    others = study("generalist_seeds", "train", *_GENERALIST, "seed=1,2,3,4")
    rungs.enter("lines", "generalist", [*entries_of("generalist"), *entries_of(others)])
    for agent in _FROM_REWARD:
        words = "env=lines", f"agent={agent}", f"steps={_BUDGETS[0]}", SEEDS
        rungs.enter("lines", agent, study(f"lines_{agent}", "train", *words))
    rungs.tables()


def any_line() -> None:
    scores = {name: [scored(name, legs) for legs in _LEGS] for name in _drivers()}
    scores = {name: each for name, each in scores.items() if any(each)}
    rows = [
        [
            name if " " in name else f"`{name}`",
            *(_cell(row, statistic) for row in each for statistic in ("mean", "worst")),
            _cell(each[0], "p95"),
            each[0]["plan_s"] if each[0] else "",
            sum(int(row["unpunctual"]) for row in found(each)),
        ]
        for name, each in scores.items()
    ]
    header = [f"{legs.capitalize()}: {x}" for legs in _LEGS for x in ("mean", "worst")]
    header = ["Driver", *header, "Test: 95th percentile", "Planning (s)", "Unpunctual"]
    publish_from(found(chain(*scores.values())), PAGE, "drivers", table(header, rows))


def from_reward() -> None:
    """Whether more training makes an agent worse."""
    rows, every = [], []
    for agent in _FROM_REWARD:
        for steps in _BUDGETS:
            if seeds := found(learned(agent, steps, seed) for seed in _SEEDS):
                means = [float(row["mean_percent"]) for row in seeds]
                worst = max(seeds, key=lambda row: float(row["worst_percent"]))
                figures = f"{mean(means):.2f}", ", ".join(map(_cell, seeds)), _cell(worst, "worst")
                rows.append([f"`{agent}`", f"{steps:,}", *figures])
                every += seeds
    header = ["Agent", "Steps", "Test: mean", "Each seed", "Worst leg"]
    publish_from(every, PAGE, "from-reward", table(header, rows))


def scored(name: str, legs: str) -> Row | None:
    """The raw figures of a driver on a frozen split, or on the "real" legs."""
    possible = legs != "real" or "TTOBENCH" in os.environ
    measure = partial(_figures, _drivers()[name], legs)
    return recorded("lines", {"driver": name, "legs": legs}, measure, possible)


def learned(agent: str, steps: int, seed: int) -> Row | None:
    """The raw figures on the test split of the last policy of `train.py env=lines`."""

    def measure() -> dict[str, object]:
        config = settings_of("train_lines", f"env=lines agent={agent} steps={steps} seed={seed}")
        learner, began, settings = make_learner(config), time.process_time(), config.env.settings()
        learner.advance(steps)
        cpu_s = time.process_time() - began
        act = partial(learner.policy().actions, space=action_space(settings.actions))
        driver_for = partial(agent_driver, agent=act, settings=settings, batched=True)
        return _figures(driver_for, "test") | {"cpu_s": round(cpu_s)}

    return recorded("lines_from_reward", {"agent": agent, "steps": steps, "seed": seed}, measure)


@cache
def _drivers() -> dict[str, DriverFor]:
    example = runpy.run_path(str(ROOT / "examples" / "benchmark_your_agent.py"))
    rule = partial(agent_driver, agent=example["act"], settings=example["TASK"].settings)
    own = {"The generalist": load_policy("generalist").on, "The example's rule": rule}
    return own | usual_candidates(_UNLEARNED, LinesSettings(), 0)


def _figures(driver_for: DriverFor, legs: str) -> dict[str, object]:
    scores = score_driver(driver_for, _real_exercises() if legs == "real" else frozen_split(legs))
    whole = summarise(scores)[0]
    return {
        "mean_percent": whole.mean_gap_percent,
        "p95_percent": whole.p95_gap_percent,
        "worst_percent": whole.worst_gap_percent,
        "worst_leg": max(scores, key=lambda each: each.gap_percent).exercise.name,
        "unpunctual": whole.runs - whole.punctual_runs,
        "plan_s": f"{whole.median_plan_s:.2f}",
    }


def _cell(row: Row | None, statistic: str = "mean") -> str:
    if not row:
        return ""
    value = float(row[f"{statistic}_percent"])
    return f"{value:z.2f}" if value < 10 else f"{value:,.1f}"


@cache
def _real_exercises() -> Sequence[Exercise]:
    folder = ttobench()
    tracks, trains = ([str(folder / f"{name}.json") for name in x] for x in (_TRACKS, _TRAINS))
    config = LinesEnvConfig(track=tracks, train=trains)
    return config.exercises(config.read_legs())
