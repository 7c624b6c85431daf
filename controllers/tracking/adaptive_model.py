"""A train's model over one step, and its adaptation (He et al. 2025, Eqs. 13, 16, 27 and 32).

The model is `x(k + 1) = (A + ΔA) X(k)`, with `x = [s, v]` and `X = [s, v, u, 1]`. The nominal part
`A X` is the physics module's step. Only the correction ΔA is learned.

The matrices of Eqs. 12 and 13 cannot be read as printed, and λ is not given. Position is scaled by
the leg's length, speed by the plan's highest and force by the train's traction, or position would
take the whole update. Nothing is learned at a standstill, and the Kalman filter's estimate of mass
and drag is not used.
"""

import numpy as np

from ...physics.jit import kernel
from ...physics.line import Array
from .dynamics import moved
from .interface import Observation, Task


class AdaptiveModel:
    """A step is `cycles` control cycles long. At a `rate` (λ) of zero it only keeps the errors."""

    def __init__(self, task: Task, cycles: int, rate: float) -> None:
        self._task, self._cycles, self.rate = task, cycles, rate
        leg, plan = task.leg, task.plan.of(task.index)
        # Unscaled, a position of 80,000 m would take the whole of each update for its own column.
        self._scales = 1 / np.array(
            [leg.length_m, max(plan.speed_mps.max(), 1.0), leg.train.traction_n, 1.0]
        )
        self._origin_m = leg.start_m
        self.correction = np.zeros((2, 4))
        """ΔA in SI units: a row for position and one for speed."""
        self.errors: list[Array] = []
        """For each step so far, the predicted position and speed less the real ones."""
        self._start: tuple[float, float] | None = None
        self._nominal, self._forces_n = (0.0, 0.0), []

    def observe(self, seen: Observation) -> None:
        """Call once in each cycle. The prediction uses the forces that were really applied."""
        leg = self._task.leg
        if self._start is not None:
            self._forces_n.append(seen.force_n)
            self._nominal = moved(
                leg.train.packed, leg.track, *self._nominal, seen.force_n, self._task.cycle_s
            )
            if len(self._forces_n) < self._cycles:
                return
            self._learn(*self._start, seen)
        self._start = self._nominal = (seen.position_m, seen.speed_mps)
        self._forces_n = []

    def _learn(self, position_m: float, speed_mps: float, seen: Observation) -> None:
        error = np.subtract(self._nominal, (seen.position_m, seen.speed_mps))
        # A train that the brake holds at rest says nothing about the forces on it.
        if min(speed_mps, seen.speed_mps, self._nominal[1]) > 0:
            regressor = np.array([position_m, speed_mps, sum(self._forces_n) / self._cycles, 1.0])
            error += self.correction @ regressor
            regressor[0] -= self._origin_m
            scaled = regressor * self._scales
            change = np.outer(error, 2 * self.rate / (scaled @ scaled) * scaled * self._scales)
            change[:, 3] -= self._origin_m * change[:, 0]
            self.correction -= change
        self.errors.append(error)


@kernel
def corrected(correction: Array, row: int, position: float, speed: float, force: float) -> float:
    """One row of ΔA X: what a step adds to the nominal position (0) or speed (1)."""
    by_motion = correction[row, 0] * position + correction[row, 1] * speed
    return by_motion + correction[row, 2] * force + correction[row, 3]
