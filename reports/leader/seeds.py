"""Statistics over the seeds of one agent.

Reports give the mean. summary.csv also has the interquartile mean (Agarwal et al. 2021).
"""

import numpy as np
from numpy.typing import ArrayLike

from ...physics.line import Array

ENOUGH_SEEDS = 5
_RESAMPLES = 4000


def mean_interval(values: ArrayLike) -> tuple[float, float]:
    """The 95% interval of the mean of two or more values, by Student's t."""
    from scipy.special import stdtrit  # Slow to import, and most reports have one seed.

    seeds = np.asarray(values, dtype=float)
    margin = stdtrit(len(seeds) - 1, 0.975) * seeds.std(ddof=1) / np.sqrt(len(seeds))
    return float(seeds.mean() - margin), float(seeds.mean() + margin)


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
