"""`vcts/Leader-v0`: one train, one notch for each stage of the leg."""

from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode

from ...physics import Trajectory
from ..shells.single import SingleShell, Step, reset_needed
from ..shells.specs import task_of
from ..shells.vector import VectorShell
from .actions import handle_level
from .batch import LeaderBatch
from .episode import step
from .layout import INFO, LeaderTrip
from .task import LeaderTask

_info, _done = LeaderTrip.reader(*INFO), LeaderTrip.reader("done")


class LeaderEnv(SingleShell[LeaderBatch]):
    """Each episode draws a timetable, unless `reset(options={"scheduled_s": 900})` gives one."""

    def __init__(self, task: LeaderTask | None = None, render_mode: str | None = None) -> None:
        self.task = task_of(LeaderTask, task)
        super().__init__(LeaderBatch(self.task, 1), render_mode)
        self._shape = self.observation_space.shape

    def trajectory(self) -> Trajectory:
        """The trip so far, cell by cell."""
        return self._batch.trajectory(0)

    def step(self, action: Any) -> Step:
        """The shell's, written out: its further calls would add a tenth to these microseconds."""
        if not self._running:
            raise reset_needed()
        batch, observation = self._batch, np.empty(self._shape, np.float32)
        level, trains = handle_level(action, self.task.settings.actions), batch.trains
        reward = step(batch.packed, trains, 0, level, batch.handles[0], observation)
        self._running = not (over := _done(trains)[0])
        return observation, reward, over, False, dict(zip(INFO, _info(trains)))  # noqa: B905

    def _info(self) -> dict[str, Any]:
        return dict(zip(INFO, _info(self._batch.trains)))  # noqa: B905 - the check is slow.


class LeaderVectorEnv(VectorShell[LeaderBatch]):
    """The reset option `scheduled_s` takes one timetable for all trains, or one for each."""

    def __init__(
        self,
        num_envs: int = 1,
        task: LeaderTask | None = None,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
    ) -> None:
        self.task = task_of(LeaderTask, task)
        batch = LeaderBatch(self.task, num_envs)
        super().__init__(batch, render_mode, max_episode_steps, autoreset_mode)
