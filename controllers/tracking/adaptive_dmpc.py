"""Distributed MPC with an adaptive model, solved by a particle swarm (He et al. 2025)."""

from dataclasses import dataclass
from time import thread_time
from typing import Annotated

import numpy as np

from ...physics.jit import kernel
from ...physics.line import Array
from ...physics.motion import step_time
from ...physics.ranges import Checked, NonNegative, Positive, between, whole
from ...physics.records import Records
from .adaptive_model import AdaptiveModel, corrected
from .force_search import ForceProblem, ForceStep, ramp_response, search, tabulate
from .guidance import Guidance
from .interface import Command, Controller, Diagnostics, Observation, Task
from .neighbours import neighbour_motion

_SPREADS_MPS2 = (0.001, 1.0)  # Particles start from this near to the last answer to this far off.
_TOP_SPEED_MPS2 = 0.5  # Eq. 40: the furthest that a particle moves in one iteration.


@dataclass(frozen=True)
class AdaptiveDmpcSettings(Checked):
    """The paper's Table 3. `horizon` counts steps of `step_s`, which is rounded to whole cycles.

    `position_weight`, `speed_weight` and `comfort_weight` price squares of m, m/s and m/s³. Errors
    to the train behind count `behind_weight` times as much, and each metre inside the wanted gap
    costs `breach_weight`.
    `adaptation_rate` is λ of Eq. 32: a step removes 2λ of the prediction error.
    """

    adaptation: bool = True
    """Correct the model from the error of its last prediction."""
    adaptation_rate: Annotated[float, between(0, 1, "()", ", or set adaptation=false")] = 0.05
    horizon: Annotated[int, whole(2, 100)] = 10
    step_s: Annotated[float, between(0, 10, "(]")] = 1.0
    position_weight: Positive = 0.1
    speed_weight: NonNegative = 0.7
    comfort_weight: NonNegative = 0.2
    behind_weight: NonNegative = 0.25
    breach_weight: NonNegative = 0.1
    particles: Annotated[int, whole(3, 500)] = 50
    """The size of the swarm."""
    iterations: Annotated[int, whole(1, 500)] = 50
    """The swarm's moves in one search."""
    own_pull: NonNegative = 1.5
    """A particle's pull towards its own best place."""
    swarm_pull: NonNegative = 1.5
    """Its pull towards the swarm's best place."""
    first_inertia: NonNegative = 0.9
    """The share of its velocity that it keeps in the first move."""
    last_inertia: NonNegative = 0.1
    """That share in the last move."""

    def __call__(self, task: Task) -> Controller:
        return AdaptiveDmpc(task, self)


class AdaptiveDmpc:
    """Algorithm 1. It searches once a step, and plays the answer out over the step's cycles."""

    def __init__(self, task: Task, settings: AdaptiveDmpcSettings) -> None:
        self._task, self._settings = task, settings
        self._cycles = max(round(settings.step_s / task.cycle_s), 1)
        self._guidance = Guidance(task, settings.horizon * self._cycles)
        self.model = AdaptiveModel(
            task, self._cycles, settings.adaptation_rate * settings.adaptation
        )
        self._rng = np.random.default_rng(task.seed)
        inertias = (settings.first_inertia, settings.last_inertia)
        self._inertias = np.linspace(*inertias, settings.iterations + 1)[1:]  # Eq. 39
        self._surplus_n = np.zeros(settings.horizon + 1)  # At the search, then after each step.
        self._ramp = ramp_response(self._cycles, task.response)
        self._demand_n: float | None = None
        self._exerted_n = 0.0
        self._calls = 0
        self._search_s: list[float] = []

    def __call__(self, seen: Observation) -> Command:
        task, into = self._task, self._calls % self._cycles
        self._calls += 1
        self.model.observe(seen)
        # The convoy's own estimate of the model's error would do the adaptation's work for it.
        target = self._guidance(seen._replace(gain=1.0, disturbance_n=0.0))
        self._exerted_n += task.response * (self._applied_n(seen, target) - self._exerted_n)
        if into == 0:
            began = thread_time()
            problem = self.problem(seen, target)
            self._surplus_n = np.append(problem.surplus, self.solve(problem))
            self._search_s.append(thread_time() - began)
        self._demand_n = target["demand"].item(0)
        command_n, forecast = _play(
            task.leg.train.packed, task.leg.track, self.model.correction, target, self._surplus_n,
            into, self._cycles, task.cycle_s, task.response, task.max_change_n,
            seen.position_m, seen.speed_mps, seen.force_n, seen.command_n,
        )  # fmt: skip
        return Command(command_n, forecast)

    def problem(self, seen: Observation, target: Records) -> ForceProblem:
        """What the swarm minimises in this cycle, from the target and both neighbours' motions."""
        task, settings, cycles = self._task, self._settings, self._cycles
        train, terms, span = task.leg.train, task.spacing.terms, settings.horizon * cycles
        rear, behind = np.full((2, span + 1), 1e9), np.zeros((2, span + 1))
        behind_weight = 0.0
        # The leader heeds its plan alone, and so does a train that has tolerance.
        if seen.ahead is not None and not task.may_stray:
            rear = neighbour_motion(task, seen, span)
            rear[0] -= task.length_m(task.index - 1)
            if seen.behind is not None:
                behind = neighbour_motion(task, seen, span, ahead=False)
                behind_weight = settings.behind_weight
        stages, track = ForceStep.table(settings.horizon), task.leg.track
        tabulate(stages, target, rear, behind, track, terms, train.length_m, task.cycle_s, cycles)
        numbers = (
            seen.position_m, seen.speed_mps,
            self._exerted_n, self._applied_n(seen, target), seen.command_n,
            cycles * task.cycle_s, cycles * task.max_change_n,
            settings.position_weight, settings.speed_weight, settings.comfort_weight,
            behind_weight, settings.breach_weight,
        )  # fmt: skip
        arrays = (train.model, self.model.correction, terms, stages, self._ramp)
        return ForceProblem(*arrays, *map(float, numbers))

    def solve(self, problem: ForceProblem) -> Array:
        """The force beyond the target's, at the end of each step."""
        settings, inertia_kg = self._settings, self._task.leg.train.inertia_kg
        shape = (settings.particles, settings.horizon)
        spreads = inertia_kg * np.geomspace(*_SPREADS_MPS2, settings.particles)[:, None]
        places = spreads * self._rng.standard_normal(shape)
        places[0] = 0.0
        places += np.append(self._surplus_n[2:], self._surplus_n[-1])
        places[1] = 0.0  # The target's own force
        return search(
            problem, places, self._inertias, float(settings.own_pull), float(settings.swarm_pull),
            self._rng.random((settings.iterations, 2, *shape)), inertia_kg * _TOP_SPEED_MPS2,
        )  # fmt: skip

    def _applied_n(self, seen: Observation, target: Records) -> float:
        """The last command's surplus, after the limits and the safety layer: nothing winds up."""
        demand_n = target["demand"].item(0) if self._demand_n is None else self._demand_n
        return seen.command_n - demand_n

    def diagnostics(self) -> Diagnostics:
        """Each cycle has the error of the prediction for the end of its step."""
        if not self.model.errors:
            return {}
        position_m, speed_mps = np.repeat(self.model.errors, self._cycles, axis=0).T
        return {
            "speed_prediction_error_kmh": 3.6 * speed_mps,
            "position_prediction_error_m": position_m,
            "adaptation_rate": self.model.rate,
            # Processor time, without the first search, which may have to compile its code.
            "search_time_ms": 1000 * float(np.mean(self._search_s[1:])),
        }


@kernel
def _play(
    models: Records, track: Array, correction: Array, target: Records, surplus: Array,
    into: int, cycles: int, cycle: float, response: float, max_change: float,
    position: float, speed: float, force: float, command: float,
) -> tuple[float, Array]:  # fmt: skip
    """The command `into` cycles after the search, and the motion that the rest of it will bring."""
    model, span = models[0], (len(surplus) - 1) * cycles
    forecast, first = np.empty((2, span + 1)), 0.0
    forecast[0, 0], forecast[1, 0] = position, speed
    for at in range(span):
        step, part = divmod(min(into + at, span - 1), cycles)
        extra = surplus[step] + (part + 1) / cycles * (surplus[step + 1] - surplus[step])
        wanted = min(max(target[at].demand + extra, target[at].least), target[at].most)
        command = min(max(wanted, command - max_change), command + max_change)
        first = command if at == 0 else first
        force += response * (command - force)
        learned = corrected(correction, 1, position, speed, force) / (cycles * cycle)
        felt = force + model.inertia * learned
        position, speed = step_time(model, track, position, speed, felt, cycle)
        forecast[0, at + 1], forecast[1, at + 1] = position, speed
    return first, forecast
