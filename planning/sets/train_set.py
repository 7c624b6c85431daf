"""A set as its planners see it: its trains, their spacing, and what a plan must leave unused."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...physics import Leg, Train
from ...physics.line import Array
from ..plan import Plan
from ..separation import Separation
from ..spacing import Spacing


class Member(NamedTuple):
    """One train on the leg, and the worst that its model may turn out to be."""

    leg: Leg
    slowest: Train
    """It is heavy and rolls badly."""
    freest: Train
    """It is heavy and rolls well."""


@dataclass(frozen=True, eq=False)
class TrainSet:
    """`convoy.train_set` makes one from a leg and its `ConvoySettings`. Member 0 leads."""

    members: tuple[Member, ...]
    spacing: Spacing
    separations: tuple[Separation, ...]
    """The safety layer's rule for each follower. A set that is not elastic may go without."""
    cycle_s: float
    max_jerk_mps3: float
    traction_share: float
    """What a plan may use of a train's traction, and next of its brake."""
    brake_share: float
    push_mps2: float
    """The most that wind adds to a train's acceleration, or takes from it."""
    lag_s: float
    under_mps: float
    """How far a plan stays under each limit."""

    @property
    def leg(self) -> Leg:
        """The leader's, with its train."""
        return self.members[0].leg

    @property
    def elastic(self) -> bool:
        """Whether there are followers, and their gaps may vary within a window."""
        return self.spacing.window_m is not None and len(self.members) > 1

    @property
    def rigid(self) -> bool:
        """Whether one plan serves all trains."""
        return len(self.members) == 1 or not self.spacing.own_plans

    @property
    def gap_depends_on_speed(self) -> bool:
        """Whether the controllers are left to keep such a gap."""
        return len(self.members) > 1 and self.rigid and not self.spacing.constant

    @property
    def leads_m(self) -> Array:
        """The least and the most by which a train may have come further than the one behind it."""
        return np.subtract(self.spacing.bounds_m, self.spacing.gap_m)

    @cached_property
    def starts_m(self) -> Array:
        """Where each front stands at departure."""
        return self.leg.start_m - self.behind_m(0.0)

    def behind_m(self, speed_mps: float) -> Array:
        """How far each front is behind the leader's, while all run at one speed."""
        lengths = [member.leg.train.length_m for member in self.members[:-1]]
        gap_m = float(self.spacing.wanted_m(speed_mps, speed_mps))
        return np.append(0.0, np.cumsum(np.add(lengths, gap_m)))

    @property
    def wanted_gap_is_safe(self) -> bool:
        """Whether protection allows the wanted gaps at the speeds of the leader's fastest run."""
        run = self.leg.fastest
        gap_m = self.spacing.wanted_m(run.speed_mps, run.speed_mps)
        ahead_m = run.position_m
        for rule, (ahead, *_) in zip(self.separations, self.members, strict=False):
            own_m = ahead_m - ahead.train.length_m - gap_m
            if rule.room_m(own_m, run.speed_mps, 0.0, ahead_m, run.speed_mps).min() < 0:
                return False
            ahead_m = own_m
        return True

    def kinds(self, trains: range) -> dict[int, list[int]]:
        """These trains by their type, each type under the number of its first train."""
        firsts: dict[Train, int] = {}
        kinds: dict[int, list[int]] = {}
        for train in trains:
            first = firsts.setdefault(self.members[train].leg.train, train)
            kinds.setdefault(first, []).append(train)
        return kinds

    def plan_of(self, plan: Plan, train: int) -> Plan:
        """One train's part in the set's plan, at its own place on the line."""
        return self.own(plan).reference(train)

    def own(self, plan: Plan) -> Plan:
        """The plan, with a reference and gap bounds for each of these trains."""
        return plan.for_set(self.spacing, [member.leg.train.length_m for member in self.members])

    def with_window(self, window_m: tuple[float, float] | None) -> "TrainSet":
        """The same set with these least and greatest gaps, or with a constant gap for None."""
        return replace(self, spacing=replace(self.spacing, window_m=window_m))

    def without_reserve(self) -> "TrainSet":
        """The same set with exact models, all of their force, and no wind."""
        exact = tuple(Member(leg, leg.train, leg.train) for leg, *_ in self.members)
        return replace(self, members=exact, traction_share=1.0, brake_share=1.0, push_mps2=0.0)
