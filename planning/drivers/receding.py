"""Receding-horizon driving: the optimal driver's programme, on the next few kilometres only."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...physics import Leg, TimingPoint, Trajectory
from ...physics.errors import require_positive
from ...physics.line import Array
from . import interior_point
from .conventional import hold_coast_run
from .driver import Drive, Driver, Objective
from .problem import RunPlan, RunProblem, exchange_rates
from .run_grid import PUNCTUAL_S, RunGrid, is_punctual, on_time, shifted, splice

HORIZON_M = 6000.0
_PLANS_PER_HORIZON = 5
_MOST_ITERATIONS = 50
_PROBE = 0.02  # Prices are measured by changing the kinetic energy by this share.
# How far one plan trusts them: for this share of the slack beyond, and of the speed at the horizon.
_TRADED_SLACK, _TRADED_SPEED = 0.3, 0.2


def mpc(leg: Leg, objective: Objective = "traction", horizon_m: float = HORIZON_M) -> Driver:
    """Plan the horizon for least energy, drive a fifth of it, and plan again.

    Beyond the horizon it counts on the run of `hold_coast`. A plan's terminal cost is the price
    that time and speed have on that run, which is then adjusted to take over from it. So the train
    always holds a safe way to arrive on time, and changes it only for a cheaper one. It keeps to
    that way when a solve fails.
    """
    require_positive("The horizon", horizon_m)
    exchange_rates(leg.train.model, objective)

    def drive(scheduled_s: float) -> Drive:
        leg.require_feasible(scheduled_s)
        grid = RunGrid.of(leg, (), scheduled_s)
        edges, last = grid.cells.edges, len(grid.grounds)

        def edge_after(edge: int, distance_m: float, least: int) -> int:
            return min(max(int(grid.edges_at(edges[edge] + distance_m)), edge + least), last)

        run, here, failures = hold_coast_run(grid, objective, scheduled_s), 0, []
        end = last if scheduled_s - leg.fastest_s < PUNCTUAL_S else 0
        while end < last:  # Once the stop is in sight, planning again would change nothing.
            end, rest = edge_after(here, horizon_m, 2), grid.between(here, last)
            present = rest.follow(run.speed_mps[here:], run.speed_mps[here])
            preview = _Preview(rest, objective, present, end - here, scheduled_s - run.time_s[here])
            way = preview.replan()
            failures.append(way is None)
            splice(run, here, way or present)
            here = edge_after(here, horizon_m / _PLANS_PER_HORIZON, 1)
        return Drive(run, float(np.mean(failures or 0)))

    return drive


@dataclass(frozen=True, eq=False)
class _Preview:
    """The `rest` of the leg, the `present` way to drive it, and the edge at which sight ends."""

    rest: RunGrid
    objective: Objective
    present: Trajectory
    end: int
    left_s: float

    def replan(self) -> Trajectory | None:
        """The cheapest punctual way to the stop that is found, or None if no solve succeeds."""
        way = self._trade() if len(self._far.grounds) else None
        if way is None or self._cost(way) > self._cost(self.present):
            way = self._rejoin(self._beyond(self.present.speed_mps[self.end :]))
        return way and min(way, self.present, key=self._cost)

    def _trade(self) -> Trajectory | None:
        """End the horizon when and as fast as the prices beyond it advise."""
        model, speeds = self.rest.model, self.present.speed_mps[self.end :]
        usual, probe = self._beyond(speeds), _PROBE * speeds.mean() ** 2
        drawn, _ = exchange_rates(model, self.objective)

        def extra(run: Trajectory) -> tuple[float, float, float]:
            """The energy, the time and the kinetic energy at entry that it needs more of."""
            spent_j = [self._far.energy_j(each, self.objective) for each in (run, usual)]
            kinetic_j = model.inertia * (run.speed_mps[0] ** 2 - usual.speed_mps[0] ** 2) / 2
            return spent_j[0] - spent_j[1], run.time_s[-1] - usual.time_s[-1], kinetic_j

        def entered_slower(squared_mps: float) -> Array:
            """The train lacks that kinetic energy until it would have braked it away."""
            braking = -usual.force_n[:-1].clip(max=0) * np.diff(usual.position_m)
            lack = (squared_mps - np.append(0.0, np.cumsum(braking)) * 2 / model.inertia).clip(
                min=0
            )
            return speeds**2 / np.sqrt(speeds**2 + lack + 1e-12)

        spent_j, delay_s, kinetic_j = extra(self._beyond(shifted(speeds, probe)))
        if not delay_s < -PUNCTUAL_S:
            return None
        price_w = max((spent_j + drawn * kinetic_j) / -delay_s, 0.0)
        spent_j, delay_s, kinetic_j = extra(self._beyond(entered_slower(probe)))
        worth = float(np.clip((spent_j + price_w * delay_s) / -kinetic_j, 0.0, drawn))

        slack_s = max(usual.time_s[-1] - self._far.drive(np.inf, speeds[0]).time_s[-1], 0.0)
        due_s, spare_s = self.left_s - usual.time_s[-1], _TRADED_SLACK * slack_s
        window = (due_s - spare_s, due_s + spare_s, (1 - _TRADED_SPEED) * speeds[0], speeds[0])
        plan = self._solve(replace(self._problem(*window), price_w=price_w, exit_worth=worth))
        if plan is None:
            return None
        onward = entered_slower(max(speeds[0] ** 2 - plan.speeds_mps[-1] ** 2, 0.0))
        onward_s = self.left_s - plan.times_s[-1]
        return self._rejoin(on_time(lambda by: self._beyond(shifted(onward, by)), onward_s, 1.0))

    def _rejoin(self, onward: Trajectory) -> Trajectory | None:
        """The least energy to the horizon, where `onward` takes over."""
        due_s, speeds = self.left_s - onward.time_s[-1], onward.speed_mps
        if (plan := self._solve(self._problem(0.0, due_s, speeds[0], speeds[0]))) is None:
            return None
        planned = np.append(plan.speeds_mps, speeds[1:])
        way = self.rest.keep_time(planned, self.left_s, self.present.speed_mps[0])
        return way if is_punctual(way, self.left_s) else None

    def _problem(self, *window: float) -> RunProblem:
        horizon, entry_mps = self.rest.between(0, self.end), self.present.speed_mps[0]
        start_m, end_m = horizon.cells.edges[[0, -1]]
        points = [TimingPoint(start_m), TimingPoint._make((end_m, *window, ""))]
        return RunProblem(horizon, self.objective, points, entry_mps=entry_mps)

    def _solve(self, problem: RunProblem) -> RunPlan | None:
        guess_mps = self.present.speed_mps[: self.end + 1]
        return interior_point.solve(problem, guess_mps, _MOST_ITERATIONS)

    def _beyond(self, speeds: Array) -> Trajectory:
        return self._far.follow(speeds, min(speeds[0], self._far.fastest[0]))

    def _cost(self, way: Trajectory) -> float:
        return self.rest.energy_j(way, self.objective)

    @cached_property
    def _far(self) -> RunGrid:
        return self.rest.between(self.end, len(self.rest.grounds))
