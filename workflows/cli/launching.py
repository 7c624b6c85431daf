"""What can befall jobs under Hydra's launchers: a killed worker, a killed job, no cluster."""

import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any
from unittest.mock import patch

from hydra.core.utils import JobReturn, JobStatus
from hydra.plugins.launcher import Launcher

from .outcome import FAILED, tell

_LAUNCHES = 3
_POLL_S = 10.0  # A cluster's controller should not be asked every second.


def launched(launcher: Launcher, jobs: Sequence[Sequence[str]], first: int) -> Sequence[JobReturn]:
    """A job's return value is its exit code. A worker that is killed takes joblib's whole pool."""
    if "submitit" in type(launcher).__module__:
        with _outliving_killed_jobs(), _watching_the_queue():
            return launcher.launch(jobs, first)
    for _ in range(_LAUNCHES):
        try:
            return launcher.launch(jobs, first)
        except BrokenExecutor:
            tell("A worker was killed. The unfinished jobs go on from their checkpoints.")
    raise OSError("workers keep being killed, perhaps for memory: lower hydra.launcher.n_jobs")


def out_of_requeues(work: Callable[[], None]) -> None:
    """submitit ends a job that it will not requeue by an error from its signal handler."""
    try:
        work()
    except RuntimeError as error:
        if type(error).__name__ != "UncompletedJobError":
            raise
        raise OSError(f"{error} Raise hydra.launcher.timeout_min or max_num_timeout") from None


@contextmanager
def _outliving_killed_jobs() -> Iterator[None]:
    """Hydra's launcher would stop waiting for the others at the first job that left no result."""
    from submitit import Job

    def results(job: Any) -> list[JobReturn]:
        try:
            return waited(job)
        except RuntimeError:
            tell(f"Job {job.job_id} was killed or cancelled. Its log is {job.paths.stderr}")
            return [JobReturn(status=JobStatus.COMPLETED, _return_value=FAILED)]

    waited, Job.results = Job.results, results  # pyright: ignore[reportAttributeAccessIssue]
    try:
        yield
    except RuntimeError as error:
        raise OSError(f"The jobs could not be submitted: {str(error).strip('. ')}") from None
    finally:
        Job.results = waited


@contextmanager
def _watching_the_queue() -> Iterator[None]:
    """submitit asks only `sacct`. Where Slurm keeps no accounts, it would wait for a killed job for
    ever, so there a job has ended once it has left the queue."""
    from submitit.slurm.slurm import SlurmInfoWatcher

    keeps_accounts = cache(lambda: _answer("sacct", "--noheader", "--jobs=1") is not None)

    def is_done(watcher: Any, job_id: str, mode: str = "standard") -> bool:
        if keeps_accounts():
            return accounted(watcher, job_id, mode)
        queued = _answer("squeue", "--me", "--all", "--array", "--noheader", "--format=%i")
        if queued is not None and job_id not in queued.split():
            return True
        time.sleep(_POLL_S)
        return False

    def update(watcher: Any) -> None:
        if keeps_accounts():
            asked(watcher)

    accounted, asked = SlurmInfoWatcher.is_done, SlurmInfoWatcher.update
    with patch.multiple(SlurmInfoWatcher, is_done=is_done, update=update):
        yield


def _answer(*command: str) -> str | None:
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
