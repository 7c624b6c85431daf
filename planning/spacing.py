"""Spacing policies, and the safe distance. Gaps run from a train's rear to the next front."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..physics import InputError, Train
from ..physics.braking import braking_distance
from ..physics.errors import require_positive
from ..physics.forces import LEVEL, Model, max_brake
from ..physics.jit import kernel, lean_kernel
from ..physics.line import Array

_ADVISED_M = 2.0


class GapTerms(NamedTuple):
    """A `Spacing` as kernels take it. The two braking terms are 1 / 2b."""

    gap: float
    headway: float
    own_braking: float
    ahead_braking: float
    closing: float


@dataclass(frozen=True)
class Spacing:
    """The wanted gap: `gap_m + headway_s * v + max(0, v² / 2b - v_ahead² / 2b_ahead)`.

    The defaults give a constant gap. `headway_s` makes it a time headway, and `braking_mps2` (b)
    adds the relative braking distance. `ahead_braking_mps2` is b unless given; infinity makes the
    braking distance absolute. A train that is far from its place plans to close up at a relative
    deceleration of `closing_mps2`. With `window_m`, the least and the greatest gap, the set is
    elastic: it starts and ends `gap_m` apart, and between the two each train drives its own plan.
    So does a `close` set, whose trains may be anywhere that protection and the wanted gap allow.
    """

    gap_m: float = 200.0
    headway_s: float = 0.0
    braking_mps2: float | None = None
    ahead_braking_mps2: float | None = None
    closing_mps2: float = 0.03
    window_m: tuple[float, float] | None = None
    close: bool = False

    def __post_init__(self) -> None:
        require_positive("spacing.gap_m", self.gap_m, or_zero=True)
        require_positive("spacing.headway_s", self.headway_s, or_zero=True)
        require_positive("spacing.closing_mps2", self.closing_mps2)
        if self.braking_mps2 is not None:
            require_positive("spacing.braking_mps2", self.braking_mps2)
        elif self.ahead_braking_mps2 is not None:
            raise InputError("spacing.ahead_braking_mps2 is set: give spacing.braking_mps2 too.")
        if self.ahead_braking_mps2 not in (None, np.inf):
            require_positive("spacing.ahead_braking_mps2", self.ahead_braking_mps2)
        if self.window_m is not None:
            object.__setattr__(self, "window_m", tuple(self.window_m))
            self._check_window(list(self.window_m))

    def _check_window(self, window: list[float]) -> None:
        if not (len(window) == 2 and 0 <= window[0] <= self.gap_m <= window[1] < np.inf):
            raise InputError(
                f"spacing.window_m is {window}, which is not around spacing.gap_m, {self.gap_m:g} "
                f"m. Give the least and the greatest gap, as [{0.75 * self.gap_m:g},"
                f"{2 * self.gap_m:g}]."
            )
        if self.close:
            raise InputError(
                "Under spacing=close the gap is whatever protection allows, so it has no window. "
                "Leave out spacing.window_m, or choose spacing=elastic."
            )
        if not self.constant:
            raise InputError(
                "spacing.window_m leaves the gap to the plan, so it cannot also depend on speed. "
                "Leave out the window, or spacing.headway_s and spacing.braking_mps2."
            )

    @property
    def constant(self) -> bool:
        """Whether the wanted gap is the same at every speed."""
        return not (self.headway_s or self.braking_mps2)

    @property
    def own_plans(self) -> bool:
        """Whether each train drives a plan of its own."""
        return self.close or self.window_m is not None

    @property
    def bounds_m(self) -> tuple[float, float]:
        """The least and the greatest gap that a plan may have, protection aside."""
        if self.close or not self.constant:
            return 0.0, np.inf
        return self.window_m or (self.gap_m, self.gap_m)

    @property
    def kind(self) -> str:
        """In words, for a message."""
        if self.own_plans:
            return "close running" if self.close else "an elastic gap"
        return "a constant gap" if self.constant else "a gap that depends on speed"

    def advised_m(self, margin_m: float) -> float:
        """The metres beyond the safe distance that protection advises a slow follower to keep.

        They must leave it room to reach its place behind a standing train.
        """
        share_m = (self.gap_m - margin_m) / 8
        return share_m if 0 < share_m < _ADVISED_M else _ADVISED_M

    @property
    def terms(self) -> GapTerms:
        """The coefficients of `wanted_gap`, as the kernels take them."""
        own = self.braking_mps2 or np.inf
        ahead = self.ahead_braking_mps2 or own
        terms = self.gap_m, self.headway_s, 0.5 / own, 0.5 / ahead, self.closing_mps2
        return GapTerms(*map(float, terms))

    def wanted_m(self, speed_mps: ArrayLike, ahead_mps: ArrayLike) -> Array:
        """The wanted gap for a train at `speed_mps` behind one at `ahead_mps`."""
        gap, headway, own, ahead, _ = self.terms
        braking = own * np.square(speed_mps) - ahead * np.square(ahead_mps)
        return gap + headway * np.asarray(speed_mps) + np.maximum(braking, 0.0)


@lean_kernel
def wanted_gap(terms: GapTerms, speed: float, ahead: float) -> float:
    """In m: a fixed gap, a time headway, and any excess of the own braking distance."""
    braking = terms.own_braking * speed * speed - terms.ahead_braking * ahead * ahead
    return terms.gap + terms.headway * speed + max(braking, 0.0)


def usual_window_m(gap_m: float, margin_m: float) -> tuple[float, float]:
    """From three quarters of the gap, but at most halfway to the margin, to twice the gap."""
    return min(max(0.75 * gap_m, (gap_m + margin_m) / 2), gap_m), 2 * gap_m


def safe_distance_m(train: Train, margin_m: float, speed_mps: Array, ahead_mps: Array) -> Array:
    """The margin plus the relative braking distance, at each sample (Lin et al. 2025, Eq. 20)."""
    braking = _brake_rates(train.model, np.ascontiguousarray(speed_mps, dtype=float))
    return margin_m + braking_distance(speed_mps, braking, ahead_mps).clip(min=0)


@kernel
def _brake_rates(model: Model, speeds: Array) -> Array:
    return np.array([max(max_brake(model, speed, LEVEL) / model.inertia, 1e-9) for speed in speeds])
