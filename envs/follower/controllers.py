"""An agent as a controller, so that it is run and judged like any other."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...controllers.tracking import (
    Command,
    Controller,
    ControllerFactory,
    Observation,
    Task,
)
from ...controllers.tracking.pso_mpc import PSO_MPC_V0
from .actions import force_step_n
from .observations import Features, features, with_proposal
from .settings import FollowerSettings


@dataclass(frozen=True)
class AgentFollower:
    """A `ControllerFactory` that drives as `act` would in `vcts/Follower-v0`.

    With `assisted`, it drives as in `vcts/PsoMpcFollower-v0`.
    """

    act: Callable[[Features], ArrayLike]
    settings: FollowerSettings = field(default_factory=FollowerSettings)
    assisted: bool = False
    leads = False

    def __call__(self, task: Task) -> Controller:
        return _Cab(self, task)


def random_follower(settings: FollowerSettings, assisted: bool = False) -> ControllerFactory:
    """Actions drawn evenly, from each train's own seed."""

    def build(task: Task) -> Controller:
        rng = np.random.default_rng(task.seed)
        return AgentFollower(lambda _: rng.uniform(-1, 1), settings, assisted)(task)

    build.leads = False  # pyright: ignore[reportFunctionMemberAccess]
    return build


class _Cab:
    def __init__(self, agent: AgentFollower, task: Task) -> None:
        self._act, self._task, settings = agent.act, task, agent.settings
        self._mpc = PSO_MPC_V0(task) if agent.assisted else None
        self._full_mps3 = settings.full_mps3(agent.assisted)
        self._cycles, self._step_n = settings.decision_cycles(task.cycle_s), 0.0

    def __call__(self, seen: Observation) -> Command:
        task = self._task
        base = self._mpc(seen) if self._mpc else Command(seen.command_n)
        assert isinstance(base, Command)
        if base.failed:
            return base
        if round(seen.time_s / task.cycle_s) % self._cycles == 0:
            view = features(task, seen)
            if self._mpc:
                view = with_proposal(view, task.leg, seen, base.force_n)
            self._step_n = force_step_n(self._act(view), task.leg, task.cycle_s, self._full_mps3)
        return Command(base.force_n + self._step_n) if self._step_n else base
