"""`train.py`: begin the training of a leader or a follower, or go on with one."""

import os
from dataclasses import replace
from typing import Any

from ..conf.follower_config import FollowerTrainConfig
from ..conf.gap_config import GapTrainConfig
from ..conf.lines_config import LinesTrainConfig
from ..conf.train_config import TrainConfig
from ..physics import InputError
from ..reports.console import results as terminal
from ..store.run_folder import RunFolder
from ..trainers.devices import require_device
from . import train_follower, train_gap, train_leader, train_lines
from .composition import schema


def train(config: TrainConfig) -> None:
    if config.resume is not None:
        resume(RunFolder.at(config.resume), config.device)
    elif config.out is not None and _is_repeated(folder := RunFolder.at(config.out), config):
        resume(folder, config.device)
    else:
        _trainer(config).begin(config)


def _trainer(config: TrainConfig) -> Any:
    """The module that can `begin` this kind of training, and `go_on` with it."""
    kinds = {
        FollowerTrainConfig: train_follower,
        GapTrainConfig: train_gap,
        LinesTrainConfig: train_lines,
    }
    return kinds.get(type(config), train_leader)


def _is_repeated(folder: RunFolder, config: TrainConfig) -> bool:
    """Whether this command comes again after a solver's failure, or because Slurm requeued it."""
    if not folder.exists or schema(folder.record()["workflow"]) is not type(config):
        return False
    requeued = os.environ.get("SLURM_RESTART_COUNT", "0") != "0"
    return (requeued or "solver_failed" in folder.record()) and folder.made_with(config)


def resume(folder: RunFolder, device: str) -> None:
    if not (workflow := folder.record()["workflow"]).startswith("train"):
        raise InputError(f"resume={folder.path} holds no training: run its command again instead.")
    if folder.finished:
        terminal.print(f"The run in {folder.path} has finished already.", soft_wrap=True)
        return
    config = replace(folder.config(schema(workflow)), device=device)
    require_device(device)
    with folder.locked():
        if folder.finished:
            return
        _trainer(config).go_on(folder, config)
        folder.finish()
