"""A follower's motion under a sequence of models, and its cost (Eqs. 2, 5, 6, 14 to 20 and 29).

The control u is the paper's: the acceleration that the train would have without running
resistance. The force that the gradient takes is added to it.

The braking term of Eqs. 5 and 6 is never below zero. In Eq. 17 the change from the last applied
control counts once, not in every step. Of Eq. 20, the limits on control and speed cut a model's
answer, and the safe spacing is a steep penalty.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....physics.forces import LEVEL
from ....physics.jit import kernel, lean_kernel
from ....physics.line import Array
from ....physics.motion import acceleration
from ....physics.records import Record, Records
from ....planning.spacing import GapTerms, wanted_gap
from .models import CACC, IDM, SETTLING_S, cacc, fvd, idm

Choices = NDArray[np.int8]
"""A model for each step of the horizon."""

_BREACH_WEIGHT = 1e4  # On each squared metre inside the safe spacing.
_NEAR_M, _CREEP_MPS = 1.0, 0.5


class Preview(Record):
    """The train ahead at the start of a step, and the follower's own limits in that step."""

    rear: float
    speed: float
    control: float
    least: float
    most: float
    """Acceleration, like `least`."""
    highest: float
    """Speed, at the end of the step."""


class FusionWeights(NamedTuple):
    """ξ of Eq. 19."""

    speed: float = 0.0
    spacing: float = 0.0
    control: float = 0.0
    change: float = 0.0
    terminal: float = 0.0


class Problem(NamedTuple):
    """One horizon as a follower sees it. It holds only what a kernel can take."""

    models: Records
    wanted: GapTerms
    """Eq. 5."""
    safe: GapTerms
    """Eq. 6."""
    weights: FusionWeights
    length_m: float
    most_mps2: float
    step_s: float
    max_change_mps2: float
    """From one step to the next."""
    resistance_share: float
    """How much of the running resistance is added to a model's answer."""
    preview: Records
    position_m: float
    speed_mps: float
    control_mps2: float
    """The last one applied."""
    first_change_mps2: float

    @property
    def steps(self) -> int:
        """The prediction horizon, in steps of `step_s`."""
        return len(self.preview) - 1


@lean_kernel
def predict(
    problem: Problem, theta: Array, choices: Choices, bound: float, trace: Array | None
) -> float:
    """J of Eq. 19. Once the sum passes `bound`, it is returned unfinished."""
    model, ahead = problem.models[0], problem.preview
    step_s, weights = problem.step_s, problem.weights
    position, speed, control = problem.position_m, problem.speed_mps, problem.control_mps2
    gap = wanted_gap(problem.wanted, speed, ahead[0].speed)
    error, change = ahead[0].rear - position - gap, problem.first_change_mps2
    cost = tracking = 0.0
    for step in range(len(choices)):
        eased, closing = _eased(problem.wanted, speed, error)
        leading = ahead[step].speed + closing
        coasting = acceleration(model, speed, LEVEL, 0.0)
        if choices[step] == IDM:
            asked = idm(theta, speed, leading, eased, gap + problem.length_m, problem.most_mps2)
        elif choices[step] == CACC:
            copied = ahead[step].control + problem.resistance_share * coasting
            asked = cacc(theta, speed, leading, eased, copied)
        else:
            asked = fvd(theta, speed, leading, eased)

        rate = asked + (1 - problem.resistance_share) * coasting
        rate = min(rate, (ahead[step].highest - speed) / step_s)
        rate = min(max(rate, ahead[step].least), ahead[step].most)
        rate = min(max(rate, control + coasting - change), control + coasting + change)
        if trace is not None:
            trace[step, 0], trace[step, 1], trace[step, 2] = position, speed, rate

        before, control, change = control, rate - coasting, problem.max_change_mps2
        position, speed = _advance(position, speed, rate, step_s)
        leading, room = ahead[step + 1].speed, ahead[step + 1].rear - position
        gap = wanted_gap(problem.wanted, speed, leading)
        error, breach = room - gap, max(wanted_gap(problem.safe, speed, leading) - room, 0.0)
        tracking = weights.speed * (speed - leading) ** 2 + weights.spacing * error**2
        cost += tracking + weights.control * control**2 + weights.change * (control - before) ** 2
        cost += _BREACH_WEIGHT * breach**2
        if cost > bound:
            return cost
    return cost + weights.terminal * tracking


@kernel
def cost(problem: Problem, theta: Array, choices: Choices) -> float:
    """J of Eq. 19 over the whole horizon, with the model `choices[step]` in each step."""
    return predict(problem, theta, choices, np.inf, None)


@kernel
def forecast(problem: Problem, theta: Array, choices: Choices, cycles: int) -> tuple[float, Array]:
    """The first acceleration, and the positions and speeds at `cycles` points in each step."""
    trace, motion = np.empty((len(choices), 3)), np.empty((2, len(choices) * cycles + 1))
    predict(problem, theta, choices, np.inf, trace)
    motion[0, 0], motion[1, 0] = problem.position_m, problem.speed_mps
    for step, (position, speed, rate) in enumerate(trace):
        for cycle in range(1, cycles + 1):
            at, duration = step * cycles + cycle, problem.step_s * cycle / cycles
            motion[0, at], motion[1, at] = _advance(position, speed, rate, duration)
    return trace[0, -1], motion


@lean_kernel
def _advance(position: float, speed: float, rate: float, duration: float) -> tuple[float, float]:
    after = speed + rate * duration
    if after < 0:
        return position - speed * speed / (2 * rate), 0.0
    return position + (speed + after) / 2 * duration, after


@lean_kernel
def _eased(terms: GapTerms, speed: float, error: float) -> tuple[float, float]:
    """The part of an error that a model is shown, and the speed at which the rest is to be closed.

    A model that saw all of a large error would close up faster than it could brake again. Where
    the wanted gap grows steeply with speed, as in the paper, that takes kilometres.
    """
    settling = SETTLING_S + terms.headway + 2 * terms.own_braking * speed
    near = max(_NEAR_M, 2 * terms.closing * settling**2)
    beyond = abs(error) - near
    if beyond <= 0:
        return error, 0.0
    closing = min(beyond / settling, _CREEP_MPS + math.sqrt(2 * terms.closing * beyond))
    return math.copysign(near, error), math.copysign(closing, error)
