"""From what a follower observes to the problem over its horizon, and back to a command."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np

from ....physics import InputError
from ....physics.errors import require_positive
from ....physics.forces import LEVEL, available_traction, max_brake
from ....physics.jit import kernel
from ....physics.line import Array
from ....physics.motion import acceleration
from ....physics.ranges import Checked, between, whole
from ....physics.records import Records
from ....physics.track import Track, ground_at
from ....planning.spacing import Spacing, wanted_gap
from ..dynamics import force_at
from ..interface import Command, Observation, Task
from ..mpc import MAX_HORIZON
from ..neighbours import neighbour_motion
from .models import calibrated
from .prediction import Choices, FusionWeights, Preview, Problem, forecast
from .preview import add_limits, add_train_ahead, stopping_curve


@dataclass(frozen=True)
class CarFollowingSettings(Checked):
    """`parameters` has a row of θ1 to θ7 for each follower; the last row serves the rest. Without
    any, they are calibrated to the train, its speed and the spacing policy as it goes.

    `horizon` counts steps of `step_s`, which is rounded to whole cycles. `brake_share` is the
    service brake as a share of the full one. As published, a model's answer has to overcome the
    running resistance, which takes a lasting spacing error: `offset_resistance` adds it instead.
    """

    parameters: tuple[tuple[float, ...], ...] = ()
    step_s: Annotated[float, between(0, 2, "(]")] = 1.0
    horizon: Annotated[int, whole(1, MAX_HORIZON)] = 60
    brake_share: Annotated[float, between(0, 1, "(]")] = 1.0
    offset_resistance: bool = False

    leads: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        for row in self.parameters:
            if len(row) != 7:
                raise InputError(
                    f"parameters has the row {list(row)}: give rows of seven numbers, θ1 to θ7."
                )
            for number, value in enumerate(row, start=1):
                require_positive(f"θ{number} in parameters", value, or_zero=True)


class Horizon:
    """`weights` are those of `Problem`. One step lasts `cycles` cycles."""

    def __init__(
        self, task: Task, settings: CarFollowingSettings, weights: tuple[float, ...] = ()
    ) -> None:
        if task.index == 0:
            raise InputError("A car-following model needs a train ahead: let mpc drive the leader.")
        self._task, self._settings, train = task, settings, task.leg.train
        self.cycles = max(round(settings.step_s / task.cycle_s), 1)
        self._step_s = float(self.cycles * task.cycle_s)
        self._change_mps2 = task.max_jerk_mps3 * self._step_s
        braking = max_brake(train.model, 0.0, LEVEL) / train.inertia_kg
        most = max(available_traction(train.model, 0.0, LEVEL) / train.inertia_kg, braking)
        safe = Spacing(float(task.margin_m), braking_mps2=max(braking, 0.01))
        self._length_m = task.length_m(task.index - 1)
        self._lasting = (
            train.packed, task.spacing.terms, safe.terms,
            FusionWeights(*map(float, weights)), self._length_m, most, self._step_s,
            self._change_mps2, float(settings.offset_resistance),
        )  # fmt: skip
        self._stopping = stopping_curve(task, settings.brake_share)
        rows = settings.parameters
        self._given = np.array(rows[min(task.index, len(rows)) - 1], dtype=float) if rows else None

    def pose(self, seen: Observation) -> Problem:
        """This cycle's problem: the state, and the train ahead and the limits at each step."""
        task, models, speed = self._task, self._task.leg.train.packed, seen.speed_mps
        if task.revisions and task.place_m != self._stopping[0, -1]:
            self._stopping = stopping_curve(task, self._settings.brake_share)
        motion = neighbour_motion(task, seen, self._settings.horizon * self.cycles)
        preview = Preview.table(self._settings.horizon + 1)
        add_train_ahead(preview, models, motion, self._length_m, task.cycle_s, self.cycles)
        add_limits(
            preview, models, task.leg.track, task.ceiling, self._stopping, task.easing,
            self._step_s, seen.position_m, speed, seen.permitted_mps,
            seen.max_force_n, seen.gain, self._settings.brake_share, seen.disturbance_n,
        )  # fmt: skip
        felt_n = seen.gain * seen.command_n + seen.disturbance_n
        control = _control(models, task.leg.track, seen.position_m, speed, felt_n)
        return Problem(*self._lasting, preview, seen.position_m, speed, control, self._change_mps2)

    def parameters(self, problem: Problem) -> Array:
        """θ1 to θ7, as given or calibrated."""
        if self._given is not None:
            return self._given
        terms, speed = problem.wanted, problem.preview["speed"].item(0)
        own = max(speed, problem.speed_mps)
        return calibrated(
            min(speed, problem.speed_mps), problem.length_m + wanted_gap(terms, speed, speed),
            terms.headway + 2 * terms.own_braking * own, 2 * terms.ahead_braking * speed,
            problem.most_mps2, problem.step_s,
        )  # fmt: skip

    def command(
        self, seen: Observation, problem: Problem, theta: Array, choices: Choices
    ) -> Command:
        """The force of the first model for this one cycle, and the motion under them all."""
        leg, change = self._task.leg, self._change_mps2 / self.cycles * seen.gain
        problem = problem._replace(first_change_mps2=change)
        rate, motion = forecast(problem, theta, choices, self.cycles)
        felt_n = force_at(leg.train.packed, leg.track, seen.position_m, seen.speed_mps, rate)
        return Command((felt_n - seen.disturbance_n) / seen.gain, motion)


@kernel
def _control(models: Records, track: Track, position: float, speed: float, force: float) -> float:
    """The paper's u: the acceleration without that of coasting on the level."""
    rate = acceleration(models[0], speed, ground_at(track, position), force)
    return rate - acceleration(models[0], speed, LEVEL, 0.0)
