"""From one train's run to a plan that a whole set can drive.

The run is re-timed within what every train of the set can do, and its speed then averaged over a
short window of time, which limits the jerk and keeps the distance.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..controllers.tracking import Plan
from ..physics import InputError, Leg, Trajectory
from ..physics.errors import require_positive
from ..physics.line import Array
from .course import passing_times, retime, survey
from .settings import ConvoySettings

_JERK_SHARE = 0.85  # The rest of the rate limit is left to feedback and to changes of gradient.


def drivable_plan(
    leg: Leg,
    run: Trajectory,
    settings: ConvoySettings | None = None,
    arrival_s: float | None = None,
) -> Plan:
    """The plan from stop to stop that is closest to `run` and arrives with it, or at `arrival_s`.

    Where the limits and the reserve do not allow that, it arrives as soon as they do.
    """
    settings = settings or ConvoySettings()
    _require_whole_leg(leg, run)
    if arrival_s is None:
        arrival_s = float(
            run.time_s[np.flatnonzero(run.speed_mps > 0)[-1] :][:2][-1] - run.time_s[0]
        )
    require_positive("The plan's arrival_s", arrival_s)
    cycle_s, window = settings.cycle_s, 1
    while True:
        course = survey(leg, settings, window * cycle_s)
        speeds = retime(course, run, arrival_s - (window - 1) * cycle_s)
        sharp = _each_cycle(course.edges, speeds, cycle_s)
        smooth = np.convolve(sharp, np.full(window, 1 / window))
        jerk = np.abs(np.diff(smooth, 2, prepend=0, append=0)).max() / cycle_s**2
        excess = jerk / (_JERK_SHARE * settings.max_jerk_mps3)
        if excess <= 1:
            return _integrated(smooth, leg.start_m, cycle_s)
        window = math.ceil(window * excess)


def timed_plan(
    time_s: ArrayLike, speed_mps: ArrayLike, start_m: float = 0.0, cycle_s: float = 0.1
) -> Plan:
    """A plan that joins the given speeds by straight lines, corners and all, from time zero."""
    require_positive("cycle_s", cycle_s)
    times, speeds = np.asarray(time_s, dtype=float), np.asarray(speed_mps, dtype=float)
    if times.ndim != 1 or times.shape != speeds.shape or len(times) < 2:
        raise InputError(
            f"A profile has {times.size} times and {speeds.size} speeds: give two or more of each, "
            "and equally many."
        )
    if not (np.isfinite(times).all() and times[0] == 0 and (np.diff(times) > 0).all()):
        raise InputError(f"A profile's times are {times}: give seconds that rise from 0.")
    if not (np.isfinite(speeds).all() and (speeds >= 0).all()):
        raise InputError(f"A profile's speeds are {speeds}: give finite m/s of zero or more.")
    cycles = np.arange(max(math.ceil(times[-1] / cycle_s - 1e-9), 1) + 1)
    return _integrated(np.interp(cycle_s * cycles, times, speeds), start_m, cycle_s)


def rounded_plan(plan: Plan, settings: ConvoySettings) -> Plan:
    """The plan with corners that the set can follow.

    Averaged over a window, no change of acceleration exceeds their range over its length.
    """
    jerk_mps3 = _JERK_SHARE * settings.max_jerk_mps3
    rates = np.diff(plan.speed_mps, append=plan.speed_mps[-1]) / plan.cycle_s
    window = max(math.ceil(np.ptp(rates) / jerk_mps3 / plan.cycle_s), 1)
    padded = np.pad(plan.speed_mps, window - 1, mode="edge")
    speeds = np.convolve(padded, np.full(window, 1 / window), mode="valid")
    times = plan.cycle_s * np.arange(len(speeds))
    return timed_plan(times, speeds, plan.position_m[0], plan.cycle_s)


def _require_whole_leg(leg: Leg, run: Trajectory) -> None:
    first, last = run.position_m[0], run.position_m[-1]
    miss = max(abs(first - leg.start_m), abs(last - leg.end_m))
    if not (
        miss <= max(0.01 * leg.length_m, 1.0)
        and np.isfinite(run.speed_mps).all()
        and run.speed_mps.max() > 0
    ):
        raise InputError(
            f"The leader's run goes from {first:.0f} to {last:.0f} m, but the leg on "
            f"{leg.line.name!r} from {leg.start_m:.0f} to {leg.end_m:.0f} m. "
            "Give a run that was driven on this leg, from stop to stop."
        )


def _integrated(speeds: Array, start_m: float, cycle_s: float) -> Plan:
    covered = np.append(0.0, np.cumsum(speeds[1:] + speeds[:-1]) * cycle_s / 2)
    return Plan(cycle_s, start_m + covered, speeds)


def _each_cycle(edges: Array, speeds: Array, cycle_s: float) -> Array:
    """The speed in each cycle, stretched to a whole number of them and to the exact distance."""
    times = passing_times(edges, speeds)
    cycles = max(math.ceil(times[-1] / cycle_s - 1e-3), 2)
    sampled = np.interp(np.linspace(0, times[-1], cycles + 1), times, speeds)
    return sampled * (edges[-1] - edges[0]) / (sampled.sum() * cycle_s)
