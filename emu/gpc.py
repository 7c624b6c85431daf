"""Generalised predictive control by neighbourhood optimisation (Li et al. 2014, section 3.2).

Each unit plans the moves of its neighbourhood, takes those of the other units as they last
announced them, and keeps its own. Moves are changes of force over the unit's inertia.

The paper does not say what a unit assumes of those outside its neighbourhood. Errors and moves are
weighted by each unit's share of the mass. Eq. 20 swaps Q and R against Eq. 13, which the code
follows. Eq. 16's bounds on speed are left to the profile. Stiff couplers give all units nearly one
speed, so the paper's cost barely determines which of them pulls: hence the sharing term.

The horizons and the jerk weight were tuned on the reported profile, for a cycle of 0.1 s. A longer
cycle needs other weights and PID gains. With noisy speeds, try a `noise_filter` of 0.7.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from ..physics.errors import require_count
from ..physics.line import Array
from ..physics.ranges import Checked, NonNegative, Positive, between, whole
from .identification import ModelSet
from .switching import ModelSwitch
from .task import UnitTask


@dataclass(frozen=True)
class GpcSettings(Checked):
    """`prediction_horizon`, `control_horizon` and `switching_window` count cycles. The units
    exchange their plans `rounds` times a cycle.

    Against a squared speed error, `jerk_weight_s4` prices the squared jerk and `sharing_weight_s2`
    the squared difference in force per inertia across a coupler. The paper has no such term,
    nor `noise_filter`: the double root of GPC's observer polynomial, which smooths measured speeds.
    """

    prediction_horizon: Annotated[int, whole(1, 200)] = 20
    control_horizon: int = 15
    jerk_weight_s4: Positive = 0.001
    sharing_weight_s2: NonNegative = 0.01
    rounds: Annotated[int, whole(1, 100)] = 3
    switching_window: Annotated[int, whole(1, 10_000)] = 10
    noise_filter: Annotated[float, between(0, 1, "[)")] = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("control_horizon", self.control_horizon, 1, self.prediction_horizon)


class _Law(NamedTuple):
    """One model's control law: moves = on_errors @ errors - on_others @ announced moves."""

    drift: Array
    """The speed still to be gained in each cycle ahead, for each m/s gained in the last."""
    on_errors: Array
    on_others: Array


class Gpc:
    """Commands each unit's force in N, [unit], by the law of the model that fits best of late."""

    handover_s = 0.0

    def __init__(self, task: UnitTask, models: ModelSet, settings: GpcSettings) -> None:
        self._task, self._settings = task, settings
        self.models, self.switch = models, ModelSwitch(models, settings.switching_window)
        self._laws = [
            _law(task, *model, settings) for model in zip(models.poles, models.gains, strict=True)
        ]
        self._moves = np.zeros((len(task.formation.cars), settings.control_horizon))
        self._before: tuple[Array, Array, Array] | None = None

    def __call__(self, cycle: int, speeds_mps: Array, last_n: Array) -> Array:
        settings, inertias = self._settings, self._task.formation.inertias_kg
        model = self.switch(speeds_mps, last_n)
        law, (speeds, gained) = self._laws[model], self._observe(model, speeds_mps, last_n)
        free = speeds[:, None] + law.drift * gained[:, None]  # Eq. 21
        short = self._task.reference_mps(cycle + 1, settings.prediction_horizon) - free
        efforts = last_n / inertias
        alone = law.on_errors @ np.concatenate([short.ravel(), efforts[:-1] - efforts[1:]])

        announced = np.zeros_like(self._moves)
        announced[:, :-1] = self._moves[:, 1:]
        moves = announced.ravel()
        for _ in range(settings.rounds):
            moves = alone - law.on_others @ moves  # Eq. 19
        self._moves = moves.reshape(announced.shape)
        return last_n + inertias * self._moves[:, 0]  # Eq. 22

    def _observe(self, model: int, measured_mps: Array, last_n: Array) -> tuple[Array, Array]:
        """The speeds, and what they gained in the last cycle. Without a filter, as measured."""
        speeds, gained = measured_mps, np.zeros_like(measured_mps)
        if self._before is not None:
            (speeds, gained, older_n), root = self._before, self._settings.noise_filter
            gained = self.models.poles[model] * gained + self.models.gains[model] @ (
                last_n - older_n
            )
            surprise = measured_mps - speeds - gained
            speeds, gained = measured_mps - root**2 * surprise, gained + (1 - root) ** 2 * surprise
        self._before = speeds, gained, last_n
        return speeds, gained


def _law(task: UnitTask, poles: Array, gains: Array, settings: GpcSettings) -> _Law:
    """Eq. 20 for each unit's neighbourhood, as a weighted least-squares problem in the moves."""
    ahead, moves = settings.prediction_horizon, settings.control_horizon
    shares, count = task.formation.shares, len(poles)
    units, couplers = np.arange(count), np.arange(count - 1)

    # For a first-order model, the Diophantine recursion of Eq. 11 sums the powers of the pole.
    steps = np.cumsum(poles[:, None] ** np.arange(ahead), axis=1)
    age = np.arange(ahead)[:, None] - np.arange(moves)
    responses = np.where(age >= 0, steps[:, age.clip(0)], 0.0)
    effects = gains * task.formation.inertias_kg
    on_speeds = np.vstack([np.kron(*pair) for pair in zip(effects, responses, strict=True)])
    on_sharing = np.kron(np.diff(np.eye(count), axis=0), np.tri(moves))
    outcomes = np.vstack([on_speeds, on_sharing])
    # What each outcome should be, from the errors. A coupler's one error serves all its rows.
    rows = np.append(np.arange(count * ahead), count * ahead + couplers.repeat(moves))
    wanted = np.eye(count * ahead + count - 1)[rows]
    move_weights = shares.repeat(moves) * settings.jerk_weight_s4 / task.plan.cycle_s**2

    on_errors, on_others = [], []
    for unit in units:
        near = np.abs(units - unit) <= 1
        free, own = near.repeat(moves), units[near].repeat(moves) == unit
        sharing = settings.sharing_weight_s2 * (near[:-1] | near[1:])
        weights = np.append((shares * near).repeat(ahead), sharing.repeat(moves))
        weighted = outcomes[:, free].T * weights
        hessian = weighted @ outcomes[:, free] + np.diag(move_weights[free])
        gain = np.linalg.solve(hessian, weighted)[own]
        on_errors.append(gain @ wanted)
        on_others.append(gain @ (outcomes * ~free))
    return _Law(poles[:, None] * steps, np.vstack(on_errors), np.vstack(on_others))
