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
from .way import Way

PUNCTUAL_S = 0.05
BREACH_M = 0.05
_PASSES, _CLOSE_PASSES = 10, 16
_MOST_EXTRA_M = 3.0
# Another pass is worth its time if the last saved this share of the energy, or of the running time.
_GAIN, _GAIN_IN_TIME = 0.01, 0.001


class Solution(NamedTuple):
    """One motion for each way."""

    motions: Sequence[Motion]
    late_s: float
    work: float
    """In J/kg, for comparing one solution with another."""

    @property
    def punctual(self) -> bool:
        return self.late_s <= PUNCTUAL_S


@dataclass(frozen=True, eq=False)
class Search:
    """For ways that follow one another. They start from a `wish`, which a leader stays near to."""

    ways: Sequence[Way]
    objective: Objective
    due_s: float
    wish: Motion | None = None
    ahead: tuple[Way, Motion] | None = None
    passing: Sequence[TimingPoint] = ()

    def solve(self, start: Sequence[Motion] = ()) -> Solution | None:
        """The best safe solution found, which may be late. `start` is an earlier one's motions.

        The bounds of each pass admit the answer of the last, so that it can only improve.
        """
        motions = start or self._guesses()
        best, extra_m, breaches = None, np.zeros((len(self.ways), 3)), np.zeros(1)
        for done in range(_CLOSE_PASSES if self._is_close else _PASSES):
            found = self._pass(motions, planned := bool(start or done), extra_m)
            if planned and not (found or best):
                # Bounds that were fitted to an unsafe answer may admit none.
                found = self._pass(motions, False, extra_m)
            if found is None or not (self.ahead or self.ways[1:]):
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
        """A row for each way: by how much it is not clear of the train ahead."""
        fronts = [self.ahead and self.ahead[1], *motions]
        found = np.zeros((len(self.ways), 3))
        for row, way, own, front in zip(found, self.ways, motions, fronts, strict=False):
            if front and self._is_close:
                row[0] = CloseRule(way).breach_m(own, front)
            elif front:
                row[:] = breaches_m(way.train_set, way.trains[0], own, front)
        return found

    @property
    def _is_close(self) -> bool:
        return self.ways[0].train_set.spacing.close

    def _guesses(self) -> list[Motion]:
        def within(due_s: float) -> list[Motion]:
            return [way.along(self.wish) if self.wish else way.steady(due_s) for way in self.ways]

        if not self._is_close:
            return within(self.due_s)
        last_leaves_s = staggered(self.ways, within(self.due_s))[-1].clock_s[0]
        return staggered(self.ways, within(self.due_s - last_leaves_s))

    @interruptible()
    def _pass(
        self, guesses: Sequence[Motion], planned: bool, extra_m: np.ndarray
    ) -> Solution | None:
        from .programme import SetProgramme  # CasADi is slow to import.
        from .run import Run

        programme = SetProgramme(self.objective, self.due_s, self.ways[0])
        front_way, front = self.ahead or (None, None)
        front_run = front
        for way, guess, extra in zip(self.ways, guesses, extra_m, strict=True):
            run = programme.add(way, guess, None if front else self.wish)
            if self.passing and not front:
                programme.keep_windows(run, self.passing)
            if self._is_close and front and isinstance(front_run, Run):
                programme.keep_safe(run, front_run, CloseRule(way).planes(guess, front, extra[0]))
            elif front_way and front and front_run:
                pair = (way.train_set, way.trains[0], guess, front, front_way.corners_m)
                programme.keep_clear(run, front_run, clearance(*pair, planned, extra))
            front_way, front, front_run = way, guess, run
        found = programme.solve()
        return found and Solution(*found)

    def _much_better(self, found: Solution, best: Solution) -> bool:
        if not best.punctual:
            return found.punctual or best.late_s - found.late_s > _GAIN_IN_TIME * self.due_s
        return found.punctual and best.work - found.work > _GAIN * abs(best.work)
