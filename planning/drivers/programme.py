"""A `RunProblem` for IPOPT, which takes over where the interior-point method fails.

With exact second derivatives it also solves what is not convex: losing time on purpose between two
passing points.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import casadi
import numpy as np
from numpy.typing import NDArray

from ...physics import TimingPoint, forces, symbolic
from ...physics.forces import Ground, Model
from ...physics.interrupts import interruptible
from ...physics.leg import Cells
from ...physics.line import Array
from ...physics.symbolic import Expression
from ...physics.track import GroundRecord
from .driver import Objective
from .problem import RunPlan, RunProblem, exchange_rates
from .run_grid import RunGrid

_FORCE_UNIT_MPS2 = 0.1  # Forces are divided by the inertia and by this, to be of order one.
# Lateness is priced, not forbidden, since rounded force limits may put a time just out of reach.
# The price is far above what it could save.
_LATENESS_PRICE = 1e3

IPOPT = {
    "print_level": 0,
    "sb": "yes",
    "nlp_scaling_method": "none",
    "mu_strategy": "adaptive",
    "mumps_pivot_order": 6,  # Minimum degree that sets the dense rows, those of time, aside.
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "min_refinement_steps": 0,
}
CAUTIOUS = {"mu_strategy": "monotone", "mumps_scaling": 77, "min_refinement_steps": 1}
_IPOPT = IPOPT | {"tol": 1e-6, "max_iter": 500, "bound_relax_factor": 0.0}


class RunProgramme:
    """One train's programme, with its force limits rounded up to `top_mps`."""

    @interruptible()
    def __init__(self, model: Model, top_mps: float, objective: Objective) -> None:
        self._model = model
        self._objective: Objective = objective
        self._drawn, self._returned = exchange_rates(model, objective)
        self._traction = smoothed(lambda speed: forces.max_traction(model, speed), top_mps)
        self._regenerative = smoothed(lambda speed: forces.max_regenerative(model, speed), top_mps)

    def solve(
        self,
        cells: Cells,
        allowed_s: float,
        guess_mps: Array,
        entry_mps: float = 0.0,
        exit_mps: float = 0.0,
    ) -> RunPlan | None:
        """The plan for bare cells of open track, between two speeds."""
        grounds = GroundRecord.table(len(cells.grades), grade=cells.grades, powered=True)
        cells = cells._replace(ceiling=np.append(cells.ceiling[:-1], exit_mps))
        grid = RunGrid(self._model, cells, guess_mps, np.zeros_like(guess_mps), grounds)
        points = [TimingPoint(cells.edges[0]), TimingPoint(cells.edges[-1], 0, allowed_s, exit_mps)]
        return self.plan(RunProblem(grid, self._objective, points, entry_mps=entry_mps))

    @interruptible()
    def plan(self, problem: RunProblem, cautious: bool = False) -> RunPlan | None:
        """None if IPOPT fails."""
        lengths, guess_mps = problem.lengths, problem.guess_mps
        count, mean_mps = len(lengths), float(guess_mps.mean())
        cell_s, inertia = lengths.mean() / mean_mps, float(self._model.inertia)
        sizes = np.cumsum([0, count + 1, count, len(problem.points), 1]).tolist()
        symbol: Any = casadi.MX.sym
        unknowns = symbol("x", sizes[-1])
        squared, spent, times, lateness = casadi.vertsplit(unknowns, sizes)

        weights, unit_j = lengths / lengths.mean(), _FORCE_UNIT_MPS2 * lengths.mean()
        cost = casadi.dot(weights, spent) + _LATENESS_PRICE * lateness
        cost += casadi.dot(problem.speed_costs * mean_mps**2 / unit_j, squared)
        cost += problem.price_w * cell_s / (inertia * unit_j) * times[-1]
        rows = self._within_forces(problem, mean_mps**2 * squared, spent)
        rows += [times[a] - times[b] + least_s / cell_s for a, b, least_s in problem.spans]
        lowest, highest = problem.squared_bounds
        speeds = casadi.sqrt(squared + 1e-14)  # The root has no derivative at a standstill.
        durations, exact = 2 * weights / (speeds[1:] + speeds[:-1]), []
        for point, (first, last) in enumerate(pairwise(problem.point_edges.tolist())):
            if first < last:
                running = casadi.sum1(durations[first:last]) - (times[point + 1] - times[point])
                # From rest a train can always lose time for nothing.
                (exact if point and highest[first] else rows).append(running - lateness)

        def whole(squared_mps: Array, spent: float, times_s: Array, lateness: float) -> Array:
            parts = [squared_mps / mean_mps**2, np.full(count, spent), times_s / cell_s, [lateness]]
            return np.concatenate(parts)

        constraints, (earliest, latest) = casadi.vertcat(*rows, *exact), problem.time_bounds
        options = {
            "ipopt": _IPOPT | CAUTIOUS if cautious else _IPOPT,
            "print_time": False,
            "show_eval_warnings": False,
            "calc_lam_p": False,
            "no_nlp_grad": True,
        }
        solver = casadi.nlpsol(
            "run", "ipopt", {"x": unknowns, "f": cost, "g": constraints}, options
        )
        found: Any = solver(
            x0=whole(guess_mps**2, 1.0, problem.times_at(guess_mps), 0.0),
            lbx=whole(lowest, -np.inf if self._returned else 0.0, earliest, 0.0),
            ubx=whole(highest, np.inf, latest, np.inf),
            lbg=np.append(np.full(constraints.numel() - len(exact), -np.inf), np.zeros(len(exact))),
            ubg=0.0,
        )
        if not solver.stats()["success"]:
            return None
        squared, spent, times, _ = np.split(found["x"].full().ravel(), sizes[1:-1])
        energy_j = float(spent @ weights) * unit_j * inertia
        return RunPlan(mean_mps * np.sqrt(squared), energy_j, times * cell_s)

    def _within_forces(
        self, problem: RunProblem, squared: Expression, spent: Expression
    ) -> list[Expression]:
        """What must not be positive in each cell."""
        model, unit_n = self._model, float(self._model.inertia) * _FORCE_UNIT_MPS2
        columns: Any = (problem.grid.grounds[name].astype(float) for name in Ground._fields)
        ground = Ground._make(map(casadi.DM, columns))
        midway = casadi.sqrt((squared[1:] + squared[:-1]) / 2)
        rate = (squared[1:] - squared[:-1]) / (2 * problem.lengths)
        force = symbolic.force_for(model, midway, ground, rate) / unit_n
        rows = [
            force - ground.powered * self._traction(midway) / unit_n,
            self._drawn * force - spent,
        ]
        if np.isfinite(cap := float(model.acceleration)):  # A descent alone may pass the cap.
            rolling = symbolic.acceleration(model, midway, ground, 0.0)
            rows.append((rate - casadi.fmax(cap, rolling)) / _FORCE_UNIT_MPS2)
        if self._returned:
            regenerative = ground.powered * self._regenerative(midway) / unit_n
            rows += [self._returned * force - spent, -self._returned * regenerative - spent]
        if len(problem.points) > 2:  # Else nothing is gained by braking harder than the train can.
            rows.append(-force - symbolic.max_brake(model, midway, ground) / unit_n)
        return rows


def smoothed(limit: Callable[[float], float], top_mps: float) -> Callable[[Expression], Expression]:
    """A force limit, fitted with a few rounded ramps: IPOPT cycles on the steps of real tables."""
    speeds = np.linspace(0.0, top_mps, 400)
    values = np.array([limit(speed) for speed in speeds])
    scale = values + 0.02 * values.max() + 1.0
    knots = add_corners(np.array([0, len(speeds) - 1]), speeds, values, 0.01 * scale)
    corners, width = casadi.DM(speeds[knots[1:-1]]).T, top_mps / 100

    def basis(speed: Expression) -> Expression:
        past = casadi.repmat(speed, 1, corners.numel()) - casadi.repmat(corners, speed.numel(), 1)
        return casadi.horzcat(casadi.DM.ones(speed.numel()), speed, casadi.hypot(past, width))

    terms = basis(casadi.DM(speeds)).full()
    shares = np.linalg.lstsq(terms / scale[:, None], values / scale)[0]
    return lambda speed: casadi.mtimes(basis(speed), shares)


def add_corners(knots: NDArray[np.intp], x: Array, y: Array, tolerance: Array) -> NDArray[np.intp]:
    """Add knots until straight lines between them follow `y` (Douglas and Peucker's method)."""
    while True:
        miss = np.abs(y - np.interp(x, x[knots], y[knots])) / tolerance
        worst = np.repeat(np.maximum.reduceat(miss, knots[:-1]), np.diff(knots))
        corners = np.flatnonzero((miss[:-1] == worst) & (worst > 1))
        if not len(corners):
            return knots
        knots = np.union1d(knots, corners)
