"""A follower's reward. Every term is a cost, judged on the true motion, which no agent sees."""

import math
from typing import NamedTuple

from ...convoy import Convoy
from .settings import FollowerWeights

TERMS = tuple(f"reward_{name}" for name in vars(FollowerWeights()))

_FINE_M, _FINE_MPS = 0.1, 0.1


class TrueState(NamedTuple):
    """How a follower truly stands to the train ahead. Differences are that one's less its own."""

    time_s: float
    position_m: float
    speed_mps: float
    force_n: float
    gap_m: float
    spacing_error_m: float
    speed_difference_mps: float
    extra_brake_n: float
    interventions: int


def standing(convoy: Convoy, train: int) -> TrueState:
    """A follower's true state, and how it stands to the train ahead, in SI units."""
    pair = slice(train - 1, train + 1)
    ahead_m, position = convoy.position_m[pair].tolist()
    ahead_mps, speed = convoy.speed_mps[pair].tolist()
    ahead_n, force = convoy.force_n[pair].tolist()
    gap = ahead_m - convoy.legs[train - 1].train.length_m - position
    error = gap - convoy.wanted_gap_m(train)
    return TrueState(
        convoy.time_s, position, speed, force, gap, error, ahead_mps - speed,
        max(min(ahead_n, 0.0) - force, 0.0), convoy.interventions[train],
    )  # fmt: skip


def reward_terms(
    convoy: Convoy, before: TrueState, after: TrueState, weights: FollowerWeights
) -> dict[str, float]:
    """Errors cost their logarithm: halving one pays the same at a metre as at a kilometre."""
    seconds, inertia_kg = after.time_s - before.time_s, convoy.leg.train.inertia_kg
    misplaced = math.log1p(abs(after.spacing_error_m) / _FINE_M)
    costs = (
        seconds * misplaced,
        seconds * math.log1p(abs(after.speed_difference_mps) / _FINE_MPS),
        ((after.force_n - before.force_n) / inertia_kg) ** 2 / seconds,
        after.extra_brake_n * (after.position_m - before.position_m) / inertia_kg,
        (after.interventions - before.interventions) * convoy.settings.cycle_s,
        misplaced * has_stopped(convoy),
    )
    weighted = zip(TERMS, vars(weights).values(), costs, strict=True)
    return {term: -weight * cost for term, weight, cost in weighted}


def has_stopped(convoy: Convoy) -> bool:
    """Whether the trip is over, and not merely cut short by a time limit."""
    return convoy.done and bool(convoy.speed_mps.max() < 0.01)
