"""Records, and the disk cache of kernels."""

import os
import pickle
import subprocess
import sys

import pytest

from vcts.physics import CRH3C, JINAN, Leg, forces
from vcts.physics.forces import max_traction

SCRIPT = """
from vcts.physics.jit import kernel
import constants
from constants import BOUND
from other import doubled

@kernel
def total(x):
    return x + BOUND + constants.SCALE + doubled(x)

print(total(1.0), len(total.dispatcher.stats.cache_hits))
"""
OTHER = "from vcts.physics.jit import kernel\n@kernel\ndef doubled(x):\n    return 2 * x\n"


def test_the_cache_is_used_until_anything_that_a_kernel_reads_changes(tmp_path):
    """Files keep their size and date, as after an upgrade, and the cache lies outside them."""
    files = {"main.py": SCRIPT, "other.py": OTHER, "constants.py": "BOUND, SCALE = 3.0, 10.0\n"}

    def run(name="main.py", old="", new=""):
        files[name] = files[name].replace(old, new)
        for file, text in files.items():
            (tmp_path / file).write_text(text)
            os.utime(tmp_path / file, (0, 0))
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", tmp_path / "main.py"]
        return subprocess.check_output(command, env=variables, text=True).split()

    assert run() == ["16.0", "0"]
    assert run() == ["16.0", "1"]
    assert run("constants.py", "3.0", "4.0") == ["17.0", "0"]
    assert run("constants.py", "10.0", "20.0") == ["27.0", "0"]
    assert run("other.py", "2 * x", "5 * x") == ["30.0", "0"]
    assert run("main.py", "x + BOUND", "x - BOUND") == ["22.0", "0"]


def test_the_cache_outlives_the_class_of_an_argument(tmp_path):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    program = OTHER.replace("* x", "* x[0]") + "import shapes\nprint(doubled(shapes.made))"
    (tmp_path / "main.py").write_text(program)
    for name in ("Old", "Renamed"):
        shapes = f"import typing\nclass {name}(typing.NamedTuple):\n  a: int\nmade = {name}(2)"
        (tmp_path / "shapes.py").write_text(shapes)
        command = [sys.executable, "-B", tmp_path / "main.py"]
        assert subprocess.check_output(command, env=variables, text=True).split() == ["4"]


@pytest.mark.skipif(sys.platform != "linux", reason="the home's cache folder differs")
def test_an_unwritable_install_caches_in_the_home_or_says_why_not(tmp_path):
    """A file in a folder's place stops even the superuser."""
    script = OTHER + "print(doubled(2), len(doubled.dispatcher.stats.cache_hits))"
    (tmp_path / "main.py").write_text(script)
    (tmp_path / "__pycache__").touch()

    def run(home):
        variables = os.environ | {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(tmp_path / home)}
        command = [sys.executable, "-B", tmp_path / "main.py"]
        done = subprocess.run(command, env=variables, text=True, capture_output=True, check=True)
        return *done.stdout.split(), "NUMBA_CACHE_DIR" in done.stderr

    assert [run("home"), run("home")] == [("4", "0", False), ("4", "1", False)]
    assert run("__pycache__") == ("4", "0", True)


def test_a_misspelt_field_is_an_error():
    with pytest.raises(AttributeError, match="inertial"):
        CRH3C.model.inertial  # noqa: B018


def test_a_field_answers_to_the_name_of_its_former_offset():
    assert CRH3C.model[forces.INERTIA] == CRH3C.model.inertia == 536e3


def test_records_and_kernels_cross_between_processes():
    leg = Leg(JINAN, CRH3C)
    time_s = leg.fastest_s
    copy, kernel = pickle.loads(pickle.dumps((leg, max_traction)))
    assert copy.track[0].limit == leg.track[0].limit
    assert kernel(copy.train.model, 10.0) == 300e3
    assert copy.drive(copy.cells()).time_s[-1] == time_s
