"""`adaptive_mpc`: estimate the train, solve the rest of the leg for it, and do so again and again.

Each solution is a feedback law, so between two of them a gust or a lost second is met at once.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ....physics.errors import require_count, require_positive
from ....physics.forces import Model, available_traction, max_brake, resistance
from ....physics.jit import kernel, tight_kernel
from ....physics.line import Array
from ....physics.records import Records
from ....simulation.ato import Prediction
from ....simulation.cab import Cabs
from ...shells.batch import Worlds
from ..advice import Table, advise
from ..guide import (
    Guide,
    Guides,
    accepted_late_s,
    guides_for,
    lay_out,
    look_ahead,
    plan,
    stalling,
    surplus_speed,
)
from ..observations import COASTING, SIZE, Observation, coast_ahead
from ..preview import full_traction
from .runs import CabView, Handles

STAGES, PRICES = 640, 28
_SOONEST_S = 2.0
_BRAKING_S = 1.5  # The time in which the brake is to take off a surplus of speed.


class Feedback(NamedTuple):
    """The fields of `AdaptiveMpc` that turn advice into a level."""

    response_s: float
    band: float
    tolerance_s: float
    surplus: float
    grace_s: float


@dataclass(frozen=True)
class AdaptiveMpc:
    """The defaults are tuned on the validation split, by `benchmarks.tune_drive`."""

    replan_share: float = 0.0666
    """It solves again after this share of the time left, or of the time run if that is less."""
    fineness: float = 1.08
    """Its stages, over those of the cab's own plan."""
    speeds: int = 96
    """The speeds on its grid in each stage."""
    margin_s: float = 0.183
    """It aims to arrive this early."""
    response_s: float = 1.99
    """The least time in which it closes in on the switching speed."""
    band: float = 0.0146
    """The least share of the speed over which the handle goes from coasting to full power."""
    tolerance_s: float = 1.24
    """While it coasts, it accepts this much lateness before it pulls again."""
    surplus: float = 0.0834
    """It brakes if coasting would arrive earlier than this share of the time left."""
    grace_s: float = 3.56
    """It accepts up to this much lateness, rather than pull again where a second is dear."""

    def __post_init__(self) -> None:
        require_count("adaptive_mpc.speeds", self.speeds, 4, 1024)
        for name in ("replan_share", "fineness", *Feedback._fields):
            zero = name in Feedback._fields[1:]
            require_positive(f"adaptive_mpc.{name}", getattr(self, name), or_zero=zero)
        require_positive("adaptive_mpc.margin_s", abs(self.margin_s), or_zero=True)

    @property
    def feedback(self) -> tuple[float, ...]:
        """A `Feedback` as a plain tuple, for kernels."""
        return tuple(float(getattr(self, name)) for name in Feedback._fields)

    def __call__(self, onboard: CabView) -> Handles:
        cabs, told = onboard.cabs, onboard.guides.trains[:, 0]
        own = guides_for(len(told), 1, STAGES, PRICES)
        own.trains[:, 0] = told
        replan_s, restricted = np.zeros(len(told)), np.full(len(told), np.inf)
        packed, feedback = (tuple(cabs), tuple(own)), self.feedback

        def handles(moving: Worlds) -> Array:
            own.trains["due_s"][:, 0] = told["due_s"] - self.margin_s
            own.trains["handle"][:, 0], own.trains["work"][:, 0] = told["handle"], told["work"]
            now_s = cabs.clocks["cycle"][moving] * cabs.bounds[0].cycle
            news = cabs.trains["restriction_start"][moving, 0] != restricted[moving]
            for row in (news | (now_s >= replan_s[moving])).nonzero()[0].tolist():
                world, cab = int(moving[row]), cabs.trains[moving[row], 0]
                if now_s[row] == 0 or cab.stop - cab.position > 5:
                    lay_out(cabs, own, world, 0, self.fineness)
                    plan(cabs, own, world, 0, self.speeds)
                span_s = min(abs(told[world].due_s - now_s[row]), 5 * now_s[row])
                replan_s[world] = now_s[row] + max(self.replan_share * span_s, _SOONEST_S)
                restricted[world] = cab.restriction_start
            return _levels(*packed, feedback, moving)

        return handles


def first_advice(onboard: CabView) -> Handles:
    """The driver `advice`: the same feedback law, on the plan that the observation holds.

    It neither learns nor solves again, so it shows what each of those adds.
    """
    return partial(_levels, tuple(onboard.cabs), tuple(onboard.guides), AdaptiveMpc().feedback)


@tight_kernel
def follow_advice(
    model: Model, guide: Guide, stages: Records, table: Table, next_: Prediction, left_s: float,
    feedback: Feedback, scratch: Observation,
) -> tuple[float, float]:  # fmt: skip
    """The level that would reach the switching speed, and the level of braking that is wanted.

    The first may lie far outside 0 to 1. The second is from -1 to 0.
    """
    belief, here, speed = guide.belief, stages[guide.at], next_.speed
    rate = max(full_traction(model, belief, speed, here) / belief.inertia, 0.01)
    horizon_s = max(feedback.response_s, min(feedback.band * speed / rate, left_s / 8))
    due_s = left_s + feedback.tolerance_s * (guide.handle <= 0)
    # A train at rest must look as far ahead as it could get.
    reach = max(speed, 0.5) * horizon_s
    there = min(next_.position + reach, (next_.position + stages[len(stages) - 1].start) / 2)
    horizon_s *= min(max((there - next_.position) / reach, 0.1), 1.0)
    at, position, drag = guide.at, next_.position, 0.0
    while at < len(stages) - 2 and stages[at + 1].start < there:
        drag += resistance(belief, speed, stages[at]) * (stages[at + 1].start - position)
        at, position = at + 1, stages[at + 1].start
    drag += resistance(belief, speed, stages[at]) * max(there - position, 1e-6)
    drag /= belief.inertia * max(there - next_.position, 1e-6)
    now = advise(stages, table, guide.at, next_.position, due_s)
    soon = advise(stages, table, at, there, due_s - horizon_s)
    level = ((soon.speed - speed) / horizon_s + drag) / rate
    level *= rate * belief.inertia / max(available_traction(model, speed, here), 1.0)
    if now.speed > now.permitted - 0.01 and soon.speed > soon.permitted - 0.01:
        # The ATO knows best how near to the limit it can go.
        level = max(level, 1 + min(now.price / 2, 2.0))

    coasting_s, slowest = coast_ahead(guide, stages, next_, now.price, scratch)
    late_s = coasting_s - left_s
    grace_s = accepted_late_s(guide, speed, left_s, feedback.grace_s)
    if not scratch[COASTING] and late_s < grace_s:
        level = min(level, 0.0) - min(grace_s, 1.0)
    if stalling(guide, stages, next_):
        level = max(level, 3.0)
    early_s = -late_s - feedback.surplus * left_s
    slower = surplus_speed(stages, guide.at, next_, slowest, left_s, early_s)
    if scratch[COASTING] or not slower > 0:
        return level, 0.0
    brake = slower / _BRAKING_S * belief.inertia / max(max_brake(model, speed, here), 1.0)
    return min(level, 0.0), -min(brake, 1.0)


@kernel
def _levels(onboard: tuple, tables: tuple, gains: tuple, moving: Worlds) -> Array:
    cabs, guides, feedback = Cabs(*onboard), Guides(*tables), Feedback(*gains)
    levels, scratch = np.zeros(len(moving)), np.zeros(SIZE, np.float32)
    for row, world in enumerate(moving):
        guide, model = guides.trains[world, 0], cabs.models[cabs.trains[world, 0].kind]
        next_, left_s = look_ahead(cabs, guides, world, 0)
        stages, table = guides.stages[world, 0, : guide.stages], guides.advice[world, 0]
        pull, brake = follow_advice(model, guide, stages, table, next_, left_s, feedback, scratch)
        levels[row] = min(max(pull, 0.0), 1.0) + brake if math.isfinite(pull) else 0.0
    return levels
