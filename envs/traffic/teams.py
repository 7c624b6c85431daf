"""The tasks with many agents, by name."""

from collections.abc import Callable
from typing import Any

from gymnasium.vector import AutoresetMode

from ...formats.typed import unknown
from ..shells.parallel import ParallelShell
from ..shells.vector import VectorShell
from .service import env as service
from .sets import batch as sets

TEAMS = {"set": sets.make_batch, "service": service.make_batch}
"""Each task's function from a number of worlds and its own keywords to a `Batch`."""


class TeamVectorEnv(VectorShell[Any]):
    """Arrays are [world, agent, ...]. `info["active"]` tells whose actions the next step takes."""

    @property
    def decision_s(self) -> float:
        """The seconds between decisions."""
        return self._batch.decision_s

    def state(self) -> Any:
        """Each world's observations in one row, for a central critic: [world, agent × column]."""
        return self._batch.observations.reshape(self.num_envs, -1).copy()


def parallel_env(name: str, render_mode: str | None = None, **keys: Any) -> ParallelShell[Any]:
    """A task as a PettingZoo parallel environment. `keys` are the task's own."""
    env = ParallelShell(_maker(name)(1, **keys), render_mode)
    env.metadata["name"] = f"vcts_{name}_v0"
    return env


def batch_env(
    name: str, worlds: int = 1, render_mode: str | None = None,
    autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP, **keys: Any,
) -> TeamVectorEnv:  # fmt: skip
    """A task in so many independent worlds. `keys` are the task's own."""
    return TeamVectorEnv(_maker(name)(worlds, **keys), render_mode, None, autoreset_mode)


def _maker(name: str) -> Callable[..., Any]:
    if name not in TEAMS:
        raise unknown("task", name, TEAMS)
    return TEAMS[name]
