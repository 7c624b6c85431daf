"""Estimates over training seeds and instances, with bootstrap intervals (Agarwal et al. 2021).

Scores are arrays of [seed, instance], or of [instance] for what was not trained. All seeds meet the
same instances, so a resample draws the seeds and the instances, each with replacement.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..physics.errors import InputError
from ..physics.line import Array

ENOUGH_SEEDS = 5
_RESAMPLES = 4000

Statistic = Callable[[ArrayLike], Array]
"""Reduces the last axis."""


class Estimate(NamedTuple):
    """A value and its 95% percentile interval, the same for the same scores."""

    value: float
    low: float
    high: float

    @property
    def sign(self) -> int:
        """-1 or 1 if the whole interval lies on that side of zero, and otherwise 0."""
        return (self.low > 0) - (self.high < 0)

    def __format__(self, spec: str) -> str:
        return "{} [{}, {}]".format(*(format(each, spec or "z.2f") for each in self))

    def __str__(self) -> str:
        return format(self)


def mean(values: ArrayLike) -> Array:
    """The mean along the last axis."""
    return np.mean(values, axis=-1)  # pyright: ignore[reportArgumentType, reportCallIssue]


def interquartile_mean(values: ArrayLike) -> Array:
    """The mean along the last axis, without the lowest and the highest quarter (rounded down)."""
    ordered = np.sort(np.asarray(values, dtype=float), axis=-1)
    count = ordered.shape[-1]
    return ordered[..., count // 4 : count - count // 4].mean(axis=-1)


def estimate(scores: ArrayLike, statistic: Statistic = mean) -> Estimate:
    """The `statistic` of all the scores: [seed, instance] or [instance]."""
    table, random = _table(scores), np.random.default_rng(0)
    resampled = _resampled(table, _draws(random, table.shape[1]), random)
    return _estimate(statistic(table.ravel()), statistic(resampled))


def paired(first: ArrayLike, second: ArrayLike, statistic: Statistic = mean) -> Estimate:
    """The `statistic` of `first` less that of `second`, which met the same instances in the same
    order. Both get the same draw of instances, and each its own draw of seeds."""
    one, other, random = _table(first), _table(second), np.random.default_rng(0)
    if one.shape[1] != other.shape[1]:
        raise InputError(
            f"There are scores for {one.shape[1]} and for {other.shape[1]} instances: "
            "a paired difference needs the same instances."
        )
    instances = _draws(random, one.shape[1])
    ours, theirs = (statistic(_resampled(each, instances, random)) for each in (one, other))
    return _estimate(statistic(one.ravel()) - statistic(other.ravel()), ours - theirs)


def _table(scores: ArrayLike) -> Array:
    table = np.atleast_2d(np.asarray(scores, dtype=float))
    if table.ndim != 2 or not table.size or not np.isfinite(table).all():
        raise InputError("Scores must be finite numbers, as [seed, instance] or as [instance].")
    return table


def _draws(random: np.random.Generator, count: int) -> np.ndarray:
    return random.integers(count, size=(_RESAMPLES, count))


def _resampled(table: Array, instances: np.ndarray, random: np.random.Generator) -> Array:
    """[resample, seed × instance]"""
    seeds = _draws(random, len(table))
    return table[seeds[:, :, None], instances[:, None, :]].reshape(_RESAMPLES, -1)


def _estimate(value: Array, resampled: Array) -> Estimate:
    return Estimate(float(value), *np.percentile(resampled, [2.5, 97.5]).tolist())
