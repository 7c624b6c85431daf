"""Gymnasium and PettingZoo environments. Importing this package registers their ids."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import gymnasium
from gymnasium.envs.registration import WrapperSpec

from ..compat import forwarding
from .leader.env import LeaderEnv
from .leader.reward_vector import RewardVector
from .leader.settings import LeaderSettings, RewardWeights
from .leader.task import LeaderTask

if TYPE_CHECKING:
    from .follower.controllers import AgentFollower
    from .follower.correction import PsoMpcCorrection
    from .follower.env import FollowerEnv
    from .follower.parallel import FollowersParallelEnv
    from .follower.settings import FollowerSettings, FollowerWeights
    from .follower.task import FollowerTask
    from .gap.env import GapFollowerEnv
    from .gap.settings import GapSettings
    from .gap.task import GapTask
    from .lines.drivers import agent_driver
    from .lines.env import LinesEnv
    from .lines.settings import LinesSettings
    from .lines.splits import Exercise, frozen_split
    from .lines.task import LinesTask
    from .traffic.drive.env import DriveEnv
    from .traffic.drive.task import DriveTask
    from .traffic.settings import TrafficSettings

__all__ = [
    "AgentFollower",
    "DriveEnv",
    "DriveTask",
    "Exercise",
    "FollowerEnv",
    "FollowerSettings",
    "FollowerTask",
    "FollowerWeights",
    "FollowersParallelEnv",
    "GapFollowerEnv",
    "GapSettings",
    "GapTask",
    "LeaderEnv",
    "LeaderSettings",
    "LeaderTask",
    "LinesEnv",
    "LinesSettings",
    "LinesTask",
    "PsoMpcCorrection",
    "RewardVector",
    "RewardWeights",
    "TrafficSettings",
    "agent_driver",
    "frozen_split",
]

# Someone who trains a leader should not wait for these, which load the convoy and PettingZoo.
_LATER = {
    "AgentFollower": "follower.controllers",
    "DriveEnv": "traffic.drive.env",
    "DriveTask": "traffic.drive.task",
    "Exercise": "lines.splits",
    "FollowerEnv": "follower.env",
    "FollowerSettings": "follower.settings",
    "FollowerTask": "follower.task",
    "FollowerWeights": "follower.settings",
    "FollowersParallelEnv": "follower.parallel",
    "GapFollowerEnv": "gap.env",
    "GapSettings": "gap.settings",
    "GapTask": "gap.task",
    "LinesEnv": "lines.env",
    "LinesSettings": "lines.settings",
    "LinesTask": "lines.task",
    "PsoMpcCorrection": "follower.correction",
    "TrafficSettings": "traffic.settings",
    "agent_driver": "lines.drivers",
    "frozen_split": "lines.splits",
}


def __getattr__(name: str) -> Any:
    if name not in _LATER:
        return forwarding(__name__)(name)
    return getattr(import_module(f".{_LATER[name]}", __name__), name)


gymnasium.register(
    "vcts/Leader-v0",
    entry_point="vcts.envs.leader.env:LeaderEnv",
    vector_entry_point="vcts.envs.leader.env:LeaderVectorEnv",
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
gymnasium.register("vcts/GapFollower-v0", entry_point="vcts.envs.gap.env:GapFollowerEnv")
gymnasium.register(
    "vcts/Drive-v0",
    entry_point="vcts.envs.traffic.drive.env:DriveEnv",
    vector_entry_point="vcts.envs.traffic.drive.env:DriveVectorEnv",
)
