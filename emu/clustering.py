"""Subtractive clustering (Chiu 1994), and the number of clusters (Li et al. 2014, Eq. 5).

The paper defines no memberships for Eq. 5. These are those of fuzzy c-means.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..physics.line import Array

_CANDIDATES = 2000  # The work grows with the square of their number.
_SQUASH = 1.5  # A centre lowers the potentials over this many radii.
_LEAST_POTENTIAL = 0.01  # Of the first centre's.
_LEAST_GAIN = 0.01  # Of Q_1.


@dataclass(frozen=True, eq=False)
class Clusters:
    """The centres that were kept, [cluster, feature], and the index that chose their number."""

    centres: Array
    labels: NDArray[np.intp]
    """Each sample's nearest centre."""
    index: Array
    """Q_m of Eq. 5 over Q_1, for m from 1 to the number of centres that were tried."""


def cluster(samples: Array, radius: float, most: int) -> Clusters:
    """Group the rows of `samples`. `radius` is a share of the diagonal of the box that holds them.

    Q_m falls with every centre, so it has no minimum to choose. The centres are kept up to the last
    one that lowers it by a hundredth of Q_1.
    """
    from scipy.spatial.distance import cdist

    spans = np.ptp(samples, axis=0)
    scaled = samples / np.where(spans > 0, spans, 1.0) / math.sqrt(samples.shape[1])
    stride = math.ceil(len(samples) / _CANDIDATES)
    between = cdist(scaled[::stride], scaled[::stride], "sqeuclidean")
    peaks = stride * _peaks(np.asarray(between, dtype=float), radius, most)
    squares = cdist(scaled, scaled[peaks], "sqeuclidean")
    # With the memberships of fuzzy c-means, a sample's term of Eq. 5 is this harmonic sum.
    index = (1 / np.cumsum(1 / np.maximum(squares, 1e-30), axis=1)).sum(axis=0)
    index /= index[0]
    count = np.flatnonzero(np.append(True, -np.diff(index) >= _LEAST_GAIN))[-1] + 1
    return Clusters(samples[peaks[:count]], squares[:, :count].argmin(axis=1), index)


def _peaks(squares: Array, radius: float, most: int) -> NDArray[np.intp]:
    """The densest sample, then the densest once that one's pull is taken away, and so on."""
    potentials = np.exp(-4 / radius**2 * squares).sum(axis=1)
    least, peaks = _LEAST_POTENTIAL * potentials.max(), []
    while len(peaks) < most and potentials.max() >= least:
        peaks.append(peak := potentials.argmax())
        potentials -= potentials[peak] * np.exp(-4 / (_SQUASH * radius) ** 2 * squares[peak])
    return np.array(peaks)
