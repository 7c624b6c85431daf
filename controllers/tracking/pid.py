"""PID on the position error, on top of the feed-forward.

The default gains are from a grid on `jinan` at 900 s under the heavy disturbance: proportional
gains of 0.1, 0.2 and 0.4 s⁻², damping ratios of 0.7 and 1, and an integral gain of a tenth of the
natural frequency cubed. They have the least spacing error of those that use no more energy than
`mpc`. The integral rests while a limit, protection or a standstill holds the train, and while the
error is above 0.25 m.
"""

from dataclasses import dataclass

from ...physics.ranges import Checked, NonNegative
from .guidance import Guidance
from .interface import Controller, Observation, Task

_INTEGRATING_M = 0.25


@dataclass(frozen=True)
class PidSettings(Checked):
    """`proportional_per_s2`, `integral_per_s3` and `derivative_per_s` are gains from position error
    to acceleration, so that they suit a train of any mass.

    The feed-forward is taken `preview_s` early, which helps where a plan turns faster than the
    rate limit allows.
    """

    proportional_per_s2: NonNegative = 0.2
    integral_per_s3: NonNegative = 0.009
    derivative_per_s: NonNegative = 0.9
    preview_s: NonNegative = 0.0

    def __call__(self, task: Task) -> Controller:
        return Pid(task, self)


def preview_cycles(preview_s: float, task: Task) -> int:
    """`preview_s` in whole control cycles, and no longer than the plan."""
    return round(min(preview_s, task.plan.duration_s) / task.cycle_s)


class Pid:
    """Commands a force in N: the feed-forward plus feedback, with anti-windup."""

    def __init__(self, task: Task, settings: PidSettings) -> None:
        self._task, self._gains = task, settings
        self._preview = preview_cycles(settings.preview_s, task)
        self._guidance = Guidance(task, 1 + self._preview, anticipates=False)
        self._integral = 0.0
        self._asked_n: float | None = None

    def __call__(self, seen: Observation) -> float:
        target, gains = self._guidance(seen), self._gains
        error = target["position"].item(0) - seen.position_m
        # Anti-windup: the integral rests while a limit, the safety layer or a standstill holds the
        # train against the error, and while the train is still being led to its place.
        withheld = 0.0 if self._asked_n is None else self._asked_n - seen.command_n
        held = withheld * error > 0 or (seen.speed_mps == 0 and error < 0)
        if not held and abs(error) < _INTEGRATING_M:
            self._integral += error * self._task.cycle_s
        wanted = (
            gains.proportional_per_s2 * error
            + gains.integral_per_s3 * self._integral
            + gains.derivative_per_s * (target["speed"].item(0) - seen.speed_mps)
        )
        inertia_kg = self._task.leg.train.inertia_kg / seen.gain
        asked = target["demand"].item(self._preview) + inertia_kg * wanted
        self._asked_n = asked
        return asked
