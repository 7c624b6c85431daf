"""Hydra's Slurm launcher and submitit as they are, with the cluster played inside this process."""

import signal
import sys
import time
from unittest import mock

import pytest

from vcts.workflows.cli import launching, main

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Slurm runs on Unix")
SLURM = ["-m", "hydra/launcher=submitit_slurm", "seed=0,1"]


class KilledError(BaseException):
    pass


@pytest.fixture
def on_slurm(monkeypatch, tmp_path):
    """Sweeps over a workflow. Returns the exit code and the jobs that `scontrol` requeued."""
    from submitit.core import submission
    from submitit.slurm import slurm

    requeued, numbers = [], (signal.SIGTERM, signal.SIGCONT, signal.SIGUSR2)
    handlers = {number: signal.getsignal(number) for number in numbers}
    monkeypatch.setattr(slurm.shutil, "which", lambda name: name)
    monkeypatch.setattr(slurm.subprocess, "check_call", lambda words, **_: requeued.append(words))
    monkeypatch.setattr(slurm.SlurmInfoWatcher, "get_state", lambda *_, **__: "CANCELLED")
    monkeypatch.setattr("time.sleep", lambda _: None)
    monkeypatch.setattr(slurm.SlurmJob, "_results_timeout_s", 0)
    monkeypatch.setattr("submitit.core.utils.CommandFunction.__call__", lambda _: "job 7")
    monkeypatch.setattr("submitit.core.logger.get_logger", mock.Mock)
    monkeypatch.setattr(submission, "get_logger", mock.Mock)

    def wait(job):
        """Each job runs when it is waited for, and again after a requeue."""
        array, task = job.job_id.split("_")
        variables = {"SLURM_JOB_ID": "8", "SLURM_ARRAY_JOB_ID": array, "SLURM_ARRAY_TASK_ID": task}
        with mock.patch.dict("os.environ", variables | {"SUBMITIT_EXECUTOR": "slurm"}):
            try:
                submission.process_job(job.paths.folder.parent / "%j")
            except SystemExit:
                wait(job)
            except KilledError:
                pass

    monkeypatch.setattr(slurm.SlurmJob, "wait", wait)

    def run(workflow, *words):
        # By reference, so that the job's copy of it shares this test's state.
        monkeypatch.setattr("vcts.workflows.evaluate.evaluate", workflow)
        monkeypatch.setattr("vcts.workflows.cli.command._workflow", lambda _: _evaluate)
        return main("evaluate", [*SLURM, *words, f"out={tmp_path}"]), requeued

    yield run
    for number, handler in handlers.items():
        signal.signal(number, handler)


def _evaluate(config):
    from vcts.workflows import evaluate

    evaluate.evaluate(config)


def preempted_late(started):
    def workflow(config):
        started.append(config.seed)
        if len(started) == 1:
            with mock.patch("time.time", return_value=time.time() + 55 * 60):  # Of an hour.
                signal.raise_signal(signal.SIGUSR2)

    return workflow


def test_a_job_that_is_preempted_late_is_requeued(on_slurm):
    code, requeued = on_slurm(preempted_late(started := []))
    assert (code, requeued, started) == (0, [["scontrol", "requeue", "7_0"]], [0, 0, 1])


def test_a_job_that_may_not_be_requeued_says_so(on_slurm, capsys):
    assert on_slurm(preempted_late([]), "hydra.launcher.max_num_timeout=0") == (1, [])
    said = capsys.readouterr().err
    assert "max_num_timeout" in said
    assert "Traceback" not in said


def test_a_killed_job_is_named_and_the_others_are_waited_for(on_slurm, capsys):
    def workflow(config):
        if config.seed == 0:
            raise KilledError

    assert on_slurm(workflow) == (1, [])
    said = capsys.readouterr().err
    assert "Job 7_0 was killed" in said
    assert "1 of 2 jobs finished" in said
    assert "Failed: seed-0." in said
    assert "Traceback" not in said


def test_a_machine_without_slurm_is_told_so(monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert main("evaluate", [*SLURM, f"out={tmp_path}"]) == 1
    said = capsys.readouterr().err
    assert "srun" in said
    assert "Traceback" not in said


def test_without_accounting_a_job_has_ended_when_it_has_left_the_queue(monkeypatch):
    from submitit.slurm.slurm import SlurmInfoWatcher

    answers = {"sacct": None, "squeue": "7_1\n17_0\n"}
    monkeypatch.setattr(launching, "_answer", lambda program, *_: answers[program])
    monkeypatch.setattr(launching, "_POLL_S", 0)
    with launching._watching_the_queue():
        watcher = SlurmInfoWatcher()
        assert (watcher.is_done("7_0"), watcher.is_done("7_1")) == (True, False)
        answers["squeue"] = None  # A controller that does not answer has ended no job.
        assert not watcher.is_done("7_0")
