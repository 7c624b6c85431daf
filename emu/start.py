"""PID at departure, and the hand-over to GPC (Li et al. 2014, section 3.3).

The paper does not describe its PID. GPC never hands back, and a run in which it never took over
misses a criterion.
"""

from collections import deque
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ..physics.forces import LEVEL
from ..physics.line import Array
from ..physics.ranges import Checked, NonNegative, whole
from .gpc import Gpc
from .task import UnitTask


@dataclass(frozen=True)
class StartSettings(Checked):
    """`proportional_per_s`, `integral_per_s2` and `derivative` are the gains from speed error to
    acceleration. `window` and `lasting` are h and τ of Eq. 23, in cycles.

    GPC may take over with a root-mean-square error of `tolerance_mps` beyond PID's. The paper
    allows none, which leaves the choice to errors of micrometres a second.
    """

    proportional_per_s: NonNegative = 5.0
    integral_per_s2: NonNegative = 10.0
    derivative: NonNegative = 0.1
    window: Annotated[int, whole(1, 10_000)] = 10
    lasting: Annotated[int, whole(1, 10_000)] = 20
    tolerance_mps: NonNegative = 0.001


class UnitPid:
    """On each unit's speed error, with the plan's acceleration fed forward.

    It works in changes of force, so it cannot wind up against a limit.
    """

    handover_s = None

    def __init__(self, task: UnitTask, settings: StartSettings) -> None:
        self._task, self._gains = task, settings
        self._errors = (np.zeros(len(task.formation.cars)),) * 2
        self._planned_mps2 = 0.0

    def __call__(self, cycle: int, speeds_mps: Array, last_n: Array) -> Array:
        gains, cycle_s = self._gains, self._task.plan.cycle_s
        now, then = self._task.reference_mps(cycle, 2)
        error, (last, older), planned = now - speeds_mps, self._errors, (then - now) / cycle_s
        move = (
            (planned - self._planned_mps2)
            + gains.proportional_per_s * (error - last)
            + gains.integral_per_s2 * error * cycle_s
            + gains.derivative * (error - 2 * last + older) / cycle_s
        )
        self._errors, self._planned_mps2 = (error, last), planned
        return last_n + self._task.formation.inertias_kg * move


class SmoothStart:
    """PID drives until GPC has done as well for long enough (Eq. 23), and GPC from then on.

    Only one of them can drive the train. Meanwhile `understudy`, a second GPC, drives a shadow: the
    identified model, pushed by whatever that model fails to explain of the real train.
    """

    def __init__(self, task: UnitTask, gpc: Gpc, understudy: Gpc, settings: StartSettings) -> None:
        self._task, self._gpc, self._understudy = task, gpc, understudy
        self._pid, self._settings = UnitPid(task, settings), settings
        self._leads: deque[float] = deque(maxlen=settings.window)
        self._cycles_ahead = 0
        self._shadow: tuple[Array, Array, Array] | None = None
        self.handover_s: float | None = None

    def __call__(self, cycle: int, speeds_mps: Array, last_n: Array) -> Array:
        wished = self._gpc(cycle, speeds_mps, last_n)
        if self.handover_s is not None:
            return wished
        wanted = self._task.reference_mps(cycle, 1)
        shadow_mps = self._drive_shadow(cycle, speeds_mps, last_n)
        self._leads.append(float(np.mean((speeds_mps - wanted) ** 2 - (shadow_mps - wanted) ** 2)))
        ahead = sum(self._leads) / len(self._leads) > -(self._settings.tolerance_mps**2)
        self._cycles_ahead = self._cycles_ahead + 1 if ahead else 0
        if self._cycles_ahead > self._settings.lasting:
            self.handover_s = cycle * self._task.plan.cycle_s
            return wished
        return self._pid(cycle, speeds_mps, last_n)

    def _drive_shadow(self, cycle: int, real_mps: Array, real_n: Array) -> Array:
        speeds, forces = real_mps, real_n
        if self._shadow is not None:
            real_before, before, forces = self._shadow
            models, model = self._gpc.models, self._gpc.switch.chosen[-1]
            apart = models.predict(before, forces) - models.predict(real_before, real_n)
            speeds = np.maximum(real_mps + apart[model], 0.0)
        wished, level = self._understudy(cycle, speeds, forces), [LEVEL] * len(speeds)
        self._shadow = real_mps, speeds, self._task.feasible_n(wished, forces, speeds, level)
        return speeds
