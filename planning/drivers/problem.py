"""The least-energy run over a `RunGrid`, as both of its solvers take it.

The unknowns are the squared speed at each edge, the energy spent in each cell and the time at each
timing point. In them time is convex, and Newton's law is almost linear.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from ...physics import InputError, TimingPoint
from ...physics.forces import Model
from ...physics.line import Array
from .driver import Objective
from .run_grid import RunGrid

# Where time is to spare many runs cost the same. A trace of drag picks the steadiest of them.
# Ten times as much would bend a long descent's run, which needs almost no energy.
_STEADYING_MPS2 = 2e-5
_SLOWEST = 1e-3  # The least speed between stops, as a share of the fastest run's.
_ROOM = 1e-6  # Bounds that touch would leave no interior.
_ROOM_S = 2e-4


class Span(NamedTuple):
    """Timing point `last` comes at least `least_s` after timing point `first`."""

    first: int
    last: int
    least_s: float


@dataclass(frozen=True, eq=False)
class RunPlan:
    """A solver's answer: the speed at each edge, [edge], and the energy in the objective."""

    speeds_mps: Array
    energy_j: float
    times_s: Array
    """At the timing points."""


@dataclass(frozen=True, eq=False)
class RunProblem:
    """The grid begins at the first of `points`, at its earliest time, and ends at the last.

    Where the run goes on beyond, `price_w` is what a second's delay at the last point costs, and
    `exit_worth` what a joule of kinetic energy there saves.
    """

    grid: RunGrid
    objective: Objective
    points: Sequence[TimingPoint]
    spans: Sequence[Span] = ()
    entry_mps: float = 0.0
    price_w: float = 0.0
    exit_worth: float = 0.0

    @cached_property
    def lengths(self) -> Array:
        """In m: [cell]."""
        return np.diff(self.grid.cells.edges)

    @cached_property
    def point_edges(self) -> NDArray[np.intp]:
        """The index of the edge at each timing point: [point]."""
        return self.grid.edges_at([point.position_m for point in self.points])

    @cached_property
    def squared_bounds(self) -> tuple[Array, Array]:
        """They are equal only where the speed is given: at the entry and at a stop."""
        highest = self.grid.cells.ceiling**2
        # Relative to what can be reached, which is very little in the first cells from rest.
        lowest = (_SLOWEST * np.minimum(self.grid.fastest, self.grid.cells.ceiling)) ** 2
        for point, edge in zip(self.points, self.point_edges, strict=True):
            highest[edge] = min(highest[edge], point.greatest_mps**2)
            lowest[edge] = max(lowest[edge], point.least_mps**2)
        lowest = np.minimum(lowest, highest) * (1 - _ROOM)
        lowest[0] = highest[0] = self.entry_mps**2
        return lowest, highest

    @cached_property
    def time_bounds(self) -> tuple[Array, Array]:
        """The earliest and the latest times in s, each [point]. The departure is fixed."""
        earliest = np.array([point.earliest_s - _ROOM_S for point in self.points])
        latest = np.array([point.latest_s + _ROOM_S for point in self.points])
        earliest[0] = latest[0] = self.points[0].earliest_s
        return earliest, latest

    @cached_property
    def speed_costs(self) -> Array:
        """The cost of each edge's squared speed, in J/kg."""
        costs = np.append(0.0, self.lengths) * _STEADYING_MPS2 / self.grid.fastest.max() ** 2
        costs[-1] -= self.exit_worth / 2
        return costs

    @cached_property
    def guess_mps(self) -> Array:
        """The fastest run, slowed evenly until it takes about the time allowed."""
        fastest, edges = np.append(self.entry_mps, self.grid.fastest[1:]), self.point_edges
        standing_s = sum(least_s for a, b, least_s in self.spans if edges[a] == edges[b])
        allowed_s = self.points[-1].latest_s - self.points[0].earliest_s - standing_s
        return fastest * cell_times(self.lengths, fastest).sum() / allowed_s

    def running_times(self, speeds_mps: Array) -> Array:
        """From each timing point to the next."""
        elapsed_s = np.append(0.0, np.cumsum(cell_times(self.lengths, speeds_mps)))
        return np.diff(elapsed_s[self.point_edges])

    def times_at(self, speeds_mps: Array) -> Array:
        """Roughly when these speeds reach the timing points, within their windows."""
        steps = self.running_times(speeds_mps)
        for first, last, least_s in self.spans:
            steps[first] += max(least_s - steps[first:last].sum(), 0.0)
        return np.clip(
            self.points[0].earliest_s + np.append(0.0, np.cumsum(steps)), *self.time_bounds
        )


def cell_times(lengths: Array, speeds_mps: Array) -> Array:
    """The seconds in each cell at constant acceleration: [cell], from speeds of [edge]."""
    return 2 * lengths / (speeds_mps[1:] + speeds_mps[:-1])


def exchange_rates(model: Model, objective: Objective) -> tuple[float, float]:
    """What a joule of traction costs in the objective, and what one of regeneration returns."""
    if objective not in get_args(Objective):
        raise InputError(f"The objective is {objective!r}: choose 'traction' or 'net'.")
    if objective == "traction":
        return 1.0, 0.0
    returned = float(model.regenerative_efficiency) if model.regenerative > 0 else 0.0
    return 1 / float(model.traction_efficiency), returned
