"""Running the three commands as a user would, and noting what they cost."""

import io
import os
import subprocess
import sys
import tarfile
from functools import cache
from pathlib import Path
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


@cache
def unpacked(commit: str) -> Path:
    """The project at another commit, as a `tree` for the functions below."""
    tree = ROOT / "build" / commit / "vcts"
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(tree, filter="data")
    return tree


def python(program: str, *words: str, tree: Path = ROOT, errors: int | None = None) -> bytes:
    """What a program prints. An unpacked tree is called vcts, and so hides the installed one."""
    hiding = {} if tree == ROOT else {"PYTHONPATH": str(tree.parent)}
    command = [sys.executable, "-c", program, *words]
    return subprocess.check_output(command, cwd=tree, env=os.environ | hiding, stderr=errors)


def run(script: str, *words: str, expected: int = 0, tree: Path = ROOT) -> Cost:
    command = [sys.executable, str(tree / f"{script}.py"), *words]
    printed = python(_METER, *command, tree=tree, errors=subprocess.DEVNULL if expected else None)
    code, wall_s, cpu_s, max_rss = map(float, printed.split())
    if code != expected:
        raise subprocess.CalledProcessError(int(code), command)
    return Cost(wall_s, cpu_s, megabytes(max_rss))


def megabytes(max_rss: float) -> float:
    return max_rss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
