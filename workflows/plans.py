"""From a driver's run or a written profile to the plan that a set is handed."""

import warnings
from dataclasses import dataclass

import numpy as np

from ..conf.reference_config import Reference
from ..convoy import ConvoySettings, Plan, drivable_plan, timed_plan
from ..convoy.plan import rounded_plan
from ..physics import Leg, Trajectory
from ..reports import figures

_LATE_S = 1.0


@dataclass(frozen=True)
class Trip:
    """A plan, its timetable, and the energy of the run that it was made from."""

    plan: Plan
    scheduled_s: float
    plan_kwh: float
    drivable: bool
    """Whether the plan goes from stop to stop within what the whole set can do."""


def driven_trip(
    leg: Leg,
    run: Trajectory,
    scheduled_s: float | None,
    settings: ConvoySettings,
    drivable: bool = True,
) -> Trip:
    """Without a timetable, the set is due when its plan ends."""
    judged = figures(leg, run)
    if drivable:
        plan = drivable_plan(leg, run, settings)
    else:
        times, rows = np.unique(run.time_s, return_index=True)
        plan = timed_plan(times, run.speed_mps[rows], leg.start_m, settings.cycle_s)
    if scheduled_s is None:
        scheduled_s = round(plan.duration_s, 3)
    elif plan.duration_s > max(scheduled_s, judged.time_s) + _LATE_S:
        warnings.warn(
            f"A set of {settings.trains} with its reserve needs {plan.duration_s:.0f} s, more than "
            f"the timetable of {scheduled_s:g} s. It arrives as soon as it can.",
            stacklevel=2,
        )
    return Trip(plan, scheduled_s, judged.energy_kwh, drivable)


def written_trip(leg: Leg, reference: Reference, settings: ConvoySettings) -> Trip:
    """A profile that does not go from stop to stop is made drivable by rounding its corners."""
    times, speeds = zip(*reference.points(leg), strict=True)
    plan = timed_plan(times, speeds, reference.origin_m(leg), settings.cycle_s)
    misses_m = np.abs(plan.position_m[[0, -1]] - (leg.start_m, leg.end_m))
    if reference.drivable and misses_m.max() < 1 and speeds[0] == speeds[-1] == 0:
        return driven_trip(leg, plan.trajectory(leg), None, settings)
    if reference.drivable:
        plan = rounded_plan(plan, settings)
    energy_kwh = figures(leg, plan.trajectory(leg)).energy_kwh
    return Trip(plan, round(plan.duration_s, 3), energy_kwh, drivable=False)
