"""The motion that a set is to drive."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..physics import InputError, Leg, Train, Trajectory
from ..physics.forces import Model
from ..physics.jit import kernel, lean_kernel
from ..physics.line import Array
from ..physics.motion import force_for
from ..physics.track import Track, mean_ground
from .spacing import Spacing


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
    spacing: Spacing = field(default_factory=Spacing)
    lengths_m: tuple[float, ...] = ()
    """Of each train, from the leader on. The planners and `Convoy` set these two, by `for_set`."""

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
        """The time from the first sample to the last."""
        return (len(self.speed_mps) - 1) * self.cycle_s

    @cached_property
    def time_s(self) -> Array:
        """The time of each sample, from 0: [cycle]."""
        return self.cycle_s * np.arange(len(self.speed_mps), dtype=np.float64)

    @cached_property
    def motion(self) -> Array:
        """Positions and speeds as two rows, like a forecast."""
        return np.array([self.position_m, self.speed_mps], dtype=float)

    @cached_property
    def arrival_cycle(self) -> int:
        """The cycle from which it stands for good, or else its last."""
        moving = np.flatnonzero(self.speed_mps)
        return min(int(moving[-1]) + 1 if len(moving) else 1, len(self.speed_mps) - 1)

    def position_at(self, time_s: ArrayLike) -> Array:
        """The leader's position in m. Beyond the plan's end it keeps its last speed."""
        beyond_s = np.maximum(np.subtract(time_s, self.duration_s), 0.0)
        return (
            np.interp(np.asarray(time_s), self.time_s, self.position_m)
            + beyond_s * self.speed_mps[-1]
        )

    def for_set(self, spacing: Spacing, lengths_m: Sequence[float]) -> "Plan":
        """This plan, with a reference and gap bounds for each train of such a set."""
        if self.followers and not spacing.constant:  # Their plans have the last word on the gap.
            spacing = Spacing(spacing.gap_m, closing_mps2=spacing.closing_mps2)
        if (self.spacing, self.lengths_m) == (spacing, tuple(lengths_m)):
            return self  # Controllers remember what they have worked out for a plan.
        return replace(self, spacing=spacing, lengths_m=tuple(lengths_m))

    def reference(self, train: int) -> "Plan":
        """One train's motion at its own place on the line. Train 0 leads."""
        if not 0 <= train <= len(self._references):
            raise InputError(f"The plan has no train {train}: give it its set, with for_set.")
        return self._references[train - 1] if train else self

    @cached_property
    def _references(self) -> tuple["Plan", ...]:
        behind_m = np.cumsum(np.add(self.lengths_m[:-1], self.spacing.gap_m)).tolist()
        return self.followers or self.spread(behind_m).followers

    @property
    def gap_bounds_m(self) -> tuple[float, float] | None:
        """The least and the greatest gap that a follower may choose, where it has a choice."""
        return self.spacing.window_m

    def wanted_gap_m(
        self, follower: int, time_s: ArrayLike, speed_mps: ArrayLike, ahead_mps: ArrayLike
    ) -> Array:
        """The gap that a follower is to keep at these times, with these speeds of the two."""
        if self.followers:
            return self.gap_m(follower, self.lengths_m[follower - 1], time_s)
        return self.spacing.wanted_m(speed_mps, ahead_mps)

    def gap_m(self, follower: int, ahead_length_m: float, time_s: ArrayLike) -> Array:
        """The planned gap ahead of a follower that has a plan of its own."""
        ahead, own = self.of(follower - 1), self.of(follower)
        return ahead.position_at(time_s) - ahead_length_m - own.position_at(time_s)

    def after(self, cycle: int) -> "Plan":
        """The rest of every train's plan."""
        followers = tuple(own.after(cycle) for own in self.followers)
        position_m, speed_mps = self.position_m[cycle:], self.speed_mps[cycle:]
        return replace(self, position_m=position_m, speed_mps=speed_mps, followers=followers)

    def continued_by(self, other: "Plan", cycle: int) -> "Plan":
        """This plan before `cycle`, and `other` from it on."""
        motion = other.motion
        sound = np.isfinite(motion).all() and other.speed_mps.min() >= 0
        if not (sound and other.cycle_s == self.cycle_s and motion.shape == self.motion.shape):
            raise InputError(
                f"The new plan has {motion.shape[1]} samples of {other.cycle_s:g} s, and speeds "
                f"from {other.speed_mps.min():g} m/s. Give {len(self.speed_mps)} finite samples of "
                f"{self.cycle_s:g} s, with no speed below zero."
            )
        return Plan(self.cycle_s, *np.hstack([self.motion[:, :cycle], motion[:, cycle:]]))

    def spread(self, behind_m: Sequence[float] | None = None) -> "Plan":
        """With a plan for each follower: the leader's, that far back, or else its reference."""
        if behind_m is None:
            return replace(self, followers=self._references)
        own = (Plan(self.cycle_s, self.position_m - each, self.speed_mps) for each in behind_m)
        return replace(self, followers=tuple(own))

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


@lean_kernel
def planned(motion: Array, cycle: float, now: int) -> tuple[float, float]:
    """The position and the speed of `Plan.motion` in a cycle, which may lie beyond its end."""
    at = min(now, motion.shape[1] - 1)
    return motion[0, at] + motion[1, at] * (now - at) * cycle, motion[1, at]


@kernel
def _forces(model: Model, track: Track, motion: Array, cycle: float) -> Array:
    forces = np.empty(motion.shape[1])
    for at in range(len(forces) - 1):
        entry, exit_ = motion[1, at], motion[1, at + 1]
        ground = mean_ground(track, motion[0, at], motion[0, at + 1])
        forces[at : at + 2] = force_for(model, (entry + exit_) / 2, ground, (exit_ - entry) / cycle)
    return forces
