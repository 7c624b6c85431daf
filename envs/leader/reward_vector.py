"""The leader's reward term by term, for multi-objective RL."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box

from .layout import REWARD_TERMS


class RewardVector(gymnasium.Wrapper[Any, Any, Any, Any], gymnasium.utils.RecordConstructorArgs):
    """The reward becomes its weighted terms: stop, time, comfort and energy.

    Their sum is the usual reward. `reward_space` and `reward_dim` are MO-Gymnasium's.
    """

    def __init__(self, env: gymnasium.Env[Any, Any]) -> None:
        gymnasium.utils.RecordConstructorArgs.__init__(self)
        gymnasium.Wrapper.__init__(self, env)
        self.reward_dim = len(REWARD_TERMS)
        self.reward_space = Box(-np.inf, np.inf, (self.reward_dim,), np.float32)
        # MO-Gymnasium's wrappers and agents look for both on the innermost environment.
        vars(self.unwrapped).update(reward_dim=self.reward_dim, reward_space=self.reward_space)

    def step(self, action: Any) -> tuple[Any, Any, bool, bool, dict[str, Any]]:
        """As the environment's, with a reward of [term] in the order of `REWARD_TERMS`."""
        observation, _, terminated, truncated, info = self.env.step(action)
        reward = np.array([info[term] for term in REWARD_TERMS], np.float32)
        return observation, reward, terminated, truncated, info
