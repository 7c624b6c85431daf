"""`vcts/Follower-v0`: the agent commands the force of the last train of a set."""

from typing import Any

import gymnasium

from ...convoy import Convoy
from ..leader.task import require_known_options
from .episode import Episode
from .observations import Features, spaces
from .task import FollowerTask


class FollowerEnv(gymnasium.Env[Features, Any]):
    """Each episode draws a timetable, unless `reset(options={"scheduled_s": 900})` gives one."""

    metadata = {"render_modes": ["rgb_array"], "render_fps": 10}  # noqa: RUF012

    def __init__(self, task: FollowerTask | None = None, render_mode: str | None = None) -> None:
        self.task, self.render_mode = task or FollowerTask(), render_mode
        self.observation_space, self.action_space = spaces()
        self.train = self.task.convoy.followers
        self.assisted = False
        """Set by the wrapper `PsoMpcCorrection`."""
        self._episode: Episode | None = None

    @property
    def convoy(self) -> Convoy:
        """The set of this episode. Its `result()` has the trajectories."""
        if self._episode is None:
            raise gymnasium.error.ResetNeeded("No trip has begun: call reset().")
        return self._episode.convoy

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Features, dict[str, Any]]:
        super().reset(seed=seed)
        require_known_options(options)
        self._episode = Episode(self.task, [self.train], self.assisted, self.np_random, options)
        return self._episode.observation(self.train), self._episode.info(self.train)

    def step(self, action: Any) -> tuple[Features, float, bool, bool, dict[str, Any]]:
        episode, train = self._episode, self.train
        if episode is None or episode.over:
            raise gymnasium.error.ResetNeeded("No trip is under way: call reset().")
        episode.advance({train: action})
        ends = episode.terminated, episode.truncated
        return episode.observation(train), episode.reward(train), *ends, episode.info(train)

    def render(self) -> Any:
        if self.render_mode != "rgb_array":
            return None
        from .rendering import draw

        return draw(self.convoy.result())
