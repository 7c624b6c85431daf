"""Many leaders stepped by one compiled call."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.lib.recfunctions import structured_to_unstructured

from ...physics.errors import require_count
from .actions import handle_levels
from .env import LeaderEnv, trajectory_of
from .episode import start, step_all
from .layout import INFO, Trip
from .observations import Observation
from .task import LeaderTask


class LeaderVectorEnv(VectorEnv):
    """With seed s, train i repeats a single environment with seed s + i.

    A train that has arrived, or made `max_episode_steps`, starts again on the next step, which
    ignores its action.
    """

    metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP, **LeaderEnv.metadata}  # noqa: RUF012

    def __init__(
        self,
        num_envs: int = 1,
        task: LeaderTask | None = None,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
    ) -> None:
        if max_episode_steps not in (None, -1):  # Gymnasium's two ways to say that there is none.
            require_count("max_episode_steps", max_episode_steps, 1, 2**62)
        self.render_mode, self._most_steps = render_mode, max(max_episode_steps or 0, 0)
        self.task, self.num_envs = task or LeaderTask(), num_envs
        observations, actions = self.task.spaces()
        self.single_observation_space, self.single_action_space = observations, actions
        self.observation_space = batch_space(observations, num_envs)
        self.action_space = batch_space(actions, num_envs)
        self._shape = (num_envs, *observations.shape)
        self._trains = Trip.table(num_envs)
        self._handles = np.zeros((num_envs, len(self.task.course.stages), 2))
        self._generators: list[np.random.Generator] = []

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """`options={"scheduled_s": ...}` takes one timetable for all trains, or one for each."""
        super().reset(seed=seed)
        fixed = self.task.fixed_timetables(options)
        if seed is not None or not self._generators:
            seeds = [None if seed is None else seed + index for index in range(self.num_envs)]
            self._generators = [np.random.default_rng(each) for each in seeds]
        times = [self._draw(index) for index in range(self.num_envs)]
        if fixed is not None:
            times = np.broadcast_to(fixed, self.num_envs).tolist()
        observations = np.empty(self._shape, np.float32)
        for index, scheduled_s in enumerate(times):
            start(self.task.course, self._trains, index, scheduled_s, observations[index])
        return observations, self._info()

    def step(self, actions: Any) -> tuple[Observation, Any, Any, Any, dict[str, Any]]:
        if not self._generators:
            raise gymnasium.error.ResetNeeded("No trip is under way: call reset().")
        levels = handle_levels(actions, self.task.settings.actions, self.num_envs)
        course, trains, done = tuple(self.task.course), self._trains, self._trains["done"]
        observations, rewards = np.empty(self._shape, np.float32), np.zeros(self.num_envs)
        over = done.nonzero()[0].tolist()
        step_all(course, trains, levels, self._handles, observations, rewards)
        for index in over:
            start(course, trains, index, self._draw(index), observations[index])
        terminated, truncated = done.copy(), np.zeros(self.num_envs, bool)
        if self._most_steps:
            truncated = trains["stage"] >= self._most_steps
            done |= truncated
        return observations, rewards, terminated, truncated, self._info()

    def render(self) -> tuple[Any, ...] | None:
        if self.render_mode != "rgb_array":
            return None
        from .rendering import draw

        leg, course = self.task.leg, self.task.course
        return tuple(
            draw(leg, trajectory_of(leg, course, train, handles), train.scheduled_s)
            for train, handles in zip(self._trains, self._handles, strict=True)
        )

    def state_dict(self) -> dict[str, Any]:
        """Everything needed to go on exactly from here."""
        generators = [generator.bit_generator.state for generator in self._generators]
        trains = structured_to_unstructured(self._trains, np.float64, copy=True)
        return {"trains": trains, "handles": self._handles.copy(), "generators": generators}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        # An earlier release's state lacks the last fields, and the handles, which only draw.
        for field, column in zip(Trip.layout.names or (), state["trains"].T, strict=False):
            self._trains[field] = column
        self._handles[:] = state.get("handles", 0.0)
        self._generators = [np.random.default_rng() for _ in state["generators"]]
        for generator, saved in zip(self._generators, state["generators"], strict=True):
            generator.bit_generator.state = saved

    def _draw(self, index: int) -> float:
        return self._generators[index].uniform(*self.task.trained_range)

    def _info(self) -> dict[str, Any]:
        # NumPy copies records field by field, and bytes at once.
        trains = np.frombuffer(bytearray(self._trains.view(np.uint8)), Trip.layout)
        info = {key: trains[key] for key in INFO}
        present = np.ones((len(INFO), self.num_envs), bool)
        return info | dict(zip(_MASKS, present, strict=True))


_MASKS = tuple(f"_{key}" for key in INFO)
