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
        self._ends = {end: np.full(self.shape, end) for end in (False, True)}

    @property
    def episode(self) -> Episode:
        """The latest, which may be over."""
        if self._episode is None:
            raise reset_needed()
        return self._episode

    def start(self, worlds: Worlds, options: Options) -> None:
        """Build a new set, with a plan and settings that the task draws under `options`."""
        self._episode = Episode(self.task, self.trains, self.assisted, self.generators[0], options)
        self._observe(self._episode)

    def step(self, actions: Any) -> tuple[Array, Flags, Flags]:
        """Drive the set to the next decision. Each result is [1], or [1, agent]."""
        episode, trains = self.episode, self.trains
        episode.advance(dict(zip(trains, actions[0] if self.agents else actions, strict=True)))
        self._observe(episode)
        rewards, ends = [episode.reward(train) for train in trains], self._ends
        return (
            np.array([rewards] if self.agents else rewards),
            ends[episode.terminated].copy(),
            ends[episode.truncated].copy(),
        )

    def over(self, ended: Flags) -> Flags:
        """Whether the one world's episode has ended: [1]."""
        return ended[:, 0] if self.agents else ended  # All end together.

    def infos(self) -> list[dict[str, Any]]:
        """Each driven follower's `TrueState` and reward terms."""
        return [self.episode.info(train) for train in self.trains]

    def draw(self, world: int) -> Pixels:
        """The set's run so far: [height, width, 3]."""
        from .rendering import draw

        return draw(self.episode.convoy.result())

    def _observe(self, episode: Episode) -> None:
        rows = self.observations[0] if self.agents else self.observations
        for row, train in enumerate(self.trains):
            rows[row] = episode.observation(train)
