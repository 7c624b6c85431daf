"""A linear-quadratic regulator on the MPC's model and cost, on top of the feed-forward."""

from dataclasses import dataclass

from .guidance import Guidance, Target
from .interface import Controller, Observation, Task
from .linear import error_model, regulator, speed_band
from .mpc import QuadraticCost

_NOW = Target.reader("position", "speed", "force", "demand")


@dataclass(frozen=True)
class LqrSettings(QuadraticCost):
    """The regulator's weights. Called with a task, it makes that train's controller."""

    def __call__(self, task: Task) -> Controller:
        return Lqr(task, self)


class Lqr:
    """It adds to the command that was really applied, so it cannot wind up."""

    def __init__(self, task: Task, settings: LqrSettings) -> None:
        self._task, self._weights = task, settings.weights
        self._guidance = Guidance(task, 1)
        self._gains: dict[int, list[float]] = {}
        self._before: tuple[float, float] | None = None

    def __call__(self, seen: Observation) -> float:
        position_m, speed_mps, next_force_n, next_demand_n = _NOW(self._guidance(seen))
        band = speed_band(seen.speed_mps)
        if band not in self._gains:
            self._gains[band] = regulator(error_model(self._task, band), self._weights)[1].tolist()
        on_position, on_speed, on_force, on_command = self._gains[band]
        force_n, demand_n = self._before or (seen.force_n, seen.command_n)
        self._before = (next_force_n, next_demand_n)
        motion = on_position * (seen.position_m - position_m)
        motion += on_speed * (seen.speed_mps - speed_mps)
        feedback = self._task.leg.train.inertia_kg / seen.gain * motion
        feedback += on_force * (seen.force_n - force_n) + on_command * (seen.command_n - demand_n)
        return seen.command_n + next_demand_n - demand_n - feedback
