"""Incremental MPC with fixed horizons (Lin et al. 2025, section 5.3)."""

from dataclasses import dataclass, field
from typing import Annotated

from ...physics.ranges import Checked, NonNegative, Positive, whole
from ...physics.records import Records
from .guidance import Guidance
from .interface import Command, Controller, Observation, Task
from .linear import Weights, error_model, speed_band
from .qp import CondensedQp, condense, solve

MAX_HORIZON = 500


@dataclass(frozen=True)
class QuadraticCost(Checked):
    """`position_weight`, `speed_weight` and `jerk_weight` price squares of m, m/s and m/s³."""

    position_weight: Positive = 1.0
    speed_weight: NonNegative = 1.0
    jerk_weight: Positive = 5.0

    @property
    def weights(self) -> Weights:
        """Those on the position error, the speed error and the jerk, as one record."""
        return Weights(self.position_weight, self.speed_weight, self.jerk_weight)


@dataclass(frozen=True)
class MpcSettings(QuadraticCost):
    """`horizon` counts the cycles predicted, and `control_horizon` is cut to it.

    `terminal_cost` prices the error left at the horizon as an LQR would, so short ones stay stable.
    `hold_short` makes the stopping point a limit on position (Wang et al. 2024, Eq. 17).
    `anticipates` ramps the force before a change of gradient, and meets a limit sooner when late.
    """

    horizon: Annotated[int, whole(1, MAX_HORIZON)] = 20
    control_horizon: Annotated[int, whole(1, MAX_HORIZON)] = 10
    terminal_cost: bool = True
    hold_short: bool = False
    anticipates: bool = field(default=True, kw_only=True)

    def __call__(self, task: Task) -> Controller:
        return Mpc(task, self)


class Mpc:
    """`horizons` may be lowered between cycles."""

    def __init__(self, task: Task, settings: MpcSettings) -> None:
        self.horizons = (settings.horizon, min(settings.control_horizon, settings.horizon))
        self.guidance = Guidance(task, settings.horizon, settings.anticipates)
        self._task, self._settings = task, settings
        self._programmes: dict[tuple[int, tuple[int, int]], CondensedQp] = {}
        self._demand_n: float | None = None

    def __call__(self, seen: Observation) -> Command:
        return self.track(seen, self.guidance(seen))

    def track(self, seen: Observation, target: Records) -> Command:
        """The first force, in N, of the QP that follows `target`: a row for each cycle."""
        key = (speed_band(seen.speed_mps), self.horizons)
        if key not in self._programmes:
            model, settings = error_model(self._task, key[0]), self._settings
            self._programmes[key] = condense(
                model, settings.weights, *key[1], settings.terminal_cost
            )
        task = self._task
        if self._settings.hold_short and task.plan.of(task.index).speed_mps[-1] == 0:
            target["furthest"] = target["furthest"].clip(max=task.place_m)
        before = seen.command_n if self._demand_n is None else self._demand_n
        self._demand_n = target["demand"].item(0)
        return solve(self._programmes[key], self._task, seen, target, before)
