"""Trains on the legs of a task. The environments, the drivers and the expert all step one."""

from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ...physics import InputError, Leg, Trajectory
from ...physics.errors import require_count, require_positive
from ...physics.generation import Stretch, random_word
from ...physics.invented import invented_leg
from ...physics.line import Array
from ...physics.track import TrackSection
from ..leader.actions import handle_levels
from ..leader.batch import FIRST_TRIP, trajectory_of
from ..leader.layout import DistanceGrid, Memo
from ..shells.batch import Batch, Flags, Options, Pixels, Worlds, columns
from ..shells.checkpoints import first_version
from .episode import start_all, step_all
from .layout import LINES_INFO, BatchState, LinesTrip, Steady, grid_of
from .task import STRETCHES, LinesTask

DRAWN = np.nan

_FIRST_LAYOUTS = {
    "models": "weight inertia davis_a davis_b davis_c traction power brake regenerative "
    "regenerative_power deceleration traction_efficiency regenerative_efficiency "
    "traction_points:i8 brake_points:i8 acceleration traction_curve:(512,2)f8 "
    "brake_curve:(512,2)f8",
    "legs": "priced:? floored:? step_m cell_m scheduled_s seed:i8 first_cell:i8 cells:i8 "
    "first_stage:i8 stages:i8 guarded:? timed:? net:? paper_observation:? sparse:? usual_time "
    "usual_speed usual_energy stop_weight time_weight comfort_weight energy_weight",
    "cells": "edge ceiling stopping:? grade drag powered:?",
    "stages": "free_squared least_mps first_edge:i8 top_speed fastest_mps soonest_s powered_share "
    "neutral_in neutral_for grade drag powered:?",
    "trains": f"price watts_per_kg leg:i8 {FIRST_TRIP}",
    "memos": "speed seconds exact:?",
    "steadies": "squared cost costate",
}
"""The records of a checkpoint without a version. A field that is renamed is renamed here too."""


class LinesBatch(Batch):
    """An episode draws its leg, and its timetable or price, unless the options give them."""

    options = ("leg", "scheduled_s", "price")

    def __init__(self, task: LinesTask, worlds: int, legs: int | None = None) -> None:
        """Only the first `legs` trains, by default all, may draw a generated leg."""
        super().__init__(worlds, *task.spaces())
        self.task, self.leg_table = task, task.atlas(legs or worlds)
        self.trains = LinesTrip.table(worlds)
        stages = int(self.leg_table.legs["stages"].max())
        self.state = BatchState(
            self.trains,
            np.zeros((worlds, 1), np.uint64),
            np.zeros((worlds, 2, stages), Memo.layout),
            np.zeros((worlds, stages), Steady.layout),
            np.zeros((worlds, stages, 2)),
        )
        rows = STRETCHES * task.invents
        self._scratch = (Stretch.table(rows), TrackSection.table(2 * rows))
        self.packed = (tuple(self.leg_table), tuple(self.state))

    def seed(self, world: int, seed: int | None, generator: np.random.Generator) -> None:
        """Set the kernels' random state of a world. Without a `seed`, one in use is kept."""
        if seed is not None or not self.begun:
            self._seed(world, int(generator.integers(2**63)) if seed is None else seed)

    def seed_all(self, seed: int) -> None:
        """Train i then draws what a single train draws from `seed + i`."""
        for world in range(self.worlds):
            self._seed(world, seed + world)

    def start(self, worlds: Worlds, options: Options) -> None:
        """Put each train at the start of a leg, which is drawn or named in `options`."""
        self.depart(worlds, *self._checked(worlds, options) if options else ())

    def depart(
        self,
        worlds: ArrayLike,
        legs: ArrayLike = DRAWN,
        scheduled_s: ArrayLike = DRAWN,
        prices: ArrayLike = DRAWN,
    ) -> None:
        """Start some trains. The other arguments hold one value for all, or one for each."""
        orders = np.empty((np.size(worlds), 4))
        orders[:, 0], orders[:, 1], orders[:, 2], orders[:, 3] = worlds, legs, scheduled_s, prices
        start_all(*self.packed, self._scratch, orders, self.observations)

    def step(self, actions: Any) -> tuple[Array, Flags, Flags]:
        """Drive each train over one stage, under supervision. Each result is [world]."""
        rewards = self.drive(handle_levels(actions, self.task.settings.actions, self.worlds))
        return rewards, self.trains["done"].copy(), np.zeros(self.worlds, bool)

    def drive(self, levels: Array) -> Array:
        """The rewards for one stage at these handle levels: [train]. An arrived train stays."""
        rewards = np.zeros(len(levels))
        step_all(*self.packed, levels, self.observations, rewards)
        return rewards

    def info(self) -> dict[str, Any]:
        """The `LINES_INFO` columns of the trips, each [world]."""
        return columns(self.trains, LINES_INFO)

    def grid(self, world: int) -> DistanceGrid:
        """A train's leg on its distance grid."""
        return cast(Any, grid_of).py_func(self.leg_table, self.trains[world].leg, None)

    def leg(self, world: int) -> Leg:
        """The line and the train of a world's episode."""
        row = self.trains[world].leg
        if self.task.invents:
            rules = self.leg_table.legs[row]
            return invented_leg(int(rules.seed), descent=bool(rules.descent))
        return self.task.known_legs[row]

    def trajectory(self, world: int) -> Trajectory:
        """A train's trip so far, cell by cell."""
        handles = self.state.handles[world]
        return trajectory_of(self.leg(world), self.grid(world), self.trains[world], handles)

    def draw(self, world: int) -> Pixels:
        """The speed so far against position, under the limits: [height, width, 3]."""
        from ..leader.rendering import draw

        return draw(self.leg(world), self.trajectory(world), self.trains[world].scheduled_s)

    def tables(self) -> dict[str, Any]:
        """The batch's state, and the legs too if they are generated, for a checkpoint."""
        return (self.leg_table._asdict() if self.task.invents else {}) | self.state._asdict()

    def upgraded(self, state: dict[str, Any]) -> dict[str, Any]:
        """An unversioned checkpoint's state, under today's names."""
        return first_version(state | {"random_state": state["dice"]}, _FIRST_LAYOUTS)

    def _seed(self, world: int, seed: int) -> None:
        state = self.state.random_state[world]
        state[0] = seed % 2**64
        state[0] = random_word(state)

    def _checked(self, worlds: Worlds, options: Options) -> list[Any]:
        """The options' legs, timetables and prices."""
        legs, priced = self.task.known_legs, self.task.settings.priced
        known = {"leg": legs, "scheduled_s": legs and not priced, "price": priced}
        if unfit := [key for key in options if not known[key]]:
            raise InputError(
                f"This task has no reset option {unfit[0]!r}. 'leg' needs your own legs or a "
                "frozen split, as does 'scheduled_s' for a timetable; 'price' needs priced=True."
            )
        given = {key: self.numbers(options, key, worlds) for key in options}
        for price in given.get("price", ()):
            require_positive("The price", price)
        for leg in np.ravel(options.get("leg", ())).tolist():
            require_count("The reset option 'leg'", leg, 0, len(legs) - 1)
        if "scheduled_s" in given:
            if "leg" not in given and len(legs) > 1:
                raise InputError("A timetable belongs to one leg: give the reset option 'leg' too.")
            for leg, time_s in np.broadcast(given.get("leg", 0), given["scheduled_s"]):
                legs[int(leg)].require_feasible(time_s)
        return [given.get(key, DRAWN) for key in self.options]
