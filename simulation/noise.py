"""Random numbers as a hash of a key, a purpose and a count.

They do not depend on the order of the draws, so all drivers of one seed meet the same world.
"""

import math
from enum import IntEnum

import numpy as np

from ..physics.jit import lean_kernel


class Draw(IntEnum):
    """What a random number is for."""

    KEY = 0
    TRUTH = 1
    GUST = 2
    PUSH = 3
    POSITION = 4
    SPEED = 5
    BALISE = 6
    PATCH = 7
    LOSS = 8
    JITTER = 9
    DWELL = 10
    EVENT = 11


_PURPOSES = 16


@lean_kernel
def hashed(key: int, purpose: Draw, count: int) -> int:
    """64 random bits, by SplitMix64."""
    place = np.uint64(count * _PURPOSES + purpose.value + 1)
    bits = np.uint64(key) + np.uint64(0x9E3779B97F4A7C15) * place
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ (bits >> np.uint64(31)))  # pyright: ignore[reportReturnType]


@lean_kernel
def uniform(key: int, purpose: Draw, count: int) -> float:
    """From 0 to below 1."""
    return (hashed(key, purpose, count) & (2**53 - 1)) / 2.0**53


@lean_kernel
def normal(key: int, purpose: Draw, count: int) -> float:
    """A standard normal number, by Box and Muller."""
    radius = math.sqrt(-2 * math.log(1 - uniform(key, purpose, 2 * count)))
    return radius * math.cos(math.tau * uniform(key, purpose, 2 * count + 1))
