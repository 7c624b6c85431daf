import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper

from vcts.store import load_policy
from vcts.store.run_folder import RunFolder
from vcts.workflows.cli import main
from vcts.workflows.cli.composition import composing
from vcts.workflows.cli.overrides import quoted
from vcts.workflows.cli.sweep import sweep

pytestmark = pytest.mark.usefixtures("no_pictures")


def test_a_sweep_equals_single_runs_and_is_evaluated_whole(
    trained_run, quick_q, figures_of, read_rows, tmp_path
):
    words = ["-m", *quick_q, "followers=0", "seed=0,1", f"out={tmp_path / '扫描 (1)'}"]
    assert main("train", words) == 0
    first = tmp_path / "扫描 (1)" / "seed-0"
    assert figures_of(first) == figures_of(trained_run)

    written = (first / "leader.csv").stat().st_mtime_ns
    assert main("train", [*words, "hydra.launcher.n_jobs=1"]) == 0
    assert main("train", [*words, "hydra.launcher.n_jobs=1", "agent.discount=0.5"]) == 2
    assert (first / "leader.csv").stat().st_mtime_ns == written

    assert (
        main("evaluate", [f"run={first.parent}", "drivers=[policy]", f"out={tmp_path / 'all'}"])
        == 0
    )
    assert [row["seed"] for row in read_rows(tmp_path / "all" / "leader.csv")] == ["0", "1"]
    assert read_rows(tmp_path / "all" / "summary.csv")[0]["seeds"] == "2"


def test_one_failed_job_does_not_cost_the_others(capsys, tmp_path):
    words = ["-m", "env.times=[100],[900]", "drivers=[fastest]", "hydra.launcher.n_jobs=1"]
    assert main("evaluate", [*words, f"out={tmp_path}"]) == 2
    assert "1 of 2 jobs finished" in capsys.readouterr().err
    assert RunFolder(tmp_path / "env.times-900").finished


def test_a_killed_worker_does_not_end_the_sweep(capsys, tmp_path):
    def die_once(config):
        if not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os._exit(9)
        (tmp_path / f"done {config.seed}").touch()

    words = ["env=jinan", "seed=0,1", "hydra.launcher.n_jobs=2", "++hydra.verbose=false"]
    with composing():
        assert sweep("evaluate", die_once, [*words, f"out={quoted(str(tmp_path / 'sweep'))}"]) == 0
    assert "A worker was killed" in capsys.readouterr().err
    assert len(list(tmp_path.glob("done *"))) == 2


class TwoRates(Sweeper):
    """A plugin that, like Optuna's, launches one trial at a time and reads its value."""

    __module__, values = "hydra_plugins.two_rates", ()

    def setup(self, **given):
        self.launcher = Plugins.instance().instantiate_launcher(**given)

    def sweep(self, arguments):
        for number, rate in enumerate((0.001, 0.1, -1)):
            (job,) = self.launcher.launch([[*arguments, f"agent.learning_rate={rate}"]], number)
            TwoRates.values += (job.return_value,)


def test_a_sweeper_plugin_minimises_minus_the_validation_score(
    quick_q, monkeypatch, capsys, tmp_path
):
    monkeypatch.setattr(
        "hydra_plugins.two_rates", SimpleNamespace(TwoRates=TwoRates), raising=False
    )
    Plugins.instance().register(TwoRates)
    target = {"_target_": "hydra_plugins.two_rates.TwoRates"}
    ConfigStore.instance().store("two_rates", target, "hydra/sweeper")
    words = ["-m", "hydra/sweeper=two_rates", "hydra/launcher=basic", f"out={tmp_path}"]
    assert main("simulate", words) == 2
    assert "hydra/sweeper=two_rates minimises a validation score" in capsys.readouterr().err

    assert main("train", [*words, *quick_q, "followers=0", "steps=1600"]) == 2  # The last rate.
    runs = [tmp_path / f"agent.learning_rate-{rate}" for rate in (0.001, 0.1)]
    scores = [max(load_policy(run).history["score"]) for run in runs]
    assert TwoRates.values == pytest.approx([-score for score in scores])
    said = capsys.readouterr().err
    assert f"Best: {runs[scores.index(max(scores))]}," in said
    assert "Traceback" not in said


@pytest.mark.skipif(sys.platform == "win32", reason="needs the signals of Unix")
def test_a_preempted_submitit_job_resumes(trained_run, quick_q, figures_of, tmp_path):
    """The local executor plays Slurm: it warns with SIGUSR2, and starts a requeued job again."""
    hook = tmp_path / "sitecustomize.py"
    hook.write_text(PREEMPT_ONCE)
    words = [
        "-m",
        *quick_q,
        "followers=0",
        "hydra/launcher=submitit_local",
        f"out={tmp_path / 's'}",
    ]
    command = [sys.executable, "-c", "from vcts.workflows.cli import train; train()", *words]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONPATH": str(tmp_path)}, timeout=200)
    logs = "".join(path.read_text() for path in (tmp_path / "s").rglob("*.err"))
    assert "Saved at step 800" in logs
    assert figures_of(tmp_path / "s" / "job") == figures_of(trained_run)


PREEMPT_ONCE = """
import os, pathlib, signal, sys
if "submitit.core._submit" in sys.orig_argv:
    marker = pathlib.Path(__file__).with_name("preempted")
    if not marker.exists():
        from vcts.agents.q_agent import QAgent
        real = QAgent.learn
        def learn(*arguments):
            marker.touch()
            os.kill(os.getpid(), signal.SIGUSR2)
            real(*arguments)
        QAgent.learn = learn
"""
