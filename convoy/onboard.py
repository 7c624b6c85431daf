"""One train's equipment between its controller and its drive: limits, fallback and parking."""

import math
from time import perf_counter

import numpy as np

from ..controllers.tracking import (
    CONTROLLERS,
    Command,
    ControllerFactory,
    Diagnostics,
    Observation,
    Task,
)
from ..physics import InputError
from ..physics.line import Array
from ..physics.motion import force_for, step_time
from ..physics.track import grade_at
from .safety import SafetyLayer
from .settings import ConvoySettings

_FALLBACK_MPS2 = 0.3  # After a failed solve, the train works up to this deceleration.
_HOLDING_MPS2 = 0.15
# A train expects the radio to be as late as it lately was, and forgets that by this much a second.
_OLDEST_USUAL_S, _FORGETTING = 6.0, 0.004
_PARKING_MPS, _PARKING_M = 0.03, 0.02  # A train parks when it is this slow and this near, or past.

_warm: set[tuple[type, bool, bool]] = set()


class Onboard:
    def __init__(
        self, task: Task, factory: ControllerFactory, settings: ConvoySettings,
        place_m: float, force_n: float,
    ) -> None:  # fmt: skip
        self._task, self._factory, self._controller = task, factory, factory(task)
        self._near_m = _PARKING_M + 2 * settings.disturbance.position_noise_m
        self._wind_mps2 = settings.disturbance.push_mps2
        self._stops_s = task.plan.duration_s if task.plan.speed_mps[-1] == 0 else math.inf
        self._proposal: tuple[Observation, Command] | None = None
        self.place_m, self.command_n = place_m, force_n
        self.permitted_mps = math.inf
        self._usual_age_s = 0.0
        self.parked = False
        self.solve_s: list[float] = []
        self.failed_solves = self.interventions = 0

    def warm_up(self, seen: Observation) -> None:
        """Load a named controller's kernels on a spare copy, to keep that out of solve times."""
        kind = (type(self._factory), seen.ahead is None, seen.behind is None)
        if kind not in _warm and kind[0] in CONTROLLERS.values():
            _warm.add(kind)
            self._factory(self._task)(seen)

    def propose(self, seen: Observation) -> Command:
        """The controller's answer, or the fallback. The controller is asked once in a cycle."""
        if self._proposal is None or self._proposal[0] is not seen:
            began = perf_counter()
            answer = self._controller(seen)
            self.solve_s.append(perf_counter() - began)
            if not isinstance(answer, Command):
                answer = Command(float(answer))
            if answer.failed or not math.isfinite(answer.force_n):
                self.failed_solves += 1
                answer = Command(min(self._force_for(seen, -_FALLBACK_MPS2), seen.command_n))
            elif answer.forecast is not None:
                answer = Command(answer.force_n, _checked(answer.forecast))
            self._proposal = (seen, answer)
        return self._proposal[1]

    def command(self, seen: Observation, force_n: float | None) -> Command:
        """The force from outside, or else the controller's, within the force and rate limits."""
        self.parked = self.parked or (seen.speed_mps < _PARKING_MPS and self._has_arrived(seen))
        if self.parked:
            asked = Command(min(self._force_for(seen, -_HOLDING_MPS2 - self._wind_mps2), 0.0))
        elif force_n is None:
            asked = self.propose(seen)
        elif self._proposal and self._proposal[0] is seen and self._proposal[1].force_n == force_n:
            asked = self._proposal[1]
        else:
            asked = Command(force_n)
        change_n = self._task.max_change_n
        limited = min(max(asked.force_n, seen.min_force_n), seen.max_force_n)
        limited = min(max(limited, self.command_n - change_n), self.command_n + change_n)
        # A forecast is worth sending only if the train does what it was made for.
        kept = abs(limited - asked.force_n) < 1e-3 * self._task.leg.train.inertia_kg
        return Command(limited, asked.forecast if kept else None)

    def guard(
        self,
        layer: SafetyLayer,
        seen: Observation,
        position_m: float,
        speed_mps: float,
        command_n: float,
    ) -> float:
        """What the safety layer makes of a command, given the measured position and speed."""
        age_s = min(seen.time_s - seen.ahead.sent_s, _OLDEST_USUAL_S) if seen.ahead else 0.0
        self._usual_age_s = max(age_s, self._usual_age_s - _FORGETTING * self._task.cycle_s)
        safe_n, self.permitted_mps = layer(
            seen.time_s,
            position_m,
            speed_mps,
            seen.force_n,
            seen.ahead,
            command_n,
            self._usual_age_s,
        )
        self.interventions += safe_n < command_n
        return safe_n

    def next_cycle(self, seen: Observation) -> Array:
        """The shortest forecast: where the command takes the train in one cycle."""
        task = self._task
        force = seen.force_n + task.response * (
            max(self.command_n, seen.min_force_n) - seen.force_n
        )
        after = step_time(
            task.leg.train.model, task.leg.track, seen.position_m, seen.speed_mps,
            seen.gain * force + seen.disturbance_n, task.cycle_s,
        )  # fmt: skip
        return np.array([(seen.position_m, after[0]), (seen.speed_mps, after[1])])

    def diagnostics(self) -> Diagnostics:
        return getattr(self._controller, "diagnostics", dict)()

    def _has_arrived(self, seen: Observation) -> bool:
        if seen.time_s >= self._stops_s - 1e-9 and seen.position_m >= self.place_m - self._near_m:
            return True
        ahead = seen.ahead
        if ahead is None or not ahead.parked:
            return False
        task = self._task
        rear_m = ahead.forecast[0, 0] - task.leg.train.length_m
        return rear_m - seen.position_m <= task.spacing.gap_m + self._near_m

    def _force_for(self, seen: Observation, acceleration_mps2: float) -> float:
        leg = self._task.leg
        grade = grade_at(leg.track, seen.position_m)
        return force_for(leg.train.model, seen.speed_mps, grade, acceleration_mps2)


def _checked(forecast: Array) -> Array:
    """A copy, so that a controller which reuses its array cannot change a message on its way."""
    forecast = np.array(forecast, dtype=float, order="C")
    if (
        forecast.ndim != 2
        or len(forecast) != 2
        or forecast.shape[1] < 2
        or not math.isfinite(forecast.sum())
    ):
        raise InputError(
            f"A controller's forecast has the shape {forecast.shape} or is not finite: give two "
            "rows, positions and speeds, with a column for now and one for each cycle ahead."
        )
    return forecast
