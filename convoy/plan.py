"""From one train's run to a plan that a whole set can drive.

The run's speed against distance is scaled by one factor, cut to what every train of the set can do
with its reserve, and averaged over a short window of time, which limits the jerk and keeps the
distance. The factor is the one that arrives when the run did.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..controllers.tracking import Plan
from ..physics import InputError, Leg, Trajectory
from ..physics.braking import braking_curve
from ..physics.forces import GRAVITY, Model
from ..physics.jit import kernel
from ..physics.line import Array
from ..physics.motion import step_distance
from ..physics.track import head_at
from .envelope import lowest_limits, speed_allowance_mps
from .settings import ConvoySettings

_JERK_SHARE = 0.85  # The rest of the rate limit is left to feedback and to changes of gradient.
_SCALES = (0.5, 4.0)
_CRAWL_MPS = 0.3  # Where a run all but stalls, the plan keeps rolling.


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
    cycle_s, window = settings.cycle_s, 1
    while True:
        edges, speeds = _timed_speeds(leg, run, settings, arrival_s, window * cycle_s)
        sharp = _each_cycle(edges, speeds, cycle_s)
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


def _timed_speeds(
    leg: Leg, run: Trajectory, settings: ConvoySettings, arrival_s: float, window_s: float
) -> tuple[Array, Array]:
    """Speed against distance that, once averaged over `window_s`, arrives at `arrival_s`."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    cell_m = min(5.0, leg.length_m / 1000)
    edges = np.linspace(leg.start_m, leg.end_m, math.ceil(leg.length_m / cell_m) + 1)
    cell_m = edges[1] - edges[0]
    top = float(leg.limit(edges).max())
    # Each cell stands for all the track that some train of the set is on within the window.
    pitch_m = leg.train.length_m + float(settings.spacing.wanted_m(top, top))
    blur_m = top * (window_s / 2 + settings.disturbance.lag_s + 2 * settings.cycle_s) + 10.0
    back, on = (
        math.ceil((settings.followers * pitch_m + blur_m) / cell_m),
        math.ceil(blur_m / cell_m),
    )
    wide = leg.start_m + cell_m * np.arange(-back, len(edges) + on)
    size = back + on + 1
    cells = slice(size // 2, size // 2 + len(edges) - 1)
    grades = np.diff(head_at(leg.track, wide)) / cell_m
    uphill, downhill = maximum_filter1d(grades, size)[cells], minimum_filter1d(grades, size)[cells]
    limits = minimum_filter1d(lowest_limits(leg, wide), size)[cells]
    limits = np.maximum(limits - 2 * speed_allowance_mps(settings) - 0.02, limits / 2)

    disturbance, reserve = settings.disturbance, settings.reserve
    wind = disturbance.wind_mps2 * leg.train.rotating_mass_factor / GRAVITY
    # An uncertain train also needs room for feedback, in proportion.
    spare = 1 - disturbance.mass_spread
    slowest, freest = disturbance.varied(leg.train, 1, 1), disturbance.varied(leg.train, 1, -1)
    ceiling = braking_curve(
        freest.model, edges, downhill - wind, limits, spare * (1 - reserve.brake)
    )
    along = (run.position_m - run.position_m[0]) / (run.position_m[-1] - run.position_m[0])
    wished = np.sqrt(np.interp(np.linspace(0, 1, len(edges)), along, run.speed_mps**2))

    def drive(scale: float) -> Array:
        highest = np.minimum(ceiling, np.maximum(scale * wished, _CRAWL_MPS))
        for level in (spare * (1 - reserve.traction), 1.0):  # Only a climb may take the reserve.
            speeds = _accelerate(slowest.model, cell_m, uphill + wind, highest, level)
            if speeds[1:-1].all():
                return speeds
        raise InputError(
            f"Line {leg.line.name!r}: a set of {settings.trains} {leg.train.name!r} cannot keep its "
            f"spacing on the gradients near {edges[1 + np.argmin(speeds[1:-1])]:.0f} m. Choose fewer "
            "followers, a smaller disturbance, or a train with more traction and brake."
        )

    slow, fast = _SCALES
    speeds = drive(fast)
    for _ in range(24):
        scale = (slow + fast) / 2
        try:
            trial = drive(scale)
        except InputError:  # Too slow to carry the set over a climb.
            trial = None
        if trial is None or _times(edges, trial)[-1] + window_s - settings.cycle_s > arrival_s:
            slow = scale
        else:
            fast, speeds = scale, trial
    return edges, speeds


@kernel
def _accelerate(model: Model, cell: float, grades: Array, highest: Array, level: float) -> Array:
    speeds = np.zeros(len(highest))
    for at in range(len(grades)):
        reached = step_distance(model, speeds[at], level, cell, grades[at], np.inf)[0]
        speeds[at + 1] = min(reached, highest[at + 1])
    return speeds


def _times(edges: Array, speeds: Array) -> Array:
    return np.append(0.0, np.cumsum(2 * np.diff(edges) / (speeds[1:] + speeds[:-1])))


def _each_cycle(edges: Array, speeds: Array, cycle_s: float) -> Array:
    """The speed in each cycle, stretched to a whole number of them and to the exact distance."""
    times = _times(edges, speeds)
    cycles = max(math.ceil(times[-1] / cycle_s - 1e-3), 2)
    sampled = np.interp(np.linspace(0, times[-1], cycles + 1), times, speeds)
    return sampled * (edges[-1] - edges[0]) / (sampled.sum() * cycle_s)
