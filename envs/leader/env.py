"""`vcts/Leader-v0`: one train, one notch for each stage of the leg."""

from typing import Any

import gymnasium
import numpy as np

from ...physics import InputError, Trajectory
from ...physics.leg import Cells
from .episode import cell_levels, start, step
from .layout import DONE, INFO, LEVEL, NOTCHES, POSITION, SCHEDULED, SHARE, STATE_SIZE
from .observations import Observation
from .task import LeaderTask


class LeaderEnv(gymnasium.Env[Observation, Any]):
    """Each episode draws a timetable, unless `reset(options={"scheduled_s": 900})` gives one."""

    metadata = {"render_modes": ["rgb_array"], "render_fps": 10}  # noqa: RUF012

    def __init__(self, task: LeaderTask | None = None, render_mode: str | None = None) -> None:
        self.task = task or LeaderTask()
        self.render_mode = render_mode
        observations, self.action_space = self.task.spaces()
        self.observation_space: Any = observations
        self._shape = observations.shape
        self._course = self.task.course
        self._train = np.zeros(STATE_SIZE)
        self._handles: list[tuple[float, float]] = []
        self._over = True

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        fixed = self.task.fixed_timetables(options)
        drawn = self.np_random.uniform(*self.task.trained_range)
        observation = np.empty(self._shape, np.float32)
        start(self._course, self._train, drawn if fixed is None else float(fixed), observation)
        self._handles, self._over = [], False
        return observation, dict(zip(INFO, self._train.tolist(), strict=False))

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if self._over:
            raise gymnasium.error.ResetNeeded("No trip is under way: call reset().")
        notch = int(action)
        if notch != action or not 0 <= notch < len(NOTCHES):
            raise InputError(f"The action is {action}: give a notch from 0 to {len(NOTCHES) - 1}.")
        observation = np.empty(self._shape, np.float32)
        reward = step(self._course, self._train, notch, observation)
        train = self._train.tolist()
        self._handles.append((train[LEVEL], train[SHARE]))
        self._over = train[DONE] > 0
        return observation, reward, self._over, False, dict(zip(INFO, train, strict=False))

    def trajectory(self) -> Trajectory:
        """The trip so far, cell by cell. It is driven again, so that steps need record nothing."""
        levels = cell_levels(self._course, np.array(self._handles).reshape(-1, 2))
        edges, grades, ceiling = self._course.cells.T.copy()
        count = int(np.searchsorted(edges, self._train[POSITION] - 1e-9))
        limits = self.task.leg.limit(edges[:count])
        cells = Cells(edges[: count + 1], grades[:count], limits, ceiling[: count + 1])
        return self.task.leg.drive(cells, levels[:count])

    def render(self) -> Any:
        if self.render_mode != "rgb_array":
            return None
        from .rendering import draw

        return draw(self.task.leg, self.trajectory(), self._train[SCHEDULED])
