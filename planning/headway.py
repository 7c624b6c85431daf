"""How soon a second train can drive the same run, and never need to brake for the first.

Its front must stay a length and a margin behind the first train's front, plus its reaction
distance, plus what the signalling asks for:

- `fixed_block`: its braking distance, up to the start of the block that holds the first's rear;
- `moving_block`: its braking distance v²/2b;
- `coupled`: max(0, v² − u²)/2b, where u is the first train's speed.

The first train stops counting when it arrives at its last stop.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ..physics import Train, Trajectory
from ..physics.braking import braking_distance
from ..physics.forces import LEVEL, max_brake, resistance
from ..physics.line import Array
from ..physics.ranges import Checked, NonNegative, Positive

Signalling = Literal["fixed_block", "moving_block", "coupled"]

_STEP_S = 0.025  # No headway is too short by more than this.
_MOST_STEPS = 2_000_000
_PLACES = 600


@dataclass(frozen=True)
class HeadwaySettings(Checked, key="headway."):
    """What the signalling assumes."""

    margin_m: NonNegative = 100.0
    """Kept free behind the first train's rear."""
    braking_mps2: Positive | None = None
    """By default what the train can count on at the run's top speed, on level track."""
    reaction_s: NonNegative = 2.0
    """The time until the second train would brake."""
    block_m: Positive | None = None
    """Blocks count from the first stop. By default one is the braking distance from top speed."""

    def braking_and_block(self, train: Train, run: Trajectory) -> tuple[float, float]:
        """`braking_mps2` and `block_m`, or their defaults for this run."""
        top_mps = float(run.speed_mps.max())
        force_n = max_brake(train.model, top_mps, LEVEL) + resistance(train.model, top_mps, LEVEL)
        guaranteed = (rate for from_mps, rate in train.guaranteed_brake if from_mps < top_mps)
        rate = self.braking_mps2 or min([force_n / train.inertia_kg, *guaranteed])
        return rate, self.block_m or 50.0 * math.ceil(braking_distance(top_mps, rate) / 50)


class Headway(NamedTuple):
    """`along_s` is the headway that each of the places `position_m` asks for."""

    signalling: Signalling
    headway_s: float
    bottleneck_m: float
    """How far the first train has cleared the line when the second comes closest to braking."""
    position_m: Array
    along_s: Array
    trains: int = 1
    """How many run in each headway."""

    @property
    def trains_per_hour(self) -> float:
        """The capacity at this headway, with every unit of a set counted."""
        return 3600 * self.trains / self.headway_s if self.headway_s else math.inf


def headways(
    run: Trajectory,
    train: Train,
    settings: HeadwaySettings,
    followers: Sequence[tuple[Trajectory, Train]] = (),
) -> list[Headway]:
    """The least headway of a run, through its dwells, under each signalling.

    With `followers` on the same clock it is a set's, whose leader runs behind the last of them.
    """
    rate, block_m = settings.braking_and_block(train, run)
    time_s, front_m, speed_mps = _resampled(run)
    braking_m = braking_distance(speed_mps, rate)
    last_run, last_train = followers[-1] if followers else (run, train)
    _, ahead_m, ahead_mps = _resampled(last_run)
    length_m = last_train.length_m
    behind_m = length_m + settings.margin_m
    reacted_m = front_m + speed_mps * settings.reaction_s
    start_m, end_m = front_m[0], front_m[-1]

    def passes(reach_m: Array, place_m: Array) -> Array:
        """When something that never goes back first comes to each place, or else the arrival."""
        after = np.searchsorted(reach_m, place_m - 1e-9).clip(1, len(reach_m) - 1)
        step_m = np.maximum(reach_m[after] - reach_m[after - 1], 1e-12)
        share = ((place_m - reach_m[after - 1]) / step_m).clip(0, 1)
        return time_s[after - 1] + share * (time_s[after] - time_s[after - 1])

    def headway(signalling: Signalling, cleared_s: Array, cleared_m: Array) -> Headway:
        """From when, and to where, the first train has made room for each moment of the run."""
        delay_s, place_m = cleared_s - time_s, cleared_m.clip(start_m, end_m)
        edges = np.linspace(start_m, end_m, _PLACES + 1)
        along_s = np.full(_PLACES, -np.inf)
        np.maximum.at(along_s, np.searchsorted(edges[1:-1], place_m, "right"), delay_s)
        # A block's figure holds up to the next block.
        last = np.maximum.accumulate(np.where(along_s > -np.inf, np.arange(_PLACES), 0))
        along_s = along_s[last].clip(min=0)
        worst = np.argmax(delay_s >= delay_s.max() - 1e-6)
        centres = (edges[:-1] + edges[1:]) / 2
        least = (float(delay_s.max()), float(place_m[worst]))
        return Headway(signalling, *least, centres, along_s, 1 + len(followers))

    needed_m = reacted_m + braking_m + settings.margin_m
    free_m = start_m + block_m * np.ceil((needed_m - start_m) / block_m - 1e-9)
    # A train that brakes harder than the assumed rate draws back the point where it would stop.
    would_stop_m = np.minimum.accumulate((ahead_m + braking_distance(ahead_mps, rate))[::-1])[::-1]
    coupled_s = np.maximum(
        passes(ahead_m, reacted_m + behind_m), passes(would_stop_m, needed_m + length_m)
    )
    return [
        headway("fixed_block", passes(ahead_m, free_m + length_m), free_m - block_m),
        headway("moving_block", passes(ahead_m, needed_m + length_m), reacted_m + braking_m),
        headway("coupled", coupled_s, np.interp(coupled_s, time_s, ahead_m) - behind_m),
    ]


def _resampled(run: Trajectory) -> tuple[Array, Array, Array]:
    """Time, position and speed at short steps, at an even acceleration between the samples."""
    first_s, last_s = run.time_s[0], run.time_s[-1]
    steps = min(math.ceil((last_s - first_s) / _STEP_S), _MOST_STEPS)
    time_s = np.linspace(first_s, last_s, steps + 1)
    at = np.searchsorted(run.time_s, time_s, "right").clip(1, len(run.time_s) - 1) - 1
    share = (time_s - run.time_s[at]) / np.maximum(np.diff(run.time_s)[at], 1e-12)
    before, after = run.speed_mps[at], run.speed_mps[at + 1]
    speed_mps = before + share * (after - before)
    moving = before + after > 0
    covered = np.where(
        moving, share * (before + speed_mps) / np.where(moving, before + after, 1), share
    )
    position_m = run.position_m[at] + covered * np.diff(run.position_m)[at]
    return time_s, np.maximum.accumulate(position_m), speed_mps
