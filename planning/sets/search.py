"""Solving the programme again and again, until the bounds between the trains fit its answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...physics import TimingPoint
from ...physics.interrupts import interruptible
from ..drivers import Objective
from .clearance import breaches_m, clearance
from .close import CloseRule, staggered
from .motion import Motion
from .set_grid import SetGrid

if TYPE_CHECKING:
    from .nlp import Nlp

PUNCTUAL_S = 0.05
BREACH_M = 0.05
_PASSES, _CLOSE_PASSES = 10, 16
_MOST_EXTRA_M = 3.0
_FIRMNESS, _FIRMER = 0.3, 3.0  # Of `SetProgramme.hold` after a breach, and its growth.
# The programme is all but linear, above all while it is late. Some curvature halves IPOPT's steps.
_LEAST_FIRMNESS, _LATE_FIRMNESS = 3e-5, 0.03
# Another pass is worth its time if the last saved this share of the energy, or of the running time.
_GAIN, _GAIN_IN_TIME = 0.01, 0.001


class Solution(NamedTuple):
    """One motion for each grid."""

    motions: Sequence[Motion]
    late_s: float
    work: float
    """In J/kg, for comparing one solution with another."""
    programme: "Nlp | None" = None
    """For the next pass to start from."""

    @property
    def punctual(self) -> bool:
        """Whether it is at most `PUNCTUAL_S` late."""
        return self.late_s <= PUNCTUAL_S


@dataclass(frozen=True, eq=False)
class Search:
    """For grids that follow one another. They start from a `wish`, which a leader stays near to."""

    grids: Sequence[SetGrid]
    objective: Objective
    due_s: float
    wish: Motion | None = None
    ahead: tuple[SetGrid, Motion] | None = None
    passing: Sequence[TimingPoint] = ()

    def solve(self, start: Sequence[Motion] = ()) -> Solution | None:
        """The best safe solution found, which may be late. `start` is an earlier one's motions.

        The bounds of each pass admit the answer of the last, so that it can only improve. They
        hold at points, between which an answer may be unsafe. The next pass then gets a point
        there, and is held near that answer, so that it does not become unsafe somewhere else.
        """
        motions, last, best, late_s = start or self._guesses(), None, None, np.inf
        extra_m, breaches, firmness = np.zeros((len(self.grids), 3)), np.zeros(1), 0.0
        for done in range(_CLOSE_PASSES if self._is_close else _PASSES):
            found = self._pass(motions, planned := bool(start or done), extra_m, last, firmness)
            if planned and not (found or best):
                # Bounds that were fitted to an unsafe answer may admit none.
                found = self._pass(motions, False, extra_m)
            if found is None or not (self.ahead or self.grids[1:]):
                return found or best
            if self.ahead and found.late_s > max(late_s / 2, PUNCTUAL_S):
                break  # It cannot keep up.
            late_s = found.late_s
            motions, last = found.motions, None if self._is_close else found.programme
            before, breaches = breaches, self.breaches_m(motions)
            if breaches.max() <= BREACH_M:
                if best and not self._much_better(found, best):
                    return min(found, best, key=lambda one: (max(one.late_s, PUNCTUAL_S), one.work))
                best, firmness = found, 0.0
                continue
            if best and not self._much_better(found, best):
                break
            width_m = np.ptp(self.grids[0].train_set.leads_m)
            if (
                self._is_elastic
                and done > 1
                and np.minimum(before, breaches)[:, 1:].max() > width_m
            ):
                break  # No margin will mend that.
            # A margin all along is for a breach that does not go away as the passes settle.
            more_m = np.minimum(1.2 * breaches + BREACH_M, max(done - 1, 1) * _MOST_EXTRA_M)
            stays = (before > BREACH_M) & (breaches > before / 2)
            if self._is_close:
                extra_m += more_m * stays / 2
            else:
                more_m[:, 0] *= stays[:, 0] * bool(firmness)
                extra_m, firmness = extra_m + more_m, planned * max(_FIRMNESS, _FIRMER * firmness)
        return best

    def breaches_m(self, motions: Sequence[Motion]) -> np.ndarray:
        """A row for each grid: by how much it is not clear of the train ahead."""
        fronts = [self.ahead and self.ahead[1], *motions]
        found = np.zeros((len(self.grids), 3))
        for row, grid, own, front in zip(found, self.grids, motions, fronts, strict=False):
            if front and self._is_close:
                row[0] = CloseRule(grid).breach_m(own, front)
            elif front:
                row[:] = breaches_m(grid.train_set, grid.trains[0], own, front)
        return found

    @property
    def _is_close(self) -> bool:
        return self.grids[0].train_set.spacing.close

    @property
    def _is_elastic(self) -> bool:
        """Whether several trains are planned together, within a window."""
        return len(self.grids) > 1 and not self._is_close

    def _guesses(self) -> list[Motion]:
        def within(due_s: float) -> list[Motion]:
            if not self.wish:
                return [grid.steady(due_s) for grid in self.grids]
            return [(x.near if self._is_elastic else x.along)(self.wish) for x in self.grids]

        if not self._is_close:
            return within(self.due_s)
        last_leaves_s = staggered(self.grids, within(self.due_s))[-1].clock_s[0]
        return staggered(self.grids, within(self.due_s - last_leaves_s))

    @interruptible()
    def _pass(
        self,
        guesses: Sequence[Motion],
        planned: bool,
        extra_m: np.ndarray,
        last: "Nlp | None" = None,
        firmness: float = 0.0,
    ) -> Solution | None:
        from .programme import SetProgramme  # CasADi is slow to import.
        from .run import SymbolicRun

        late_s = max(*(guess.clock_s[-1] - self.due_s for guess in guesses), 0.0)
        programme = SetProgramme(self.objective, self.due_s, self.grids[0], late_s, last)
        front_grid, front = self.ahead or (None, None)
        front_run = front
        for grid, guess, extra in zip(self.grids, guesses, extra_m, strict=True):
            run = programme.add(grid, guess, None if front else self.wish)
            if self.passing and not front:
                programme.keep_windows(run, self.passing)
            if self._is_close and front and isinstance(front_run, SymbolicRun):
                programme.keep_safe(run, front_run, CloseRule(grid).planes(guess, front, extra[0]))
            elif front_grid and front and front_run:
                pair = (grid.train_set, grid.trains[0], guess, front, front_grid.corners_m)
                programme.keep_clear(run, front_run, clearance(*pair, planned, extra))
            front_grid, front, front_run = grid, guess, run
        if self._is_elastic:
            firmness = max(firmness, _LEAST_FIRMNESS)
            # A first guess at a steady speed may be a little late with time to spare.
            spare = not (planned or self.wish) and self.grids[0].steady(0).clock_s[-1] < self.due_s
            if late_s > PUNCTUAL_S and not spare:
                firmness = max(firmness, _LATE_FIRMNESS / (1 if planned else 10))
                programme.expect_lateness()
        if firmness:
            programme.hold(firmness)
        found = programme.solve()
        return found and Solution(*found, programme)

    def _much_better(self, found: Solution, best: Solution) -> bool:
        if not best.punctual:
            return found.punctual or best.late_s - found.late_s > _GAIN_IN_TIME * self.due_s
        return found.punctual and best.work - found.work > _GAIN * abs(best.work)
