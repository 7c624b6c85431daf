"""The gap follower's task: a leg, the runs of the trains ahead, and the window."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from ...convoy import ConvoySettings, Emergency, Plan, Start, train_set
from ...formats import read_line, read_train
from ...physics import InputError, Leg
from ...planning.drivers import Driver, optimal
from ...planning.sets import SetPlanner
from ...planning.sets.planner import lengthened_s
from ...planning.spacing import usual_window_m
from ..follower.task import require_follower
from ..leader.settings import LeaderSettings
from ..leader.task import LeaderTask
from ..shells.pickling import HoldsLeader
from .layout import GapTables
from .settings import GapSettings
from .tables import lay_out, spending_j

USUAL_TRACK, USUAL_TRAIN = "hilly", "regional"
LATER = 1.02
"""The price of time is the slope between a timetable and this multiple of it."""


@dataclass(frozen=True)
class GapTask(HoldsLeader):
    """The agent has the last train of the set. The others drive a plan for the constant gap.

    That plan is the set's optimum, or else as near to the run of `leader` as the set can drive.
    Without `times`, the timetables are the leader's usual ones, lengthened if the set needs it.
    Without a window in `convoy.spacing`, the usual one holds.
    """

    leg: Leg = field(default_factory=lambda: Leg(read_line(USUAL_TRACK), read_train(USUAL_TRAIN)))
    times: Sequence[float] = ()
    leader: Driver | None = None
    convoy: ConvoySettings = field(default_factory=lambda: ConvoySettings(followers=1))
    settings: GapSettings = field(default_factory=GapSettings)

    _solvers = ("_alone", "_rigid", "_elastic")

    def __post_init__(self) -> None:
        object.__setattr__(self, "convoy", with_window(self.convoy))
        alone = LeaderSettings(objective=self.settings.objective)
        times = LeaderTask(self.leg, self.times, alone).times
        if not self.times:
            times = tuple(dict.fromkeys(map(self._within_reach, times)))
        object.__setattr__(self, "times", times)

    def constant(self, scheduled_s: float) -> Plan:
        """Every train at the constant gap. Whoever is compared here follows this very run."""
        if scheduled_s not in self._plans:
            planner = self._rigid
            if not planner.keeps(scheduled_s):
                raise InputError(
                    f"The timetable of {scheduled_s:g} s is too short for the constant gap on "
                    f"{self.leg.line.name!r}, from which a gap follower's saving counts."
                    f"{planner.hindrance} Allow at least {math.ceil(planner.least_s)} s."
                )
            if self.leader:
                plan = planner.along(self.leader(scheduled_s).trajectory, scheduled_s)
            else:
                plan = planner.optimum(scheduled_s)
            self._plans[scheduled_s] = plan.spread()
        return self._plans[scheduled_s]

    def twin(self, scheduled_s: float) -> Plan:
        """The last train's part in `constant`."""
        return self.constant(scheduled_s).of(self.convoy.followers)

    def optimum(self, scheduled_s: float) -> Plan | None:
        """The last train's own plan of least energy within the window, if the solver finds one."""
        last = self.convoy.followers
        ahead = replace(self.constant(scheduled_s).of(last - 1), followers=())
        return self._elastic.behind(last, ahead)

    def course(self, scheduled_s: float) -> GapTables:
        """The kernels' tables for one running time. They are laid out once."""
        if scheduled_s not in self._tables:
            trains, plan = self._elastic.train_set, self.constant(scheduled_s)
            price_w = self.settings.price_share * self._price_w(scheduled_s)
            self._tables[scheduled_s] = lay_out(
                trains, self.convoy, plan, scheduled_s, self.settings, price_w
            )
        return self._tables[scheduled_s]

    def _price_w(self, scheduled_s: float) -> float:
        """What a second more in the timetable would save a train that ran alone."""
        leg, objective, spent_j = self.leg, self.settings.objective, []
        for time_s in (scheduled_s, LATER * scheduled_s):
            run = self._alone(time_s).trajectory
            driven = np.array([run.position_m, run.speed_mps]), run.force_n
            spent_j.append(spending_j(leg, *driven, objective == "net")[-1])
        return max(spent_j[0] - spent_j[1], 0.0) / ((LATER - 1) * scheduled_s)

    def _within_reach(self, usual_s: float) -> float:
        return usual_s if self._rigid.keeps(usual_s) else lengthened_s(self._rigid.least_s)

    @cached_property
    def _alone(self) -> Driver:
        return cache(optimal(self.leg, self.settings.objective))

    @cached_property
    def _rigid(self) -> SetPlanner:
        rigid = train_set(self.leg, self.convoy).with_window(None)
        return SetPlanner(rigid, self.settings.objective)

    @cached_property
    def _elastic(self) -> SetPlanner:
        return SetPlanner(train_set(self.leg, self.convoy), self.settings.objective)

    @cached_property
    def _plans(self) -> dict[float, Plan]:
        return {}

    @cached_property
    def _tables(self) -> dict[float, GapTables]:
        return {}


def with_window(convoy: ConvoySettings) -> ConvoySettings:
    """The settings with a window, if they suit a gap follower."""
    spacing = convoy.spacing
    require_follower(convoy.followers)
    if not convoy.safety.enabled:
        raise InputError("A gap follower drives under the safety layer: leave safety.enabled on.")
    if not spacing.constant:
        raise InputError(
            "A gap follower chooses its gap, so that cannot also depend on speed: leave out "
            "spacing.headway_s and spacing.braking_mps2."
        )
    if (convoy.start, convoy.emergency, convoy.duration_s) != (Start(), Emergency(), None):
        raise InputError(
            "A gap follower's saving counts over a whole trip from stop to stop: leave out start, "
            "emergency and duration_s."
        )
    window_m = spacing.window_m or usual_window_m(spacing.gap_m, convoy.safety.margin_m)
    if window_m[0] == window_m[1]:
        raise InputError(
            f"spacing.window_m is {list(window_m)}, which leaves no gap to choose: widen it."
        )
    return replace(convoy, spacing=replace(spacing, window_m=window_m))
