"""Gymnasium and PettingZoo environments. Importing this package registers their ids."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import gymnasium
from gymnasium.envs.registration import WrapperSpec

from .leader.env import LeaderEnv
from .leader.reward_vector import RewardVector
from .leader.settings import LeaderSettings, RewardWeights
from .leader.task import LeaderTask
from .lines.drivers import agent_driver
from .lines.env import LinesEnv
from .lines.settings import LinesSettings
from .lines.splits import Exercise, frozen_split
from .lines.task import LinesTask

if TYPE_CHECKING:
    from .follower.controllers import AgentFollower
    from .follower.correction import PsoMpcCorrection
    from .follower.env import FollowerEnv
    from .follower.parallel import FollowersParallelEnv
    from .follower.settings import FollowerSettings, FollowerWeights
    from .follower.task import FollowerTask

__all__ = [
    "AgentFollower",
    "Exercise",
    "FollowerEnv",
    "FollowerSettings",
    "FollowerTask",
    "FollowerWeights",
    "FollowersParallelEnv",
    "LeaderEnv",
    "LeaderSettings",
    "LeaderTask",
    "LinesEnv",
    "LinesSettings",
    "LinesTask",
    "PsoMpcCorrection",
    "RewardVector",
    "RewardWeights",
    "agent_driver",
    "frozen_split",
]

# These load the convoy and PettingZoo, which someone who trains a leader should not wait for.
_FOLLOWER_MODULES = {
    "AgentFollower": "controllers",
    "FollowerEnv": "env",
    "FollowerSettings": "settings",
    "FollowerTask": "task",
    "FollowerWeights": "settings",
    "FollowersParallelEnv": "parallel",
    "PsoMpcCorrection": "correction",
}


def __getattr__(name: str) -> Any:
    if name not in _FOLLOWER_MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".follower.{_FOLLOWER_MODULES[name]}", __name__), name)


gymnasium.register(
    "vcts/Leader-v0",
    entry_point="vcts.envs.leader.env:LeaderEnv",
    vector_entry_point="vcts.envs.leader.vector:LeaderVectorEnv",
)
gymnasium.register(
    "vcts/Lines-v0",
    entry_point="vcts.envs.lines.env:LinesEnv",
    vector_entry_point="vcts.envs.lines.env:LinesVectorEnv",
)
gymnasium.register("vcts/Follower-v0", entry_point="vcts.envs.follower.env:FollowerEnv")
gymnasium.register(
    "vcts/PsoMpcFollower-v0",
    entry_point="vcts.envs.follower.env:FollowerEnv",
    additional_wrappers=(
        WrapperSpec("PsoMpcCorrection", "vcts.envs.follower.correction:PsoMpcCorrection", {}),
    ),
)
