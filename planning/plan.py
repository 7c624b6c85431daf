"""The motion that a set is to drive."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..physics import InputError, Leg, Train, Trajectory
from ..physics.forces import Model
from ..physics.jit import kernel
from ..physics.line import Array
from ..physics.motion import force_for
from ..physics.track import Track, mean_ground


@dataclass(frozen=True, eq=False)
class Plan:
    """The leader's motion, one sample a cycle from time zero. Every train has a copy.

    After the last sample it goes on at its last speed.
    """

    cycle_s: float
    position_m: Array
    speed_mps: Array
    followers: tuple["Plan", ...] = ()
    """Each follower's own plan, of the same cycle and length. Without them, each keeps the gap
    that the spacing asks for."""

    def __post_init__(self) -> None:
        for index, own in enumerate(self.followers, start=1):
            if (own.cycle_s, len(own.speed_mps)) != (self.cycle_s, len(self.speed_mps)):
                raise InputError(
                    f"The plan of follower {index} has {len(own.speed_mps)} samples of "
                    f"{own.cycle_s:g} s: give {len(self.speed_mps)} of {self.cycle_s:g} s, as the "
                    "leader's has."
                )

    @property
    def duration_s(self) -> float:
        return (len(self.speed_mps) - 1) * self.cycle_s

    @property
    def time_s(self) -> Array:
        return self.cycle_s * np.arange(len(self.speed_mps), dtype=np.float64)

    @cached_property
    def motion(self) -> Array:
        """Positions and speeds as two rows, like a forecast."""
        return np.array([self.position_m, self.speed_mps], dtype=float)

    def of(self, train: int) -> "Plan":
        """The plan that a train goes by: its own if it has one, or else the leader's."""
        return self.followers[train - 1] if train and self.followers else self

    def trajectory(self, leg: Leg) -> Trajectory:
        """The plan with the wheel force that the leg's train needs to drive it."""
        force_n = _forces(leg.train.model, leg.track, self.motion, self.cycle_s)
        return Trajectory(self.time_s, self.position_m, self.speed_mps, force_n)


def legs_of(leg: Leg, count: int, trains: Sequence[Train] = ()) -> tuple[Leg, ...]:
    """The leg as each of `count` trains meets it. Without `trains`, all are the leg's own."""
    if trains and len(trains) != count:
        raise InputError(
            f"trains names {len(trains)} trains, but followers={count - 1} needs {count}, from the "
            "leader on. Change one of the two."
        )
    own = {train: replace(leg, train=train) for train in trains} | {leg.train: leg}
    return tuple(own[train] for train in trains or [leg.train] * count)


@kernel
def _forces(model: Model, track: Track, motion: Array, cycle: float) -> Array:
    forces = np.empty(motion.shape[1])
    for at in range(len(forces) - 1):
        entry, exit_ = motion[1, at], motion[1, at + 1]
        ground = mean_ground(track, motion[0, at], motion[0, at + 1])
        forces[at : at + 2] = force_for(model, (entry + exit_) / 2, ground, (exit_ - entry) / cycle)
    return forces
