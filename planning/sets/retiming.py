"""From one train's run to a plan that a whole set can drive, without a solver.

The run is re-timed within what every train of the set can do, and its speed then averaged over a
short window of time, which limits the jerk and keeps the distance.

The steps:
- Each limit holds until the last train has left it, and the set coasts while any train is in a
  neutral section.
- Acceleration and braking are cut to what the heaviest possible train manages on the worst gradient
  under the set, less the reserve.
- Where the run does not brake, the plan slows no faster than the train that rolls best.
- The speed is averaged over the shortest window that keeps the jerk within 85% of its limit.
- All speeds are scaled by the one factor that arrives on time, or else as soon as it can.
"""

import math
import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...physics import InputError, Leg, Trajectory
from ...physics.braking import entry_speed
from ...physics.errors import require_positive
from ...physics.forces import Model
from ...physics.jit import kernel
from ...physics.line import Array
from ...physics.motion import force_for, midway_speed
from ...physics.records import Records
from ..plan import Plan
from .profiles import JERK_SHARE, integrated
from .speed_bounds import SpeedBounds, lowest_limits, passing_times
from .train_set import TrainSet

_SCALES = (0.1, 4.0)
_BRAKING_MPS2 = 0.002  # Less brake than this is an optimiser's rounding.
_LEAST_SHARE = 0.8  # Of the run's speed: the most that is given up to avoid braking.
_SAMPLED_TRAINS = 12


def retimed_plan(train_set: TrainSet, run: Trajectory, arrival_s: float | None = None) -> Plan:
    """The plan from stop to stop that is closest to `run` and arrives with it, or at `arrival_s`.

    Where the limits and the reserve do not allow that, it arrives as soon as they do.
    """
    require_whole_leg(train_set.leg, run)
    arrival_s = running_time_s(run) if arrival_s is None else arrival_s
    require_positive("The plan's arrival_s", arrival_s)
    cycle_s, window = train_set.cycle_s, 1
    while True:
        bounds, grades = discretise(train_set, window * cycle_s)
        freest = train_set.members[0].freest.model
        speeds = retime(bounds, freest, grades, run, arrival_s - (window - 1) * cycle_s)
        sharp = _each_cycle(bounds.edges, speeds, cycle_s)
        smooth = np.convolve(sharp, np.full(window, 1 / window))
        jerk = np.abs(np.diff(smooth, 2, prepend=0, append=0)).max() / cycle_s**2
        excess = jerk / (JERK_SHARE * train_set.max_jerk_mps3)
        if excess <= 1:
            return train_set.own(integrated(smooth, train_set.leg.start_m, cycle_s))
        window = math.ceil(window * excess)


def running_time_s(run: Trajectory) -> float:
    """The time from the run's first row until it stands for good."""
    return float(run.time_s[np.flatnonzero(run.speed_mps > 0)[-1] :][:2][-1] - run.time_s[0])


def require_whole_leg(leg: Leg, run: Trajectory) -> None:
    """Refuse a run that misses either stop by more than 1% of the leg and 1 m, or never moves."""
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


def discretise(train_set: TrainSet, window_s: float) -> tuple[SpeedBounds, Array]:
    """Equal cells, each standing for all the track under the set, and a row of grades a train.

    The plan's speed will be averaged over `window_s`. Of a long set, the rows are an even sample.
    """
    from scipy.ndimage import minimum_filter1d

    leg, count = train_set.leg, len(train_set.members)
    cells = max(math.ceil(leg.length_m / 5), 1000)
    edges, cell_m = np.linspace(leg.start_m, leg.end_m, cells + 1), leg.length_m / cells
    top = float(leg.limit(edges).max())
    # The averaging, and a train's need to act ahead of its lag, smear each place over this much.
    blur = math.ceil((top * (window_s / 2 + train_set.lag_s + 2 * train_set.cycle_s) + 10) / cell_m)
    nearest, behind = (np.ceil(train_set.behind_m(v) / cell_m).astype(int) for v in (0.0, top))
    back = behind[-1] + blur
    wide = leg.start_m + cell_m * np.arange(-back, cells + blur + 1)

    def least(values: Array, first: int = 0, last: int = behind[-1]) -> Array:
        """Over the stretch from `first` to `last` cells behind the leader."""
        size = last - first + 2 * blur + 1
        return minimum_filter1d(values, size)[behind[-1] - last + size // 2 :][:cells]

    limits, worst = np.full(cells, np.inf), dict[int, Records]()
    for first, trains in train_set.kinds(range(count)).items():
        own = train_set.members[first].leg
        limits, grounds = np.minimum(limits, least(lowest_limits(own, wide))), own.grounds(wide)
        worst[first] = rows = np.array([grounds[:cells]] * 2)
        for field in ("grade", "drag"):
            rows[field] = least(grounds[field]), -least(-grounds[field])
        powered = 1.0 * grounds["powered"]
        rows["powered"] = np.all([least(powered, nearest[at], behind[at]) for at in trains], axis=0)
    limits = np.maximum(limits - train_set.under_mps, limits / 2)
    sample = np.linspace(0, count - 1, min(count, _SAMPLED_TRAINS)).round().astype(int)
    grounds = leg.grounds(wide)
    grades = np.array([grounds["grade"][back - offset :][:cells] for offset in behind[sample]])
    bounds = SpeedBounds.of(train_set, edges, limits, worst)
    if bounds.passable:
        return bounds, grades

    alone = replace(train_set.without_reserve(), members=train_set.without_reserve().members[:1])
    bounds = SpeedBounds.of(alone, edges, limits, {0: grounds[None, back : back + cells]})
    if not bounds.passable:
        raise InputError(
            f"Line {leg.line.name!r}: under the limits that hold for a set of {count}, "
            f"{leg.train.name!r} cannot pass the gradient near "
            f"{edges[1 + np.argmin(bounds.speeds(bounds.ceiling)[1:-1])]:.0f} m. Choose fewer "
            "followers, or a train with more traction and brake."
        )
    warnings.warn(
        f"Line {leg.line.name!r}: the gradients leave {leg.train.name!r} no reserve, so the plan "
        "suits the leader alone and the gaps will open.",
        stacklevel=4,
    )
    return bounds, grades


def retime(
    bounds: SpeedBounds, model: Model, grades: Array, run: Trajectory, duration_s: float
) -> Array:
    """The run's speeds, scaled by one factor to take `duration_s`, or else the least time."""
    along = (run.position_m - run.position_m[0]) / (run.position_m[-1] - run.position_m[0])
    halves, cell_m = np.linspace(0, 1, 2 * len(bounds.edges) - 1), np.diff(bounds.edges[:2]).item()
    wished = np.sqrt(np.interp(halves[::2], along, run.speed_mps**2))
    forces = run.force_n[np.searchsorted(along, halves[1::2]) - 1]
    rolling = forces > -_BRAKING_MPS2 * model.inertia

    def on_time(row: Array) -> Array:
        (slow, fast), best = _SCALES, bounds.speeds(bounds.ceiling)
        for _ in range(22):
            scale = (slow + fast) / 2
            trial = bounds.speeds(_unbraked(model, cell_m, row, rolling, scale * wished))
            if bounds.duration_s(trial) <= duration_s:
                fast, best = scale, trial
            else:
                slow = scale
        return best

    # On hills the trains cannot all coast at once. Whose grade to coast by depends on the line.
    choices = [grades[0]]
    if np.ptp(grades, axis=0).any():
        choices += [grades.mean(axis=0), grades.min(axis=0)]
    return min(map(on_time, choices), key=lambda speeds: _work(model, cell_m, grades, speeds))


def _each_cycle(edges: Array, speeds: Array, cycle_s: float) -> Array:
    """The speed in each cycle, stretched to a whole number of them and to the exact distance."""
    times = passing_times(edges, speeds)
    cycles = max(math.ceil(times[-1] / cycle_s - 1e-3), 2)
    sampled = np.interp(np.linspace(0, times[-1], cycles + 1), times, speeds)
    return sampled * (edges[-1] - edges[0]) / (sampled.sum() * cycle_s)


@kernel
def _unbraked(
    model: Model, cell: float, grades: Array, rolling: NDArray[np.bool_], wished: Array
) -> Array:
    """Where the run does not brake, slow down no faster than the train that rolls best.

    A train that rolls worse makes up for it with a little traction, which costs it little. The
    other way round, the better train would brake away energy that it has paid for.
    """
    speeds = wished.copy()
    for at in range(len(grades) - 1, -1, -1):
        if rolling[at]:
            coasting = entry_speed(model, speeds[at + 1], cell, grades[at], 0.0, 1)
            speeds[at] = min(wished[at], max(coasting, _LEAST_SHARE * wished[at]))
    return speeds


@kernel
def _work(model: Model, cell: float, grades: Array, speeds: Array) -> float:
    """The traction work of all trains together."""
    work = 0.0
    for at in range(len(speeds) - 1):
        rate = (speeds[at + 1] ** 2 - speeds[at] ** 2) / (2 * cell)
        for grade in grades[:, at]:
            work += cell * max(
                force_for(model, midway_speed(speeds[at], speeds[at + 1]), grade, rate), 0.0
            )
    return work
