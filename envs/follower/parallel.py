"""All the followers of a set at once, as a PettingZoo parallel environment."""

from typing import Any

from ...convoy import Convoy, ConvoySettings
from ..shells.parallel import ParallelShell
from .batch import FollowerBatch
from .task import FollowerTask

Infos = dict[str, dict[str, Any]]


class FollowersParallelEnv(ParallelShell[FollowerBatch]):
    """Agents `follower_1`, `follower_2`, ... each see, act and earn as in `vcts/Follower-v0`."""

    metadata = {**ParallelShell.metadata, "name": "vcts_followers_v0"}  # noqa: RUF012

    def __init__(self, task: FollowerTask | None = None, render_mode: str | None = None) -> None:
        self.task = task or FollowerTask(convoy=ConvoySettings())
        trains = range(1, self.task.convoy.trains)
        agents = [f"follower_{train}" for train in trains]
        super().__init__(FollowerBatch(self.task, trains, agents), render_mode)

    @property
    def convoy(self) -> Convoy:
        """The set of this episode. Its `result()` has the trajectories."""
        return self._batch.episode.convoy
