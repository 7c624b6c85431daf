"""What a set did."""

from dataclasses import dataclass

from ..controllers.tracking import Diagnostics, Plan, safe_distance_m
from ..physics import Leg, Train, Trajectory
from ..physics.line import Array
from .settings import ConvoySettings


@dataclass(frozen=True, eq=False)
class TrainRun:
    trajectory: Trajectory
    train: Train
    """The true train, which may differ from the leg's."""
    place_m: float
    """Where its front belongs when the plan ends."""
    solve_s: Array
    """The time that each call of its controller took."""
    failed_solves: int
    interventions: int
    """The number of cycles in which the safety layer lowered its force."""
    diagnostics: Diagnostics
    lost_s: tuple[float, ...] = ()
    """When the train ahead sent each message that never reached this one."""


@dataclass(frozen=True, eq=False)
class ConvoyRun:
    """`trains[0]` leads. The trajectories and the series below share their times."""

    leg: Leg
    plan: Plan
    settings: ConvoySettings
    trains: tuple[TrainRun, ...]
    emergency_s: float | None = None
    """When the emergency stop began, if there was one."""

    def gap_m(self, follower: int) -> Array:
        """From the rear of the train ahead to the front of train `follower`, which is 1 or more."""
        own, ahead = self._pair(follower)
        return ahead.position_m - self.leg.train.length_m - own.position_m

    def spacing_error_m(self, follower: int) -> Array:
        """The gap less the wanted gap."""
        own, ahead = self._pair(follower)
        return self.gap_m(follower) - self.settings.spacing.wanted_m(own.speed_mps, ahead.speed_mps)

    def safe_distance_m(self, follower: int) -> Array:
        """Lin et al. 2025, Eq. 20."""
        (own, ahead), margin_m = self._pair(follower), self.settings.safety.margin_m
        return safe_distance_m(self.leg.train, margin_m, own.speed_mps, ahead.speed_mps)

    def safety_margin_m(self, follower: int) -> Array:
        """The gap less the safe distance."""
        return self.gap_m(follower) - self.safe_distance_m(follower)

    def _pair(self, follower: int) -> tuple[Trajectory, Trajectory]:
        if not 1 <= follower < len(self.trains):
            raise IndexError(f"Train {follower} is not a follower in a set of {len(self.trains)}.")
        return self.trains[follower].trajectory, self.trains[follower - 1].trajectory
