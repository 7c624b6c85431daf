"""Which timetables a set can keep on a leg, and which planner keeps them."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ..convoy import ConvoySettings, Link, train_set
from ..physics import InputError, Leg, Train
from ..planning.drivers import Objective
from ..planning.drivers.driver import require_objective
from ..planning.sets import SetPlanner
from ..planning.sets.planner import lengthened_s
from ..planning.sets.retiming import retimed_plan

LATE_S = 0.5
# By how much the safe distance may lengthen the fastest run: at all, and under a default timetable.
_SLOWED, _SLOWED_BY_DEFAULT = 1.5, 1.1


class SetTimes:
    """Without `trains`, all are the leg's own."""

    def __init__(
        self, leg: Leg, settings: ConvoySettings, trains: Sequence[Train] = (),
        objective: Objective = "traction",
    ) -> None:  # fmt: skip
        self.leg, self.settings, self.train_set = leg, settings, train_set(leg, settings, trains)
        self.objective: Objective = objective
        if self.train_set.rigid and not settings.safety.enabled:
            self.train_set = replace(self.train_set, separations=())
        # Followers that protection will hold back are on time only with plans that allow for it.
        held_back = self.train_set.gap_depends_on_speed and self._brakes_differ
        if held_back and not self.train_set.wanted_gap_is_safe:
            self.train_set = replace(self.train_set, spacing=replace(settings.spacing, close=True))
        for member in self.train_set.members:
            require_objective(objective, member.leg.train)

    def require_line_speed(self) -> None:
        """Before a default timetable: refuse a gap that protection allows only at lower speeds."""
        if self._planner:
            self._refuse_slowdown(self._planner, _SLOWED_BY_DEFAULT)

    def default_times(self, usual: Sequence[float]) -> tuple[float, ...]:
        """The usual timetables, each lengthened if the set cannot keep it."""
        times = []
        for usual_s in usual:
            strict = self._planner
            if self._keeps(usual_s, strict) or (
                self.least_s > _SLOWED * usual_s and self.keeps(usual_s)
            ):
                times.append(usual_s)
                continue
            times.append(lengthened_s(self.least_s))
            warnings.warn(
                f"The timetable is {times[-1]:g} s instead of the usual {usual_s:g} s, because the "
                f"set needs at least {self.least_s:.1f} s.{strict.hindrance if strict else ''}",
                stacklevel=2,
            )
        return tuple(dict.fromkeys(times))

    def keeps(self, scheduled_s: float) -> bool:
        """Whether the set has a plan for this running time."""
        return self._keeps(scheduled_s, self._planner_for(scheduled_s))

    def refusal(self, scheduled_s: float) -> str:
        """The message for a running time that the set cannot keep."""
        if self._planner:
            return self._planner.refusal(scheduled_s)
        return (
            f"The timetable of {scheduled_s:g} s is shorter than the fastest run of a set of "
            f"{len(self.train_set.members)} on {self.leg.line.name!r}, {self.least_s:.1f} s with "
            f"its reserve and its limit on jerk. Allow at least {math.ceil(self.least_s)} s."
        )

    def require(self, scheduled_s: float) -> None:
        """Refuse a timetable that the set cannot keep."""
        if not self.keeps(scheduled_s):
            raise InputError(self.refusal(scheduled_s))

    def warn_unless_kept(self, times: Sequence[float]) -> None:
        """A trained leader's timetables stand, whether or not this set can keep them."""
        for scheduled_s in times:
            if not self.keeps(scheduled_s):
                late = "Until then, the set arrives as soon as it can."
                warnings.warn(f"{self.refusal(scheduled_s)} {late}", stacklevel=2)

    def leaders_time_s(self, scheduled_s: float) -> float:
        """The running time for the leader's driver: a close follower stops some seconds later."""
        return self._planner.leaders_time_s(scheduled_s) if self._planner else scheduled_s

    @property
    def least_s(self) -> float:
        """The set's minimum running time, with its reserve and its limit on jerk."""
        return self._planner.least_s if self._planner else self._retimed_s

    @cached_property
    def _retimed_s(self) -> float:
        return retimed_plan(self.train_set, self.leg.fastest).duration_s

    @property
    def flat_out_s(self) -> float:
        """A little less than `least_s`, and quick to find."""
        return self._planner.flat_out_s if self._planner else self.least_s

    def _keeps(self, scheduled_s: float, planner: SetPlanner | None) -> bool:
        return planner.keeps(scheduled_s) if planner else self.least_s <= scheduled_s + LATE_S

    def _planner_for(self, scheduled_s: float) -> SetPlanner | None:
        """The one that keeps the safety layer idle, unless only the other keeps the timetable."""
        strict = self._planner
        if strict and not strict.keeps(scheduled_s) and (lax := self._lax):
            return lax if lax.keeps(scheduled_s) else strict
        return strict

    @cached_property
    def _planner(self) -> SetPlanner | None:
        """None for a set that can only drive a re-timed run."""
        if self.train_set.gap_depends_on_speed:
            return None
        planner = SetPlanner(self.train_set, self.objective)
        self._refuse_slowdown(planner, _SLOWED)
        return planner

    def _refuse_slowdown(self, planner: SetPlanner, most: float) -> None:
        settings = self.settings
        tried = settings.link != Link() or settings.disturbed
        if planner.slowdown > most and not (self._may_open and (tried or most < _SLOWED)):
            raise InputError(
                f"Protection does not allow {settings.spacing.kind} of this size at the speed of "
                f"{self.leg.line.name!r}.{planner.hindrance}"
            )

    @cached_property
    def _lax(self) -> SetPlanner | None:
        if not (self._may_open and self._planner and self._planner.is_hindered):
            return None
        return SetPlanner(replace(self._planner.train_set, separations=()), self.objective)

    @property
    def _may_open(self) -> bool:
        """Between equal brakes, only a poor radio, a disturbance or a short gap troubles the layer.

        Those are settings with which to try the layer, so they are no reason to refuse a timetable.
        """
        return self.train_set.rigid and not self._brakes_differ

    @property
    def _brakes_differ(self) -> bool:
        """Whether a train may brake harder than the one behind it can count on."""
        train, members = self.leg.train, self.train_set.members
        own = train.emergency_brake_mps2 or train.guaranteed_brake or train.brake_build_up_s
        mixed = any(one.leg is not members[0].leg for one in members)
        return bool(own or mixed or self.settings.safety.ahead_brake_mps2)
