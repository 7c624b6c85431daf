"""`vcts/GapFollower-v0`: the agent chooses how the gap changes, and PSO-MPC holds that gap."""

from dataclasses import replace
from typing import Any

import gymnasium
import numpy as np

from ...convoy import Convoy, Plan
from ..leader.task import require_known_options
from .episode import start, step_all
from .layout import GapTrip
from .observations import SIZE, Features, spaces
from .steering import spending_j
from .task import GapTask
from .vector import checked_actions

_JOULES_PER_KWH = 3.6e6
_ONLY = np.zeros(1, np.int64)


class GapFollowerEnv(gymnasium.Env[Features, Any]):
    """Each episode draws a timetable, unless `reset(options={"scheduled_s": 900})` gives one.

    Without `closed_loop`, the train is taken to drive exactly as it is asked, which is much faster.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 10}  # noqa: RUF012

    def __init__(
        self, task: GapTask | None = None, render_mode: str | None = None, closed_loop: bool = True
    ) -> None:
        self.task, self.render_mode, self.closed_loop = task or GapTask(), render_mode, closed_loop
        self.observation_space, self.action_space = spaces()
        self.train = self.task.convoy.followers
        self._trips, self._motion, self._over = GapTrip.table(), np.empty((2, 0)), True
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
        if not self._motion.size:
            raise gymnasium.error.ResetNeeded("No trip has begun: call reset().")
        position_m, speed_mps = self._motion.copy()
        return Plan(self.task.convoy.cycle_s, position_m, speed_mps)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Features, dict[str, Any]]:
        super().reset(seed=seed)
        require_known_options(options)
        task, drawn_s = self.task, self.np_random.choice(self.task.times)
        scheduled_s = float((options or {}).get("scheduled_s", drawn_s))
        self._course, constant = task.course(scheduled_s), task.constant(scheduled_s)
        self._motion, self._overspent_j = task.twin(scheduled_s).motion.copy(), 0.0
        observation, self._over = np.empty(SIZE, np.float32), False
        start(self._course, self._trips, 0, observation)
        settings = replace(task.convoy, seed=int(self.np_random.integers(2**31)))
        if self.closed_loop:
            self._convoy = Convoy(task.leg, constant, "pso_mpc", settings)
        return observation, self._info()

    def step(self, action: Any) -> tuple[Features, float, bool, bool, dict[str, Any]]:
        if self._over:
            raise gymnasium.error.ResetNeeded("No trip is under way: call reset().")
        actions, course, trip = checked_actions(action, 1), self._course, self._trips[0]
        observations, rewards, before_j = np.empty((1, SIZE), np.float32), np.zeros(1), trip.spent_j
        step_all(course, self._trips, _ONLY, actions, self._motion, observations, rewards)
        self._over = bool(trip.done)
        if self.closed_loop:
            overspent_j = self._hold_gap() - (trip.spent_j - before_j)
            self._overspent_j += overspent_j
            rewards -= overspent_j * course.rules[0].percent_per_j
        return observations[0], rewards.item(), self._over, False, self._info()

    def render(self) -> Any:
        if self.render_mode != "rgb_array":
            return None
        from .rendering import draw

        return draw(self.task, self._course.rules[0].scheduled_s, self.plan, self._trips[0].cycle)

    def _hold_gap(self) -> float:
        """Run the set until the next decision, or to its stop. Returns the energy truly spent."""
        convoy, train, course = self.convoy, self.train, self._course
        convoy.revise(train, self.plan)
        until_s = np.inf if self._over else (self._trips[0].cycle - 0.5) * convoy.settings.cycle_s
        rows = [(convoy.position_m[train], convoy.speed_mps[train], 0.0)]
        while convoy.time_s < until_s and not convoy.done:
            convoy.step()
            rows.append((convoy.position_m[train], convoy.speed_mps[train], convoy.force_n[train]))
        driven = np.transpose(rows).copy()
        net = course.rules[0].net
        return spending_j(course.models, course.track, driven[:2], driven[2, 1:], net)[-1]

    def _info(self) -> dict[str, Any]:
        trip, rules = self._trips[0], self._course.rules[0]
        wanted_m = rules.gap_m + self._course.twin[trip.cycle].position - trip.position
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
            "energy_kwh": (trip.spent_j + self._overspent_j) / _JOULES_PER_KWH,
            "saved_kwh": (trip.saved_j - self._overspent_j) / _JOULES_PER_KWH,
            "shielded": trip.shielded,
        }
        return {key: float(each) for key, each in figures.items()} | {
            "interventions": interventions
        }
