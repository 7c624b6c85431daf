"""`train.py`: begin the training of any kind of task, or go on with one."""

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..conf.train_config import BaseTrainConfig
from ..formats.typed import flattened, plain
from ..physics import InputError
from ..reports.console import results as terminal
from ..store.loader import open_stored
from ..store.run_folder import RunFolder
from ..trainers.devices import prepare_torch, require_device
from ..trainers.tensorboard_log import TensorBoardLog
from ..trainers.training import train_to_the_end
from .tasks.recipe import Inputs, Job, Training, free_kind
from .tasks.table import kind_of, schema


def train(config: BaseTrainConfig) -> None:
    """Begin a run, or go on with the one that `resume` names or that this command left."""
    if config.resume is not None:
        resume(RunFolder.at(config.resume), config.device)
    elif config.out is not None and _is_repeated(folder := RunFolder.at(config.out), config):
        resume(folder, config.device)
    else:
        begin(config)


def begin(config: BaseTrainConfig) -> None:
    """Train in a new run folder. Bad input is refused before that is made."""
    kind, recipe = free_kind("train", config), _recipe(config)
    require_device(config.device)
    inputs = recipe.read(config)
    config = recipe.settle(config, inputs)
    label = recipe.label.format(agent=config.agent["name"]) or kind.options[0]
    Job(config, inputs, _prepared(config, inputs), label).run(kind.workflow("train"))


def resume(folder: RunFolder, device: str) -> None:
    """Finish an interrupted training, under its own settings but on `device`."""
    if not (workflow := folder.record()["workflow"]).startswith("train"):
        raise InputError(f"resume={folder.path} holds no training: run its command again instead.")
    if folder.finished:
        terminal.print(f"The run in {folder.path} has finished already.", soft_wrap=True)
        return
    config = replace(folder.config(schema(workflow)), device=device)
    require_device(device)
    with folder.locked():
        if not folder.finished:
            go_on(folder, config)
            folder.finish()


def go_on(folder: RunFolder, config: BaseTrainConfig) -> None:
    """Train from the last checkpoint and the inputs in a folder that the caller has locked."""
    _prepared(config, Inputs.kept_in(folder))(folder)


def made_with(folder: RunFolder, config: BaseTrainConfig) -> bool:
    """Whether these settings began the training in `folder`, which holds them as settled."""
    if folder.record()["workflow"] != kind_of("train", config).workflow("train"):
        return False
    stored = folder.config(type(config))
    if (stored.agent["name"], stored.agent_settings()) == (
        config.agent["name"],
        config.agent_settings(),
    ):
        config = replace(config, agent=stored.agent)  # An earlier release stored fewer settings.
    with warnings.catch_warnings(action="ignore"):  # They were given when the run began.
        return folder.made_with(config) or folder.made_with(
            _recipe(config).settle(config, Inputs.kept_in(folder))
        )


def _recipe(config: BaseTrainConfig) -> Training:
    return kind_of("train", config).load_recipe().training


def _prepared(config: Any, inputs: Inputs) -> Callable[[RunFolder], None]:
    recipe = _recipe(config)
    task = recipe.task(config, inputs)
    prepare_torch()
    learner = recipe.learner(config, task)

    def work(folder: RunFolder) -> None:
        headline = tuple(f"validation/{name}" for name in recipe.headline)
        log = TensorBoardLog(folder.path / "tensorboard", flattened(plain(config)), headline)
        train_to_the_end(folder.path, config, learner, recipe.validator(config, task), log)
        recipe.comparison(config, task, [open_stored(folder, "best")], folder)

    return work


def _is_repeated(folder: RunFolder, config: BaseTrainConfig) -> bool:
    """Whether this command comes again after a solver's failure, or because Slurm requeued it."""
    requeued = os.environ.get("SLURM_RESTART_COUNT", "0") != "0"
    again = folder.exists and (requeued or "solver_failed" in folder.record())
    return again and made_with(folder, config)
