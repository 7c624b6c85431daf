"""The least-energy motion of a set, as a nonlinear programme for IPOPT."""

from collections.abc import Sequence

import casadi
import numpy as np

from ...physics import TimingPoint
from ...physics.line import Array
from ...physics.symbolic import Expression
from ..drivers import Objective
from ..drivers.programme import IPOPT
from .clearance import Clearance
from .close import Planes
from .motion import Motion
from .nlp import Nlp
from .run import SymbolicRun
from .set_grid import SetGrid

_COST_UNIT_MPS2 = 0.1  # Against this force over a mean cell, each knot costs about one.
# Where time is to spare many runs cost the same. A trace of drag picks the steadiest of them.
_STEADYING_MPS2 = 2e-4
# Lateness is priced, not forbidden, so that an answer to an impossible timetable is the least time.
_LATENESS_PRICE = 200.0
_STRAYING_PRICE = 100.0  # A speed that is 1% off a wished one costs as much as 1% of the energy.
_DOUBT_SHARE, _DOUBT_S, _DOUBT_MPS2 = 0.7, 2.0, 0.3
_BREACH_PRICE = 300.0  # So that planes which were fitted to a poor guess still admit an answer.
_BREACH_S = 30.0  # The lateness that costs as much as breaking one bound by 1 s, or by 0.5 m/s.

_IPOPT = IPOPT | {"tol": 1e-4, "constr_viol_tol": 1e-6, "compl_inf_tol": 1e-4, "max_iter": 400}
# Bounds between trains are only fitted, so the last digits of such an answer are not worth a wait.
_FITTED = {"tol": 1e-2, "constr_viol_tol": 1e-5, "compl_inf_tol": 1e-3, "mumps_mem_percent": 100}


class SetProgramme(Nlp):
    """Add grids, keep them apart, and solve. All are due at `due_s`; `late_s` is a guess."""

    def __init__(
        self, objective: Objective, due_s: float, first: SetGrid, late_s: float, last: Nlp | None
    ) -> None:
        super().__init__(last)
        self._objective: Objective = objective
        self.due_s = due_s
        self._scale = len(first.limits) / len(first.trains) / _COST_UNIT_MPS2
        self._runs: list[SymbolicRun] = []
        self._ipopt, self._second_price = dict(_IPOPT), 0.0
        self.late_s = self.unknown([late_s], 0.0, np.inf, anew=True)

    def add(self, grid: SetGrid, guess: Motion, wish: Motion | None = None) -> SymbolicRun:
        """With a `wish`, the grid's speeds stay near to it."""
        self._runs.append(run := SymbolicRun(self, self._objective, grid, guess))
        length_m = grid.distance_m[-1]
        spans = np.gradient(grid.distance_m) / length_m
        steadying = _STEADYING_MPS2 * casadi.dot(spans, run.speed**2) / grid.limits.max() ** 2
        work = run.work / length_m + len(grid.trains) * steadying
        # Roughly what the trip costs: its greatest kinetic energy, and some resistance.
        usual = len(grid.trains) * (guess.speed_mps.max() ** 2 / 2 / length_m + 0.03)
        if wish is not None:
            straying = (run.speed - wish.speed_at(grid.distance_m)) * wish.clock_s[-1] / length_m
            work += _STRAYING_PRICE * usual * casadi.dot(spans, straying**2)
        price = _LATENESS_PRICE * usual / guess.clock_s[-1]
        self.cost += self._scale * (work + price * self.late_s)
        self._second_price += self._scale * price
        return run

    def keep_clear(self, own: SymbolicRun, ahead: SymbolicRun | Motion, bounds: Clearance) -> None:
        """Behind a given motion, a follower that cannot keep up counts as late.

        The bounds may be broken at a price, so that there is an answer to fit better ones to.
        """
        distance_m, nearest_m, furthest_m, base, slope = bounds
        clock, squared = _passing(own, distance_m)
        ahead_clock, ahead_squared = _passing(ahead, nearest_m)
        paid = self.unknown(np.zeros(len(distance_m)), 0.0, np.inf, anew=True)
        self.cost += casadi.sum1(paid)
        breach = paid / (_BREACH_S * self._second_price)
        self._ipopt |= _FITTED
        left = np.flatnonzero(nearest_m > 0)
        self.require(0.0, (clock - ahead_clock + breach)[left], np.inf, distance_m[left])
        moving = np.arange(1, len(distance_m) - 1)
        room = (base + slope * ahead_squared - squared) / (10.0 + own.guess.speed_at(distance_m))
        self.require(0.0, (room + breach)[moving], np.inf, distance_m[moving])
        bound = np.flatnonzero(furthest_m < distance_m[-1])
        lead_s = _passing(ahead, furthest_m[bound])[0] - (clock - breach)[bound]
        lead_s += self.late_s * isinstance(ahead, Motion)
        self.require(0.0, lead_s, np.inf, distance_m[bound])

    def keep_safe(self, own: SymbolicRun, ahead: SymbolicRun, planes: Planes) -> None:
        """Under close running, in place of `keep_clear`."""
        time_s, distance_m, speed, rate = own.within(*planes.own)
        ahead_s, ahead_m, ahead_mps, _ = ahead.within(*planes.ahead)
        room_m = planes.base + ahead_m - distance_m + planes.by_rate * rate
        room_m += planes.by_own * speed**2 + planes.by_ahead * ahead_mps**2
        room_m += _advance_m(own.guess, ahead.guess, planes, time_s - planes.age_s - ahead_s)
        breach = self.unknown([0.0], 0.0, np.inf)
        self.cost += _BREACH_PRICE * self._scale * breach
        self.require(0.0, room_m / (1.0 + own.guess.within(*planes.own)[2]) + breach, np.inf)

    def expect_lateness(self) -> None:
        """Scale the cost for that: IPOPT is quickest with multipliers near 1."""
        self._ipopt["obj_scaling_factor"] = 4 / _LATENESS_PRICE

    def hold(self, firmness: float) -> None:
        """Keep all speeds near their guesses.

        To be 1 m/s off for 1 s costs as much as a lateness of `firmness` seconds.
        """
        for run in self._runs:
            seconds, (first, last) = np.diff(run.guess.clock_s), run.guess.rates
            change = run.speed - run.guess.speed_mps
            midway = (change[1:] + change[:-1]) / 2 + (run.bulge - (first - last) * seconds / 2) / 4
            squares = (change[1:] ** 2 + 4 * midway**2 + change[:-1] ** 2) / 6
            self.cost += (
                firmness * self._second_price / len(self._runs) * casadi.dot(seconds, squares)
            )

    def keep_windows(self, run: SymbolicRun, points: Sequence[TimingPoint]) -> None:
        """Of time and speed, for a leader. To pass one of them late counts as lateness."""
        places_m, earliest_s, latest_s, least, greatest = np.array([x[:5] for x in points]).T
        clock, squared = _passing(run, places_m - run.grid.train_set.leg.start_m)
        self.require(earliest_s, clock, np.inf)
        self.require(-np.inf, clock - self.late_s, latest_s)
        self.require(least**2, squared, greatest**2)

    def solve(self) -> tuple[list[Motion], float, float] | None:
        """Each grid's motion, the lateness and the work, or None if IPOPT fails."""
        for run in self._runs:
            self.require(-np.inf, run.arrival - self.late_s, self.due_s)
        runs = self._runs
        wanted = [each for run in runs for each in (run.speed, run.seconds, run.arrival)]
        wanted = [self.late_s, sum(run.work for run in runs), *wanted]
        if not (found := self.minimise(self._ipopt, wanted)):
            return None
        late_s, work, *values = found
        motions = []
        for run, speeds, seconds, end_s in zip(
            runs, *(values[at::3] for at in range(3)), strict=True
        ):
            clock = np.append(0.0, np.cumsum(seconds)) + max(end_s.item() - seconds.sum(), 0.0)
            motions.append(Motion(run.grid.distance_m, clock, speeds))
        return motions, late_s.item(), work.item()


def _advance_m(own: Motion, ahead: Motion, planes: Planes, drift_s: Expression) -> Expression:
    """How far the place at which the train ahead could stop moves on in `drift_s`.

    The moments of the two trains were at one time in the guesses, and drift apart in the answer.
    This errs on the short side, which also keeps the answer near to the guesses.
    """
    ahead_s, _, speed, rate = ahead.within(*planes.ahead)
    factor = (1 + 2 * planes.by_ahead * rate).clip(min=0)
    # A train that has yet to leave has no past.
    before_s = (own.within(*planes.own)[0] - planes.age_s - ahead_s).clip(max=0)
    later_s, earlier_s = casadi.fmax(drift_s, 0), casadi.fmin(drift_s - before_s, 0)
    later_s, far_s = (casadi.hypot(each, _DOUBT_S) - _DOUBT_S for each in (later_s, earlier_s))
    # Later it may brake, and earlier it may not have.
    doubt_m = speed * (_DOUBT_SHARE * factor * later_s + (1.3 - factor).clip(min=0) * far_s)
    return speed * factor * drift_s - doubt_m - _DOUBT_MPS2 * (rate <= 0) * earlier_s**2


def _passing(run: SymbolicRun | Motion, distance_m: Array) -> tuple[Expression, Expression]:
    """The clock and the squared speed at these distances."""
    if isinstance(run, Motion):
        return (clock := run.clock_at(distance_m)), run.at_time(clock)[1] ** 2
    cell, along, elapsed = run.guess.locate(distance_m)

    def weighed(values: Expression, *weights: Array) -> Expression:
        """A sum for each distance: of the value of its cell, and of those that follow it."""
        steps, rows = np.nonzero(np.array(weights) > 1e-12)
        matrix = casadi.DM.triplet(
            rows.tolist(), (cell[rows] + steps).tolist(), np.array(weights)[steps, rows],
            len(cell), values.numel(),
        )  # fmt: skip
        return casadi.mtimes(matrix, values)

    # At speed, the bulge of a parabola within a cell is worth metres of braking distance.
    inside = elapsed * (1 - elapsed) > 1e-6
    bulging = 2 * run.guess.speed_at(distance_m) * elapsed * (1 - elapsed) * inside
    squared = weighed(run.speed**2, 1 - along, along) + weighed(run.bulge, bulging)
    return weighed(run.clock, 1 - elapsed, elapsed), squared
