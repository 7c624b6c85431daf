"""`vcts/Drive-v0`, for one train and for many."""

from collections.abc import Sequence
from typing import Any

from gymnasium.vector import AutoresetMode

from ....formats import read_line, read_train
from ....formats.typed import typed
from ....physics import InputError, Leg, Trajectory
from ....simulation import Truth
from ...shells.single import SingleShell
from ...shells.vector import VectorShell
from ..keywords import conditions_of, task_or_keys
from ..settings import TrafficSettings
from .batch import DriveBatch
from .task import DriveTask


def task_from(
    conditions: Any = "usual", truth: Any = None, split: str = "train", track: str | None = None,
    train: str | None = None, leg: int | None = None, times: Sequence[float] = (), **settings: Any,
) -> DriveTask:  # fmt: skip
    """A task from arguments that survive JSON: names, files, and mappings for the dataclasses.

    Without `leg`, episodes draw from all the legs of `track`.
    """
    legs = []
    if track is not None or train is not None or leg is not None:
        if track is None or train is None:
            raise InputError("A line of your own needs both track and train: give files or names.")
        line, model = read_line(track), read_train(train)
        indices = range(len(line.stops) - 1) if leg is None else [leg]
        legs = [Leg(line, model, index) for index in indices]
    fixed = truth if isinstance(truth, Truth) else typed(Truth, truth or {}, "truth")
    own = typed(TrafficSettings, settings)
    return DriveTask(legs, own, conditions_of(conditions), fixed, split, tuple(times))


def _chosen(task: DriveTask | None, keys: dict[str, Any]) -> DriveTask:
    task = task_or_keys(DriveTask, task, keys, task_from)
    task.truth.warn_if_outside(task.conditions)
    return task


class DriveEnv(SingleShell[DriveBatch]):
    """It takes a `task`, or the arguments of `task_from`.

    The options `leg`, `scheduled_s` and `truth_seed` of `reset` fix what an episode would draw.
    """

    def __init__(
        self, task: DriveTask | None = None, render_mode: str | None = None, **keys: Any
    ) -> None:
        self.task = _chosen(task, keys)
        super().__init__(DriveBatch(self.task, 1, recorded=True), render_mode)

    @property
    def leg(self) -> Leg:
        """This episode's line and model train."""
        return self._batch.leg(0)

    def trajectory(self) -> Trajectory:
        """The true motion so far, cycle by cycle."""
        return self._batch.trajectory(0)


class DriveVectorEnv(VectorShell[DriveBatch]):
    """Each train's every episode draws its own leg and truth."""

    def __init__(
        self, num_envs: int = 1, task: DriveTask | None = None, render_mode: str | None = None,
        max_episode_steps: int | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP, **keys: Any,
    ) -> None:  # fmt: skip
        self.task = _chosen(task, keys)
        batch = DriveBatch(self.task, num_envs, recorded=render_mode is not None)
        super().__init__(batch, render_mode, max_episode_steps, autoreset_mode)

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Go on from a `state_dict`, with each world on the leg that it had."""
        super().load_state_dict(state)
        self._batch.restore_legs()
