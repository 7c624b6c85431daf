"""Statistics over the seeds of one agent.

Reports give the mean. summary.csv also has the interquartile mean (Agarwal et al. 2021).
"""

import numpy as np
from numpy.typing import ArrayLike

from ..statistics import ENOUGH_SEEDS, estimate, interquartile_mean

__all__ = ["ENOUGH_SEEDS", "bootstrap_interval", "interquartile_mean", "mean_interval"]


def mean_interval(values: ArrayLike) -> tuple[float, float]:
    """The 95% interval of the mean of two or more values, by Student's t."""
    from scipy.special import stdtrit  # Slow to import, and most reports have one seed.

    seeds = np.asarray(values, dtype=float)
    margin = stdtrit(len(seeds) - 1, 0.975) * seeds.std(ddof=1) / np.sqrt(len(seeds))
    return float(seeds.mean() - margin), float(seeds.mean() + margin)


def bootstrap_interval(values: ArrayLike) -> tuple[float, float]:
    """The 95% percentile interval of the interquartile mean, the same for the same values."""
    return estimate(np.sort(np.asarray(values, dtype=float)), interquartile_mean)[1:]
