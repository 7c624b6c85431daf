"""The least-energy run over some cells, as a nonlinear programme for IPOPT.

The unknowns are the squared speed at each edge and the energy per metre in each cell. In them time
is convex and Newton's law almost linear. The brake needs no constraint of its own: the braking
curve bounds the speeds, and below it nothing is gained by braking harder than the train can.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, get_args

import casadi
import numpy as np

from ...physics import InputError, forces, symbolic
from ...physics.forces import Model
from ...physics.leg import Cells
from ...physics.line import Array
from ...physics.symbolic import Expression
from .driver import Objective
from .grid import add_corners

_FORCE_UNIT_MPS2 = 0.1  # Forces are divided by the inertia and by this, to be of order one.
_SLOWEST = 1e-4  # The least squared speed between the ends, as a share of the mean speed's.
# Where time is to spare many runs cost the same. A trace of drag picks the steadiest of them.
_STEADINESS = 2e-3
# Lateness and a slow exit are priced, not forbidden, since a coarse grid may put them just out of
# reach. Both prices are far above what either could save.
_LATENESS_PRICE = 1e3
_EXIT_PRICE = 30.0

_IPOPT = {
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-6,
    "max_iter": 300,
    "nlp_scaling_method": "none",
    "bound_relax_factor": 0.0,
    "mu_strategy": "adaptive",
    "mumps_pivot_order": 6,  # Minimum degree that sets the one dense row, the time's, aside.
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "min_refinement_steps": 0,
}
_CAUTIOUS = {"mu_strategy": "monotone", "mumps_scaling": 77, "min_refinement_steps": 1}


class Plan(NamedTuple):
    speeds_mps: Array
    energy_j: float


class Programme:
    """One train's programme. It is built once for each number of cells."""

    def __init__(self, model: Model, top_mps: float, objective: Objective) -> None:
        if objective not in get_args(Objective):
            raise InputError(f"The objective is {objective!r}: choose 'traction' or 'net'.")
        net = objective == "net"
        self._model, self._top_mps = model, float(top_mps)
        self._unit_n = float(model.inertia) * _FORCE_UNIT_MPS2
        self._drawn = 1 / float(model.traction_efficiency) if net else 1.0
        regenerates = net and model.regenerative > 0
        self._returned = float(model.regenerative_efficiency) if regenerates else 0.0
        self._traction = _smooth(lambda speed: forces.max_traction(model, speed), top_mps)
        self._regenerative = _smooth(lambda speed: forces.max_regenerative(model, speed), top_mps)
        self._solvers: dict[tuple[int, bool], Any] = {}

    def solve(
        self,
        cells: Cells,
        allowed_s: float,
        guess_mps: Array,
        entry_mps: float = 0.0,
        exit_mps: float = 0.0,
    ) -> Plan | None:
        """The speeds at the edges that spend least within `allowed_s`, or None if IPOPT fails."""
        lengths, count = np.diff(cells.edges), len(cells.grades)
        mean_mps = lengths.sum() / allowed_s
        highest = (cells.ceiling / mean_mps) ** 2
        highest[[0, -1]] = (np.array([entry_mps, exit_mps]) / mean_mps) ** 2
        lowest = np.minimum(_SLOWEST, highest / 2)
        lowest[0] = highest[0]
        arguments = {
            "x0": np.concatenate([(guess_mps / mean_mps) ** 2, np.ones(count), [0.0]]),
            "lbx": np.concatenate([lowest, np.full(count, -np.inf if self._returned else 0), [0]]),
            "ubx": np.concatenate([highest, np.full(count + 1, np.inf)]),
            "p": np.concatenate([lengths, cells.grades, [mean_mps]]),
            "ubg": 0.0,
        }
        for cautious in (False, True):
            if (count, cautious) not in self._solvers:
                self._solvers[count, cautious] = self._build(count, cautious)
            solver = self._solvers[count, cautious]
            found = solver(**arguments)["x"].full().ravel()
            if solver.stats()["success"]:
                energy_j = float(found[count + 1 : -1] @ lengths) * self._unit_n
                return Plan(mean_mps * np.sqrt(found[: count + 1]), energy_j)
        return None

    def _build(self, count: int, cautious: bool) -> Any:
        symbol: Any = casadi.MX.sym
        unknowns, given = symbol("x", 2 * count + 2), symbol("p", 2 * count + 1)
        squared, spent, lateness = unknowns[: count + 1], unknowns[count + 1 : -1], unknowns[-1]
        lengths, grades, mean_mps = given[:count], given[count:-1], given[-1]
        weights = lengths * (count / casadi.sum1(lengths))

        midway = mean_mps * casadi.sqrt((squared[1:] + squared[:-1]) / 2)
        rate = mean_mps**2 * (squared[1:] - squared[:-1]) / (2 * lengths)
        force = symbolic.force_for(self._model, midway, grades, rate) / self._unit_n
        speeds = casadi.sqrt(squared + 1e-14)  # The root has no derivative at a standstill.
        at_most_zero = [
            casadi.dot(weights, 2 / (speeds[1:] + speeds[:-1])) - count - lateness,
            force - self._traction(midway) / self._unit_n,
            self._drawn * force - spent,
        ]
        if self._returned:
            regenerative = self._regenerative(midway) / self._unit_n
            at_most_zero += [self._returned * force - spent, -self._returned * regenerative - spent]

        kinetic = mean_mps**2 * squared[-1] / (2 * _FORCE_UNIT_MPS2) * weights[0] / lengths[0]
        cost = casadi.dot(weights, spent + _STEADINESS * (midway / self._top_mps) ** 2)
        cost += _LATENESS_PRICE * lateness - _EXIT_PRICE * kinetic
        problem = {"x": unknowns, "p": given, "f": cost, "g": casadi.vertcat(*at_most_zero)}
        options = {
            "ipopt": _IPOPT | _CAUTIOUS if cautious else _IPOPT,
            "print_time": False,
            "show_eval_warnings": False,
            "calc_lam_p": False,
            "no_nlp_grad": True,
        }
        return casadi.nlpsol("least_energy", "ipopt", problem, options)


def _smooth(limit: Callable[[float], float], top_mps: float) -> Callable[[Expression], Expression]:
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
