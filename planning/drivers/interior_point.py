"""A primal-dual interior-point method for a `RunProblem`, with Mehrotra's corrector.

Each constraint but those on time joins two neighbouring edges, so a Newton step is one tridiagonal
solve. That is why this exists beside IPOPT: it is many times faster, and it takes the forces from
the very kernels that drive the plan, steps and all. Energies are in J/kg of the train's inertia.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...physics.forces import Model, max_brake, max_regenerative
from ...physics.jit import kernel
from ...physics.line import Array
from ...physics.motion import force_for, step_distance
from ...physics.records import Records
from .problem import RunPlan, RunProblem, cell_times, exchange_rates

_TOLERANCE = 2e-6  # The duality gap, as a share of the energies at stake.
_ON_TIME_S = 1e-4
_SECANT = 1.01  # Slopes are taken over this ratio of squared speeds, which rounds a table's steps.
_TO_BOUNDARY = 0.99
_MOST_SLOWING = 0.75  # Time grows without bound near rest, which a Newton step does not foresee.


class Bound(IntEnum):
    """What must not be positive in each cell. The first three bound the energy spent in it."""

    DRAWN = 0
    RETURNED = 1
    REGENERATIVE = 2
    TRACTION = 3
    BRAKE = 4
    HIGHEST = 5
    LOWEST = 6


_SPENT = slice(Bound.TRACTION)
_SPEEDS = slice(Bound.HIGHEST, None)


class _Unknowns(NamedTuple):
    squared: Array
    spent: Array
    times: Array


def solve(
    problem: RunProblem, guess_mps: Array | None = None, most_iterations: int = 200
) -> RunPlan | None:
    """The plan, or None if the method does not converge."""
    rows = _Constraints(problem)
    with np.errstate(all="ignore"):
        at, slack, price = rows.start(problem.guess_mps if guess_mps is None else guess_mps)
        for _ in range(most_iterations):
            residual, gap = rows.values + slack, float(slack @ price)
            if not np.isfinite(gap):
                return None
            if rows.is_solved(at, price, gap):
                inertia = float(problem.grid.model.inertia)
                return RunPlan(np.sqrt(at.squared), inertia * float(at.spent.sum()), at.times)
            stiffness = price / slack
            try:
                newton = _Newton(rows, stiffness, price)
            except np.linalg.LinAlgError:
                return None
            target, pull = 0.0, stiffness * residual
            for correcting in (False, True):
                step, change = newton.step(target / slack + pull)
                by_slack = -residual - change
                by_price = target / slack - price - stiffness * by_slack
                primal, dual = _reach(slack, by_slack), _reach(price, by_price)
                if not correcting:
                    left = float((slack + primal * by_slack) @ (price + dual * by_price))
                    aim = max(gap * (left / gap) ** 2, 0.3 * rows.enough_gap(at, price))
                    target = aim * rows.shares - primal * dual * by_slack * by_price
            primal = min(
                primal, _reach(_MOST_SLOWING * at.squared[rows.free], step.squared[rows.free])
            )
            at = _Unknowns(*(value + primal * by for value, by in zip(at, step, strict=True)))
            slack, price = slack + primal * by_slack, price + dual * by_price
            rows.linearise(at)
    return None


def _reach(values: Array, step: Array) -> float:
    """The share of a step that leaves the values positive."""
    return _TO_BOUNDARY / max(-float((step / values).min()), _TO_BOUNDARY)


class _Constraints:
    """All constraints in one vector: a `Bound` at a time for the cells, and then those on time.

    A constraint on time is `least + clock @ times`. The first ones add the running time between
    two timing points, as a `part` of the grid.
    """

    def __init__(self, problem: RunProblem) -> None:
        self.problem, self.edges = problem, problem.point_edges
        self.lowest, self.highest = problem.squared_bounds
        self.free = self.lowest < self.highest
        self.rates = exchange_rates(problem.grid.model, problem.objective)
        self.split = len(Bound) * len(problem.lengths)

        count, (earliest, latest) = len(problem.points), problem.time_bounds
        moving = np.flatnonzero(np.diff(self.edges))
        self.starts, self.cells_in = self.edges[moving], np.diff(self.edges)[moving]
        unit = np.eye(count)
        constraints = [(0.0, unit[point] - unit[point + 1]) for point in moving]
        constraints += [(least, unit[first] - unit[last]) for first, last, least in problem.spans]
        for point in range(1, count):
            if earliest[point] > earliest[0]:
                constraints.append((earliest[point], -unit[point]))
            if latest[point] < np.inf:
                constraints.append((-latest[point], unit[point]))
        self.least, self.clock = map(np.array, zip(*constraints, strict=True))
        # One constraint on time stands against many cells, and would be pressed to its bound.
        weights = np.ones(self.split + len(self.least))
        weights[self.split :] = self.cells_in.mean() / 10
        self.shares = weights / weights.sum()
        self.values = np.empty(len(weights))
        self.slopes = np.zeros((2, len(Bound), len(problem.lengths)))
        self.slopes[1, _SPEEDS] = np.outer([1, -1], self.free[1:])
        self.time_price = problem.price_w / float(problem.grid.model.inertia) * unit[-1]

    def of_cells(self, vector: Array) -> Array:
        return vector[: self.split].reshape(len(Bound), -1)

    def of_parts(self, vector: Array) -> Array:
        return vector[self.split : self.split + len(self.starts)]

    def linearise(self, at: _Unknowns) -> None:
        """Set `values`, their `slopes` by each cell's entry and exit, and those of its time."""
        grid, lengths, cells = (
            self.problem.grid,
            self.problem.lengths,
            self.of_cells(self.values),
        )
        _forces(grid.model, lengths, grid.grounds, at.squared, *self.rates, cells, self.slopes)
        cells[_SPENT] -= at.spent
        margins = [at.squared - self.highest, self.lowest - at.squared]
        cells[_SPEEDS] = np.where(self.free, margins, -1.0)[:, 1:]
        self.slopes[0][:, ~self.free[:-1]] = self.slopes[1][:, ~self.free[1:]] = 0

        speeds = np.sqrt(at.squared)
        self.durations = cell_times(lengths, speeds)
        self.values[self.split :] = self.least + self.clock @ at.times
        self.of_parts(self.values)[:] += np.add.reduceat(self.durations, self.starts)
        halved = np.where(self.free, 0.5 / speeds, 0.0)
        self.by_squared, self.pace = (
            np.array([halved[:-1], halved[1:]]),
            self.durations / lengths / 2,
        )
        self.time_slopes = -self.durations * self.pace * self.by_squared

    def start(self, guess_mps: Array) -> tuple[_Unknowns, Array, Array]:
        """Well inside the bounds, with slacks and prices of a size that suits each constraint."""
        lengths, room = self.problem.lengths, self.highest - self.lowest
        squared = np.clip(guess_mps**2, self.lowest + 1e-4 * room, self.highest - 0.05 * room)
        at = _Unknowns(squared, np.zeros(len(lengths)), self.problem.times_at(np.sqrt(squared)))
        self.linearise(at)
        cells = self.of_cells(self.values)
        typical = 0.1 * lengths.mean()
        self.stake = float(cells[Bound.DRAWN].clip(min=0).sum() + typical)
        at.spent[:] = cells[_SPENT].max(axis=0) + typical
        cells[_SPENT] -= at.spent
        slack = np.maximum(-self.values, typical)
        self.of_cells(slack)[_SPEEDS] = -cells[_SPEEDS]
        gap = typical / 3 / self.shares[0]
        usual_price = 2 * self.stake / self.durations.sum()
        slack[self.split :] = np.maximum(
            -self.values[self.split :], gap * self.shares[-1] / usual_price
        )
        return at, slack, gap * self.shares / slack

    def enough_gap(self, at: _Unknowns, price: Array) -> float:
        at_stake = np.abs(at.spent).sum() + 0.01 * self.stake
        at_stake += 0.1 * self.of_parts(price) @ np.add.reduceat(self.durations, self.starts)
        return _TOLERANCE * float(at_stake)

    def is_solved(self, at: _Unknowns, price: Array, gap: float) -> bool:
        enough, excess = self.enough_gap(at, price), self.values.clip(min=0)
        punctual = excess[self.split :].max() < _ON_TIME_S
        return bool(gap < enough and excess[: self.split].sum() < 10 * enough and punctual)


class _Newton:
    """One iteration's linear system, with each cell's energy and then the speeds eliminated.

    Of second derivatives it keeps only those of time, which are much the largest.
    """

    def __init__(self, rows: _Constraints, stiffness: Array, price: Array) -> None:
        from scipy.linalg.lapack import dpttrf, dpttrs  # pyright: ignore[reportAttributeAccessIssue]

        self.rows, self.stiffness, stiff = rows, stiffness, rows.of_cells(stiffness)
        self.spent_stiffness = stiff[_SPENT].sum(axis=0)
        self.spent_slopes = (stiff[_SPENT] * rows.slopes[:, _SPENT]).sum(
            axis=1
        ) / self.spent_stiffness
        self.slopes = rows.slopes.copy()
        self.slopes[:, _SPENT] -= self.spent_slopes[:, None]

        bend = np.repeat(rows.of_parts(price), rows.cells_in) * rows.durations * rows.pace
        own = 2 * bend * rows.by_squared**2 * (rows.pace + rows.by_squared)
        diagonal = _onto_edges(np.einsum("rc,src,src->sc", stiff, self.slopes, self.slopes) + own)
        beside = np.einsum("rc,rc,rc->c", stiff, *self.slopes)
        beside += 2 * bend * rows.pace * rows.by_squared.prod(axis=0)
        *factors, failed = dpttrf(np.where(rows.free, diagonal * (1 + 1e-14), 1.0), beside)
        if failed:
            raise np.linalg.LinAlgError
        self.solve_speeds = lambda right: dpttrs(*factors, right)[0]

        # A stop parts the speeds before it from those after, so the legs share their solves.
        legs = np.cumsum(~rows.free[rows.starts])
        places = np.arange(len(legs)) - np.searchsorted(legs, legs)
        pushes = [self._push(places == place) for place in range(places.max() + 1)]
        delays = np.array([self._delays(self.solve_speeds(push)) for push in pushes])
        give = delays[places] * (legs[:, None] == legs) + np.diag(1 / rows.of_parts(stiffness))
        self.part_stiffness, parts = np.linalg.inv(give), len(legs)
        self.parts, self.others = rows.clock[:parts, 1:], rows.clock[parts:, 1:]
        self.clock_stiffness = self.parts.T @ self.part_stiffness @ self.parts
        self.clock_stiffness += self.others.T * stiffness[rows.split + parts :] @ self.others

    def step(self, pull: Array) -> tuple[_Unknowns, Array]:
        """The step under these prices, and what it changes of each constraint."""
        rows, cells = self.rows, self.rows.of_cells(pull)
        gradient = _onto_edges(np.einsum("rc,src->sc", cells, self.slopes) + self.spent_slopes)
        gradient += rows.problem.speed_costs * rows.free
        owed = self._delays(self.solve_speeds(-gradient))
        owed += rows.of_parts(pull) / rows.of_parts(self.stiffness)
        urge = self.parts.T @ (self.part_stiffness @ owed) + rows.time_price[1:]
        urge += self.others.T @ pull[rows.split + len(owed) :]
        times = np.append(0.0, np.linalg.solve(self.clock_stiffness, -urge))
        prices = self.part_stiffness @ (owed + self.parts @ times[1:])
        squared = self.solve_speeds(-gradient - self._push(prices))

        ends, change = np.array([squared[:-1], squared[1:]]), np.empty(len(pull))
        lift = (cells[_SPENT].sum(axis=0) - 1) / self.spent_stiffness
        np.einsum("src,sc->rc", self.slopes, ends, out=rows.of_cells(change))
        rows.of_cells(change)[_SPENT] -= lift
        change[rows.split :] = rows.clock @ times
        rows.of_parts(change)[:] += self._delays(squared)
        return _Unknowns(squared, (self.spent_slopes * ends).sum(axis=0) + lift, times), change

    def _push(self, prices: Array) -> Array:
        """The gradient of the parts' running times, each at its price."""
        return _onto_edges(np.repeat(prices, self.rows.cells_in) * self.rows.time_slopes)

    def _delays(self, squared: Array) -> Array:
        """What a change of the squared speeds adds to each part's running time."""
        entry, exit_ = self.rows.time_slopes
        return np.add.reduceat(entry * squared[:-1] + exit_ * squared[1:], self.rows.starts)


def _onto_edges(by_cell: Array) -> Array:
    """Sum what the cells have at their entries and at their exits."""
    total = np.zeros(by_cell.shape[1] + 1)
    total[:-1] = by_cell[0]
    total[1:] += by_cell[1]
    return total


@kernel
def _forces(
    model: Model,
    lengths: Array,
    grounds: Records,
    squared: Array,
    drawn: float,
    returned: float,
    values: Array,
    slopes: Array,
) -> None:
    """Fill the rows that depend on forces, before the energy spent is taken off."""
    for cell in range(len(lengths)):
        length, ground, entry, exit_ = (
            lengths[cell],
            grounds[cell],
            squared[cell],
            squared[cell + 1],
        )
        per_newton, middle = length / model.inertia, (entry + exit_) / 2
        here = _at_speed(model, ground, middle)
        faster = _at_speed(model, ground, middle * _SECANT)
        by_end = per_newton / (2 * middle * (_SECANT - 1))
        work = (exit_ - entry) / 2 + here[0] * per_newton
        for row, rate, limit, share in (
            (Bound.DRAWN.value, drawn, 1, 0.0),
            (Bound.RETURNED.value, returned, 1, 0.0),
            (Bound.REGENERATIVE.value, 0.0, 1, returned),
            (Bound.BRAKE.value, -1.0, 2, 1.0),
        ):
            values[row, cell] = rate * work - share * here[limit] * per_newton
            slope = (rate * (faster[0] - here[0]) - share * (faster[limit] - here[limit])) * by_end
            slopes[0, row, cell], slopes[1, row, cell] = slope - rate / 2, slope + rate / 2
        reached = _flat_out(model, ground, length, entry)
        gained = _flat_out(model, ground, length, entry * _SECANT) - reached
        values[Bound.TRACTION.value, cell] = (exit_ - reached) / 2
        slopes[0, Bound.TRACTION.value, cell] = -gained / (2 * entry * (_SECANT - 1))
        slopes[1, Bound.TRACTION.value, cell] = 0.5


@kernel
def _at_speed(model: Model, ground: Records, squared: float) -> tuple[float, float, float]:
    """The resistance, the regenerative brake and the whole brake."""
    speed = np.sqrt(squared)
    regenerative = ground.powered * max_regenerative(model, speed)
    return force_for(model, speed, ground, 0.0), regenerative, max_brake(model, speed, ground)


@kernel
def _flat_out(model: Model, ground: Records, length: float, squared: float) -> float:
    """The squared speed after a cell at full traction. It is negative where the train stalls."""
    speed, _, covered, _ = step_distance(model, np.sqrt(squared), 1.0, length, ground, np.inf)
    return speed * speed if covered == length else squared * (1 - length / covered)
