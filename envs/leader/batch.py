"""Leaders on one leg, each with its own timetable, stepped by one compiled call."""

from typing import Any

import numpy as np

from ...physics import Leg, Trajectory
from ...physics.leg import Cells
from ...physics.line import Array
from ..shells.batch import Batch, Flags, Options, Pixels, Worlds, columns
from ..shells.checkpoints import first_version
from .actions import handle_levels
from .episode import cell_levels, start, step_all
from .layout import INFO, DistanceGrid, LeaderTrip
from .task import LeaderTask

FIRST_TRIP = (
    "reward_stop reward_time reward_comfort reward_energy scheduled_s time_s position_m speed_mps "
    "energy_kwh objective_kwh intervened band_low_mps band_high_mps stage:i8 acceleration "
    "departing:? slack coast_lateness potential done:? level share cost"
)
"""The fields of `LeaderTrip` in a checkpoint without a version."""


class LeaderBatch(Batch):
    """An episode draws its timetable from the task's range, unless `scheduled_s` gives one."""

    options = ("scheduled_s",)

    def __init__(self, task: LeaderTask, worlds: int) -> None:
        super().__init__(worlds, *task.spaces())
        self.task = task
        self.packed = tuple(task.course)  # A kernel takes it twice as fast without names.
        self.trains = LeaderTrip.table(worlds)
        self.handles = np.zeros((worlds, len(task.course.stages), 2))

    def start(self, worlds: Worlds, options: Options) -> None:
        """Put each train at the first stop, with a running time that is drawn or given."""
        indices = worlds.tolist()
        times = [self.generators[world].uniform(*self.task.trained_range) for world in indices]
        if options:
            times = self.numbers(options, "scheduled_s", worlds).tolist()
            self.task.fixed_timetables({"scheduled_s": times})
        for world, scheduled_s in zip(indices, times, strict=True):
            start(self.packed, self.trains, world, scheduled_s, self.observations[world])

    def step(self, actions: Any) -> tuple[Array, Flags, Flags]:
        """Drive each train over one stage, under supervision. Each result is [world]."""
        levels = handle_levels(actions, self.task.settings.actions, self.worlds)
        rewards = np.zeros(self.worlds)
        step_all(self.packed, self.trains, levels, self.handles, self.observations, rewards)
        return rewards, self.trains["done"].copy(), np.zeros(self.worlds, bool)

    def info(self) -> dict[str, Any]:
        """The `INFO` columns of the trips, each [world]."""
        return columns(self.trains, INFO)

    def trajectory(self, world: int) -> Trajectory:
        """A train's trip so far, cell by cell."""
        task = self.task
        return trajectory_of(task.leg, task.course, self.trains[world], self.handles[world])

    def draw(self, world: int) -> Pixels:
        """The speed so far against position, under the limits: [height, width, 3]."""
        from .rendering import draw

        return draw(self.task.leg, self.trajectory(world), self.trains[world].scheduled_s)

    def tables(self) -> dict[str, Any]:
        """Each world's trip and the handle's levels so far, for a checkpoint."""
        return {"trains": self.trains, "handles": self.handles}

    def upgraded(self, state: dict[str, Any]) -> dict[str, Any]:
        """An unversioned checkpoint's state, with the fields of its trips named."""
        # It held every field as a float, and in the first release not yet the last ones.
        names = [field.partition(":")[0] for field in FIRST_TRIP.split()]
        layouts = {"trains": " ".join(names[: state["trains"].shape[1]])}
        return first_version(state | {"begun": bool(state["generators"])}, layouts)


def trajectory_of(leg: Leg, grid: DistanceGrid, train: LeaderTrip, handles: Array) -> Trajectory:
    """Drives the trip again, so that its steps need record only their `handles`: [stage, 2]."""
    edges, grades, ceiling = (grid.cells[key].copy() for key in ("edge", "grade", "ceiling"))
    count = int(np.searchsorted(edges, train.position_m - 1e-9))
    limits = leg.limit(edges[:count])
    cells = Cells(edges[: count + 1], grades[:count], limits, ceiling[: count + 1])
    return leg.drive(cells, cell_levels(grid, handles)[:count])
