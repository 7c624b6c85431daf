"""Parameter sharing: the agents of a team as the environments of one learner."""

from typing import Any

import numpy as np
from gymnasium import Space
from gymnasium.spaces import Box, Discrete
from gymnasium.vector import VectorEnv
from gymnasium.vector.utils import batch_space


class SharedAgents(VectorEnv):
    """A vector environment of [world, agent, ...] with discrete actions, as one of [world × agent].

    `info["active"]` is False for a row whose next step is none of an agent's.
    """

    def __init__(self, teams: VectorEnv) -> None:
        seen: Any = teams.single_observation_space
        actions: Any = teams.single_action_space
        self.teams: Any = teams
        self._shape, self.metadata = (teams.num_envs, seen.shape[0]), teams.metadata
        self.num_envs = teams.num_envs * seen.shape[0]
        own: tuple[Space, Space] = Box(seen.low[0], seen.high[0]), Discrete(actions.nvec[0])
        self.single_observation_space, self.single_action_space = own
        self.observation_space, self.action_space = (batch_space(x, self.num_envs) for x in own)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> Any:
        """Begin an episode in every world."""
        return self._rows(*self.teams.reset(seed=seed, options=options))

    def step(self, actions: Any) -> Any:
        """The actions of rows that are not active are ignored."""
        return self._rows(*self.teams.step(np.reshape(actions, self._shape)))

    def state_dict(self) -> dict[str, Any]:
        """That of the teams."""
        return self.teams.state_dict()

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Go on from a `state_dict`."""
        self.teams.load_state_dict(state)

    def _rows(self, *results: Any) -> tuple[Any, ...]:
        *arrays, info = results
        rows = (each.reshape(self.num_envs, *each.shape[2:]) for each in arrays)
        return *rows, {"active": info["active"].ravel()}
