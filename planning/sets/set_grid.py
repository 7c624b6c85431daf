"""The grid on which trains that move as one are planned: a rigid set, or one elastic train."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...physics import InputError
from ...physics.forces import GRAVITY, Ground
from ...physics.line import Array, section_at
from ...physics.records import Records
from ...physics.track import changes_of, head_at
from .clearance import following_speeds
from .motion import Motion
from .profiles import JERK_SHARE
from .speed_bounds import SpeedBounds
from .train_set import TrainSet

_FINE_CELLS, _FINE_M = (500, 4000), 5.0
_CELL_S = 0.12  # A cell takes the fastest run this many times the root of its running time.
_GROWTH = 1.7  # From one cell to the next, beside the stops.
_PAD_M = 4.0  # The controllers know the limits to within this.
_SAME_M = 0.01
_RIPPLE_MPS = 0.01  # What a change of gradient inside a cell may do to the speed.


@dataclass(frozen=True, eq=False)
class SetGrid:
    """Distances count from departure, so that each train is on its own stretch of the line."""

    train_set: TrainSet
    trains: range
    speed_bounds: SpeedBounds
    distance_m: Array
    """The knots."""
    corners_m: Array
    """Those at which a limit or the power supply changes."""
    limits: Array
    grounds: Records
    """A row of cells for each train."""
    free_s: float
    """The time flat out, whatever the safe distance."""
    paces: Array
    """At the edges of `speed_bounds`: what the set's widest gaps allow, or else infinity."""
    abreast: Array | float = np.inf
    """At the same edges: the highest speeds that all trains of an elastic set can share."""

    @classmethod
    def of(cls, train_set: TrainSet, trains: range, points_m: Sequence[float] = ()) -> "SetGrid":
        """With a knot where the first train's front is at each of `points_m`."""
        length_m, stretches = train_set.leg.length_m, list(_restrictions(train_set, trains))
        ends = _distinct(np.array([(a, b) for a, b, *_ in stretches]).ravel(), length_m)
        limits, powered = _restricted(stretches, ends, len(trains))
        changed = (np.diff(limits) != 0) | (powered[:, 1:] != powered[:, :-1]).any(axis=0)
        corners = np.union1d(
            ends[1:-1][changed], np.subtract(points_m, train_set.starts_m[trains[0]])
        )

        cells = int(np.clip(length_m / _FINE_M, *_FINE_CELLS))
        edges = _joined(_distinct(corners, length_m), np.linspace(0, length_m, cells + 1), 0.1)
        limits, grounds = _cells(train_set, trains, stretches, edges)
        speed_bounds = _speed_bounds(train_set, trains, edges, limits, grounds)
        free = speed_bounds.speeds(np.inf)
        free_s = speed_bounds.duration_s(free)
        safe = following_speeds(train_set, trains, edges, free, _cell_s(free_s))
        if np.isfinite(safe).any():
            limits = np.minimum(limits, np.minimum(safe[1:], safe[:-1]))
            speed_bounds = _speed_bounds(train_set, trains, edges, limits, grounds)

        knots = _knots(train_set, trains, speed_bounds, np.inf, corners)
        cells = _safe_cells(train_set, trains, knots, edges, safe)
        return cls(train_set, trains, speed_bounds, knots, corners, *cells, free_s, safe)

    def kept_to(self, abreast: Array, paces: Array) -> "SetGrid":
        """With the knots of a run at these speeds: a fast train behind a slow one needs more."""
        train_set, trains, bounds = self.train_set, self.trains, self.speed_bounds
        knots = _knots(train_set, trains, bounds, abreast, self.corners_m)
        limits, grounds = _safe_cells(train_set, trains, knots, bounds.edges, self.paces)
        return replace(
            self, distance_m=knots, limits=limits, grounds=grounds, paces=paces, abreast=abreast
        )

    def is_like(self, other: "SetGrid") -> bool:
        """Whether both are for one type of train, and nothing on the line tells them apart."""
        first, second = (grid.train_set.members[grid.trains[0]] for grid in (self, other))
        pairs = [(self.distance_m, other.distance_m), (self.limits, other.limits)]
        pairs += [(self.grounds[name], other.grounds[name]) for name in Ground._fields]
        return first.leg is second.leg and all(
            a.shape == b.shape and np.allclose(a, b) for a, b in pairs
        )

    @cached_property
    def fastest(self) -> Motion:
        """Flat out, as far as the safe distance allows."""
        bounds = self.speed_bounds
        return self.along(Motion.through(bounds.edges, bounds.speeds(self.paces)))

    def steady(self, duration_s: float) -> Motion:
        """At the lowest steady speed that takes no longer, or else flat out."""
        speed_bounds, highest = self.speed_bounds, np.minimum(self.paces, self.abreast)

        def speeds(steady_mps: float) -> Array:
            return speed_bounds.speeds(np.minimum(steady_mps, highest))

        slow, fast = 0.0, float(speed_bounds.ceiling.max())
        for _ in range(14):
            speed = (slow + fast) / 2
            in_time = speed_bounds.duration_s(speeds(speed)) <= duration_s
            slow, fast = (slow, speed) if in_time else (speed, fast)
        return self.along(Motion.through(speed_bounds.edges, speeds(fast)))

    def near(self, motion: Motion) -> Motion:
        """Another motion's speeds, as far as the whole set can reach them."""
        bounds = self.speed_bounds
        speeds = bounds.speeds(np.minimum(motion.speed_at(bounds.edges), self.abreast))
        return self.along(Motion.through(bounds.edges, speeds) if speeds[1:-1].all() else motion)

    def along(self, motion: Motion) -> Motion:
        """Another motion's speeds at these knots."""
        speeds = motion.speed_at(self.distance_m)
        speeds[1:-1] = speeds[1:-1].clip(min=0.02)
        return Motion.through(self.distance_m, speeds)

    def speeds_in_time(self, motion: Motion, time_s: Array) -> Array:
        """A cell has one mean ground, so under the planned force the speed ripples within it."""
        distance_m, speeds = motion.at_time(time_s)
        at_knots = _heads(self.train_set, self.trains, self.distance_m)
        heads = _heads(self.train_set, self.trains, distance_m)
        climbed = _above_chords(heads, distance_m, speeds, at_knots, self.distance_m).mean(axis=0)
        return speeds * (1 - GRAVITY * climbed / (speeds**2 + 1.0))


def grids_of(train_set: TrainSet, points_m: Sequence[float] = ()) -> list[SetGrid]:
    """One for a rigid set, or one for each train of an elastic set. The leader has `points_m`."""
    trains = range(len(train_set.members))
    if train_set.rigid:
        return [SetGrid.of(train_set, trains, points_m)]
    grids = [SetGrid.of(train_set, trains[at : at + 1], () if at else points_m) for at in trains]
    if not train_set.elastic:
        return grids
    # IPOPT loses its way from a guess in which one train runs far ahead of another.
    abreast = paces = _least(grids, [grid.paces for grid in grids])
    for _ in range(2):  # Where one train is held back, another may be slow to recover.
        own = [grid.speed_bounds.speeds(x) for grid, x in zip(grids, abreast, strict=True)]
        abreast = _least(grids, own)
    return list(map(SetGrid.kept_to, grids, abreast, paces))


def stall_abreast_m(grids: Sequence[SetGrid]) -> float | None:
    """The distance at which a train stalls if all keep one speed, or None if none does."""
    speeds = [grid.speed_bounds.speeds(grid.abreast) for grid in grids]
    for _ in grids[:4]:
        speeds = [
            x.speed_bounds.speeds(v) for x, v in zip(grids, _shared(grids, speeds), strict=True)
        ]
        for grid, own in zip(grids, speeds, strict=True):
            if not own[1:-1].all():
                return float(grid.speed_bounds.edges[1 + own[1:].argmin()])
    return None


def _shared(grids: Sequence[SetGrid], speeds: Sequence[Array]) -> list[Array]:
    """At each grid's edges, the least of all `speeds`."""
    edges = [grid.speed_bounds.edges for grid in grids]
    least = np.min(
        [own[np.searchsorted(x[:-1], edges[0])] for x, own in zip(edges, speeds, strict=True)],
        axis=0,
    )
    return [least[np.searchsorted(edges[0][:-1], x)] for x in edges]


def _least(grids: Sequence[SetGrid], speeds: Sequence[Array]) -> list[Array]:
    """The `_shared` speeds, but its own for a grid that would stall with those."""
    return [
        new if grid.speed_bounds.speeds(new)[1:-1].all() else own
        for grid, new, own in zip(grids, _shared(grids, speeds), speeds, strict=True)
    ]


Restriction = tuple[float, float, float, int]
"""From and to a distance: a limit, and the row of a train that has no power there, or -1."""


def _restrictions(train_set: TrainSet, trains: range) -> Iterator[Restriction]:
    """Each is lengthened by what a train covers while it acts ahead of its lag."""
    reaction_s = train_set.lag_s + train_set.cycle_s
    for row, train in enumerate(trains):
        leg, start_m = train_set.members[train].leg, train_set.starts_m[train]
        changes = changes_of(leg.track, "limit", "powered")
        firsts, lasts = np.append(-np.inf, changes), np.append(changes, np.inf)
        sections = leg.track[np.append(0, np.searchsorted(leg.track["start"], changes))]
        for first, last, section in zip(firsts - start_m, lasts - start_m, sections, strict=True):
            limit = float(section["limit"])
            pad_m = _PAD_M + reaction_s * limit
            if last > 0 and first < leg.length_m:
                limit = max(limit - train_set.under_mps, limit / 2)
                yield first - pad_m, last + pad_m, limit, -1
                if not section["powered"]:  # The pad must not strand a train that starts before it.
                    yield max(first - pad_m, first / 2), last + pad_m, np.inf, row


def _restricted(stretches: list[Restriction], edges: Array, rows: int) -> tuple[Array, Records]:
    limits, powered = np.full(len(edges) - 1, np.inf), np.ones((rows, len(edges) - 1), bool)
    middles = (edges[1:] + edges[:-1]) / 2
    for first, last, limit, row in stretches:
        within = slice(*np.searchsorted(middles, (first, last)))
        limits[within] = np.minimum(limits[within], limit)
        powered[row, within] &= row < 0
    return limits, powered


def _cells(
    train_set: TrainSet, trains: range, stretches: list[Restriction], edges: Array
) -> tuple[Array, Records]:
    grounds = np.array(
        [train_set.members[at].leg.grounds(train_set.starts_m[at] + edges) for at in trains]
    )
    limits, grounds["powered"] = _restricted(stretches, edges, len(trains))
    return limits, grounds


def _safe_cells(
    train_set: TrainSet, trains: range, knots: Array, edges: Array, safe: Array
) -> tuple[Array, Records]:
    """With no limit above the `safe` speeds at `edges`."""
    limits, grounds = _cells(train_set, trains, list(_restrictions(train_set, trains)), knots)
    firsts = np.searchsorted(edges, knots[:-1], side="right") - 1
    return np.minimum(limits, np.minimum.reduceat(safe, firsts)), grounds


def _speed_bounds(
    train_set: TrainSet, trains: range, edges: Array, limits: Array, grounds: Records
) -> SpeedBounds:
    def of(some: range) -> SpeedBounds:
        kinds = train_set.kinds(some).items()
        rows = {first: grounds[np.subtract(alike, trains[0])] for first, alike in kinds}
        return SpeedBounds.of(train_set, edges, limits, rows)

    if (speed_bounds := of(trains)).passable:
        return speed_bounds
    line = train_set.leg.line.name
    for train in trains:
        if (own := of(range(train, train + 1))).passable:
            continue
        holds = own.ceiling[:-1].all()
        cell = np.argmin(own.speeds(np.inf)[1:]) if holds else np.flatnonzero(own.ceiling == 0)[-2]
        ground = grounds[train - trains[0], cell]
        name, start_m = train_set.members[train].leg.train.name, train_set.starts_m[train]
        cause = f"stalls on a grade of {1000 * ground['grade']:.1f} per mille"
        if not holds:
            cause = f"cannot be held on the descent of {-1000 * ground['grade']:.1f} per mille"
        elif not ground["powered"]:
            cause = "stands without power in a neutral section"
        raise InputError(
            f"Line {line!r}: train {train} of the set, {name!r}, {cause} at "
            f"{start_m + edges[cell]:.0f} m. It starts at {start_m:.0f} m. Choose other trains, "
            "fewer, or another spacing."
        )
    raise InputError(
        f"Line {line!r}: at a constant gap, a set of {len(trains)} stalls with its leader at "
        f"{train_set.leg.start_m + edges[np.argmin(speed_bounds.speeds(np.inf)[1:])]:.0f} m, "
        "because all must slow down while any one of them does. Try spacing=elastic, or fewer "
        "followers."
    )


def _cell_s(total_s: float) -> float:
    return min(_CELL_S * math.sqrt(total_s), total_s / 30)


def _knots(
    train_set: TrainSet, trains: range, bounds: SpeedBounds, highest: Array | float, corners: Array
) -> Array:
    """They depend on the fastest run and not on the timetable, so that the least time is one."""
    fastest = Motion.through(bounds.edges, bounds.speeds(highest))
    length_m, total_s = float(fastest.distance_m[-1]), float(fastest.clock_s[-1])
    cell_s = _cell_s(total_s)
    rates = np.abs(fastest.rates[0])
    ramps_s = (rates / (JERK_SHARE * train_set.max_jerk_mps3)).clip(0.2, total_s / 10)

    def from_a_stop(ramp_s: float) -> Array:
        # An even ramp from rest covers as much as its final rate would in 0.58 of its time.
        steps = max(ramp_s, 0.7) * _GROWTH ** np.arange(20)
        return 0.58 * ramp_s + np.append(0.0, np.cumsum(steps[steps < cell_s]))

    beside_stops = np.append(from_a_stop(ramps_s[0]), total_s - from_a_stop(ramps_s[-1]))
    knots = _joined(_distinct(corners, length_m), fastest.at_time(beside_stops)[0], 1e-4)
    knots = _with_gradients(train_set, trains, fastest, knots)
    # The force changes evenly across a cell, so beside a corner one should be only a ramp long.
    ramp_s, corners_s = min(float(ramps_s.max()), cell_s), fastest.clock_at(corners)
    clock = fastest.clock_at(knots)
    for side in (-ramp_s, ramp_s):
        clock = _joined(clock, np.unique(corners_s + side).clip(0, total_s), 0.4 * ramp_s)
    counts = np.append(0, np.cumsum(np.ceil(np.diff(clock) / cell_s - 0.2).clip(min=1)))
    clock = np.interp(np.arange(counts[-1] + 1), counts, clock)
    between = _joined(fastest.clock_at(knots), clock, 1e-3)
    return _joined(knots, fastest.at_time(between)[0], 1e-3)


def _with_gradients(train_set: TrainSet, trains: range, fastest: Motion, knots: Array) -> Array:
    """Add knots until straight lines between them follow each train's height (Douglas-Peucker)."""
    changes = [
        changes_of(train_set.members[at].leg.track, "grade", "drag") - train_set.starts_m[at]
        for at in trains
    ]
    places = _joined(knots, _distinct(np.concatenate(changes), knots[-1]), 0.5)
    kept, heads = np.isin(places, knots), _heads(train_set, trains, places)
    speeds = fastest.speed_at(places)
    allowed_m = _RIPPLE_MPS * len(trains) * (speeds + 1.0) / GRAVITY
    while True:
        climbed = _above_chords(heads, places, speeds, heads[..., kept], places[kept])
        miss = np.abs(climbed).max(axis=0) / allowed_m
        worst = np.maximum.reduceat(miss, np.flatnonzero(kept))[np.cumsum(kept) - 1]
        if not (added := (miss == worst) & (miss > 1)).any():
            return places[kept]
        kept |= added


def _heads(train_set: TrainSet, trains: range, distance_m: Array) -> Array:
    """The height that the line takes from each train, as its inertia feels that: [2, train, place].

    The first part is the grade's, and the second the tunnels' drag, for each m²/s² of speed.
    """
    heads = []
    for at in trains:
        leg, position_m = train_set.members[at].leg, train_set.starts_m[at] + distance_m
        rows = leg.track[section_at(leg.track["start"], position_m)]
        dragged = rows["dragged"] + rows["drag"] * (position_m - rows["start"])
        parts = [head_at(leg.track, position_m), dragged / leg.train.model.weight]
        heads.append(np.divide(parts, leg.train.rotating_mass_factor))
    return np.stack(heads, axis=1)


def _above_chords(
    heads: Array, distance_m: Array, speeds: Array, at_knots: Array, knots: Array
) -> Array:
    """For each train, how far its `_heads` lie above straight lines between those at the knots."""
    grade, drag = heads - [[np.interp(distance_m, knots, row) for row in part] for part in at_knots]
    return grade + drag * speeds**2


def _distinct(distances: Array, length_m: float) -> Array:
    """Sorted, with both ends of the grid, and without those that all but coincide."""
    inner = np.unique(distances[(distances > _SAME_M) & (distances < length_m - _SAME_M)])
    return np.concatenate([[0.0], inner[np.diff(inner, prepend=0.0) > _SAME_M], [length_m]])


def _joined(kept: Array, others: Array, apart: float) -> Array:
    """`kept`, and those of `others` that are more than `apart` from them and from each other."""
    others = np.sort(others)
    after = np.searchsorted(kept, others).clip(1, len(kept) - 1)
    others = others[np.minimum(others - kept[after - 1], kept[after] - others) > apart]
    return np.union1d(kept, others[np.diff(others, prepend=-np.inf) > apart])
