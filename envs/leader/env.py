"""`vcts/Leader-v0`: one train, one notch for each stage of the leg."""

from typing import Any

import gymnasium
import numpy as np

from ...physics import Leg, Trajectory
from ...physics.leg import Cells
from ...physics.line import Array
from .actions import handle_level
from .episode import cell_levels, start, step
from .layout import INFO, Course, Trip
from .observations import Observation
from .task import LeaderTask

_info, _done = Trip.reader(*INFO), Trip.reader("done")


class LeaderEnv(gymnasium.Env[Observation, Any]):
    """Each episode draws a timetable, unless `reset(options={"scheduled_s": 900})` gives one."""

    metadata = {"render_modes": ["rgb_array"], "render_fps": 10}  # noqa: RUF012

    def __init__(self, task: LeaderTask | None = None, render_mode: str | None = None) -> None:
        self.task = task or LeaderTask()
        self.render_mode = render_mode
        observations, self.action_space = self.task.spaces()
        self.observation_space: Any = observations
        self._shape = observations.shape
        self._course = tuple(self.task.course)  # A kernel takes it twice as fast without names.
        self._trains = Trip.table()
        self._handles = np.zeros((len(self.task.course.stages), 2))
        self._over = True

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        fixed = self.task.fixed_timetables(options)
        drawn = self.np_random.uniform(*self.task.trained_range)
        observation = np.empty(self._shape, np.float32)
        start(self._course, self._trains, 0, drawn if fixed is None else float(fixed), observation)
        self._over = False
        return observation, dict(zip(INFO, _info(self._trains), strict=False))

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if self._over:
            raise gymnasium.error.ResetNeeded("No trip is under way: call reset().")
        level = handle_level(action, self.task.settings.actions)
        observation = np.empty(self._shape, np.float32)
        reward = step(self._course, self._trains, 0, level, self._handles, observation)
        info, (self._over,) = _info(self._trains), _done(self._trains)
        return observation, reward, self._over, False, dict(zip(INFO, info, strict=False))

    def trajectory(self) -> Trajectory:
        """The trip so far, cell by cell."""
        return trajectory_of(self.task.leg, self.task.course, self._trains[0], self._handles)

    def render(self) -> Any:
        if self.render_mode != "rgb_array":
            return None
        from .rendering import draw

        return draw(self.task.leg, self.trajectory(), self._trains[0].scheduled_s)


def trajectory_of(leg: Leg, course: Course, train: Trip, handles: Array) -> Trajectory:
    """Drives the trip again, so that its steps need record only their `handles`."""
    edges, grades, ceiling = (course.cells[key].copy() for key in ("edge", "grade", "ceiling"))
    count = int(np.searchsorted(edges, train.position_m - 1e-9))
    limits = leg.limit(edges[:count])
    cells = Cells(edges[: count + 1], grades[:count], limits, ceiling[: count + 1])
    return leg.drive(cells, cell_levels(course, handles)[:count])
