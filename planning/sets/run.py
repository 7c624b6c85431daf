"""One `SetGrid` under Newton's law, as unknowns and rows of a set's programme.

It has a speed at every knot, a duration for every cell and an acceleration that changes evenly in
time across it. Newton's law is then a polynomial, even at a standstill, and the limit on jerk is
exact. A train's forces are shares of what it has, so that their limits are mere bounds.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import casadi
import numpy as np
from numpy.typing import ArrayLike

from ...physics import symbolic
from ...physics.forces import LEVEL, Ground, max_brake, max_traction, resistance
from ...physics.line import Array
from ...physics.symbolic import Expression
from ..drivers import Objective
from ..drivers.programme import smoothed
from .motion import Motion, spline
from .nlp import Nlp
from .profiles import JERK_SHARE
from .set_grid import SetGrid
from .train_set import Member

# A trace of discomfort keeps the force from zigzagging between knots.
_SMOOTHING_S2_PER_M = 2e-3
_STEP_MPS2 = 0.003  # Trains whose resistances step this unequally at a knot cannot all ignore it.
# Where a cell may gain this factor in speed, its middle may ask this much beyond the rating.
_GAINING, _SAG_MPS2 = 1.1, 0.015


class SymbolicRun:
    """The unknowns of one grid, under Newton's law."""

    def __init__(self, programme: Nlp, objective: Objective, grid: SetGrid, guess: Motion) -> None:
        self._programme, self.grid, self.guess = programme, grid, guess
        self._net = objective == "net"
        lengths, seconds = np.diff(grid.distance_m), np.diff(guess.clock_s)
        highest = np.concatenate([[0.0], np.minimum(grid.limits[1:], grid.limits[:-1]), [0.0]])
        fastest = grid.fastest.speed_mps
        self.speed = programme.unknown(
            guess.speed_mps, 0.01 * np.minimum(fastest, highest), highest
        )
        stretch = programme.unknown(
            np.ones(len(seconds)), lengths / grid.limits / seconds / 2, np.inf, anew=True
        )
        self.seconds = seconds * stretch
        self._ends = _Ends.of(grid, guess)
        self._rates = first, last = self._accelerations()

        entry, exit_, seconds = self.speed[:-1], self.speed[1:], self.seconds
        gained = (exit_ - entry - (first + last) / 2 * seconds) / np.diff(guess.clock_s).clip(max=1)
        programme.require(0.0, gained, 0.0)
        covered = seconds * ((entry + exit_) / 2 - (last - first) * seconds / 12)
        programme.require(1.0, covered / lengths, 1.0)
        # Within a cell the speed is a parabola, which stays between its ends and this third point.
        inner = np.arange(1, len(lengths) - 1)
        programme.require(0.0, (entry + first * seconds / 2)[inner], grid.limits[inner])
        self.bulge = (first - last) * np.diff(guess.clock_s) / 2
        """At a share t of a cell's time, the speed is t (1 - t) times this above its chord."""
        jerk, most = (last - first) / seconds, JERK_SHARE * grid.train_set.max_jerk_mps3
        short = np.flatnonzero(most * lengths / grid.limits < np.ptp(self._ends.bounds))
        programme.require(-most, jerk[short], most)
        speeds = np.array([fastest, guess.speed_mps])
        self._keep_power_midway(np.flatnonzero((speeds[:, 1:] > _GAINING * speeds[:, :-1]).any(0)))
        self.work = self._work() + _SMOOTHING_S2_PER_M * casadi.dot(lengths, (last - first) ** 2)

    @cached_property
    def clock(self) -> Expression:
        """Only a grid that must keep clear of another has one. It may wait before it leaves."""
        clock = self._programme.unknown(self.guess.clock_s, -np.inf, np.inf)
        self._programme.require(0.0, clock[0], np.inf)
        self._programme.require(0.0, clock[1:] - clock[:-1] - self.seconds, 0.0)
        return clock

    @property
    def arrival(self) -> Expression:
        """The time in s at the last knot."""
        return self.clock[-1] if "clock" in vars(self) else casadi.sum1(self.seconds)

    def within(self, cell: Any, share: Array) -> tuple[Expression, ...]:
        """As `Motion.within`."""
        return spline(
            Motion(self.grid.distance_m, self.clock, self.speed), *self._rates, cell, share
        )

    def _accelerations(self) -> tuple[Expression, Expression]:
        """On entering each cell and on leaving it. They step only where the resistance does."""
        ends, (first, last) = self._ends, self.guess.rates
        guess = np.where(ends.knot == ends.cell, first[ends.cell], last[ends.cell])
        self._rate = rate = self._programme.unknown(guess, *ends.bounds)
        split = np.flatnonzero(np.diff(ends.knot) == 0)
        steps = ends.steps[:, ends.knot[split] - 1]
        low, high = steps.min(axis=0, initial=0.0), steps.max(axis=0, initial=0.0)
        self._programme.require(low - 1e-4, rate[split + 1] - rate[split], high + 1e-4)
        step = np.append(ends.steps.mean(axis=0), 0.0)
        step[ends.knot[split] - 1] = 0.0
        return rate[ends.entering], rate[ends.entering + 1] - step

    def _keep_power_midway(self, cells: Any) -> None:
        """Traction that falls with speed sags below an even change of force between two knots."""
        grid, (first, last) = self.grid, self._rates
        rate, seconds = (first[cells] + last[cells]) / 2, self.seconds[cells]
        speed = self.speed[cells] + seconds * (first[cells] + rate) / 4
        for kind, trains in grid.train_set.kinds(grid.trains).items():
            member, rows = grid.train_set.members[kind], np.subtract(trains, grid.trains[0])
            hardest = [grid.grounds[name][rows][:, cells].max(axis=0) for name in ("grade", "drag")]
            force = symbolic.force_for(member.leg.train.model, speed, Ground(*hardest), rate)
            beyond = force / member.leg.train.inertia_kg - self._ratings(member)[0](speed)
            self._programme.require(-np.inf, beyond, _SAG_MPS2, cells)

    def _ratings(self, member: Member) -> list[Callable[[Expression], Expression]]:
        trains, top_mps = self.grid.train_set, float(self.grid.limits.max())
        return _ratings(
            member, trains.traction_share, trains.brake_share, trains.push_mps2, top_mps
        )

    def _work(self) -> Expression:
        """Of all the grid's trains, for each kilogram of the set's mean inertia."""
        grid, ends, train_set = self.grid, self._ends, self.grid.train_set
        halves = np.diff(grid.distance_m) / 2
        spans = np.bincount(np.append(ends.entering, ends.entering + 1), np.tile(halves, 2))
        powered = np.pad(grid.grounds["powered"], ((0, 0), (1, 1)), mode="edge")
        powered = (powered[:, 1:] & powered[:, :-1])[:, ends.knot]
        mean_kg = np.mean([member.leg.train.inertia_kg for member in train_set.members])
        total = 0.0
        for first, trains in train_set.kinds(grid.trains).items():
            rows = np.subtract(trains, grid.trains[0])
            grounds = grid.grounds[rows][:, ends.cell]
            end = np.broadcast_to(np.arange(len(spans)), grounds.shape)
            table = [end, grounds["grade"].round(7), grounds["drag"].round(4), powered[rows]]
            # Trains of one type on the same ground have the same force.
            # The last end needs none: the brake holds a train that could not pull away there.
            table = np.array(table)[..., :-1].reshape(4, -1)
            alike, counts = np.unique(table, axis=1, return_counts=True)
            end, member = alike[0].astype(int), train_set.members[first]
            spent = self._spent(member, end, Ground(*alike[1:]))
            total += casadi.dot(counts * spans[end], spent) * member.leg.train.inertia_kg / mean_kg
        return total

    def _spent(self, member: Member, end: Any, ground: Ground) -> Expression:
        """The energy for each metre and kilogram, at these ends of cells."""
        programme, train = self._programme, member.leg.train
        knot, powered = self._ends.knot[end], np.asarray(ground.powered)
        force = symbolic.force_for(train.model, self.speed[knot], ground, self._rate[end])
        traction, friction, regenerative = (
            rating(self.speed)[knot] for rating in self._ratings(member)
        )

        def handle(most: ArrayLike) -> Expression:
            return programme.unknown(np.full(len(end), 0.1), 0.0, most)

        pull, net = traction * handle(powered), self._net
        if net and train.regenerative_n and train.regenerative_efficiency:
            returned = regenerative * handle(powered)
            brake = friction * handle(1.0) + returned
        else:
            returned, brake = 0.0, (friction + powered * regenerative) * handle(1.0)
        programme.require(0.0, force / train.inertia_kg - pull + brake, 0.0)
        if not net:
            return pull
        return pull / (train.traction_efficiency or 1.0) - train.regenerative_efficiency * returned


class _Ends(NamedTuple):
    """The ends of cells that have an acceleration of their own.

    Two cells share one, unless the resistances of the trains step unequally between them.
    """

    knot: Any
    cell: Any
    entering: Any
    """For each cell, the end by which it is entered. It is left by the next."""
    steps: Array
    """For each train, the step in its acceleration under a steady force, at each inner knot."""
    bounds: Array

    @classmethod
    def of(cls, grid: SetGrid, guess: Motion) -> "_Ends":
        train_set, cells = grid.train_set, len(grid.limits)
        trains = [train_set.members[at].leg.train for at in grid.trains]
        weight, inertia = np.array([[each.model.weight, each.inertia_kg] for each in trains]).T
        slopes = grid.grounds["grade"] * (weight / inertia)[:, None]
        drags = np.diff(grid.grounds["drag"]) * guess.speed_mps[1:-1] ** 2 / inertia[:, None]
        steps = -np.diff(slopes) - drags
        split = (np.ptp(steps, axis=0) > _STEP_MPS2) | drags.any(axis=0)
        knot = np.repeat(np.arange(cells + 1), np.pad(1 + split, 1, constant_values=1))
        entering = np.searchsorted(knot, np.arange(cells), side="right") - 1
        cell = np.searchsorted(entering, np.arange(len(knot)), side="right") - 1

        # A cap holds for the whole acceleration, but the reserve is a share of the force alone.
        up, down = np.array(
            [
                [each.max_acceleration_mps2 or 2.0, each.max_deceleration_mps2 or 2.0]
                for each in trains
            ]
        ).T[..., None]
        pull, brake = train_set.traction_share, train_set.brake_share
        high = np.maximum(pull * up - (1 - pull) * slopes, -slopes).min(axis=0)
        low = np.minimum(-brake * down - (1 - brake) * slopes + train_set.push_mps2, -slopes).max(
            axis=0
        )
        step = np.pad(steps.mean(axis=0) * ~split, 1)[knot]
        before = np.where(step != 0, cell - 1, cell)
        low, high = (
            np.maximum(low[cell], low[before] + step),
            np.minimum(high[cell], high[before] + step),
        )
        # A force takes time to meet a step that the plan does not follow, half of it on each side.
        half, coasting = steps * split / 2, -slopes[:, 1:]
        lowest = np.minimum(np.minimum(-down - half, -down / 2), coasting).max(axis=0)
        highest = np.maximum(np.maximum(up - half, up / 2), coasting).min(axis=0)
        lowest, highest = np.pad([lowest, highest], ((0, 0), (1, 1)))[:, knot]
        inner = np.pad(split, 1)[knot]
        bounds = np.where(inner, [np.maximum(low, lowest), np.minimum(high, highest)], [low, high])
        bounds[:, [0, -1]] = 0.0
        return cls(knot, cell, entering, steps, bounds)


@lru_cache(maxsize=32)
def _ratings(
    member: Member, traction: float, brake: float, push_mps2: float, top_mps: float
) -> list[Callable[[Expression], Expression]]:
    """What a plan may use of traction, friction and regeneration, in m/s² by speed.

    With these, the worst train does what the model does, and has the reserve left.
    """
    uncapped = replace(member.freest, max_deceleration_mps2=None).model
    model, slowest = member.leg.train.model, member.slowest.model

    def drag(one: Any, speed: float) -> float:
        return resistance(one, speed, LEVEL) / one.inertia

    def pull(speed: float) -> float:
        rated = traction * max_traction(model, speed) / slowest.inertia
        return max(rated + drag(model, speed) - drag(slowest, speed) - push_mps2, rated / 2)

    def rub(speed: float) -> float:
        rated = brake * max_brake(uncapped, speed, Ground(powered=False)) / uncapped.inertia
        return max(rated + drag(uncapped, speed) - drag(model, speed) - push_mps2, rated / 2)

    def regenerate(speed: float) -> float:
        both, alone = (max_brake(uncapped, speed, Ground(powered=on)) for on in (True, False))
        return brake * (both - alone) / uncapped.inertia

    inertia = float(model.inertia)
    fitted = [smoothed(lambda v, f=f: inertia * f(v), top_mps) for f in (pull, rub, regenerate)]
    return [lambda speed, f=f: f(speed) / inertia for f in fitted]
