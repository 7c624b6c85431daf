"""Sliding-mode control with a boundary layer: a baseline of Wang et al. 2024."""

from dataclasses import dataclass

from ...physics.ranges import Checked, NonNegative
from .guidance import Guidance
from .interface import Controller, Observation, Task
from .pid import preview_cycles


@dataclass(frozen=True)
class SmcSettings(Checked):
    """The surface is `σ = speed error + slope_per_s * position error`, in m/s.

    The reaching law is `dσ/dt = -reaching_per_s * σ - switching_mps2 * sat(σ / boundary_mps)`.
    A boundary of zero gives the sign function, which chatters. The feed-forward is taken
    `preview_s` early, as in `PidSettings`.
    """

    slope_per_s: NonNegative = 0.4
    reaching_per_s: NonNegative = 0.4
    switching_mps2: NonNegative = 0.1
    boundary_mps: NonNegative = 0.1
    preview_s: NonNegative = 0.0

    def __call__(self, task: Task) -> Controller:
        return Smc(task, self)


class Smc:
    """It has no integrator to wind up: the switching term rejects what the model lacks."""

    def __init__(self, task: Task, settings: SmcSettings) -> None:
        self._task, self._settings = task, settings
        self._preview = preview_cycles(settings.preview_s, task)
        self._guidance = Guidance(task, 1 + self._preview, anticipates=False)

    def __call__(self, seen: Observation) -> float:
        target, law = self._guidance(seen), self._settings
        slow = target["speed"].item(0) - seen.speed_mps
        surface = slow + law.slope_per_s * (target["position"].item(0) - seen.position_m)
        switch = surface / max(abs(surface), law.boundary_mps, 1e-12)
        wanted = law.slope_per_s * slow + law.reaching_per_s * surface + law.switching_mps2 * switch
        inertia_kg = self._task.leg.train.inertia_kg / seen.gain
        return target["demand"].item(self._preview) + inertia_kg * wanted
