"""Trains on the legs of a task. The environments, the drivers and the teacher all step one."""

from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ...physics import InputError, Leg, Trajectory
from ...physics.invented import invented_leg
from ...physics.line import Array
from ...physics.sketches import Stretch, random_word
from ...physics.track import TrackSection
from ..leader.env import trajectory_of
from ..leader.layout import Course, Memo
from ..leader.observations import Observation
from .episode import start_all, step_all
from .layout import LinesTrip, Roster, Steady, course_of
from .observations import SIZE
from .task import STRETCHES, LinesTask

DRAWN = np.nan


class Fleet:
    """`observations` holds each train's latest, and is overwritten."""

    def __init__(self, task: LinesTask, count: int, legs: int | None = None) -> None:
        """Only the first `legs` trains, by default all, may draw an invented leg."""
        self.task, self.atlas = task, task.atlas(legs or count)
        self.trains = LinesTrip.table(count)
        stages = int(self.atlas.legs["stages"].max())
        self.roster = Roster(
            self.trains,
            np.zeros((count, 1), np.uint64),
            np.zeros((count, 2, stages), Memo.layout),
            np.zeros((count, stages), Steady.layout),
            np.zeros((count, stages, 2)),
        )
        self.observations: Observation = np.zeros((count, SIZE), np.float32)
        rows = STRETCHES * task.invents
        self._scratch = (Stretch.table(rows), TrackSection.table(2 * rows))
        self.packed = (tuple(self.atlas), tuple(self.roster))

    def seed(self, seed: int) -> None:
        """Train i then draws what a single train draws from `seed + i`."""
        for index, dice in enumerate(self.roster.dice):
            dice[0] = (seed + index) % 2**64
            dice[0] = random_word(dice)

    def start(
        self,
        indices: ArrayLike,
        legs: ArrayLike = DRAWN,
        scheduled_s: ArrayLike = DRAWN,
        prices: ArrayLike = DRAWN,
    ) -> None:
        """Start some trains. The other arguments hold one value for all, or one for each."""
        orders = np.empty((np.size(indices), 4))
        orders[:, 0], orders[:, 1], orders[:, 2], orders[:, 3] = indices, legs, scheduled_s, prices
        start_all(*self.packed, self._scratch, orders, self.observations)

    def step(self, levels: Array) -> Array:
        """The rewards for one stage. A train that has arrived stays as it is."""
        rewards = np.zeros(len(levels))
        step_all(*self.packed, levels, self.observations, rewards)
        return rewards

    def course(self, index: int) -> Course:
        return cast(Any, course_of).py_func(self.atlas, self.trains[index].leg, None)

    def leg(self, index: int) -> Leg:
        row = self.trains[index].leg
        if self.task.invents:
            return invented_leg(int(self.atlas.legs[row].seed))
        return self.task.known_legs[row]

    def trajectory(self, index: int) -> Trajectory:
        """A train's trip so far, cell by cell."""
        handles = self.roster.handles[index]
        return trajectory_of(self.leg(index), self.course(index), self.trains[index], handles)

    def state_dict(self) -> dict[str, Any]:
        """Everything needed to go on exactly from here, as bytes."""
        return {name: table.view(np.uint8).copy() for name, table in self._changing().items()}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        for name, table in self._changing().items():
            own, saved = table.view(np.uint8), np.asarray(state[name])
            if saved.shape != own.shape:
                raise InputError(
                    f"The saved environments' {name} do not fit these: the code or the settings "
                    "differ. Go on with those that began the training, or train again."
                )
            own[:] = saved

    def _changing(self) -> dict[str, Any]:
        legs = self.atlas._asdict() if self.task.invents else {}
        return legs | self.roster._asdict() | {"observations": self.observations}
