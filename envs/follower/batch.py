"""One set, in which agents drive some followers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...physics.line import Array
from ..shells.batch import Batch, Flags, Options, Pixels, Worlds
from ..shells.single import reset_needed
from .episode import Episode
from .observations import spaces
from .task import FollowerTask


class FollowerBatch(Batch):
    """A single world. Several `trains` need the names of their `agents`."""

    options = ("scheduled_s",)

    def __init__(
        self, task: FollowerTask, trains: Sequence[int], agents: Sequence[str] = ()
    ) -> None:
        super().__init__(1, *spaces(), agents)
        self.task, self.trains, self.assisted = task, trains, False
        self._episode: Episode | None = None

    @property
    def episode(self) -> Episode:
        """The latest, which may be over."""
        if self._episode is None:
            raise reset_needed()
        return self._episode

    def start(self, worlds: Worlds, options: Options) -> None:
        self._episode = Episode(self.task, self.trains, self.assisted, self.generators[0], options)
        self.observations[:] = [self._episode.observation(train) for train in self.trains]

    def step(self, actions: Any) -> tuple[Array, Flags, Flags]:
        episode, trains = self.episode, self.trains
        episode.advance(dict(zip(trains, actions[0] if self.agents else actions, strict=True)))
        self.observations[:] = [episode.observation(train) for train in trains]
        ends = episode.terminated, episode.truncated
        terminated, truncated = (self._each([end] * len(trains)) for end in ends)
        rewards = [episode.reward(train) for train in trains]
        return self._each(rewards), terminated, truncated

    def infos(self) -> list[dict[str, Any]]:
        return [self.episode.info(train) for train in self.trains]

    def draw(self, world: int) -> Pixels:
        from .rendering import draw

        return draw(self.episode.convoy.result())

    def _each(self, values: list[Any]) -> Any:
        return np.array([values] if self.agents else values)
