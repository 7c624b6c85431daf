"""A trained leader, as a driver of its leg."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from ..agents.learner import Network
from ..envs import LeaderTask
from ..envs.leader.drivers import drive
from ..physics import InputError, Leg
from ..planning.drivers import Drive, Objective


@dataclass(frozen=True)
class Greedy:
    """A network as a function from observations, one or in rows, to actions in `space`."""

    network: Network
    space: Any

    def __call__(self, observations: ArrayLike) -> Any:
        return self.network.actions(observations, self.space)


@dataclass(frozen=True, eq=False)
class Policy:
    """A trained leader. Call it with a timetable in seconds to drive the task's leg."""

    task: LeaderTask
    name: str
    agent: str
    seed: int
    network: Network
    history: dict[str, list[float]]
    """Each validation figure during training, beside "step"."""

    def act(self, observation: ArrayLike) -> Any:
        """The action for one observation of `vcts/Leader-v0` made with `task=self.task`: the
        number of a notch, or under continuous actions an array that holds the handle's level."""
        action = self.network.actions(observation, self._action_space)
        return action if action.ndim else int(action)

    @cached_property
    def _action_space(self) -> Any:
        return self.task.spaces()[1]

    def on(
        self, leg: Leg, times: Sequence[float] = (), objective: Objective | None = None
    ) -> "Policy":
        """This policy as the driver of `leg`. Only a `Generalist` drives any but its own."""
        if leg != self.task.leg:
            raise InputError(
                f"The policy in {self.name} drives only the leg and the train that it learned, on "
                f"{self.task.leg.line.name!r}: use run=generalist, which drives any."
            )
        return self

    def __call__(self, scheduled_s: float, /) -> Drive:
        shortest, longest = self.task.trained_range
        if not shortest <= scheduled_s <= longest:
            warnings.warn(
                f"The timetable of {scheduled_s:g} s is outside the trained range of {self.name}, "
                f"{shortest:.1f} to {longest:.1f} s. The policy may drive it badly.",
                stacklevel=2,
            )
        return drive(self.task, self.act, scheduled_s)
