"""A particle swarm over the MPC's two horizons (Lin et al. 2025, Eqs. 28 and 29)."""

from collections.abc import Callable
from functools import cache

import numpy as np

Horizons = tuple[int, int]
"""The prediction horizon and the control horizon, in cycles."""

# Clerc's constriction values. The paper does not give its own.
_INERTIA, _OWN_PULL, _SWARM_PULL = 0.73, 1.5, 1.5


def every_pair(longest: int) -> list[Horizons]:
    """The control horizon is the shorter one, so 20 cycles leave 190 pairs."""
    return [(horizon, moves) for horizon in range(2, longest + 1) for moves in range(1, horizon)]


def search(
    cost: Callable[[Horizons], float],
    longest: int,
    particles: int,
    iterations: int,
    rng: np.random.Generator,
) -> Horizons:
    """The cheapest pair that the swarm finds. No pair is priced twice."""
    priced = cache(cost)
    low, high = np.array([1.5, 0.5]), np.array([longest + 0.49, longest - 0.51])

    def pair(place: list[float]) -> Horizons:
        horizon = max(round(place[0]), 2)
        return horizon, min(max(round(place[1]), 1), horizon - 1)

    places = rng.uniform(low, high, (particles, 2))
    velocities = rng.uniform(low, high, (particles, 2)) - places
    own_best, own_cost = places.copy(), np.array([priced(pair(at)) for at in places.tolist()])
    for _ in range(iterations):
        own, swarm = rng.random((2, particles, 2))
        velocities = (
            _INERTIA * velocities
            + _OWN_PULL * own * (own_best - places)
            + _SWARM_PULL * swarm * (own_best[own_cost.argmin()] - places)
        )
        places = (places + velocities).clip(low, high)
        costs = np.array([priced(pair(at)) for at in places.tolist()])
        better = costs < own_cost
        own_best[better], own_cost[better] = places[better], costs[better]
    return pair(own_best[own_cost.argmin()].tolist())
