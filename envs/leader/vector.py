"""Many leaders stepped by one compiled call."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from ...physics import InputError
from .episode import start, step_all
from .layout import DONE, INFO, NOTCHES, STATE_SIZE
from .observations import Observation
from .task import LeaderTask


class LeaderVectorEnv(VectorEnv):
    """With seed s, train i repeats a single environment with seed s + i.

    A train that has arrived starts again on the next step, which ignores its action.
    """

    metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP, "render_modes": []}  # noqa: RUF012

    def __init__(self, num_envs: int = 1, task: LeaderTask | None = None) -> None:
        self.task, self.num_envs = task or LeaderTask(), num_envs
        observations, actions = self.task.spaces()
        self.single_observation_space, self.single_action_space = observations, actions
        self.observation_space = batch_space(observations, num_envs)
        self.action_space = batch_space(actions, num_envs)
        self._shape = (num_envs, *observations.shape)
        self._trains = np.zeros((num_envs, STATE_SIZE))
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
        for train, scheduled_s, observation in zip(self._trains, times, observations, strict=True):
            start(self.task.course, train, scheduled_s, observation)
        return observations, self._info()

    def step(self, actions: Any) -> tuple[Observation, Any, Any, Any, dict[str, Any]]:
        if not self._generators:
            raise gymnasium.error.ResetNeeded("No trip is under way: call reset().")
        notches = np.asarray(actions).astype(np.int64, casting="same_kind")
        if notches.shape != (self.num_envs,) or notches.min() < 0 or notches.max() >= len(NOTCHES):
            raise InputError(
                f"The actions are {actions}: give {self.num_envs} notches "
                f"from 0 to {len(NOTCHES) - 1}."
            )
        course, trains = self.task.course, self._trains
        observations, rewards = np.empty(self._shape, np.float32), np.zeros(self.num_envs)
        arrived = np.flatnonzero(trains[:, DONE]).tolist()
        step_all(course, trains, notches, observations, rewards)
        for index in arrived:
            start(course, trains[index], self._draw(index), observations[index])
        truncated = np.zeros(self.num_envs, bool)
        return observations, rewards, trains[:, DONE] > 0, truncated, self._info()

    def state_dict(self) -> dict[str, Any]:
        """Everything needed to go on exactly from here."""
        generators = [generator.bit_generator.state for generator in self._generators]
        return {"trains": self._trains.copy(), "generators": generators}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self._trains[:] = state["trains"]
        self._generators = [np.random.default_rng() for _ in state["generators"]]
        for generator, saved in zip(self._generators, state["generators"], strict=True):
            generator.bit_generator.state = saved

    def _draw(self, index: int) -> float:
        return self._generators[index].uniform(*self.task.trained_range)

    def _info(self) -> dict[str, Any]:
        info = dict(zip(INFO, self._trains.T[: len(INFO)].copy(), strict=True))
        present = np.ones((len(INFO), self.num_envs), bool)
        return info | dict(zip(_MASKS, present, strict=True))


_MASKS = tuple(f"_{key}" for key in INFO)
