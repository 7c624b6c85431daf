"""Opening the follower that a training run has saved."""

import warnings
from pathlib import Path

import numpy as np

from ..agents.learner import Network
from ..envs import AgentFollower, FollowerSettings
from ..envs.follower.observations import spaces
from ..physics import InputError
from . import checkpoints
from .run_folder import RunFolder

WORKFLOW = "train_follower"
LEADER = "leader"
"""The folder in a follower's run with a copy of the trained leader that it learned behind."""


def load_follower(run: str | Path, checkpoint: str = "best") -> AgentFollower:
    """Open the "best" or "last" follower of a run folder, as a controller for `run_convoy`."""
    folder = follower_folder(run)
    follower, _ = open_follower(folder, checkpoint)
    if not folder.finished:
        warnings.warn(f"The training in {run} has not finished.", stacklevel=2)
    return follower


def open_follower(
    folder: RunFolder, checkpoint: str
) -> tuple[AgentFollower, dict[str, list[float]]]:
    """The follower, and each validation figure during its training."""
    settings, assisted = folder.config(FollowerSettings, "env"), folder.config(bool, "env.assisted")
    with checkpoints.opened(folder.path / "checkpoints" / f"{checkpoint}.pt") as state:
        network, history = Network.from_state(state["network"]), state["history"]
        action = network(spaces(extra=assisted)[0].low)
        if action.shape != (1,) or not np.isfinite(action).all():
            raise ValueError("its network does not fit this run")
    return AgentFollower(network, settings, assisted), history


def holds_follower(folder: RunFolder) -> bool:
    return folder.exists and folder.record()["workflow"] == WORKFLOW


def follower_folder(run: str | Path) -> RunFolder:
    if not holds_follower(folder := RunFolder.at(run)):
        raise InputError(
            f"{run} holds no trained follower: give a folder that train.py env=follower has "
            "written. A trained leader is given as run=DIR."
        )
    return folder
