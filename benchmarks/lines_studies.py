"""The published figures of the generalist, and of the drivers beside it.

The real tracks are not in the repository: set TTOBENCH to the folder that holds their files.
"""

import csv
import json
import os
import shutil
import time
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from vcts.conf.lines_config import LinesEnvConfig
from vcts.envs import Exercise, frozen_split
from vcts.formats.atomic import write_text
from vcts.physics import Leg
from vcts.planning.drivers import Driver
from vcts.reports.lines.scores import score_driver, write_scores

from . import commands
from .studies import FOLDER, RESULTS, Row, spend

PAGE = RESULTS / "lines.md"
_RUNS = FOLDER / "lines"
_SEEDS = range(3)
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


def _trained(agent: str, seed: int) -> Path:
    """The folder of the default training. Its cost is noted beside it."""
    run = _RUNS / f"{agent}_{seed}"
    if not (noted := run.with_suffix(".json")).exists():
        shutil.rmtree(run, ignore_errors=True)  # A resumed run's cost would be only a part.
        cost = commands.run("train", "env=lines", f"agent={agent}", f"seed={seed}", f"out={run}")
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
    folder = Path(os.environ["TTOBENCH"])
    tracks, trains = ([str(folder / f"{name}.json") for name in x] for x in (_TRACKS, _TRAINS))
    config = LinesEnvConfig(track=tracks, train=trains)
    return config.exercises(config.read_legs())
