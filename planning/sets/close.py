"""Close running: protection's rule as a constraint in time, on both trains' states at one moment.

The rule is known only through `Separation.room_m`. It is the least of several smooth distances, so
each pass bounds it by a few planes that touch it near the last solution.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...physics import InputError
from ...physics.forces import resistance
from ...physics.line import Array
from ..separation import Separation
from .clearance import highest_speeds
from .motion import Motion
from .set_grid import SetGrid

# Protection's advice keeps 0.2 s in hand, and a plan one buffer more. It aims for a second one.
_IN_HAND_S, _BUFFER_S = 0.24, 0.04
_IN_HAND_SHARE, _BUFFER_SHARE, _MOST_ROOM_M = 0.3, 0.1, 8.0  # Of the room between standing units.
_LEAST_ROOM_M = 0.1
_HEADWAY_SLACK_M = 1.0  # A time headway that is kept exactly would never let a follower arrive.
_SAMPLES_IN_A_CELL = 6
_EXTRA_MPS = 5.0  # Below this speed an extra margin fades, as standing units have no room for it.
# A plane touches the rule at the last solution, and others where the follower closes in or falls
# back, and brakes less or more: by how many steps of speed, and what factor on its force.
_PROBES = ((0, 1.0), (1, 1.0), (-1, 1.0), (0, 0.5), (0, 1.3))
_EASING_S = 4.0  # Near a standstill, no command is further ahead than the speed over this time.
_SAME_SLOPE = 0.15
_SLOWEST_MPS, _GENTLE_SHARE = 0.02, 0.85  # Of a first guess.


class Moments(NamedTuple):
    """Moments of a motion, each as a cell and the share of its time that has passed."""

    cell: NDArray[np.intp]
    share: Array


class Planes(NamedTuple):
    """At each of the `own` moments, with the train ahead at one of its own, this is not negative:

        base + lead + by_own v² + by_ahead u² + by_rate a

    The lead is how much further the train ahead has come, `age_s` before the follower's moment.
    """

    own: Moments
    ahead: Moments
    age_s: float
    base: Array
    by_own: Array
    by_ahead: Array
    by_rate: Array


@dataclass(frozen=True, eq=False)
class CloseRule:
    """What keeps the follower on `grid` safe behind the train ahead of it."""

    grid: SetGrid

    @property
    def _separation(self) -> Separation:
        return self.grid.train_set.separations[self.grid.trains[0] - 1]

    @cached_property
    def standing_room_m(self) -> float:
        """What protection leaves between the two at the stop, as far as a plan counts on it."""
        train_set, follower = self.grid.train_set, self.grid.trains[0]
        ahead_m, own_m = train_set.starts_m[follower - 1 : follower + 1] + train_set.leg.length_m
        leg = train_set.members[follower].leg
        holding_n = resistance(leg.train.model, 0.0, self.grid.grounds[0, -1])
        room_m = self._separation.room_m(own_m, 0.0, holding_n, ahead_m, 0.0)
        return min(float(room_m), _MOST_ROOM_M)

    def require_room(self) -> None:
        """Refuse a gap at which protection would not let the follower reach its place."""
        if self.standing_room_m < _LEAST_ROOM_M:
            gap_m = self.grid.train_set.spacing.gap_m
            nearest_m = gap_m - self.standing_room_m
            raise InputError(
                f"spacing.gap_m is {gap_m:g} m, but protection lets train {self.grid.trains[0]} "
                f"come no nearer than {nearest_m:.1f} m to a standing train: the margin, and what "
                f"it allows for errors. Give {nearest_m + 2 * _LEAST_ROOM_M:.1f} m or more, or "
                "lower safety.margin_m."
            )

    def spare_m(self, states: Array) -> Array:
        """How much nearer the follower could be, and still be left alone.

        The rows of `states` are its distance, speed and force per kilogram, and the distance and
        speed of the train ahead.
        """
        train_set, follower = self.grid.train_set, self.grid.trains[0]
        distance_m, speed_mps, effort, ahead_m, ahead_mps = states
        ahead_start_m, start_m = train_set.starts_m[follower - 1 : follower + 1]
        force_n = effort * train_set.members[follower].leg.train.inertia_kg
        # A controller goes by the advice of the last cycle.
        speed_mps = speed_mps + train_set.cycle_s * effort.clip(min=0) * np.minimum(speed_mps, 1)
        room_m = self._separation.room_m(
            start_m + distance_m, speed_mps, force_n, ahead_start_m + ahead_m, ahead_mps
        )
        spare_m = room_m - _IN_HAND_SHARE * self.standing_room_m - _IN_HAND_S * speed_mps
        if (spacing := train_set.spacing).constant:
            return spare_m
        wider_m = spacing.wanted_m(speed_mps, ahead_mps) - spacing.gap_m
        return np.minimum(spare_m, ahead_m - distance_m - wider_m + _HEADWAY_SLACK_M)

    def breach_m(self, own: Motion, ahead: Motion) -> float:
        """The most by which the follower is too near. It may use a buffer of what is in hand."""
        return -float(self._sampled_m(own, ahead, buffers=1).min(initial=0.0))

    def behind(self, guess: Motion, ahead: Motion) -> Motion:
        """A safe guess: it brakes more gently than the stop asks of it, and leaves later."""
        distance_m, zero = guess.distance_m, np.zeros_like(guess.distance_m)

        def spare_m(speeds: Array) -> Array:
            return self.spare_m(np.array([distance_m, speeds, zero, zero + distance_m[-1], zero]))

        speeds = _GENTLE_SHARE * highest_speeds(spare_m, 2 * guess.speed_mps, _SLOWEST_MPS)
        own = Motion.through(distance_m, np.minimum(guess.speed_mps, speeds))
        soon, late = 0.0, float(ahead.clock_s[-1]) + self._separation.age_s
        least_m = min(self._sampled_m(own.later(late), ahead, 1).min(), 0.0)
        while late - soon > 0.2:
            middle = (soon + late) / 2
            safe = self._sampled_m(own.later(middle), ahead, 1).min() >= least_m
            soon, late = (soon, middle) if safe else (middle, late)
        return own.later(late)

    def planes(self, own: Motion, ahead: Motion, extra_m: float) -> Planes:
        """Fitted to two motions: at the knots, and wherever a cell has less room than its ends."""
        spare_m = self._sampled_m(own, ahead)
        ends_m = np.minimum(spare_m[:, -1], np.append(np.inf, spare_m[:-1, -1]))
        pinched = np.flatnonzero(spare_m.min(axis=1) < ends_m - 0.01)
        knots = np.arange(len(spare_m) - 1)
        shares = (1 + spare_m[pinched].argmin(axis=1)) / _SAMPLES_IN_A_CELL
        moments = Moments(np.append(knots, pinched), np.append(np.ones(len(knots)), shares))
        states, rate, facing = self._states(own, ahead, moments)
        values, slopes = np.split(np.array([self._plane(states, *x) for x in _PROBES]), [1], axis=1)

        # No plane may shut out the solution that it was fitted to, and one of each kind will do.
        values = np.maximum(values[:, 0], values[0, 0])
        sizes = np.abs(slopes[0]) + np.array([[0.02], [0.02], [0.2]])
        differs = (np.abs(slopes - slopes[0]) > _SAME_SLOPE * sizes).any(axis=1)
        differs[0] = True
        probe, at = np.nonzero(differs)
        (by_own, by_ahead, by_rate), (own_m, v, _, ahead_m, u) = (
            slopes[probe, :, at].T,
            states[:, at],
        )
        base = values[probe, at] - (ahead_m - own_m)
        base -= by_own * v**2 + by_ahead * u**2 + by_rate * rate[at]
        base -= self._buffer_m(v) + extra_m * np.minimum(v / _EXTRA_MPS, 1)
        own_at, ahead_at = (Moments(each.cell[at], each.share[at]) for each in (moments, facing))
        age_s = self._separation.age_s
        return Planes(own_at, ahead_at, age_s, base, by_own, by_ahead, by_rate)

    def _plane(self, states: Array, closing: int, braking: float) -> Array:
        """Its value at `states`, and its slopes by v², u² and force, fitted at a probe nearby."""
        distance_m, v, effort, ahead_m, u = states
        step_mps = 0.05 + 0.04 * v
        speeds = np.array([v + closing * step_mps, u - closing * step_mps]).clip(min=0)
        probe = np.array([*speeds**2, np.where(effort < 0, braking * effort, effort)])
        # A brake that is on shortens the stop much more than traction lengthens it.
        nudges = np.array([*((speeds + step_mps / 4) ** 2 - probe[:2]), np.copysign(0.02, effort)])

        def spare_m(at: Array) -> Array:
            return self.spare_m(np.array([distance_m, at[0] ** 0.5, at[2], ahead_m, at[1] ** 0.5]))

        value = spare_m(probe)
        slopes = [spare_m(probe + nudges * unit[:, None]) - value for unit in np.eye(3)] / nudges
        slopes = slopes.clip([[-np.inf], [0], [-np.inf]], [[0], [np.inf], [0]])
        return np.array([value + (slopes * ([v**2, u**2, effort] - probe)).sum(axis=0), *slopes])

    def _buffer_m(self, speed_mps: Array) -> Array:
        return _BUFFER_SHARE * self.standing_room_m + _BUFFER_S * speed_mps

    def _sampled_m(
        self, own: Motion, ahead: Motion, samples: int = _SAMPLES_IN_A_CELL, buffers: int = 0
    ) -> Array:
        """`spare_m` in a row for each of the follower's cells, which ends with the cell."""
        cell, sample = np.indices((len(own.clock_s) - 1, samples)).reshape(2, -1)
        states, *_ = self._states(own, ahead, Moments(cell, (1 + sample) / samples))
        return (self.spare_m(states) + buffers * self._buffer_m(states[1])).reshape(-1, samples)

    def _states(self, own: Motion, ahead: Motion, moments: Moments) -> tuple[Array, Array, Moments]:
        """Those of `spare_m`, the follower's acceleration, and the moments of the train ahead."""
        train_set, follower = self.grid.train_set, self.grid.trains[0]
        time_s, distance_m, speed_mps, rate = own.within(*moments)
        facing = Moments(*ahead.moments(time_s - self._separation.age_s))
        _, ahead_m, ahead_mps, _ = ahead.within(*facing)
        model, ground = (
            train_set.members[follower].leg.train.model,
            self.grid.grounds[0, moments[0]],
        )
        drag_n = resistance.py_func(model, speed_mps, ground.view(np.recarray))  # pyright: ignore[reportFunctionMemberAccess]
        effort = rate + drag_n / model.inertia
        # Protection goes by the higher of the force and its command, which is ahead of it.
        ahead_mps2 = train_set.max_jerk_mps3 * (train_set.cycle_s + train_set.lag_s)
        effort += np.minimum(ahead_mps2, speed_mps / _EASING_S).clip(max=1.0)
        return np.array([distance_m, speed_mps, effort, ahead_m, ahead_mps]), rate, facing


def staggered(grids: Sequence[SetGrid], motions: Sequence[Motion]) -> list[Motion]:
    """The motions, each put off until it is safe behind the one before."""
    found = [motions[0]]
    for grid, own in zip(grids[1:], motions[1:], strict=True):
        found.append(CloseRule(grid).behind(own, found[-1]))
    return found
