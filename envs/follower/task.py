"""The followers' task: a leg, the leader's runs on it, the set, and how its episodes begin."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...convoy import ConvoySettings, Plan, Start, drivable_plan
from ...physics import CRH3C, JINAN, InputError, Leg
from ...planning.drivers import Driver, optimal
from ..leader.task import LeaderTask
from ..shells.pickling import HoldsLeader
from .settings import FollowerSettings

_STRETCHES = 12  # For each timetable. They are kept, because PSO-MPC tunes itself to every plan.
_SMALLEST_SHARE = 0.003  # Of `start_error_m`. Errors of every size between are equally likely.
_DRIFT_S = 20.0  # A starting speed error is one that would cause the spacing error in this time.


@dataclass(frozen=True)
class FollowerTask(HoldsLeader):
    """`leader` makes the runs that the set's plans come from: by default the optimal driver.

    Without `times`: the paper's four timetables on `jinan`, else the fastest run plus 15%.
    """

    leg: Leg = field(default_factory=lambda: Leg(JINAN, CRH3C))
    times: Sequence[float] = ()
    leader: Driver | None = None
    convoy: ConvoySettings = field(default_factory=lambda: ConvoySettings(followers=1))
    settings: FollowerSettings = field(default_factory=FollowerSettings)

    def __post_init__(self) -> None:
        require_follower(self.convoy.followers)
        object.__setattr__(self, "times", LeaderTask(self.leg, self.times).times)

    def plan(self, scheduled_s: float) -> Plan:
        """What the set drives to a timetable."""
        if (scheduled_s, 0) not in self._plans:
            self.leg.require_feasible(scheduled_s)
            run = (self.leader or optimal(self.leg))(scheduled_s).trajectory
            self._plans[scheduled_s, 0] = drivable_plan(self.leg, run, self.convoy)
        return self._plans[scheduled_s, 0]

    def draw(
        self, rng: np.random.Generator, options: dict[str, Any] | None
    ) -> tuple[Plan, ConvoySettings]:
        """One episode's plan and set. `options` are those of a `reset`."""
        scheduled_s = float((options or {}).get("scheduled_s", rng.choice(self.times)))
        plan = self.plan(scheduled_s)
        convoy = replace(self.convoy, seed=int(rng.integers(2**31)))
        if self.settings.episode_s is None:
            return plan, convoy
        first = _first_cycle(plan, self.settings.episode_s, int(rng.integers(_STRETCHES)))
        rest = self._plans.setdefault((scheduled_s, first), plan.after(first))
        return rest, replace(convoy, start=self._displaced(rest, rng))

    @cached_property
    def _plans(self) -> dict[tuple[float, int], Plan]:
        """By timetable and first cycle."""
        return {}

    def _displaced(self, plan: Plan, rng: np.random.Generator) -> Start:
        convoy, speed = self.convoy, plan.speed_mps[0]
        sizes = self.settings.start_error_m * _SMALLEST_SHARE ** rng.random(convoy.followers)
        errors_m, drifts_m = sizes * rng.uniform(-1, 1, (2, convoy.followers))
        speeds = np.append(speed, speed + drifts_m / _DRIFT_S * (speed > 0)).clip(min=0)
        gaps = convoy.spacing.wanted_m(speeds[1:], speeds[:-1]) + errors_m
        gaps = gaps.clip(min=convoy.safety.margin_m)
        fronts = plan.position_m[0] - np.append(0.0, np.cumsum(gaps + self.leg.train.length_m))
        speeds = np.minimum(speeds, self.leg.limit(fronts))
        return Start(gaps_m=tuple(gaps.tolist()), speeds_mps=tuple(speeds.tolist()))


def _first_cycle(plan: Plan, episode_s: float, stretch: int) -> int:
    """Half of the stretches are spread evenly in time, and half over the changes of speed."""
    change = np.abs(np.diff(plan.speed_mps))
    interest = np.cumsum(change / change.sum() + 1 / len(change)) / 2
    middle = int(np.searchsorted(interest, (stretch + 0.5) / _STRETCHES))
    return max(middle - round(episode_s / 2 / plan.cycle_s), 0)


def require_follower(followers: int) -> None:
    """Refuse a set that is only its leader."""
    if followers < 1:
        raise InputError("followers is 0, which leaves no train to learn on: give 1 or more.")
