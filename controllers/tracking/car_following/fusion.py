"""MCF-DMPC and OPO-MCF-DMPC. The defaults are those of the paper's Tables I and II."""

from collections import Counter
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from ....physics.errors import require_count
from ....physics.ranges import NonNegative, between, whole
from ..interface import Command, Controller, Diagnostics, Observation, Task
from .horizon import CarFollowingSettings, Horizon
from .models import NAMES
from .moth_flame import SEARCHES, single_models
from .prediction import Problem
from .tuning import optimised, parameter_range


@dataclass(frozen=True)
class McfSettings(CarFollowingSettings):
    """Every `control_horizon` steps, a search picks a model for each step of the horizon.

    `speed_weight` and `spacing_weight` price squares of m/s and m, at the horizon `terminal_weight`
    times as much. `control_weight` and `change_weight` price the control and its change, in m/s².
    With `single_model_start`, three moths start at the sequences that keep to one model. The paper
    has none that do, and its search often ends at a higher cost than the best of them.
    """

    control_horizon: int = 5
    speed_weight: NonNegative = 1.0
    spacing_weight: NonNegative = 0.05
    control_weight: NonNegative = 200.0
    change_weight: NonNegative = 400.0
    terminal_weight: NonNegative = 10.0
    search: Literal["msmfo", "mfo"] = "msmfo"
    """The paper's multi-strategy moth-flame optimiser, or the plain one."""
    moths: Annotated[int, whole(3, 1000)] = 50
    """The size of the search's population."""
    iterations: Annotated[int, whole(1, 10_000)] = 100
    """The moves in one search."""
    single_model_start: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("control_horizon", self.control_horizon, 1, self.horizon)

    @property
    def weights(self) -> tuple[float, ...]:
        """Of Eq. 19: on speed, spacing, control, its change and the terminal state."""
        tracking = (self.speed_weight, self.spacing_weight)
        return (*tracking, self.control_weight, self.change_weight, self.terminal_weight)

    def __call__(self, task: Task) -> Controller:
        return Fusion(task, self)


@dataclass(frozen=True)
class OpoMcfSettings(McfSettings):
    """Before each search, every gain is optimised within a factor of `reach` of its given value."""

    reach: Annotated[float, between(1, 100)] = 2.0

    def __call__(self, task: Task) -> Controller:
        return Fusion(task, self, self.reach)


class Fusion:
    """Between two searches, the chosen models act on what the train observes in each cycle."""

    def __init__(self, task: Task, settings: McfSettings, reach: float | None = None) -> None:
        self._horizon = Horizon(task, settings, settings.weights)
        self._settings, self._reach, self._cycle_s = settings, reach, task.cycle_s
        self._rng = np.random.default_rng(task.seed)
        self._theta, self._choices = np.empty(0), np.empty(0, np.int8)
        self._searched_s, self._searches = 0.0, 0
        self._chosen: Counter[int] = Counter()
        self._costs: list[float] = []
        self._cost = np.nan

    def __call__(self, seen: Observation) -> Command:
        problem = self._horizon.pose(seen)
        step = round((seen.time_s - self._searched_s) / self._cycle_s) // self._horizon.cycles
        if not self._searches or step >= self._settings.control_horizon:
            self._search(problem)
            self._searched_s, step = seen.time_s, 0
        self._chosen[self._choices.item(step)] += 1
        self._costs.append(self._cost)
        return self._horizon.command(seen, problem, self._theta, self._choices[step:])

    def diagnostics(self) -> Diagnostics:
        """How often each model was chosen, in per cent, the count of searches and log10 of J."""
        cycles = max(self._chosen.total(), 1)
        shares = {
            f"{name}_chosen_percent": 100 * self._chosen[model] / cycles
            for model, name in NAMES.items()
        }
        return {**shares, "searches": self._searches, "log10_objective": np.log10(self._costs)}

    def _search(self, problem: Problem) -> None:
        settings, theta = self._settings, self._horizon.parameters(problem)
        if self._reach is not None:
            start = self._theta if self._searches else theta
            theta = optimised(problem, start, parameter_range(theta, self._reach))
        search = SEARCHES[settings.search]
        given = single_models(problem.steps)[: None if settings.single_model_start else 0]
        found = search(problem, theta, given, settings.moths, settings.iterations, self._rng)
        self._theta, self._choices, self._cost = theta, found.choices, max(found.cost, 1e-9)
        self._searches += 1
