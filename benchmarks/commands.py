"""Running the three commands as a user would, and noting what they cost."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

from .pages import ROOT


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def run(script: str, *words: str, expected: int = 0) -> Cost:
    began = time.perf_counter()
    command = [sys.executable, str(ROOT / f"{script}.py"), *words]
    errors = subprocess.DEVNULL if expected else None
    process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=errors)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != expected:
        raise subprocess.CalledProcessError(process.returncode, command)
    cpu_s = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - began, cpu_s, megabytes(usage.ru_maxrss))


def megabytes(max_rss: int) -> float:
    return max_rss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
