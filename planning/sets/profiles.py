"""Plans from written speeds."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...physics import InputError
from ...physics.errors import require_positive
from ...physics.line import Array
from ..plan import Plan

JERK_SHARE = 0.85
"""What a plan uses of the limit on jerk. The rest is for feedback and to changes of gradient."""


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
    return integrated(np.interp(cycle_s * cycles, times, speeds), start_m, cycle_s)


def rounded(plan: Plan, max_jerk_mps3: float) -> Plan:
    """The plan with corners that keep the limit on jerk.

    Averaged over a window, no change of acceleration exceeds their range over its length.
    """
    jerk_mps3 = JERK_SHARE * max_jerk_mps3
    rates = np.diff(plan.speed_mps, append=plan.speed_mps[-1]) / plan.cycle_s
    window = max(math.ceil(np.ptp(rates) / jerk_mps3 / plan.cycle_s), 1)
    padded = np.pad(plan.speed_mps, window - 1, mode="edge")
    speeds = np.convolve(padded, np.full(window, 1 / window), mode="valid")
    times = plan.cycle_s * np.arange(len(speeds))
    return timed_plan(times, speeds, plan.position_m[0], plan.cycle_s)


def integrated(speeds: Array, start_m: float, cycle_s: float) -> Plan:
    """The plan with these speeds in m/s, [cycle], and positions by the trapezoidal rule."""
    covered = np.append(0.0, np.cumsum(speeds[1:] + speeds[:-1]) * cycle_s / 2)
    return Plan(cycle_s, start_m + covered, speeds)
