"""One train's trip from one stop to the next."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .braking import braking_curve, braking_distance
from .errors import InputError, require_positive
from .forces import Model
from .jit import kernel
from .line import Array, Line, section_at
from .motion import step_distance
from .records import Records
from .track import CURVE_CONSTANT_M, Track, build_track, changes_of, grounds_between
from .train import Train
from .trajectory import Trajectory

LOST_SHARE = 3e-5
"""Of the running time: what a change of force inside a short cell may cost."""
_RATE_MPS2 = 1.0  # A usual acceleration or braking rate, by which cells are sized.
_SHORTEST_CELL_M = 0.02


class Cells(NamedTuple):
    """A leg cut into short cells, each with one mean grade and one limit."""

    edges: Array
    grades: Array
    limits: Array
    ceiling: Array
    """The braking curve, at the edges."""


@dataclass(frozen=True)
class Leg:
    """A train on a line, from stop `index` to the next one, from rest to rest.

    A curve of radius R resists with `curve_constant_m / R` N/kN. The grade acts at the front, or
    with `average_grade` as its mean under the train.
    """

    line: Line
    train: Train
    index: int = 0
    curve_constant_m: float = CURVE_CONSTANT_M
    average_grade: bool = False

    def __post_init__(self) -> None:
        last = len(self.line.stops) - 2
        if not 0 <= self.index <= last:
            raise InputError(
                f"Line {self.line.name!r} has no leg {self.index}: choose a leg from 0 to {last}."
            )
        require_positive("curve_constant_m", self.curve_constant_m, or_zero=True)

    @property
    def start_m(self) -> float:
        """The position on the line of the stop that it leaves."""
        return float(self.line.stops[self.index].position_m)

    @property
    def end_m(self) -> float:
        """The position on the line of the stop that it arrives at."""
        return float(self.line.stops[self.index + 1].position_m)

    @property
    def length_m(self) -> float:
        """The distance between its two stops."""
        return self.end_m - self.start_m

    @property
    def usual_cell_m(self) -> float:
        """The distance grid's default step: a 400th of the leg, and at most 20 m."""
        return min(20.0, self.length_m / 400)

    @cached_property
    def track(self) -> Track:
        """The table that the kernels in `track` and `motion.step_time` take."""
        return build_track(self.line, self.train, self.curve_constant_m, self.average_grade)

    def limit(self, position_m: ArrayLike) -> Array:
        """The speed limit in m/s for a front at each position, held until the rear is clear."""
        at = section_at(self.track["start"], np.asarray(position_m, dtype=float))
        return self.track["limit"][at]

    def grounds(self, edges: Array) -> Records:
        """The grade, the tunnel drag and the power supply of each cell between `edges`."""
        return grounds_between(self.track, edges)

    def short_cell_edges(self, lost_share: float = LOST_SHARE) -> Array:
        """Positions in m for the edges of shorter cells, beside the stops and the low limits.

        A cell has one force. So a train that should begin to brake inside it, at speed v and rate
        b, loses up to b L² / 8v³ seconds. Even steps in the root of v keep that the same in each,
        at `lost_share` of the running time.
        """
        starts, limits = self._limits
        step = np.sqrt(2 * lost_share * _RATE_MPS2 * (np.diff(starts) / limits).sum())
        top_root = np.cbrt(_RATE_MPS2 * self.usual_cell_m / 2 / step)  # Usual cells do from here.
        sides, edges = np.pad(limits, 1), []
        for place_m, before, after in zip(starts, sides[:-1], sides[1:], strict=True):
            slow = min(before, after)
            speeds = np.arange(np.sqrt(slow), top_root, step) ** 2
            away_m = braking_distance(speeds, _RATE_MPS2, slow)
            edges.append(place_m + np.sign(after - before) * away_m[away_m > _SHORTEST_CELL_M])
        return np.concatenate(edges)

    @cached_property
    def _limits(self) -> tuple[Array, Array]:
        """Both stops and each change of the limit between them, and the limit from each on."""
        changes = changes_of(self.track, "limit").clip(self.start_m, self.end_m)
        starts = np.union1d(changes, [self.start_m, self.end_m])
        return starts, self.limit(starts[:-1])

    def cells(
        self, cell_m: float | None = None, breaks: ArrayLike = (), brake_share: float = 1.0
    ) -> Cells:
        """Cut the leg into cells of at most `cell_m`.

        They have edges at `breaks`, at each limit and at both ends of each neutral section. Where
        a limit is so low that a train stops from it within a cell, they have `short_cell_edges`.
        """
        if cell_m is None:
            cell_m = self.usual_cell_m
        changes = changes_of(self.track, "limit", "powered")
        if braking_distance(self._limits[1].min(), _RATE_MPS2) < self.usual_cell_m:
            changes = np.append(changes, self.short_cell_edges())
        # From rest, speed and with it traction change most within the first metres.
        departure = self.start_m + cell_m * np.array([0, 1 / 64, 1 / 16, 1 / 4, 1])
        knots = np.concatenate([departure, [self.end_m], changes, np.ravel(breaks)])
        knots = np.unique(knots.clip(self.start_m, self.end_m))
        counts = np.maximum(np.ceil(np.diff(knots) / cell_m - 1e-9), 1)
        numbers = np.append(0, np.cumsum(counts))
        edges = np.interp(np.arange(numbers[-1] + 1), numbers, knots)
        limits = self.limit(edges[:-1])
        # Knots that differ only by rounding would leave a cell too short to divide by.
        kept = np.flatnonzero(np.diff(edges) > 1e-6)
        limits = limits[kept]
        edges = np.concatenate([edges[:1], edges[kept[1:]], edges[-1:]])
        grounds = self.grounds(edges)
        grades = grounds["grade"].copy()
        ceiling = braking_curve(self.train.model, edges, grounds, limits, brake_share)
        if not ceiling[:-1].all():
            cell = np.flatnonzero(ceiling[:-1] == 0)[-1]
            unpowered = "" if grounds[cell].powered else ", where it has no regenerative brake"
            raise InputError(
                f"Line {self.line.name!r}: the brakes of {self.train.name!r} cannot hold it on the "
                f"descent of {-1000 * grades[cell]:.1f} per mille at {edges[cell]:.0f} m"
                f"{unpowered}. Check the gradient's unit, or choose a train with stronger brakes."
            )
        return Cells(edges, grades, limits, ceiling)

    def drive(self, cells: Cells, levels: ArrayLike = 1.0) -> Trajectory:
        """Drive from rest under `cells.ceiling` with one handle level for each cell.

        The trajectory ends where the train comes to rest, at the stop or short of it.
        """
        handle = np.full(len(cells.grades), levels, dtype=float)
        grounds = self.grounds(cells.edges)
        grounds["grade"] = cells.grades
        rows = _drive(self.train.model, cells.edges, grounds, cells.ceiling, handle)
        return Trajectory(*rows.T.copy())

    @cached_property
    def fastest(self) -> Trajectory:
        """Full traction wherever the limits and the braking curve allow it."""
        cells = self.cells()
        run = self.drive(cells)
        if (stall_m := run.position_m[-1]) < self.end_m - 1e-3:
            for start_m, end_m in () if self.train.self_powered else self.line.neutral_sections:
                if start_m <= stall_m < end_m:
                    raise InputError(
                        f"Line {self.line.name!r}: {self.train.name!r} stands without power at "
                        f"{stall_m:.0f} m, in the neutral section from {start_m:.0f} to "
                        f"{end_m:.0f} m, however fast it is driven. Check the section's place and "
                        "length, and the limits before it."
                    )
            grade = cells.grades[section_at(cells.edges[:-1], run.position_m[-1:])[0]]
            raise InputError(
                f"Line {self.line.name!r}: {self.train.name!r} stalls under full traction at "
                f"{stall_m:.0f} m, on a grade of {1000 * grade:.1f} per mille. "
                "Check the gradient's unit, or choose a lighter or stronger train."
            )
        return run

    @property
    def fastest_s(self) -> float:
        """The minimum running time, without any supplement."""
        return float(self.fastest.time_s[-1])

    def require_feasible(self, scheduled_s: float) -> None:
        """Refuse a timetable that no driver can keep."""
        require_positive("The timetable", scheduled_s)
        if scheduled_s < self.fastest_s:
            raise InputError(
                f"The timetable of {scheduled_s:g} s is shorter than the fastest run on "
                f"{self.line.name!r}, {self.fastest_s:.1f} s. "
                f"Allow at least {np.ceil(self.fastest_s):.0f} s."
            )


@kernel
def _drive(model: Model, edges: Array, grounds: Records, ceiling: Array, levels: Array) -> Array:
    rows = np.zeros((len(edges), 4))
    rows[0, 1] = edges[0]
    for cell in range(len(grounds)):
        length = edges[cell + 1] - edges[cell]
        speed, force, covered, duration = step_distance(
            model, rows[cell, 2], levels[cell], length, grounds[cell], ceiling[cell + 1]
        )
        if covered == 0:
            return rows[: cell + 1]
        rows[cell, 3] = force
        rows[cell + 1, 0] = rows[cell, 0] + duration
        rows[cell + 1, 1] = edges[cell + 1] - (length - covered)
        rows[cell + 1, 2] = speed
        if speed == 0:
            return rows[: cell + 2]
    return rows
