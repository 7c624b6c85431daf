"""The trains of a set, side by side, for kernels that step them all in one call."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from ..physics import Leg
from ..physics.jit import kernel
from ..physics.line import Array
from ..physics.track import Track


def joined_tracks(legs: Sequence[Leg]) -> tuple[Track, Array]:
    """Each type's track in one table, and the span of rows that is each train's."""
    tracks = {id(leg): leg.track for leg in legs}
    ends = dict(zip(tracks, accumulate(map(len, tracks.values())), strict=True))
    spans = [(ends[id(leg)] - len(leg.track), ends[id(leg)]) for leg in legs]
    return np.concatenate(list(tracks.values())), np.array(spans)


@kernel
def track_of(tracks: Track, spans: Array, train: int) -> Track:
    return tracks[spans[train, 0] : spans[train, 1]]
