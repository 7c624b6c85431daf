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
from ..controllers.tracking.dynamics import force_at, moved
from ..physics import InputError
from ..physics.line import Array
from .momentum import Momentum
from .settings import ConvoySettings

_FALLBACK_MPS2 = 0.3  # After a failed solve, the train works up to this deceleration.
_HOLDING_MPS2 = 0.15
_PARKING_MPS, _PARKING_M = 0.03, 0.02  # A train parks when it is this slow and this near, or past.
_INCHING_MPS, _MOST_SHORT_M = 0.25, 0.25

_warm: set[tuple[type, bool, bool]] = set()


class Onboard:
    """Calls one train's controller, and turns its answer into the force to command, in N."""

    def __init__(
        self, task: Task, factory: ControllerFactory, settings: ConvoySettings, force_n: float
    ) -> None:
        self._task, self._factory, self._controller = task, factory, factory(task)
        self._near_m = _PARKING_M + 2 * settings.disturbance.position_noise_m
        # A drive that answers late cannot make up a few centimetres without overshooting.
        hidden_s = settings.lag_s - settings.disturbance.lag_s
        self._short_m = max(self._near_m, min(_INCHING_MPS * hidden_s, _MOST_SHORT_M))
        self._wind_mps2 = settings.disturbance.push_mps2
        # It overrules a brake, which is safe only with protection to overrule it in turn.
        needed = settings.safety.enabled and task.leg.line.neutral_sections
        self._momentum = Momentum(task, settings) if needed else None
        self._named = type(factory) in CONTROLLERS.values()
        self._proposal: tuple[Observation, Command] | None = None
        self.command_n = force_n
        self.parked = False
        self.solve_s: list[float] = []
        self.failed_solves = 0

    def warm_up(self, seen: Observation) -> None:
        """Load a named controller's kernels on a spare copy, to keep that out of solve times."""
        kind = (type(self._factory), seen.ahead is None, seen.behind is None)
        if self._named and kind not in _warm:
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
            elif not (self._named or answer.forecast is None):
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
        change_n, least_n = self._task.max_change_n, seen.min_force_n
        if self._momentum and not self.parked:
            least_n = max(least_n, self._momentum.least_force_n(seen))
        limited = min(max(asked.force_n, least_n), seen.max_force_n)
        limited = min(max(limited, self.command_n - change_n), self.command_n + change_n)
        # A forecast is worth sending only if the train does what it was made for.
        kept = abs(limited - asked.force_n) < 1e-3 * self._task.leg.train.inertia_kg
        return Command(limited, asked.forecast if kept else None)

    def next_cycle(self, seen: Observation, steady: bool = False) -> Array:
        """The shortest forecast: where the command, or a `steady` force, takes the train next."""
        task, force = self._task, seen.force_n
        if not steady:
            force += task.response * (max(self.command_n, seen.min_force_n) - force)
        after = moved(
            task.leg.train.packed, task.leg.track, seen.position_m, seen.speed_mps,
            seen.gain * force + seen.disturbance_n, task.cycle_s,
        )  # fmt: skip
        return np.array([(seen.position_m, after[0]), (seen.speed_mps, after[1])])

    def diagnostics(self) -> Diagnostics:
        """The controller's own figures by name, if it keeps any."""
        return getattr(self._controller, "diagnostics", dict)()

    def _has_arrived(self, seen: Observation) -> bool:
        task, ahead = self._task, seen.ahead
        plan = task.latest_plan
        own = plan.reference(task.index)
        due = bool(plan.followers or task.leeways) or seen.time_s >= plan.duration_s - 1e-9
        if due and own.speed_mps[-1] == 0 and seen.position_m >= task.place_m - self._short_m:
            return True
        if ahead is None or not ahead.parked:
            return False
        # Behind a train that has stopped on the way, the gap to keep is the present one.
        front_m, its_plan = ahead.forecast[0, 0], plan.reference(task.index - 1)
        time_s = seen.time_s if front_m < its_plan.position_m[-1] - 1.0 else plan.duration_s
        pitch_m = its_plan.position_at(time_s) - own.position_at(time_s)
        return bool(front_m - seen.position_m <= pitch_m + self._near_m)

    def _force_for(self, seen: Observation, rate_mps2: float) -> float:
        leg = self._task.leg
        return force_at(leg.train.packed, leg.track, seen.position_m, seen.speed_mps, rate_mps2)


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
