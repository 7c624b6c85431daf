import errno
import json
import os
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest

from vcts.store import checkpoints, load_policy
from vcts.store.run_folder import RunFolder
from vcts.workflows.cli import main

pytestmark = pytest.mark.usefixtures("no_pictures")

# Trains in a process of its own, which signals itself at the nth call of a function.
SELF_SIGNALLING = """
import itertools, os, sys
from pkgutil import resolve_name
from vcts.workflows.cli import main
import vcts.trainers.training
vcts.trainers.training._IMAGES = 0
owner, name, nth, number, *words = sys.argv[1:]
real, calls = getattr(resolve_name(owner), name), itertools.count(1)
def tripwire(*arguments):
    if next(calls) == int(nth):
        os.kill(os.getpid(), int(number))
    return real(*arguments)
setattr(resolve_name(owner), name, tripwire)
sys.exit(main("train", words))
"""


@pytest.fixture(autouse=True)
def ctrl_c_as_in_a_terminal():
    """A shell starts background jobs with it ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def signalled(owner, name, nth, number, words):
    command = [sys.executable, "-c", SELF_SIGNALLING, owner, name, str(nth), str(int(number))]
    return subprocess.run([*command, *words], capture_output=True, text=True, check=False)


def saved_step(run):
    with checkpoints.opened(run / "checkpoints" / "last.pt") as state:
        return state["step"]


@pytest.fixture
def assert_same_as_undisturbed(trained_run, figures_of):
    def check(run):
        assert figures_of(run) == figures_of(trained_run)
        for checkpoint in ("best", "last"):
            resumed, alone = load_policy(run, checkpoint), load_policy(trained_run, checkpoint)
            np.testing.assert_equal(resumed.network.layers, alone.network.layers)
            assert resumed.history == alone.history

    return check


@pytest.mark.skipif(sys.platform == "win32", reason="needs the signals of Unix")
def test_killed_during_a_checkpoint_then_terminated(quick_q, assert_same_as_undisturbed, tmp_path):
    # Three files begin a run, and each checkpoint has two: the seventh is the second last.pt.
    words = [*quick_q, "followers=0", "checkpoint_seconds=0", f"out={tmp_path}"]
    assert signalled("os", "fsync", 7, signal.SIGKILL, words).returncode == -signal.SIGKILL
    assert saved_step(tmp_path) == 800
    agent = "vcts.agents.q_agent:QAgent"
    ended = signalled(agent, "learn", 3, signal.SIGTERM, [f"resume={tmp_path}"])
    assert (ended.returncode, saved_step(tmp_path)) == (-signal.SIGTERM, 1600)
    assert "resume=" in ended.stderr
    assert main("train", [f"resume={tmp_path}"]) == 0
    assert_same_as_undisturbed(tmp_path)


def interrupt_once(monkeypatch):
    from vcts.trainers.validation import LeaderValidator

    real = LeaderValidator.scores

    def scores(self, network):
        monkeypatch.setattr(LeaderValidator, "scores", real)
        signal.raise_signal(signal.SIGINT)
        return real(self, network)

    monkeypatch.setattr(LeaderValidator, "scores", scores)


def test_ctrl_c_saves_and_the_folder_is_guarded(
    quick_q, assert_same_as_undisturbed, capsys, monkeypatch, tmp_path
):
    interrupt_once(monkeypatch)
    assert main("train", [*quick_q, "followers=0", f"out={tmp_path}"]) == 130
    assert saved_step(tmp_path) == 800
    assert main("train", [*quick_q, f"out={tmp_path}"]) == 2
    assert "was interrupted" in capsys.readouterr().err
    with RunFolder(tmp_path).locked():
        assert main("train", [f"resume={tmp_path}"]) == 2
    assert "Another process" in capsys.readouterr().err

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as disk:
        disk.setattr(os, "fsync", full)
        assert main("train", [f"resume={tmp_path}"]) == 1
    assert "Make room on the disk" in capsys.readouterr().err
    assert saved_step(tmp_path) == 800
    assert sorted(path.name for path in (tmp_path / "checkpoints").iterdir()) == [
        "best.pt",
        "last.pt",
    ]

    assert main("train", [f"resume={tmp_path}"]) == 0
    assert_same_as_undisturbed(tmp_path)


@pytest.mark.parametrize(
    "agent",
    [
        ["agent=sb3_dqn", "agent.warmup_steps=500", "agent.steps_per_update=160"],
        ["agent=sb3_ppo", "agent.rollout_steps=50", "agent.epochs=1"],
        [
            "agent=sb3_sac",
            "env.actions=continuous",
            "agent.warmup_steps=700",
            "agent.steps_per_update=160",
        ],
    ],
)
def test_stable_baselines_resume(agent, quick, monkeypatch, tmp_path):
    interrupt_once(monkeypatch)
    assert main("train", [*quick, *agent, "followers=0", f"out={tmp_path}"]) == 130
    with pytest.warns(UserWarning, match="not finished"):
        first = load_policy(tmp_path).history["score"]
    assert main("train", [f"resume={tmp_path}"]) == 0
    history = load_policy(tmp_path).history
    assert (history["step"], history["score"][:1]) == ([800, 1600, 2400, 3200], first)


def test_a_finished_run_has_no_replay_and_can_still_be_made_longer(trained_run, tmp_path):
    def learner(run):
        with checkpoints.opened(run / "checkpoints" / "last.pt") as state:
            return state["learner"]["agent"]

    assert "replay" not in learner(trained_run)
    run = shutil.copytree(trained_run, tmp_path / "longer")
    config = (run / "config.yaml").read_text("utf-8").replace("\nsteps: 3200", "\nsteps: 4000")
    (run / "config.yaml").write_text(config.replace("followers: 1", "followers: 0"), "utf-8")
    (run / "run.json").write_text(json.dumps(RunFolder(run).record() | {"finished": False}))
    assert main("train", [f"resume={run}"]) == 0
    assert load_policy(run).history["step"] == [800, 1600, 2400, 3200, 4000]
    assert learner(run)["updates"] == (4000 - 2 * 200) // 32  # It has warmed up twice.


def test_a_signal_need_not_wait_for_a_validation(quick_q, monkeypatch, tmp_path):
    monkeypatch.setattr("vcts.trainers.training._LONGEST_ROUND", 160)
    monkeypatch.setattr(
        "vcts.agents.q_agent.QAgent.learn", lambda *_: signal.raise_signal(signal.SIGINT)
    )
    assert main("train", [*quick_q, f"out={tmp_path}"]) == 130
    assert saved_step(tmp_path) == 320
