"""A journey's slack, shared among its legs for a set."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from ...physics import InputError
from ...physics.line import Array
from ..drivers import Objective
from ..feasibility import require_feasible
from ..journey import Journey
from ..schedule import Schedule, plan_journey

_ROOM_S = 0.02  # More than the sharing's solver may miss a least time by.


class LegTimes(Protocol):
    """What a set can do on one leg."""

    @property
    def least_s(self) -> float:
        """The set's minimum running time on the leg."""
        ...

    @property
    def flat_out_s(self) -> float:
        """A little less than `least_s`, and quick to find."""
        ...

    def keeps(self, scheduled_s: float) -> bool:
        """Whether the set has a plan for this running time."""
        ...

    def require_line_speed(self) -> None:
        """Refuse a gap that protection allows only well below the line's speed."""
        ...


def set_schedule(
    journey: Journey, legs: Sequence[LegTimes], cycle_s: float,
    objective: Objective = "traction", delays_s: Mapping[int, float] | None = None,
) -> Schedule:  # fmt: skip
    """The calls that keep the timetable, with a running time on each leg that the set can keep.

    A least time is costly to find, so that is done only for a leg that has been given too little.
    """
    for leg in legs if journey.timetable.points[-1].latest_s == math.inf else ():
        leg.require_line_speed()
    least_s, guessed = np.array([leg.flat_out_s for leg in legs]), set(range(len(legs)))
    while True:
        bounded = replace(journey, least_s=(least_s + _ROOM_S).tolist())
        try:
            schedule = plan_journey(_shared(bounded, objective), objective, delays_s)
            times_s = [whole_cycles_s(each, cycle_s) for each in schedule.running_s]
            if not (short := {at for at in guessed if not legs[at].keeps(times_s[at])}):
                return replace(schedule, journey=bounded)
        except InputError as error:
            if not (short := guessed):
                raise InputError(f"In this set, with its reserve, {error}") from None
        least_s[list(short)], guessed = [legs[at].least_s for at in short], guessed - short


def whole_cycles_s(duration_s: float, cycle_s: float) -> float:
    """The duration, rounded down to whole control cycles."""
    return round(cycle_s * math.floor(duration_s / cycle_s + 1e-6), 6)


def _shared(journey: Journey, objective: Objective) -> Journey:
    """Where only the total is given: one train's shares of the slack, beyond the set's least times.

    A set's energy rises towards its least time much as one train's does towards its fastest run.
    """
    points = list(journey.timetable.points)
    if any(point.earliest_s > 0 or point.latest_s < math.inf for point in points[1:-1]):
        return journey
    require_feasible(journey)
    alone = replace(journey.within(journey.scheduled_s), least_s=())
    running_s, least_s = plan_journey(alone, objective).running_s, np.array(journey.least_s)
    shares: Array = (running_s - [leg.fastest_s for leg in journey.legs]).clip(min=1e-3)
    running_s = least_s + shares / shares.sum() * max(running_s.sum() - least_s.sum(), 0.0)
    arrivals_s = np.cumsum(running_s + journey.dwells_s[:-1])
    for at, arrival_s in zip(journey.arrivals[:-1], arrivals_s.tolist(), strict=False):
        points[at] = points[at]._replace(earliest_s=arrival_s, latest_s=arrival_s)
    timetable = replace(journey.timetable, points=tuple(points))
    return replace(journey, timetable=timetable).within(journey.scheduled_s)
