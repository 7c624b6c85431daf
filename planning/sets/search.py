"""Solving the programme again and again, until the bounds between the trains fit its answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...physics import TimingPoint
from ...physics.interrupts import interruptible
from ..drivers import Objective
from .clearance import breaches_m, clearance
from .close import CloseRule, staggered
from .motion import Motion
from .set_grid import SetGrid

PUNCTUAL_S = 0.05
BREACH_M = 0.05
_PASSES, _CLOSE_PASSES = 10, 16
_MOST_EXTRA_M = 3.0
# Another pass is worth its time if the last saved this share of the energy, or of the running time.
_GAIN, _GAIN_IN_TIME = 0.01, 0.001


class Solution(NamedTuple):
    """One motion for each grid."""

    motions: Sequence[Motion]
    late_s: float
    work: float
    """In J/kg, for comparing one solution with another."""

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

        The bounds of each pass admit the answer of the last, so that it can only improve.
        """
        motions = start or self._guesses()
        best, extra_m, breaches = None, np.zeros((len(self.grids), 3)), np.zeros(1)
        for done in range(_CLOSE_PASSES if self._is_close else _PASSES):
            found = self._pass(motions, planned := bool(start or done), extra_m)
            if planned and not (found or best):
                # Bounds that were fitted to an unsafe answer may admit none.
                found = self._pass(motions, False, extra_m)
            if found is None or not (self.ahead or self.grids[1:]):
                return found or best
            motions = found.motions
            before, breaches = breaches, self.breaches_m(motions)
            if breaches.max() > BREACH_M:
                if best and (
                    (best.punctual and not self._is_close) or not self._much_better(found, best)
                ):
                    break
                # A large breach, or a first of the rule, comes of bounds fitted to other speeds.
                more_m = np.minimum(1.2 * breaches + BREACH_M, max(done - 1, 1) * _MOST_EXTRA_M)
                if self._is_close:  # Only one that does not go away as the passes settle.
                    more_m = more_m * (before > BREACH_M) * (breaches > before / 2) / 2
                extra_m += more_m * [bool(done), 1, 1]
            elif best is None or self._much_better(found, best):
                best = found
            else:
                return min(found, best, key=lambda one: (max(one.late_s, PUNCTUAL_S), one.work))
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

    def _guesses(self) -> list[Motion]:
        def within(due_s: float) -> list[Motion]:
            return [
                grid.along(self.wish) if self.wish else grid.steady(due_s) for grid in self.grids
            ]

        if not self._is_close:
            return within(self.due_s)
        last_leaves_s = staggered(self.grids, within(self.due_s))[-1].clock_s[0]
        return staggered(self.grids, within(self.due_s - last_leaves_s))

    @interruptible()
    def _pass(
        self, guesses: Sequence[Motion], planned: bool, extra_m: np.ndarray
    ) -> Solution | None:
        from .programme import SetProgramme  # CasADi is slow to import.
        from .run import SymbolicRun

        programme = SetProgramme(self.objective, self.due_s, self.grids[0])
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
        found = programme.solve()
        return found and Solution(*found)

    def _much_better(self, found: Solution, best: Solution) -> bool:
        if not best.punctual:
            return found.punctual or best.late_s - found.late_s > _GAIN_IN_TIME * self.due_s
        return found.punctual and best.work - found.work > _GAIN * abs(best.work)
