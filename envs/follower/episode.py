"""One episode of a set in which agents drive some followers, and PSO-MPC the other trains."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...controllers.tracking.pso_mpc import PSO_MPC_V0
from ...convoy import Convoy
from .actions import force_step_n
from .observations import Features, features
from .rewards import TERMS, has_stopped, reward_terms, standing
from .task import FollowerTask


class Episode:
    """`assisted` agents correct PSO-MPC's force. Others change their own last command."""

    def __init__(
        self, task: FollowerTask, trains: Sequence[int], assisted: bool,
        rng: np.random.Generator, options: dict[str, Any] | None,
    ) -> None:  # fmt: skip
        plan, settings = task.draw(rng, options)
        self.convoy = Convoy(task.leg, plan, PSO_MPC_V0, settings)
        self._settings, self._assisted = task.settings, assisted
        self._standings = {train: standing(self.convoy, train) for train in trains}
        self._terms = {train: dict.fromkeys(TERMS, 0.0) for train in trains}
        self.terminated = self.truncated = False

    def advance(self, actions: Mapping[int, ArrayLike]) -> None:
        """Hold each train's action until the next decision."""
        convoy, settings, cycle_s = self.convoy, self._settings, self.convoy.settings.cycle_s
        full_mps3 = settings.full_mps3(self._assisted)
        steps_n = {
            train: force_step_n(action, convoy.leg, cycle_s, full_mps3)
            for train, action in actions.items()
        }
        for _ in range(settings.decision_cycles(cycle_s)):
            convoy.step({train: self._base_n(train) + step for train, step in steps_n.items()})
            if convoy.done:
                break
        for train, before in self._standings.items():
            self._standings[train] = after = standing(convoy, train)
            self._terms[train] = reward_terms(convoy, before, after, settings.weights)
        self.terminated = has_stopped(convoy)
        timed_out = convoy.time_s + 1e-9 >= (settings.episode_s or np.inf)
        self.truncated = (convoy.done or timed_out) and not self.terminated

    def observation(self, train: int) -> Features:
        """A follower's features, from what it measures and receives."""
        return features(self.convoy.tasks[train], self.convoy.observations[train])

    def reward(self, train: int) -> float:
        """The sum of a follower's reward terms over the last decision."""
        return sum(self._terms[train].values())

    def info(self, train: int) -> dict[str, Any]:
        """A follower's `TrueState` and its reward terms, by name."""
        return self._standings[train]._asdict() | self._terms[train]

    def _base_n(self, train: int) -> float:
        convoy = self.convoy
        return convoy.proposal_n(train) if self._assisted else convoy.observations[train].command_n
