"""Many gap followers on the motion that they ask for, without the closed loop."""

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.lib.recfunctions import structured_to_unstructured

from ...physics import InputError
from ...physics.errors import require_count
from .episode import UNRECORDED, start, step_all
from .layout import GAP_RATES_MPS, GapTrip
from .observations import SIZE, Features, spaces
from .task import GapTask


class PlannedGapVectorEnv(VectorEnv):
    """`vcts/GapFollower-v0` with `closed_loop=False`, for training. It has no `info`.

    Episodes draw from `times`, or else from the task's. A train that has arrived starts again on
    the next step, which ignores its action.
    """

    metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP}  # noqa: RUF012

    def __init__(
        self, num_envs: int = 1, task: GapTask | None = None, times: Sequence[float] = ()
    ) -> None:
        require_count("num_envs", num_envs, 1, 2**20)
        self.task, self.num_envs = task or GapTask(), num_envs
        self.single_observation_space, self.single_action_space = spaces()
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self._courses = [self.task.course(time_s) for time_s in times or self.task.times]
        self._trips, self._begun = GapTrip.table(num_envs), False

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Features, dict[str, Any]]:
        super().reset(seed=seed)
        if options:
            raise InputError(f"There are no reset options, but {list(options)} are given.")
        observations, self._begun = np.empty((self.num_envs, SIZE), np.float32), True
        self._start(np.arange(self.num_envs), observations)
        return observations, {}

    def step(self, actions: Any) -> tuple[Features, Any, Any, Any, dict[str, Any]]:
        if not self._begun:
            raise gymnasium.error.ResetNeeded("No trip is under way: call reset().")
        actions, trips = checked_actions(actions, self.num_envs), self._trips
        observations, rewards = np.empty((self.num_envs, SIZE), np.float32), np.zeros(self.num_envs)
        over = trips["done"].copy()
        for number, course in enumerate(self._courses):
            chosen = np.flatnonzero((trips["course"] == number) & ~over)
            step_all(course, trips, chosen, actions, UNRECORDED, observations, rewards)
        self._start(np.flatnonzero(over), observations)
        return observations, rewards, trips["done"].copy(), np.zeros(self.num_envs, bool), {}

    def state_dict(self) -> dict[str, Any]:
        """Everything needed to go on exactly from here."""
        trips = structured_to_unstructured(self._trips, np.float64, copy=True)
        return {"trips": trips, "generator": self.np_random.bit_generator.state}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        for field, column in zip(GapTrip.layout.names or (), state["trips"].T, strict=True):
            self._trips[field] = column
        self.np_random.bit_generator.state, self._begun = state["generator"], True

    def _start(self, indices: Any, observations: Features) -> None:
        for index in indices.tolist():
            self._trips["course"][index] = number = self.np_random.integers(len(self._courses))
            start(self._courses[number], self._trips, index, observations[index])


def checked_actions(actions: Any, count: int) -> Any:
    values = np.ravel(actions)
    whole = values.dtype.kind in "iu" and len(values) == count
    if not (whole and values.min() >= 0 and values.max() < len(GAP_RATES_MPS)):
        raise InputError(
            f"The action is {actions}: give {'each train ' * (count > 1)}a whole number from 0 to "
            f"{len(GAP_RATES_MPS) - 1}."
        )
    return values.astype(np.int64)
