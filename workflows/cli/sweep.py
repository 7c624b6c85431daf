"""`-m`: Hydra's sweeper chooses the jobs and its launcher runs them, each in a run folder."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobStatus
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf, read_write

from ...physics import InputError
from ...reports.console import quiet
from ...store.loader import open_stored
from ...store.run_folder import RunFolder
from ..tasks.table import included, including
from ..train import made_with
from .composition import as_input_error, checked, composed, first_job, parsed
from .hydra_settings import named_folder, require_supported, words_of
from .launching import launched, out_of_requeues
from .outcome import BAD_INPUT, reported, tell
from .overrides import quoted

Workflow = Callable[[Any], None]


def sweep(
    name: str, workflow: Workflow, overrides: Sequence[str], primary: str | None = None
) -> int:
    """Run the jobs in folders of one sweep folder, and return the exit code.

    A job that finished earlier is skipped and an interrupted one goes on, so the same command with
    the same `out` completes a sweep.
    """
    first = first_job(overrides)
    given = composed(name, first, primary)
    with as_input_error(name, ()):
        require_supported(given, sweep=True)
        out = named_folder(given, sweep=True)
    if given.get("resume") is not None:
        raise InputError("resume= takes one run. To complete a sweep, repeat it with its out=DIR.")
    kind = given.hydra.runtime.choices["hydra/sweeper"]
    optimising = not given.hydra.sweeper._target_.endswith(".BasicSweeper")
    if optimising and not name.startswith("train"):
        raise InputError(
            f"hydra/sweeper={kind} minimises a validation score, which only train.py has: "
            "leave it out, and list the values as key=a,b,c."
        )
    for each in () if optimising else parsed(overrides):
        if each.is_interval_sweep():
            raise InputError(f"{each.input_line} needs a sweeper such as hydra/sweeper=optuna.")
    arguments = [
        each.input_line or "" for each in parsed(overrides) if not each.is_hydra_override()
    ]
    params = [f"{key}={value}" for key, value in (given.hydra.sweeper.get("params") or {}).items()]
    swept = {
        each.get_key_element(): each.is_sweep_override() for each in parsed(params + arguments)
    }
    composed(name, first_job([*params, *overrides]), primary)

    root = RunFolder.for_output(out, f"{name}_sweep")
    if root.exists or root.path.is_file():
        raise InputError(f"out={root.path} holds a single run: give the sweep a new folder.")
    places = [f"hydra.sweep.dir={quoted(str(root.path))}", "hydra.sweep.subdir=."]
    config = composed(name, [*first, *places], primary)
    with read_write(config.hydra):
        config.hydra.overrides.task = arguments
    own = words_of(given, "hydra")
    fixed = {key for key, several in swept.items() if not several}
    jobs = _Jobs(lambda job: composed(name, [*own, *job], primary), root.path, fixed, optimising)
    try:
        _sweeper(config, partial(_job, name, workflow, primary, list(included)), jobs).sweep(
            arguments
        )
    except (InputError, OSError):
        raise
    except Exception as error:
        said = f"hydra/sweeper={kind} has stopped: {str(error).splitlines()[0]}"
        if not any(jobs.codes.values()):
            raise InputError(said) from None
        tell(said)
    return jobs.summed_up()


def _sweeper(config: DictConfig, job: Callable[[DictConfig], int], jobs: "_Jobs") -> Any:
    """Hydra's sweeper, with `jobs` between it and its launcher."""
    context = HydraContext(GlobalHydra.instance().config_loader(), Callbacks(config))
    sweeper = Plugins.instance().instantiate_sweeper(
        hydra_context=context, task_function=job, config=config
    )
    worker: Any = getattr(sweeper, "sweeper", sweeper)  # Plugins keep their workings one level in.
    jobs.launcher, worker.launcher = worker.launcher, jobs
    return sweeper


@dataclass
class _Jobs:
    """The launcher that a sweeper sees. It gives each job a folder, and returns its value."""

    composed: Callable[[Sequence[str]], DictConfig]
    root: Path
    fixed: set[str]
    """The keys that all jobs share."""
    optimising: bool
    launcher: Launcher = field(init=False)
    codes: dict[str, int] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    """Minus the best validation score of each job, where the sweeper optimises."""

    def launch(self, jobs: Sequence[Sequence[str]], initial_job_idx: int) -> Sequence[JobReturn]:
        """Run one batch of the sweeper's jobs, each a list of overrides."""
        labels = [self._label(job) for job in jobs]
        placed = [
            [*job, f"out={quoted(str(self.root / label))}"]
            for job, label in zip(jobs, labels, strict=True)
        ]
        tell(f"Running {len(jobs)} jobs in {self.root}")
        returns = launched(self.launcher, placed, initial_job_idx)
        for label, each in zip(labels, returns, strict=True):
            self.codes[label] = each.return_value
            if self.optimising and each.return_value:
                each.status, each.return_value = JobStatus.FAILED, RuntimeError(f"{label} failed.")
            elif self.optimising:
                history = open_stored(RunFolder(self.root / label), "best").history
                each.return_value = self.values[label] = -max(history["score"])
        return returns

    def summed_up(self) -> int:
        """Say how the jobs have ended, and return the exit code."""
        failed, count = [label for label, code in self.codes.items() if code], len(self.codes)
        tell(f"{count - len(failed)} of {count} jobs finished in {self.root}")
        if self.values:
            label, value = min(self.values.items(), key=lambda pair: pair[1])
            tell(f"Best: {self.root / label}, with a validation score of {-value:.4g}")
        if failed:
            tell(f"Failed: {', '.join(failed)}. The same command with out={self.root} goes on.")
        return BAD_INPUT if BAD_INPUT in self.codes.values() else int(bool(failed))

    def _label(self, job: Sequence[str]) -> str:
        """`hydra.sweep.subdir`, or else a name such as `agent-dqn_seed-3`."""
        config, number = self.composed(job), len(self.codes)
        with as_input_error("", ()), read_write(config.hydra):
            config.hydra.job.num = number
            label = OmegaConf.select(config, "hydra.sweep.subdir")
        if label in self.codes:
            raise InputError(f"hydra.sweep.subdir is {label} for two jobs: add ${{hydra.job.num}}.")
        if label is None:
            pairs = [each.partition("=")[::2] for each in job]
            parts = [f"{key}-{Path(value).name}" for key, value in pairs if key not in self.fixed]
            label = re.sub(r"[^\w.-]+", "", "_".join(parts))[:120] or "job"
            label += f"_{number}" * (label in self.codes)
        self.codes[str(label)] = 0
        return str(label)


def _job(
    name: str, workflow: Workflow, primary: str | None, task_files: Sequence[Path], raw: DictConfig
) -> int:
    def run() -> None:
        with including(task_files):  # A worker has not seen the command line.
            config = checked(name, _as_single_run(name, primary, raw))
            trains = name.startswith("train")
            if (folder := RunFolder.at(config.out)).exists:
                if not (made_with(folder, config) if trains else folder.made_with(config)):
                    raise InputError(
                        f"{folder.path} holds a run with other settings: give a new out."
                    )
                if folder.finished:
                    return
                config = replace(config, resume=config.out) if trains else config
            with quiet():
                workflow(config)
        tell(f"Finished {folder.path}")

    return reported(partial(out_of_requeues, run), f"{raw.out}: ")


def _as_single_run(name: str, primary: str | None, raw: DictConfig) -> DictConfig:
    """Composed again, since a launcher knows nothing of the defaults that follow an option."""
    holder: Any = HydraConfig.instance()
    job = holder.cfg
    with warnings.catch_warnings(action="ignore"):  # The sweep has given them.
        config = composed(name, words_of(job, "task"), primary)
    holder.cfg = job  # For ${hydra:job.num}.
    OmegaConf.copy_cache(raw, config)  # For ${now:...}.
    return config
