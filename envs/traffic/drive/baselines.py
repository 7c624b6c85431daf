"""The drivers that need no training, by name."""

import numpy as np

from ....formats.typed import unknown
from ....physics.line import Array
from ...shells.batch import Worlds
from .mpc import AdaptiveMpc, first_advice
from .runs import CabDriver, CabView, Handles, full_power
from .tracking import Tracking

BASELINES = ("adaptive_mpc", "advice", "tracking", "full_power", "random")
_HELD = 8  # Decisions, in the mean.


def random_levels(seed: int) -> CabDriver:
    """Holds each random level for a while. Half of them are full power, or no train would move."""

    def take_over(onboard: CabView) -> Handles:
        random, levels = np.random.default_rng(seed), np.ones(len(onboard.cabs.trains))

        def handles(moving: Worlds) -> Array:
            changed = moving[random.random(len(moving)) < 1 / _HELD]
            levels[changed] = random.uniform(-1, 3, len(changed)).clip(max=1)
            return levels[moving]

        return handles

    return take_over


def baseline(name: str, seed: int = 0) -> CabDriver:
    """One of `BASELINES`, with its default settings."""
    if name not in BASELINES:
        raise unknown("driver", name, BASELINES)
    drivers = AdaptiveMpc(), first_advice, Tracking(), full_power, random_levels(seed)
    return drivers[BASELINES.index(name)]
