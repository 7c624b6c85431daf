"""What can befall jobs under Hydra's launchers: a killed worker, a killed job, no cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import Any

from hydra.core.utils import JobReturn, JobStatus
from hydra.plugins.launcher import Launcher

from .outcome import FAILED, tell

_LAUNCHES = 3


def launched(launcher: Launcher, jobs: Sequence[Sequence[str]], first: int) -> Sequence[JobReturn]:
    """A job's return value is its exit code. A worker that is killed takes joblib's whole pool."""
    if "submitit" in type(launcher).__module__:
        with _outliving_killed_jobs():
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
