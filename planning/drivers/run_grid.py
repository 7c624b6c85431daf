"""A leg as the drivers see it: they choose a speed for each edge, and the forces do the rest."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...physics import Leg, TimingPoint, Trajectory
from ...physics.braking import braking_curve, entry_speed
from ...physics.energy import spent_j
from ...physics.forces import Model, available_traction
from ...physics.jit import kernel
from ...physics.leg import LOST_SHARE, Cells
from ...physics.line import Array
from ...physics.motion import acceleration, step_distance
from ...physics.records import Records
from .driver import Objective

PUNCTUAL_S = 0.01
EXACT_S = 5e-4  # Where a search for a punctual run ends.
_CREST_MPS = 1.0  # What is left after a ramp or a neutral section that only momentum can pass.
_POINT_M = 0.5  # A greatest speed at a point is a limit of this length.
_ROUNDING_M = 1e-5
_TIGHT = 0.06  # With a smaller supplement a second is dear, and the short cells are shorter still.


@dataclass(frozen=True, eq=False)
class RunGrid:
    """The cells of a leg, of a part of it or of several legs. Speeds are in m/s, at the edges."""

    model: Model
    cells: Cells
    fastest: Array
    least_mps: Array
    """The least speed that carries the train over the ramps and neutral sections ahead."""
    grounds: Records

    @classmethod
    def of(
        cls, leg: Leg, passing: Sequence[TimingPoint] = (), scheduled_s: float = 0.0,
        cell_m: float | None = None,
    ) -> "RunGrid":  # fmt: skip
        """The leg in cells of at most `cell_m`, with an edge and a window at each passing point.

        It has the leg's short cells, unless they put `scheduled_s`, or else the time of the
        fastest run, just out of reach.
        """
        supplement = scheduled_s / leg.fastest_s - 1 if scheduled_s else math.inf
        lost_share = LOST_SHARE * float(np.clip(supplement / _TIGHT, 0.05, 1))
        edges = np.append(leg.cells(cell_m).edges, leg.short_cell_edges(lost_share))
        short = leg.cells(cell_m, edges)
        keeps = leg.drive(short).time_s[-1] < max(scheduled_s, leg.fastest_s) + PUNCTUAL_S / 2
        model, breaks = leg.train.model, [point.position_m for point in passing]
        capped = [x.position_m - _POINT_M for x in passing if x.greatest_mps < math.inf]
        cells = leg.cells(cell_m, np.append(short.edges if keeps else [], breaks + capped))
        grounds, least = leg.grounds(cells.edges), np.zeros(len(cells.edges))
        for point, edge in zip(passing, _edges_at(cells, breaks), strict=True):
            least[edge] = point.least_mps
            cells.limits[edge - 1] = min(cells.limits[edge - 1], point.greatest_mps)
        least_mps = least_speeds(model, cells.edges, grounds, least)
        ceiling = braking_curve(model, cells.edges, grounds, cells.limits, 1.0)
        grid = cls(model, cells._replace(ceiling=ceiling), ceiling, least_mps, grounds)
        return replace(grid, fastest=grid.drive(ceiling).speed_mps)

    @classmethod
    def joined(cls, legs: Sequence["RunGrid"]) -> "RunGrid":
        """One leg after another. A stop is an edge whose ceiling is zero."""

        def at_edges(parts: list[Array]) -> Array:
            return np.concatenate([*(part[:-1] for part in parts), parts[-1][-1:]])

        def at_rest(parts: list[Array]) -> Array:
            return np.concatenate([[0.0], *(part[1:] for part in parts)])

        cells = Cells(
            at_edges([leg.cells.edges for leg in legs]),
            np.concatenate([leg.cells.grades for leg in legs]),
            np.concatenate([leg.cells.limits for leg in legs]),
            at_rest([leg.cells.ceiling for leg in legs]),
        )
        fastest, least_mps = (
            at_rest([x.fastest for x in legs]),
            at_rest([x.least_mps for x in legs]),
        )
        return cls(
            legs[0].model, cells, fastest, least_mps, np.concatenate([x.grounds for x in legs])
        )

    def between(self, first: int, last: int) -> "RunGrid":
        """The part from edge `first` to edge `last`."""
        edges, grades, limits, ceiling = self.cells
        inner, outer = slice(first, last), slice(first, last + 1)
        cells = Cells(edges[outer], grades[inner], limits[inner], ceiling[outer])
        return RunGrid(
            self.model, cells, self.fastest[outer], self.least_mps[outer], self.grounds[inner]
        )

    def edges_at(self, position_m: ArrayLike) -> NDArray[np.intp]:
        """The first edge at or after each position, or else the last."""
        return _edges_at(self.cells, position_m)

    def drive(
        self,
        wanted_mps: Array | float,
        entry_mps: float = 0.0,
        brake_above_mps: Array | float = 0.0,
        handle: Array | float = 1.0,
    ) -> Trajectory:
        """Keep as near to the wanted speeds as forces, limits and ramps allow.

        A faster train coasts, up to `brake_above_mps`. A slower one pulls at `handle`, a share of
        full traction in each cell. If the train stalls, the times from there on are infinite.
        """
        edges, ceiling = self.cells.edges, self.cells.ceiling
        least_mps = np.minimum(self.least_mps, ceiling)
        wanted = np.clip(wanted_mps, least_mps, ceiling)
        speeds = np.array([least_mps, wanted, np.clip(brake_above_mps, wanted, ceiling), ceiling])
        handles = np.full(len(self.grounds), handle)
        time, speed, force = _follow(self.model, edges, self.grounds, speeds, handles, entry_mps)
        return Trajectory(time, edges.copy(), speed, force)

    def follow(self, planned_mps: Array, entry_mps: float = 0.0) -> Trajectory:
        """Drive a plan, which needs no least speed to carry it over the ramps."""
        return replace(self, least_mps=np.zeros_like(self.least_mps)).drive(planned_mps, entry_mps)

    def keep_time(self, planned_mps: Array, allowed_s: float, entry_mps: float = 0.0) -> Trajectory:
        """Follow a plan with a little more or less kinetic energy, so as to take `allowed_s`."""
        return on_time(lambda by: self.follow(shifted(planned_mps, by), entry_mps), allowed_s, 0.01)

    def energy_j(self, run: Trajectory, objective: Objective) -> float:
        """What a run over these cells costs."""
        return spent_j(self.model, run, self.grounds if objective == "net" else None)


def on_time(drive: Callable[[float], Trajectory], allowed_s: float, step: float) -> Trajectory:
    """The run that takes `allowed_s`, of a family that gets faster as its argument rises.

    The search starts from zero in strides of `step`. If no run is on time, it returns the nearest.
    """
    runs: dict[float, Trajectory] = {}

    def earliness(setting: float) -> float:  # A ratio, so that a stall is finite too.
        if setting not in runs:
            runs[setting] = drive(setting)
        time_s = runs[setting].time_s[-1]
        return allowed_s / time_s - 1 if abs(allowed_s - time_s) > EXACT_S else 0.0

    near, first = 0.0, earliness(0.0)
    for doubling in range(28 if first else 0):
        far = -math.copysign(step, first) * 2**doubling
        if earliness(far) * first <= 0:
            from scipy.optimize import brentq  # Slow to import, and most plans are on time.

            root, _ = brentq(earliness, near, far, xtol=1e-9 * step, full_output=True, disp=False)
            found = runs[root]
            runs.clear()  # SciPy holds `earliness` in a cycle, so they would pile up for long.
            return found
        near = far
    return runs[near]


def shifted(speeds: Array, squared_mps: float) -> Array:
    """The speeds with more or less kinetic energy throughout, so that coasting stays coasting."""
    if squared_mps >= 0:
        return np.sqrt(speeds**2 + squared_mps)
    return speeds**2 / np.sqrt(speeds**2 - squared_mps)  # Alike at speed, but never a standstill.


def is_punctual(run: Trajectory, allowed_s: float) -> bool:
    """Whether the run ends within `PUNCTUAL_S` of `allowed_s`, early or late."""
    return bool(abs(run.time_s[-1] - allowed_s) <= PUNCTUAL_S)


def splice(run: Trajectory, first: int, part: Trajectory) -> None:
    """Lay `part` over `run` from edge `first`. What follows it keeps its speeds."""
    last = first + len(part.time_s) - 1
    run.time_s[last + 1 :] += run.time_s[first] + part.time_s[-1] - run.time_s[last]
    run.time_s[first : last + 1] = run.time_s[first] + part.time_s
    run.speed_mps[first : last + 1] = part.speed_mps
    run.force_n[first:last] = part.force_n[:-1]


def _edges_at(cells: Cells, position_m: ArrayLike) -> NDArray[np.intp]:
    return np.searchsorted(cells.edges[:-1], np.subtract(position_m, _ROUNDING_M))


@kernel
def _follow(
    model: Model, edges: Array, grounds: Records, speeds: Array, handles: Array, entry: float
) -> Array:
    least_mps, wanted, brake_above, ceiling = speeds[0], speeds[1], speeds[2], speeds[3]
    run = np.zeros((3, len(edges)))
    time, speed, force = run[0], run[1], run[2]
    speed[0] = entry
    for cell in range(len(grounds)):
        end, ground, entry = cell + 1, grounds[cell], speed[cell]
        length, handle, aim = edges[end] - edges[cell], handles[cell], wanted[end]
        if handle == 0:
            aim = brake_above[end]
        step = step_distance(model, entry, handle, length, ground, aim)
        if step[1] < 0 and aim < brake_above[end]:
            aim = brake_above[end]
            step = step_distance(model, entry, 0.0, length, ground, aim)
        elif handle < 1 and (step[0] < least_mps[end] or step[2] < length):
            aim = least_mps[end]
            step = step_distance(model, entry, 1.0, length, ground, aim)
        elif 0 < handle < 1:
            step = step_distance(model, entry, 1.0, length, ground, step[0])
        # If the brake cannot reach the speed, take the forces at the one that it can reach.
        for _ in range(3 if step[0] > aim + 1e-12 else 0):
            step = step_distance(model, entry, 1.0, length, ground, min(step[0], ceiling[end]))
        speed[end], force[cell], covered, duration = step
        time[end] = time[cell] + (duration if covered > length - 1e-6 else math.inf)
    return run


@kernel
def least_speeds(model: Model, edges: Array, grounds: Records, least: Array) -> Array:
    """Full traction, integrated backwards from `least` and from wherever it could not start."""
    least_mps = least.copy()
    for cell in range(len(grounds) - 1, -1, -1):
        ground = grounds[cell]
        pull = available_traction(model, _CREST_MPS, ground)
        if acceleration(model, _CREST_MPS, ground, pull) < 0:
            least_mps[cell + 1] = max(least_mps[cell + 1], _CREST_MPS)
        length, rounds = edges[cell + 1] - edges[cell], 8 if least_mps[cell + 1] > 0 else 0
        entry = entry_speed(model, least_mps[cell + 1], length, ground, 1.0, rounds)
        least_mps[cell] = max(least_mps[cell], entry)
    return least_mps
