"""What a journey of 100 stops costs beside one of 10."""

import tempfile
import time
from pathlib import Path

from vcts.conf.journey_config import JourneyConfig
from vcts.planning.drivers import optimal
from vcts.planning.schedule import plan_journey
from vcts.reports.console import quiet
from vcts.workflows.cli import main

from .trials import Trial

_LEGS = ((1100, 8, 80), (1900, -14, 80), (800, 0, 60), (1500, 20, 70), (2400, -6, 80))
"""Made up: the length, the gradient and the limit of legs that repeat along the line."""


def _write_line(folder: str, legs: int) -> Path:
    rows, position_m = ["position_m,speed_limit_kmh,gradient_permil,stop"], 0
    for leg in range(legs):
        length_m, permil, kmh = _LEGS[leg % len(_LEGS)]
        rows += [f"{position_m},60,0,Station {leg}", f"{position_m + 200},{kmh},{permil},"]
        position_m += length_m
    file = Path(folder, "line.csv")
    file.write_text("\n".join([*rows, f"{position_m},,,Station {legs}"]), encoding="utf-8")
    return file


def optimum(legs: int) -> Trial:
    """Reading the line, sharing out the slack and driving the optimum."""

    def trial(_: int) -> float:
        with tempfile.TemporaryDirectory() as folder:
            config = JourneyConfig(track=str(_write_line(folder, legs)), train="metro")
            began = time.process_time()
            schedule = plan_journey(config.read_journeys()[0])
            schedule.drive(lambda leg, allowed_s, _: optimal(leg)(allowed_s))
            return time.process_time() - began

    return trial


def evaluation(legs: int) -> Trial:
    """All of `evaluate.py env=journey` but its imports, with every driver and a delay."""

    def trial(_: int) -> float:
        with tempfile.TemporaryDirectory() as folder, quiet():
            words = ["env=journey", f"env.track={_write_line(folder, legs)}", "env.train=metro"]
            words += ["env.delays=[{stop:3,delay_s:40}]", f"out={Path(folder, 'out')}"]
            began = time.process_time()
            if main("evaluate", words):
                raise RuntimeError("The journey failed.")
            return time.process_time() - began

    return trial
