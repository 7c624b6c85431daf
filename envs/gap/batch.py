"""Gap followers on the motion that they ask for, without the closed loop."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...convoy import Plan
from ...physics import InputError
from ...physics.line import Array
from ..shells.batch import Batch, Flags, Options, Pixels, Worlds
from ..shells.checkpoints import first_version
from .episode import UNRECORDED, start, step_all
from .layout import GAP_RATES_MPS, GapTrip
from .observations import spaces
from .task import GapTask

_FIRST_TRIP = "cycle position speed force spent_j joined course stored_j saved_j shielded done"
"""The fields of `GapTrip` in a checkpoint without a version."""


class GapBatch(Batch):
    """An episode draws its timetable from `times`, unless `scheduled_s` gives one."""

    options = ("scheduled_s",)

    def __init__(self, task: GapTask, worlds: int, times: Sequence[float]) -> None:
        super().__init__(worlds, *spaces())
        self.task, self.times = task, times
        self.trips, self.scheduled_s = GapTrip.table(worlds), np.zeros(worlds)
        self.motion = UNRECORDED
        """In a batch of one, positions and speeds as asked for: [2, cycle]."""
        self.noise_seed = 0
        """For the closed loop of the episode that began last."""

    def start(self, worlds: Worlds, options: Options) -> None:
        """Put each follower at its first stop, with a running time that is drawn or given."""
        times = []
        for world in worlds.tolist():
            generator = self.generators[world]
            times.append(self.times[int(generator.integers(len(self.times)))])
            self.noise_seed = int(generator.integers(2**31))
        if options:
            times = self.numbers(options, "scheduled_s", worlds).tolist()
        laid_out = [self.task.course(time_s) for time_s in times]
        self.scheduled_s[worlds] = times
        for world, tables in zip(worlds.tolist(), laid_out, strict=True):
            start(tables, self.trips, world, self.observations[world])
        if self.worlds == 1 and times:
            self.motion = self.task.twin(times[0]).motion.copy()

    def step(self, actions: Any) -> tuple[Array, Flags, Flags]:
        """Move each gap at its action's rate until the next decision. Each result is [world]."""
        actions, rewards = checked_actions(actions, self.worlds), np.zeros(self.worlds)
        for time_s in set(self.scheduled_s.tolist()):
            tables = self.task.course(time_s)
            (chosen,) = ((self.scheduled_s == time_s) & self.running).nonzero()
            step_all(tables, self.trips, chosen, actions, self.motion, self.observations, rewards)
        return rewards, self.trips["done"].copy(), np.zeros(self.worlds, bool)

    def plan(self) -> Plan:
        """In a batch of one, the motion asked for so far, and then the shield's way back."""
        position_m, speed_mps = self.motion.copy()
        return Plan(self.task.convoy.cycle_s, position_m, speed_mps)

    def draw(self, world: int) -> Pixels:
        """The speeds and the gap in its window so far: [height, width, 3]."""
        from .rendering import draw

        return draw(self.task, self.scheduled_s[world], self.plan(), self.trips[world].cycle)

    def tables(self) -> dict[str, Any]:
        """Each world's trip and running time, for a checkpoint."""
        return {"trips": self.trips, "scheduled_s": self.scheduled_s}

    def upgraded(self, state: dict[str, Any]) -> dict[str, Any]:
        """An unversioned checkpoint's state, with a generator and a running time for each world."""
        # All worlds shared one generator, and `course` counted among the `times`.
        shared = np.random.PCG64()
        shared.state = state["generator"]
        state = first_version(state, {"trips": _FIRST_TRIP}, "trips")
        trips = state["trips"]
        return state | {
            "trips": trips[[name for name in trips.dtype.names if name != "course"]],
            "scheduled_s": np.array(self.times, float)[trips["course"].astype(int)],
            "generators": [shared.jumped(world).state for world in range(self.worlds)],
        }


def checked_actions(actions: Any, count: int) -> Any:
    """`count` actions as an array, or an `InputError`."""
    values = np.ravel(actions)
    whole = values.dtype.kind in "iu" and len(values) == count
    if not (whole and values.min() >= 0 and values.max() < len(GAP_RATES_MPS)):
        raise InputError(
            f"The action is {actions}: give {'each train ' * (count > 1)}a whole number from 0 to "
            f"{len(GAP_RATES_MPS) - 1}."
        )
    return values.astype(np.int64)
