"""`vcts/Follower-v0`: the agent commands the force of the last train of a set."""

from ...convoy import Convoy
from ..shells.single import SingleShell
from ..shells.specs import task_of
from .batch import FollowerBatch
from .task import FollowerTask


class FollowerEnv(SingleShell[FollowerBatch]):
    """Each episode draws a timetable, unless `reset(options={"scheduled_s": 900})` gives one."""

    def __init__(self, task: FollowerTask | None = None, render_mode: str | None = None) -> None:
        self.task = task_of(FollowerTask, task)
        self.train = self.task.convoy.followers
        super().__init__(FollowerBatch(self.task, [self.train]), render_mode)

    @property
    def convoy(self) -> Convoy:
        """The set of this episode. Its `result()` has the trajectories."""
        return self._batch.episode.convoy

    @property
    def assisted(self) -> bool:
        """Whether actions correct PSO-MPC. The wrapper `PsoMpcCorrection` sets it."""
        return self._batch.assisted

    @assisted.setter
    def assisted(self, assisted: bool) -> None:
        self._batch.assisted = assisted
