"""Which timetables a set can keep on a leg, and which planner keeps them."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ..convoy import ConvoySettings, train_set
from ..physics import InputError, Leg, Train
from ..planning.drivers import Objective
from ..planning.sets import SetPlanner
from ..planning.sets.planner import lengthened_s
from ..planning.sets.retiming import retimed_plan

LATE_S = 0.5
_SLOWED = 1.5  # A default timetable grows by no more than this to spare the safety layer its work.


class SetTimes:
    """Without `trains`, all are the leg's own."""

    def __init__(
        self, leg: Leg, settings: ConvoySettings, trains: Sequence[Train] = (),
        objective: Objective = "traction",
    ) -> None:  # fmt: skip
        self.leg, self.settings, self.train_set = leg, settings, train_set(leg, settings, trains)
        self.objective: Objective = objective
        if not (settings.safety.enabled or self.train_set.elastic):
            self.train_set = replace(self.train_set, separations=())
        for member in self.train_set.members:
            if objective == "net" and member.leg.train.traction_efficiency is None:
                raise InputError(
                    f"objective is 'net', but train {member.leg.train.name!r} has no traction "
                    "efficiency: add one to the train's file, or choose the objective 'traction'."
                )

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
        return self._keeps(scheduled_s, self._planner_for(scheduled_s))

    def refusal(self, scheduled_s: float) -> str:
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

    @property
    def least_s(self) -> float:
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
        try:
            return SetPlanner(self.train_set, self.objective)
        except InputError:  # Gaps that open may yet carry equal trains over a hump.
            if not self._is_uniform or self.leg.line.neutral_sections:
                raise
            return None

    @cached_property
    def _lax(self) -> SetPlanner | None:
        """Between equal brakes, only a poor radio, a disturbance or a short gap troubles the layer.

        Those are settings with which to try the layer, so they are no reason to refuse a timetable.
        """
        train = self.leg.train
        own_brakes = train.emergency_brake_mps2 or train.guaranteed_brake or train.brake_build_up_s
        if not self._is_uniform or own_brakes or self.settings.safety.ahead_brake_mps2:
            return None
        if not (self._planner and self._planner.is_hindered):
            return None
        return SetPlanner(replace(self._planner.train_set, separations=()), self.objective)

    @property
    def _is_uniform(self) -> bool:
        members = self.train_set.members
        return not self.train_set.elastic and all(one.leg is members[0].leg for one in members)
