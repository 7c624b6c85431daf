"""Statistics over the seeds of one agent (Agarwal et al. 2021)."""

import numpy as np
from numpy.typing import ArrayLike

from ...physics.line import Array

ENOUGH_SEEDS = 5
_RESAMPLES = 4000


def interquartile_mean(values: ArrayLike) -> Array:
    """The mean along the last axis, without the lowest and the highest quarter (rounded down)."""
    ordered = np.sort(np.asarray(values, dtype=float), axis=-1)
    count = ordered.shape[-1]
    return ordered[..., count // 4 : count - count // 4].mean(axis=-1)


def bootstrap_interval(values: ArrayLike) -> tuple[float, float]:
    """The 95% percentile interval of the interquartile mean, the same for the same values."""
    ordered = np.sort(np.asarray(values, dtype=float))
    resamples = np.random.default_rng(0).choice(ordered, (_RESAMPLES, len(ordered)))
    low, high = np.percentile(interquartile_mean(resamples), [2.5, 97.5])
    return float(low), float(high)
