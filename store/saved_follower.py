"""Opening the follower, or the gap follower, that a training run has saved."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gymnasium.spaces import Box, Space, flatdim

from ..agents.learner import Network
from ..envs import AgentFollower, FollowerSettings, GapSettings
from ..envs.follower.observations import Features, spaces
from ..envs.gap.observations import spaces as gap_spaces
from ..physics import InputError
from . import checkpoints
from .run_folder import RunFolder

WORKFLOW, GAP_WORKFLOW = "train_follower", "train_gap"
LEADER = "leader"
"""The folder in a follower's run with a copy of the trained leader that it learned behind."""

History = dict[str, list[float]]
"""Each validation figure during a training."""


@dataclass(frozen=True, eq=False)
class GapPolicy:
    """From an observation of `vcts/GapFollower-v0` to an action."""

    name: str
    settings: GapSettings
    network: Network
    history: History

    def __call__(self, observation: Features) -> int:
        return int(self.network(observation).argmax())


def load_follower(run: str | Path, checkpoint: str = "best") -> AgentFollower:
    """Open the "best" or "last" follower of a run folder, as a controller for `run_convoy`."""
    folder = follower_folder(run)
    follower, _ = open_follower(folder, checkpoint)
    _warn_if_unfinished(folder)
    return follower


def load_gap_follower(run: str | Path, checkpoint: str = "best") -> GapPolicy:
    """Open the "best" or "last" gap follower of a run folder."""
    if not holds_gap_follower(folder := RunFolder.at(run)):
        raise InputError(
            f"{run} holds no gap follower: give a folder that train.py env=gap_follower has "
            "written."
        )
    policy = open_gap_follower(folder, checkpoint)
    _warn_if_unfinished(folder)
    return policy


def open_follower(folder: RunFolder, checkpoint: str) -> tuple[AgentFollower, History]:
    settings, assisted = folder.config(FollowerSettings, "env"), folder.config(bool, "env.assisted")
    network, history = _network(folder, checkpoint, *spaces(extra=assisted))
    return AgentFollower(network, settings, assisted), history


def open_gap_follower(folder: RunFolder, checkpoint: str) -> GapPolicy:
    name, settings = folder.path.resolve().name, folder.config(GapSettings, "env")
    return GapPolicy(name, settings, *_network(folder, checkpoint, *gap_spaces()))


def holds_follower(folder: RunFolder) -> bool:
    return folder.exists and folder.record()["workflow"] == WORKFLOW


def holds_gap_follower(folder: RunFolder) -> bool:
    return folder.exists and folder.record()["workflow"] == GAP_WORKFLOW


def follower_folder(run: str | Path) -> RunFolder:
    if holds_gap_follower(folder := RunFolder.at(run)):
        raise InputError(f"{run} holds a gap follower: use evaluate.py run={run}")
    if not holds_follower(folder):
        raise InputError(
            f"{run} holds no trained follower: give a folder that train.py env=follower has "
            "written. A trained leader is given as run=DIR."
        )
    return folder


def _network(
    folder: RunFolder, checkpoint: str, observations: Box, actions: Space
) -> tuple[Network, History]:
    with checkpoints.opened(folder.path / "checkpoints" / f"{checkpoint}.pt") as state:
        network, history = Network.from_state(state["network"]), state["history"]
        outputs = network(observations.low)
        if outputs.shape != (flatdim(actions),) or not np.isfinite(outputs).all():
            raise ValueError("its network does not fit this run")
    return network, history


def _warn_if_unfinished(folder: RunFolder) -> None:
    if not folder.finished:
        warnings.warn(f"The training in {folder.path} has not finished.", stacklevel=3)
