"""A batch of one world, as a Gymnasium environment."""

from typing import Any, Generic, TypeVar

import gymnasium
import numpy as np

from .batch import Batch, Options

Family = TypeVar("Family", bound=Batch)
Step = tuple[Any, float, bool, bool, dict[str, Any]]

METADATA = {"render_modes": ["rgb_array"], "render_fps": 10}
ONLY = np.zeros(1, np.intp)
"""The worlds of a batch of one."""


class SingleShell(gymnasium.Env[Any, Any], Generic[Family]):
    """The batch has no axis of agents. It draws from `np_random`."""

    metadata = METADATA

    def __init__(self, batch: Family, render_mode: str | None = None) -> None:
        self._batch, self.render_mode, self._running = batch, render_mode, False
        self.observation_space: Any = batch.observation_space
        self.action_space: Any = batch.action_space
        # Before Gymnasium 1.4, a vector of these writes its autoreset mode into this.
        self.metadata = dict(self.metadata)

    def reset(
        self, *, seed: int | None = None, options: Options | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Begin an episode. Returns its first observation and info."""
        super().reset(seed=seed)
        batch, self._running = self._batch, False
        batch.seed(0, seed, self.np_random)
        self._start(options)
        self._running = True
        return batch.observations[0].copy(), self._info()

    def step(self, action: Any) -> Step:
        """Returns the observation, the reward, terminated, truncated and the info."""
        if not self._running:
            raise reset_needed()
        step = self._advance(action)
        self._running = not (step[2] or step[3])
        return step

    def render(self) -> Any:
        """With `render_mode="rgb_array"`, the episode so far: [height, width, 3]."""
        return self._batch.draw(0) if self.render_mode == "rgb_array" else None

    def _start(self, options: Options | None) -> None:
        self._batch.restart(ONLY, options)

    def _advance(self, action: Any) -> Step:
        """A family whose step takes microseconds replaces this and `_info`, to skip the arrays."""
        rewards, terminated, truncated = self._batch.step([action])
        seen = self._batch.observations[0].copy()
        return seen, rewards.item(), terminated.item(), truncated.item(), self._info()

    def _info(self) -> dict[str, Any]:
        return self._batch.infos()[0]


def reset_needed() -> gymnasium.error.ResetNeeded:
    """The error for a step before a `reset`, or after the end."""
    return gymnasium.error.ResetNeeded("No trip is under way: call reset().")
