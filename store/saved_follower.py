"""A stored policy as a follower, or as a gap follower."""

from dataclasses import dataclass
from pathlib import Path

from ..agents.learner import Network
from ..envs import AgentFollower, FollowerSettings, GapSettings
from ..envs.follower.observations import Features, spaces
from ..envs.gap.observations import spaces as gap_spaces
from ..physics import InputError
from .loader import History, StoredPolicy, load_stored, require_trained
from .run_folder import RunFolder

WORKFLOW, GAP_WORKFLOW = "train_follower", "train_gap"
LEADER = "leader"
"""The folder in a follower's run with a copy of the trained leader that it learned behind."""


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
    return as_follower(load_stored(run, checkpoint))


def load_gap_follower(run: str | Path, checkpoint: str = "best") -> GapPolicy:
    """Open the "best" or "last" gap follower of a run folder."""
    return as_gap_follower(load_stored(run, checkpoint))


def as_follower(stored: StoredPolicy) -> AgentFollower:
    """A controller for `run_convoy`. A policy of another task is refused."""
    require_trained(stored.folder, "follower", "follower", WORKFLOW)
    config = stored.folder.config
    settings, assisted = config(FollowerSettings, "env"), config(bool, "env.assisted")
    return AgentFollower(stored.network_for(*spaces(extra=assisted)), settings, assisted)


def as_gap_follower(stored: StoredPolicy) -> GapPolicy:
    """What chooses the gap. A policy of another task is refused."""
    require_trained(stored.folder, "gap follower", "gap_follower", GAP_WORKFLOW)
    settings = stored.folder.config(GapSettings, "env")
    return GapPolicy(stored.name, settings, stored.network_for(*gap_spaces()), stored.history)


def holds_follower(folder: RunFolder) -> bool:
    """Whether train.py env=follower or env=pso_mpc_follower has written this folder."""
    return folder.exists and folder.record()["workflow"] == WORKFLOW


def follower_folder(run: str | Path) -> RunFolder:
    """The folder of a trained follower. Any other is refused."""
    if not (folder := RunFolder.at(run)).exists:
        raise InputError(
            f"{run} holds no trained follower: give a folder that train.py env=follower has "
            "written. A trained leader is given as run=DIR."
        )
    require_trained(folder, "follower", "follower", WORKFLOW)
    return folder
