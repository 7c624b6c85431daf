"""Running the three commands as a user would, and noting what they cost."""

import subprocess
import sys
from typing import NamedTuple

from .pages import ROOT

# A child starts with its parent's peak memory on record, so a small process stands between them.
_METER = """
import resource, subprocess, sys, time
began = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(code, time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def run(script: str, *words: str, expected: int = 0) -> Cost:
    command = [sys.executable, str(ROOT / f"{script}.py"), *words]
    errors = subprocess.DEVNULL if expected else None
    meter = [sys.executable, "-c", _METER, *command]
    printed = subprocess.check_output(meter, cwd=ROOT, stderr=errors)
    code, wall_s, cpu_s, max_rss = map(float, printed.split())
    if code != expected:
        raise subprocess.CalledProcessError(int(code), command)
    return Cost(wall_s, cpu_s, megabytes(max_rss))


def megabytes(max_rss: float) -> float:
    return max_rss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
