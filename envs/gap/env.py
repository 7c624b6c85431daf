"""`vcts/GapFollower-v0`: the agent chooses how the gap changes, and PSO-MPC holds that gap."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import gymnasium
import numpy as np

from ...controllers.tracking.pso_mpc import PSO_MPC_V0
from ...convoy import Convoy, Plan
from ...physics.energy import JOULES_PER_KWH
from ..shells.batch import Options
from ..shells.single import SingleShell, Step, reset_needed
from ..shells.specs import task_of
from ..shells.vector import VectorShell
from .batch import GapBatch
from .tables import spending_j
from .task import GapTask


class GapFollowerEnv(SingleShell[GapBatch]):
    """Each episode draws a timetable, unless `reset(options={"scheduled_s": 900})` gives one.

    Without `closed_loop`, the train is taken to drive exactly as it is asked, which is much faster.
    """

    def __init__(
        self, task: GapTask | None = None, render_mode: str | None = None, closed_loop: bool = True
    ) -> None:
        self.task, self.closed_loop = task_of(GapTask, task), closed_loop
        super().__init__(GapBatch(self.task, 1, self.task.times), render_mode)
        self.train, self._trips = self.task.convoy.followers, self._batch.trips
        self._convoy: Convoy | None = None

    @property
    def convoy(self) -> Convoy:
        """The set of this episode. Its `result()` has the trajectories."""
        if self._convoy is None:
            raise gymnasium.error.ResetNeeded("No set has left: call reset(), with closed_loop.")
        return self._convoy

    @property
    def plan(self) -> Plan:
        """The motion that the agent has asked for, and from now on the shield's way back."""
        if not self._batch.begun:
            raise reset_needed()
        return self._batch.plan()

    def _start(self, options: Options | None) -> None:
        super()._start(options)
        task, scheduled_s = self.task, self._batch.scheduled_s.item()
        self._tables, self._overspent_j = task.course(scheduled_s), 0.0
        settings = replace(task.convoy, seed=self._batch.noise_seed)
        if self.closed_loop:
            self._convoy = Convoy(task.leg, task.constant(scheduled_s), PSO_MPC_V0, settings)

    def _advance(self, action: Any) -> Step:
        batch, trip = self._batch, self._trips[0]
        before_j = trip.spent_j
        reward = batch.step(action)[0].item()
        if self.closed_loop:
            overspent_j = self._hold_gap() - (trip.spent_j - before_j)
            self._overspent_j += overspent_j
            reward -= float(overspent_j * self._tables.rules[0].percent_per_j)
        return batch.observations[0].copy(), reward, bool(trip.done), False, self._info()

    def _hold_gap(self) -> float:
        """Run the set until the next decision, or to its stop. Returns the energy truly spent."""
        convoy, train, tables = self.convoy, self.train, self._tables
        convoy.revise(train, self.plan)
        trip = self._trips[0]
        until_s = np.inf if trip.done else (trip.cycle - 0.5) * convoy.settings.cycle_s
        rows = [(convoy.position_m[train], convoy.speed_mps[train], 0.0)]
        while convoy.time_s < until_s and not convoy.done:
            convoy.step()
            rows.append((convoy.position_m[train], convoy.speed_mps[train], convoy.force_n[train]))
        driven = np.transpose(rows).copy()
        return spending_j(self.task.leg, driven[:2], driven[2, 1:], tables.rules[0].net)[-1]

    def _info(self) -> dict[str, Any]:
        trip, rules = self._trips[0], self._tables.rules[0]
        wanted_m = rules.gap_m + self._tables.reference[trip.cycle].position - trip.position
        time_s, position_m, speed_mps = trip.cycle * rules.cycle_s, trip.position, trip.speed
        gap_m, interventions = wanted_m, 0
        if self.closed_loop:
            convoy, train = self.convoy, self.train
            ahead_m, position_m = convoy.position_m[train - 1 :]
            gap_m = ahead_m - self.task.leg.train.length_m - position_m
            time_s, speed_mps = convoy.time_s, convoy.speed_mps[train]
            interventions = convoy.interventions[train]
        figures = {
            "scheduled_s": rules.scheduled_s,
            "time_s": time_s,
            "position_m": position_m,
            "speed_mps": speed_mps,
            "gap_m": gap_m,
            "wanted_gap_m": wanted_m,
            "energy_kwh": (trip.spent_j + self._overspent_j) / JOULES_PER_KWH,
            "saved_kwh": (trip.saved_j - self._overspent_j) / JOULES_PER_KWH,
            "shielded": trip.shielded,
        }
        return {key: float(each) for key, each in figures.items()} | {
            "interventions": interventions
        }


class PlannedGapVectorEnv(VectorShell[GapBatch]):
    """`vcts/GapFollower-v0` with `closed_loop=False`, for training. It has no `info`.

    Episodes draw from `times`, or else from the task's.
    """

    metadata = {**VectorShell.metadata, "render_modes": []}  # noqa: RUF012

    def __init__(
        self, num_envs: int = 1, task: GapTask | None = None, times: Sequence[float] = ()
    ) -> None:
        self.task = task_of(GapTask, task)
        super().__init__(GapBatch(self.task, num_envs, times or self.task.times))
        for time_s in self._batch.times:  # One that cannot be kept is refused before training.
            self.task.course(time_s)
