"""`vcts/Lines-v0`, for one train and for many."""

from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode

from ...physics import Leg, Trajectory
from ..leader.actions import handle_level
from ..shells.single import SingleShell, Step
from ..shells.specs import task_of
from ..shells.vector import VectorShell
from .batch import LinesBatch
from .layout import LINES_INFO, LinesTrip
from .task import LinesTask

_info, _done = LinesTrip.reader(*LINES_INFO), LinesTrip.reader("done")


class LinesEnv(SingleShell[LinesBatch]):
    """Each episode draws a leg and a timetable or a price.

    The options `leg`, `scheduled_s` and `price` of `reset` fix them.
    """

    def __init__(self, task: LinesTask | None = None, render_mode: str | None = None) -> None:
        self.task = task_of(LinesTask, task)
        super().__init__(LinesBatch(self.task, 1), render_mode)

    @property
    def leg(self) -> Leg:
        """This episode's line and train."""
        return self._batch.leg(0)

    def trajectory(self) -> Trajectory:
        """The trip so far, cell by cell."""
        return self._batch.trajectory(0)

    def _advance(self, action: Any) -> Step:
        batch = self._batch
        reward = batch.drive(np.array([handle_level(action, self.task.settings.actions)])).item()
        return batch.observations[0].copy(), reward, _done(batch.trains)[0], False, self._info()

    def _info(self) -> dict[str, Any]:
        return dict(zip(LINES_INFO, _info(self._batch.trains), strict=True))


class LinesVectorEnv(VectorShell[LinesBatch]):
    """Each train's every episode draws its own leg."""

    def __init__(
        self,
        num_envs: int = 1,
        task: LinesTask | None = None,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
    ) -> None:
        self.task = task_of(LinesTask, task)
        batch = LinesBatch(self.task, num_envs)
        super().__init__(batch, render_mode, max_episode_steps, autoreset_mode)
