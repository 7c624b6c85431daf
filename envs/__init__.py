"""Gymnasium and PettingZoo environments. Importing this package registers their ids."""

import gymnasium

from .leader.env import LeaderEnv
from .leader.settings import LeaderSettings, RewardWeights
from .leader.task import LeaderTask

__all__ = ["LeaderEnv", "LeaderSettings", "LeaderTask", "RewardWeights"]

gymnasium.register(
    "vcts/Leader-v0",
    entry_point="vcts.envs.leader.env:LeaderEnv",
    vector_entry_point="vcts.envs.leader.vector:LeaderVectorEnv",
)
