"""A command ends well on any console, and keeps its work when a solver fails."""

import io
import os
import sys
from pathlib import Path

import pytest
from rich.console import Console

from vcts.formats.streams import Forgiving
from vcts.physics.errors import SolverError
from vcts.physics.jit import kernel
from vcts.reports.console import results
from vcts.store import load_policy
from vcts.store.run_folder import RunFolder
from vcts.workflows.cli import main
from vcts.workflows.cli.outcome import reported

METRO = ["env.track=metro", "env.train=metro"]
pytestmark = pytest.mark.usefixtures("no_pictures")


@pytest.mark.parametrize("encoding", ["gbk", "ascii"])
def test_a_console_that_is_not_utf8_gets_the_tables(encoding, monkeypatch, tmp_path):
    console = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", console)
    assert main("simulate", ["scenario=line", *METRO, f"out={tmp_path / 'Å😀'}"]) == 0
    assert main("train", ["env.track=Å😀", "--help"]) == 0
    printed = console.buffer.getvalue().decode(encoding)
    assert "m/s3" in printed
    assert printed.count(r"\xc5\U0001f600") == 2


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a name is always Unicode")
def test_a_name_in_another_encoding_does_not_cost_the_report(monkeypatch, tmp_path):
    out = tmp_path / os.fsdecode("济南".encode("gbk"))
    words = ["env=line", *METRO, "drivers=[fastest]", f"out={out}"]
    monkeypatch.setattr(sys, "argv", ["evaluate.py", *words])
    assert main("evaluate", words) == 0
    assert RunFolder(out).finished


def test_a_closed_pipe_and_a_missing_console_are_no_failure(monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:  # Closing it flushes, as Python does at its exit.
        monkeypatch.setattr(sys, "stdout", pipe)
        assert reported(lambda: results.print("to nobody")) == 0
    assert Forgiving(None).write("to nobody") == 9


@pytest.mark.parametrize("fails", ["before the training", "after it"])
def test_a_training_outlives_a_solver(
    fails, quick_q, trained_run, figures_of, monkeypatch, capsys, tmp_path
):
    def fail(*_):
        raise SolverError("No solver found the optimum.")

    out = tmp_path / "run"
    words = [*quick_q, "followers=0", f"out={out}"]
    with monkeypatch.context() as patch:
        if fails == "after it":
            patch.setattr("vcts.workflows.tasks.leader.compare", fail)
        else:
            patch.setattr("vcts.trainers.validation.optimal", fail)
        assert main("train", words) == 1
    said = capsys.readouterr().err
    assert "No solver found the optimum" in said
    assert f"resume={out}" in said
    assert "Traceback" not in said
    if fails == "after it":
        assert main("evaluate", [f"run={out}", "drivers=[policy]", f"out={tmp_path / 'e'}"]) == 0
        assert (
            figures_of(tmp_path / "e")[0]["energy_kwh"] == figures_of(trained_run)[0]["energy_kwh"]
        )
        monkeypatch.setattr("vcts.agents.q_learning.QLearning.advance", fail)
    assert main("train", [*words, "seed=1"]) == 2
    assert main("train", words) == 0
    assert figures_of(out) == figures_of(trained_run)
    assert load_policy(out).history == load_policy(trained_run).history


def test_a_job_that_slurm_has_requeued_goes_on(monkeypatch, quick_q, tmp_path):
    words = [*quick_q, "followers=0", "steps=800", f"out={tmp_path}"]
    with monkeypatch.context() as patch:
        patch.setattr("vcts.workflows.tasks.leader.compare", lambda *_: sys.exit())
        with pytest.raises(SystemExit):
            main("train", words)
    assert main("train", words) == 2
    monkeypatch.setenv("SLURM_RESTART_COUNT", "1")
    assert main("train", words) == 0
    assert Path(tmp_path, "report.html").exists()


def uncached(name):
    """A kernel that has no file, and so no cache."""
    exec(f"def {name}(): return 0", scope := {})
    return kernel(scope[name])


def test_compiling_shows_in_a_log_and_on_a_terminal(capsys, monkeypatch):
    first, second = uncached("first"), uncached("second")
    monkeypatch.setattr("vcts.workflows.cli.compiling._LINE_EVERY_S", 0)
    assert reported(lambda: first() + second() + first()) == 0
    said = capsys.readouterr().err
    assert "Compiling the physics" in said
    assert said.endswith("Compiling second (kernel 2)\n")
    assert reported(first) == 0
    assert capsys.readouterr().err == ""

    terminal = Console(file=io.StringIO(), force_terminal=True, _environ={})
    monkeypatch.setattr("vcts.reports.console.bars", terminal)
    assert reported(uncached("third")) == 0
    assert "Compiling third" in terminal.file.getvalue()
