"""The published figures of the generalist, and of the drivers beside it.

The real tracks are not in the repository: set TTOBENCH to the folder that holds their files.
"""

import csv
import json
import runpy
import shutil
import time
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from statistics import mean

from vcts.conf.lines_config import LinesEnvConfig
from vcts.envs import Exercise, LinesSettings, agent_driver, frozen_split
from vcts.formats.atomic import write_text
from vcts.physics import Leg
from vcts.planning.drivers import Driver
from vcts.reports.leader.seeds import mean_interval
from vcts.reports.lines.scores import ALL, score_driver, write_scores
from vcts.store import load_policy
from vcts.store.loader import SHIPPED
from vcts.workflows.tasks.lines import usual_candidates

from . import commands
from .pages import ROOT, headline, machine, publish, table
from .studies import FOLDER, RESULTS, Row, spend, ttobench

PAGE = RESULTS / "lines.md"
_RUNS = FOLDER / "lines"
_SEEDS = range(3)
_FROM_REWARD, _REWARD_STEPS = ("icm_per_d3qn", "sb3_ppo"), 300_000
_UNLEARNED = ("optimal", "mpc", "hold_coast", "full_power")
_LONG = "over 10 km"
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

Classes = dict[str, Row]
"""One driver's rows of classes.csv, by kind of line."""


def generalist() -> None:
    """Seed 0 of the default training ships in the package."""
    runs = [_trained("imitation", seed) for seed in _SEEDS]
    shipped = SHIPPED["generalist"]
    shutil.copyfile(runs[0] / "checkpoints" / "best.pt", shipped / "checkpoints" / "best.pt")
    for name in ("run.json", "config.yaml"):
        write_text(shipped / name, (runs[0] / name).read_text("utf-8").replace(f"{ROOT}/", ""))

    seeds = [_classes(run, "policy") for run in runs]
    rows = [[seed, *_by_kind(each)] for seed, each in zip(_SEEDS, seeds, strict=True)]
    rows.append(["`hold_coast`", *_by_kind(_classes(runs[0], "hold_coast"))])
    kinds = [kind.replace("_", " ").capitalize() for kind in seeds[0]]
    header = ["Seed", *kinds, "95th percentile", "Worst", "Arrival (s)", "Worst stop (m)"]
    means = [float(each[ALL]["mean_gap_percent"]) for each in seeds]
    low, high = mean_interval(means)
    costs = [_cost(run) for run in runs[1:]]
    note = (
        f"The mean over the seeds is {mean(means):.2f}%, with a 95% interval of {low:.2f} to "
        f"{high:.2f}%. A further seed takes up to {max(x.cpu_s for x in costs) / 60:.1f} processor "
        f"minutes and {max(x.peak_mb for x in costs):,.0f} MB, with its scoring, on {machine()}."
    )
    publish(PAGE, "seeds", f"{table(header, rows)}\n\n{note}")


def any_line() -> None:
    if not ttobench():
        return
    scores = {}
    for agent in ("imitation", *_FROM_REWARD):
        run = _trained(agent, 0)
        name = "The generalist" if agent == "imitation" else f"`{agent}`"
        scores[name] = (_classes(run, "policy"), _scored(run.name, load_policy(run).on, "real"))
    example = runpy.run_path(str(ROOT / "examples" / "benchmark_your_agent.py"))
    rule = partial(agent_driver, agent=example["act"], settings=example["TASK"].settings)
    scores["The example's rule"] = (_scored("rule", rule, "test"), _scored("rule", rule, "real"))
    for name, driver_for in usual_candidates(_UNLEARNED, LinesSettings(), 0).items():
        scores[f"`{name}`"] = tuple(_scored(name, driver_for, x) for x in ("test", "real"))

    header = ["Driver", "Test: mean", "95th percentile", "Worst", "Planning (s)"]
    header += ["Real: mean", "Mean over 10 km", "Worst", "Planning (s)", "Unpunctual"]
    rows = [[name, *_side_by_side(*pair)] for name, pair in scores.items()]
    minutes = (f"`{x}` {_cost(_trained(x, 0)).cpu_s / 60:.1f}" for x in _FROM_REWARD)
    note = (
        f"The two agents that learn from reward had {_REWARD_STEPS:,} steps each, from seed 0. In "
        f"processor minutes, with validation and scoring, that cost {' and '.join(minutes)}."
    )
    publish(PAGE, "drivers", f"{table(header, rows)}\n\n{note}")

    ours, mpc, rule = (
        (_excess(test[ALL]), _excess(real[_LONG]))
        for test, real in (scores[name] for name in ("The generalist", "`mpc`", "`hold_coast`"))
    )
    headline(
        "generalist",
        f"**One policy for any line.** With no training on the line, it uses {ours[0]}% more "
        f"energy than the optimum on the benchmark's unseen legs, where MPC uses {mpc[0]}% and the "
        f"rule `hold_coast` {rule[0]}%. On TTOBench's legs over 10 km it uses {ours[1]}%, against "
        f"{mpc[1]}% and {rule[1]}%.",
    )


def _excess(row: Row, statistic: str = "mean") -> str:
    value = float(row[f"{statistic}_gap_percent"])
    return f"{value:z.2f}" if value < 10 else f"{value:,.1f}"


def _by_kind(classes: Classes) -> list[str]:
    whole = classes[ALL]
    earliest, latest = (float(whole[f"{each}_arrival_s"]) for each in ("earliest", "latest"))
    return [
        *map(_excess, classes.values()),
        *(_excess(whole, statistic) for statistic in ("p95", "worst")),
        f"{earliest:+z.2f} to {latest:+z.2f}",
        f"{float(whole['worst_stop_error_m']):.3f}",
    ]


def _side_by_side(test: Classes, real: Classes) -> list[object]:
    wholes = (test[ALL], real[ALL])
    test_s, real_s = (f"{float(each['median_plan_s']):.3f}" for each in wholes)
    return [
        *(_excess(test[ALL], statistic) for statistic in ("mean", "p95", "worst")),
        test_s,
        *(_excess(real[ALL]), _excess(real[_LONG]), _excess(real[ALL], "worst"), real_s),
        sum(int(each["runs"]) - int(each["punctual_runs"]) for each in wholes),
    ]


def _cost(run: Path) -> commands.Cost:
    return commands.Cost(**json.loads(run.with_suffix(".json").read_text("utf-8")))


def _trained(agent: str, seed: int) -> Path:
    """The folder of a finished training. Its cost is noted beside it."""
    run = _RUNS / f"{agent}_{seed}"
    if not (noted := run.with_suffix(".json")).exists():
        shutil.rmtree(run, ignore_errors=True)  # A resumed run's cost would be only a part.
        words = [f"agent={agent}", f"seed={seed}", f"out={run}"]
        budget = [f"steps={_REWARD_STEPS}", "validation_steps=150000"] * (agent in _FROM_REWARD)
        cost = commands.run("train", "env=lines", *budget, *words)
        spend(cost.cpu_s)
        write_text(noted, json.dumps(cost._asdict()))
    return run


def _scored(name: str, driver_for: Callable[[Leg], Driver], where: str) -> Classes:
    if not (out := _RUNS / where / name).joinpath("classes.csv").exists():
        began = time.process_time()
        exercises = frozen_split(where) if where == "test" else _real_exercises()
        out.mkdir(parents=True, exist_ok=True)
        write_scores(out, score_driver(driver_for, exercises, name=name))
        spend(time.process_time() - began)
    return _classes(out, name)


def _classes(folder: Path, driver: str) -> Classes:
    with (folder / "classes.csv").open(encoding="utf-8", newline="") as lines:
        return {row["kind"]: row for row in csv.DictReader(lines) if row["driver"] == driver}


@cache
def _real_exercises() -> Sequence[Exercise]:
    folder = ttobench()
    tracks, trains = ([str(folder / f"{name}.json") for name in x] for x in (_TRACKS, _TRAINS))
    config = LinesEnvConfig(track=tracks, train=trains)
    return config.exercises(config.read_legs())
