"""What a set did."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..controllers.tracking import Diagnostics, Plan
from ..physics import Leg, Train, Trajectory
from ..physics.line import Array
from ..simulation.bounds import separation
from ..simulation.link import Link
from .settings import ConvoySettings

_NO_CYCLE_S = 0.001  # The shortest that the settings take.


@dataclass(frozen=True, eq=False)
class TrainRun:
    """One train's true motion, and how its controller, its radio and its protection fared."""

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
    resistance_factor: float = 1.0
    """The true train's running resistance over its model's, along its trajectory."""


def resistance_factor(true: Train, model: Train, trajectory: Trajectory) -> float:
    """The work against the true running resistance over that against the model's."""
    speeds = trajectory.speed_mps
    weights = [float(np.sum((speeds + 1e-9) ** power)) for power in (1, 2, 3)]
    true_w, model_w = (
        np.dot(weights, (each.davis_a_n, each.davis_b_ns_per_m, each.davis_c_ns2_per_m2))
        for each in (true, model)
    )
    return float(true_w / model_w) if model_w else 1.0


@dataclass(frozen=True, eq=False)
class ConvoyRun:
    """`trains[0]` leads. The trajectories and the series below share their times."""

    leg: Leg
    plan: Plan
    settings: ConvoySettings
    trains: tuple[TrainRun, ...]
    emergency_s: float | None = None
    """When the emergency stop began, if there was one."""
    legs: tuple[Leg, ...] = ()
    """The leg with the model of each train."""
    _safe_m: dict[int, Array] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "legs", self.legs or (self.leg,) * len(self.trains))
        lengths_m = [leg.train.length_m for leg in self.legs]
        object.__setattr__(self, "plan", self.plan.for_set(self.settings.spacing, lengths_m))

    def gap_m(self, follower: int) -> Array:
        """From the rear of the train ahead to the front of train `follower`, which is 1 or more."""
        own, ahead = self._pair(follower)
        return ahead.position_m - self.legs[follower - 1].train.length_m - own.position_m

    def wanted_gap_m(self, follower: int) -> Array:
        """The planned gap if each train has a plan of its own, or else the spacing policy's."""
        own, ahead = self._pair(follower)
        return self.plan.wanted_gap_m(follower, own.time_s, own.speed_mps, ahead.speed_mps)

    def spacing_error_m(self, follower: int) -> Array:
        """The gap less the wanted gap."""
        return self.gap_m(follower) - self.wanted_gap_m(follower)

    def safe_distance_m(self, follower: int) -> Array:
        """In each row, the least gap in m that protection lets come about, whether or not it is on.

        From it, the full brake keeps the margin behind a train that has braked its hardest since
        the youngest message that the link can deliver. Older ones, and sensor errors, add to it.
        """
        if follower not in self._safe_m:
            safe_m = self.gap_m(follower) - self._room_m(follower)
            self._safe_m[follower] = safe_m.clip(min=self.settings.safety.margin_m)
        return self._safe_m[follower]

    def safety_margin_m(self, follower: int) -> Array:
        """The gap less the safe distance."""
        return self.gap_m(follower) - self.safe_distance_m(follower)

    def _room_m(self, follower: int) -> Array:
        (own, ahead), settings = self._pair(follower), self.settings
        # Protection looks a cycle and a dead time ahead, at the force that then reaches the wheels.
        # Seen from there, that wait is over, and the message is older by the dead time.
        at_once = replace(
            settings,
            cycle_s=_NO_CYCLE_S,
            disturbance=replace(settings.disturbance, position_noise_m=0.0, speed_noise_mps=0.0),
            conditions=replace(settings.conditions, delay_s=(0.0, 0.0)),
        )
        rule = separation(self.legs[follower], self.legs[follower - 1], at_once)
        youngest_s = Link(settings.link.delay).usual_age_s(settings.cycle_s)
        youngest_s += settings.conditions.delay_s[0]
        ages_s, room_m = own.time_s.clip(max=youngest_s), np.empty(len(own.time_s))
        sent_s, holding_n = own.time_s - ages_s, -self.legs[follower].train.inertia_kg
        before_n = np.where(own.speed_mps > 0, np.append(0.0, own.force_n[:-1]), holding_n)
        told = (np.interp(sent_s, own.time_s, x) for x in (ahead.position_m, ahead.speed_mps))
        states = np.array([own.position_m, own.speed_mps, before_n, *told])
        for age_s in np.unique(ages_s).tolist():
            room_m[ages_s == age_s] = replace(rule, age_s=age_s).room_m(*states[:, ages_s == age_s])
        # What it keeps in hand for its own rounding is all that it asks for at rest.
        pitch_m = self.legs[follower - 1].train.length_m + settings.safety.margin_m
        return room_m - rule.room_m(0.0, 0.0, holding_n, pitch_m, 0.0)

    def _pair(self, follower: int) -> tuple[Trajectory, Trajectory]:
        if not 1 <= follower < len(self.trains):
            raise IndexError(f"Train {follower} is not a follower in a set of {len(self.trains)}.")
        return self.trains[follower].trajectory, self.trains[follower - 1].trajectory
