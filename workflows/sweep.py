"""`-m`: one job for each combination of values, through Hydra's joblib or submitit launcher."""

import re
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.plugins import Plugins
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext
from omegaconf import DictConfig

from ..physics import InputError
from ..reports.console import notices, quiet
from ..store.run_folder import RunFolder
from .composition import as_input_error, checked, composed
from .outcome import BAD_INPUT, reported
from .overrides import quoted

Workflow = Callable[[Any], None]

_LAUNCHES = 3


def sweep(name: str, workflow: Workflow, overrides: Sequence[str]) -> int:
    """Run the jobs in folders of one sweep folder, and return the exit code.

    A job that finished earlier is skipped and an interrupted one goes on, so the same command with
    the same `out` completes a sweep.
    """
    loader = GlobalHydra.instance().config_loader()
    with as_input_error(name, ()):
        parsed = OverridesParser.create(loader).parse_overrides(list(overrides))
        jobs = BasicSweeper.split_arguments(parsed, None)[0]
    swept = [each.get_key_element() for each in parsed if each.is_sweep_override()]
    for job in jobs:
        composed(name, job)  # A misspelt key stops the sweep before any job starts.
    first = composed(name, jobs[0])
    if first.get("resume") is not None:
        raise InputError("resume= takes one run. To complete a sweep, repeat it with its out=DIR.")
    root = RunFolder.for_output(first.out, f"{name}_sweep")
    if root.exists or root.path.is_file():
        raise InputError(f"out={root.path} holds a single run: give the sweep a new folder.")
    labels = _labels(jobs, swept)
    jobs = [
        [
            *(each for each in job if not each.lstrip("+").startswith(("out=", "hydra"))),
            f"out={quoted(str(root.path / label))}",
        ]
        for job, label in zip(jobs, labels, strict=True)
    ]

    hydra_own = [each for each in overrides if each.lstrip("+").startswith("hydra")]
    config = composed(name, [*_quiet_hydra(root.path), *hydra_own, *jobs[0]])
    launcher = Plugins.instance().instantiate_launcher(
        hydra_context=HydraContext(loader, Callbacks(config)),
        task_function=partial(_job, name, workflow),
        config=config,
    )
    notices.print(f"Running {len(jobs)} jobs in {root.path}")
    codes = _launched(launcher, jobs)
    failed = [label for label, code in zip(labels, codes, strict=True) if code]
    notices.print(f"{len(jobs) - len(failed)} of {len(jobs)} jobs finished in {root.path}")
    if failed:
        notices.print(f"Failed: {', '.join(failed)}")
    return BAD_INPUT if BAD_INPUT in codes else int(bool(failed))


def _launched(launcher: Launcher, jobs: list[list[str]]) -> list[int]:
    """Each job's exit code. A worker that is killed takes joblib's whole pool with it."""
    for _ in range(_LAUNCHES):
        try:
            return [job.return_value for job in launcher.launch(jobs, initial_job_idx=0)]
        except BrokenExecutor:
            notices.print("A worker was killed. The unfinished jobs go on from their checkpoints.")
    raise OSError("workers keep being killed, perhaps for memory: lower hydra.launcher.n_jobs")


def _job(name: str, workflow: Workflow, raw: DictConfig) -> int:
    def run() -> None:
        config = checked(name, raw)
        folder = RunFolder.at(config.out)
        if folder.exists:
            stored = folder.config(type(config))
            seed = stored.seed if config.seed is None else config.seed
            if stored != replace(config, out=stored.out, seed=seed):
                raise InputError(f"{folder.path} holds a run with other settings: give a new out.")
            if folder.finished:
                return
            if name.startswith("train"):
                config = replace(config, resume=config.out)
        with quiet():
            workflow(config)
        notices.print(f"Finished {folder.path}")

    return reported(run, f"{raw.out}: ")


def _labels(jobs: Sequence[Sequence[str]], swept: Sequence[str]) -> list[str]:
    """Folder names such as `agent-dqn_seed-3`."""
    labels: list[str] = []
    for job in jobs:
        pairs = [each.partition("=")[::2] for each in job]
        text = "_".join(f"{key}-{Path(value).name}" for key, value in pairs if key in swept)
        label = re.sub(r"[^\w.-]+", "", text)[:120] or "job"
        labels.append(f"{label}_{len(labels)}" if label in labels else label)
    return labels


def _quiet_hydra(root: Path) -> list[str]:
    """Hydra keeps its own files in one corner of the sweep, and leaves logging alone."""
    return [
        f"hydra.sweep.dir={quoted(str(root / '.hydra'))}",
        "hydra.sweep.subdir=.",
        "hydra.output_subdir=null",
        "hydra/job_logging=none",
        "hydra/hydra_logging=none",
    ]
