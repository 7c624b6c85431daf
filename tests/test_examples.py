import runpy
import sys
from pathlib import Path

import pytest

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.py"))


@pytest.mark.parametrize("script", EXAMPLES, ids=lambda script: script.name)
def test_each_example_runs_in_an_empty_folder(script, tmp_path, monkeypatch, capsys):
    if "torchrl" in script.name:
        pytest.importorskip("torchrl")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(script)])
    assert runpy.run_path(str(script), run_name="__main__")["__doc__"]
    printed = capsys.readouterr().out
    assert printed and "nan" not in printed.split()
