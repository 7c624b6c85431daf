"""`train.py`: begin the training of a leader or a follower, or go on with one."""

from dataclasses import replace

from ..compat import forwarding
from ..conf.follower_config import FollowerTrainConfig
from ..conf.train_config import TrainConfig
from ..physics import InputError
from ..reports.console import results as terminal
from ..store.run_folder import RunFolder
from ..store.saved_follower import WORKFLOW
from ..trainers.devices import require_device
from . import train_follower, train_leader


def train(config: TrainConfig) -> None:
    if config.resume is not None:
        resume(RunFolder.at(config.resume), config.device)
    elif isinstance(config, FollowerTrainConfig):
        train_follower.begin(config)
    else:
        train_leader.begin(config)


def resume(folder: RunFolder, device: str) -> None:
    schemas = {"train": TrainConfig, WORKFLOW: FollowerTrainConfig}
    if (workflow := folder.record()["workflow"]) not in schemas:
        raise InputError(f"resume={folder.path} holds no training: run its command again instead.")
    if folder.finished:
        terminal.print(f"The run in {folder.path} has finished already.", soft_wrap=True)
        return
    config = replace(folder.config(schemas[workflow]), device=device)
    require_device(device)
    with folder.locked():
        if folder.finished:
            return
        if isinstance(config, FollowerTrainConfig):
            train_follower.go_on(folder, config)
        else:
            train_leader.go_on(folder, config)
        folder.finish()


__getattr__ = forwarding(__name__)
