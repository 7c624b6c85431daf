"""All the followers of a set at once, as a PettingZoo parallel environment."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box
from pettingzoo import ParallelEnv

from ...convoy import Convoy, ConvoySettings
from ...physics import InputError
from .episode import Episode
from .observations import Features, spaces
from .task import FollowerTask

Infos = dict[str, dict[str, Any]]


class FollowersParallelEnv(ParallelEnv[str, Features, Any]):
    """Agents `follower_1`, `follower_2`, ... each see, act and earn as in `vcts/Follower-v0`."""

    metadata = {"name": "vcts_followers_v0", "render_modes": ["rgb_array"], "render_fps": 10}  # noqa: RUF012

    def __init__(self, task: FollowerTask | None = None, render_mode: str | None = None) -> None:
        self.task, self.render_mode = task or FollowerTask(convoy=ConvoySettings()), render_mode
        self._trains = {f"follower_{train}": train for train in range(1, self.task.convoy.trains)}
        self.possible_agents, self.agents = list(self._trains), []
        self._spaces = {agent: spaces() for agent in self._trains}
        low = np.concatenate([observations.low for observations, _ in self._spaces.values()])
        self.state_space = Box(low, -low)
        self._rng = np.random.default_rng()
        self._episode: Episode | None = None

    @property
    def convoy(self) -> Convoy:
        """The set of this episode. Its `result()` has the trajectories."""
        return self._begun().convoy

    def observation_space(self, agent: str) -> gymnasium.Space[Features]:
        return self._spaces[agent][0]

    def action_space(self, agent: str) -> Box:
        return self._spaces[agent][1]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Features], Infos]:
        """PettingZoo's API lets any options through. The one that counts is `scheduled_s`."""
        if seed is not None:
            self._rng = np.random.default_rng(seed)
        self._episode = Episode(self.task, list(self._trains.values()), False, self._rng, options)
        self.agents = list(self._trains)
        return self._each(self._episode.observation), self._each(self._episode.info)

    def step(
        self, actions: dict[str, Any]
    ) -> tuple[dict[str, Features], dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        episode = self._begun()
        if episode.over:
            raise gymnasium.error.ResetNeeded("The trip is over: call reset().")
        if set(actions) != set(self.agents):
            raise InputError(
                f"The actions are for {list(actions)}: give one each to {self.agents}."
            )
        episode.advance({train: actions[agent] for agent, train in self._trains.items()})
        if episode.over:
            self.agents = []
        return (
            self._each(episode.observation),
            self._each(episode.reward),
            dict.fromkeys(self._trains, episode.terminated),
            dict.fromkeys(self._trains, episode.truncated),
            self._each(episode.info),
        )

    def state(self) -> Features:
        """All the observations in one row, for a central critic."""
        return np.concatenate(list(self._each(self._begun().observation).values()))

    def render(self) -> Any:
        if self.render_mode != "rgb_array":
            return None
        from .rendering import draw

        return draw(self.convoy.result())

    def _begun(self) -> Episode:
        if self._episode is None:
            raise gymnasium.error.ResetNeeded("No trip has begun: call reset().")
        return self._episode

    def _each(self, of_train: Any) -> dict[str, Any]:
        return {agent: of_train(train) for agent, train in self._trains.items()}
