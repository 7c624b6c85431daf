"""A particle swarm's flight, and its search for the MPC's two horizons (Lin et al. 2025)."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ...physics.jit import kernel
from ...physics.line import Array

Horizons = tuple[int, int]
"""The prediction horizon and the control horizon, in cycles."""

# Clerc's constriction values. The paper does not give its own.
_INERTIA, _OWN_PULL, _SWARM_PULL = 0.73, 1.5, 1.5


@kernel
def fly(
    places: Array, velocities: Array, own_best: Array, own_cost: Array,
    inertia: float, own_pull: float, swarm_pull: float, draws: Array, top_speed: float,
) -> None:  # fmt: skip
    """Move each particle once (Lin et al. 2025, Eqs. 28 and 29; He et al. 2025, Eq. 38).

    `draws` holds two uniform numbers for each entry of `places`, which has a row for each particle.
    """
    best = own_cost.argmin()
    for particle in range(places.shape[0]):
        for axis in range(places.shape[1]):
            place = places[particle, axis]
            velocity = (
                inertia * velocities[particle, axis]
                + own_pull * draws[0, particle, axis] * (own_best[particle, axis] - place)
                + swarm_pull * draws[1, particle, axis] * (own_best[best, axis] - place)
            )
            velocities[particle, axis] = min(max(velocity, -top_speed), top_speed)
            places[particle, axis] = place + velocities[particle, axis]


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
        draws = rng.random((2, particles, 2))
        fly(places, velocities, own_best, own_cost, _INERTIA, _OWN_PULL, _SWARM_PULL, draws, np.inf)
        places = places.clip(low, high)
        costs = np.array([priced(pair(at)) for at in places.tolist()])
        better = costs < own_cost
        own_best[better], own_cost[better] = places[better], costs[better]
    return pair(own_best[own_cost.argmin()].tolist())
