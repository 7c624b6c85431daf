"""A scenario's `reference`: what the leader is asked to drive."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from ..physics import InputError, Leg
from ..physics.errors import require_positive
from ..physics.ranges import Checked, Finite, NonNegative, Positive
from .leg_config import Pairs

Point = tuple[float, float]
"""A time in seconds and a speed in m/s. The speed changes evenly from one point to the next."""


@dataclass(frozen=True)
class ProfilePhase(Checked):
    """Change to `speed_kmh` at `rate_mps2`, then hold it for `hold_s` or `hold_m`.

    With `fill`, hold it for as long as makes the whole profile end at the leg's end.
    """

    speed_kmh: NonNegative
    rate_mps2: Positive | None = None
    hold_s: NonNegative = 0.0
    hold_m: NonNegative = 0.0
    fill: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.hold_m or self.fill) and not self.speed_kmh:
            raise InputError("A standing train covers no distance: give hold_s instead.")


@dataclass(frozen=True)
class Reference(Checked):
    """A driver's run over the leg, or a profile: `phases`, or points in time or along the line.

    A profile starts at `start_m`, by default the leg's start; phases start at `start_kmh`. Without
    `drivable`, the set is handed the run or the profile as it is, sharp corners and all.
    """

    driver: Literal["optimal", "cruise", "fastest"] = "optimal"
    """Whose run the leader is asked to drive, where no profile is given."""
    phases: tuple[ProfilePhase, ...] = ()
    points_s_kmh: Pairs = ()
    """A profile as [time, speed] pairs."""
    points_m_kmh: Pairs = ()
    """A profile as [position, speed] pairs."""
    start_m: Finite | None = None
    start_kmh: NonNegative = 0.0
    drivable: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if sum(map(bool, (self.phases, self.points_s_kmh, self.points_m_kmh))) > 1:
            raise InputError("Give only one of phases, points_s_kmh and points_m_kmh.")
        if self.is_profile and self.driver != "optimal":
            raise InputError(f"Both a profile and driver {self.driver!r} are given: keep one.")
        if self.start_kmh and not self.phases:
            raise InputError("start_kmh is the speed before the first phase: give phases too.")
        if self.start_m is not None and not (self.phases or self.points_s_kmh):
            raise InputError("start_m is where phases or points_s_kmh start: give those too.")
        for _, speed_kmh in (*self.points_s_kmh, *self.points_m_kmh):
            require_positive("A point's speed", speed_kmh, or_zero=True)
        if sum(phase.fill for phase in self.phases) > 1:
            raise InputError("Several phases have fill: keep it in one.")

    @property
    def is_profile(self) -> bool:
        """Whether the speeds are written out, and not left to a driver."""
        return bool(self.phases or self.points_s_kmh or self.points_m_kmh)

    def origin_m(self, leg: Leg) -> float:
        """The position on the line at which the profile begins."""
        if self.points_m_kmh:
            return self.points_m_kmh[0][0]
        return leg.start_m if self.start_m is None else self.start_m

    def points(self, leg: Leg) -> list[Point]:
        """The profile against time, however it was written."""
        if self.points_s_kmh:
            return [(time_s, speed_kmh / 3.6) for time_s, speed_kmh in self.points_s_kmh]
        if self.points_m_kmh:
            return self._from_positions()
        points = self._from_phases(0.0)
        if not any(phase.fill for phase in self.phases):
            return points
        covered_m = sum((t1 - t0) * (v0 + v1) / 2 for (t0, v0), (t1, v1) in pairwise(points))
        if (spare_m := leg.end_m - self.origin_m(leg) - covered_m) < 0:
            raise InputError(
                f"reference.phases end {-spare_m:.0f} m beyond the leg, with nothing left to fill: "
                "shorten them, or lengthen the line."
            )
        return self._from_phases(spare_m)

    def _from_positions(self) -> list[Point]:
        points = [(0.0, self.points_m_kmh[0][1] / 3.6)]
        for (from_m, before), (to_m, after) in pairwise(self.points_m_kmh):
            if not (to_m > from_m and before + after > 0):
                raise InputError(
                    f"reference.points_m_kmh goes from {before:g} km/h at {from_m:g} m to "
                    f"{after:g} km/h at {to_m:g} m: give rising positions and some speed."
                )
            mean_mps = (before + after) / 2 / 3.6
            points.append((points[-1][0] + (to_m - from_m) / mean_mps, after / 3.6))
        return points

    def _from_phases(self, fill_m: float) -> list[Point]:
        points = [(0.0, self.start_kmh / 3.6)]
        for index, phase in enumerate(self.phases):
            (time_s, before), speed = points[-1], phase.speed_kmh / 3.6
            if speed != before:
                if phase.rate_mps2 is None:
                    raise InputError(f"reference.phases[{index}] changes speed: give a rate_mps2.")
                time_s += abs(speed - before) / phase.rate_mps2
                points.append((time_s, speed))
            held_m = phase.hold_m + phase.fill * fill_m
            if held_s := phase.hold_s + (held_m and held_m / speed):
                points.append((time_s + held_s, speed))
        return points
