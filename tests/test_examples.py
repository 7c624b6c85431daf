import runpy
import sys
from pathlib import Path

import pytest

from vcts.scoring import published

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.py"))
BRIEF = {"ppo_on_drive.py": ["2048", "1", "2"]}


@pytest.mark.parametrize("script", EXAMPLES, ids=lambda script: script.name)
def test_each_example_runs_in_an_empty_folder(script, tmp_path, monkeypatch, capsys):
    if "torchrl" in script.name:
        pytest.importorskip("torchrl")
    if script.name == "ppo_on_drive.py" and not published("usual"):
        pytest.skip("Without `python -m benchmarks.rungs usual`, it scores the baselines itself.")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(script), *BRIEF.get(script.name, ())])
    assert runpy.run_path(str(script), run_name="__main__")["__doc__"]
    printed = capsys.readouterr().out
    assert printed and "nan" not in printed.split()
