"""A leg as a whole set meets it, and a run re-timed to fit it. Speeds are against distance."""

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..physics import InputError, Leg, Trajectory
from ..physics.braking import braking_curve
from ..physics.forces import GRAVITY, Model
from ..physics.jit import kernel
from ..physics.line import Array
from ..physics.motion import acceleration, force_for, midway_speed, step_distance
from ..physics.track import head_at
from .envelope import lowest_limits, speed_allowance_mps
from .settings import ConvoySettings

_SCALES = (0.1, 4.0)
_BRAKING_MPS2 = 0.002  # Less brake than this is an optimiser's rounding.
_LEAST_SHARE = 0.8  # Of the run's speed: the most that is given up to avoid braking.
_CRAWL_MPS = 0.3  # Where a run all but stalls, the plan keeps rolling.
_SAMPLED_TRAINS = 12


@dataclass(frozen=True, eq=False)
class Course:
    """Equal cells along the leader's way, each standing for the track under all the trains."""

    edges: Array
    ceiling: Array
    uphill: Array
    """The steepest grade that any train is on."""
    grades: Array
    """One row for each train, or for an even sample of a long set."""
    slowest: Model
    freest: Model
    level: float
    """The share of its traction that the slowest train may use."""

    @property
    def cell_m(self) -> float:
        return float(self.edges[1] - self.edges[0])

    def speeds(self, wished: Array) -> Array:
        """As near to `wished` as all trains can go. A zero short of the stop is a stall."""
        highest = np.minimum(self.ceiling, np.maximum(wished, _CRAWL_MPS))
        return _accelerate(self.slowest, self.cell_m, self.uphill, highest, self.level)

    @property
    def passable(self) -> bool:
        return bool(self.speeds(self.ceiling)[1:-1].all())


def survey(leg: Leg, settings: ConvoySettings, window_s: float) -> Course:
    """The course for a plan whose speed will be averaged over `window_s`."""
    from scipy.ndimage import minimum_filter1d

    disturbance, reserve = settings.disturbance, settings.reserve
    cells = max(math.ceil(leg.length_m / 5), 1000)
    edges, cell_m = np.linspace(leg.start_m, leg.end_m, cells + 1), leg.length_m / cells
    top = float(leg.limit(edges).max())
    pitch_m = leg.train.length_m + float(settings.spacing.wanted_m(top, top))
    # The averaging, and a train's need to act ahead of its lag, smear each place over this much.
    blur = math.ceil(
        (top * (window_s / 2 + disturbance.lag_s + 2 * settings.cycle_s) + 10) / cell_m
    )
    places = np.linspace(0, settings.followers, min(settings.trains, _SAMPLED_TRAINS))
    behind = np.ceil(places * pitch_m / cell_m).astype(int)
    back = behind[-1] + blur
    wide = leg.start_m + cell_m * np.arange(-back, cells + blur + 1)

    def least(values: Array) -> Array:
        size = back + blur + 1
        return minimum_filter1d(values, size)[size // 2 :][:cells]

    grades = np.diff(head_at(leg.track, wide)) / cell_m
    limits = least(lowest_limits(leg, wide))
    limits = np.maximum(limits - 2 * speed_allowance_mps(settings) - 0.02, limits / 2)
    wind = disturbance.push_mps2 * leg.train.rotating_mass_factor / GRAVITY
    spare = 1 - disturbance.mass_spread  # An uncertain train needs more room for feedback.
    slowest, freest = (disturbance.varied(leg.train, 1, drag).model for drag in (1, -1))
    course = Course(
        edges,
        braking_curve(freest, edges, least(grades) - wind, limits, spare * (1 - reserve.brake)),
        wind - least(-grades),
        np.array([grades[back - offset :][:cells] for offset in behind]),
        slowest,
        freest,
        spare * (1 - reserve.traction),
    )
    if course.passable:
        return course

    own, model = course.grades[0], leg.train.model
    ceiling = braking_curve(model, edges, own, limits, 1.0)
    alone = replace(course, ceiling=ceiling, uphill=own, slowest=model, level=1.0)
    if not alone.passable:
        raise InputError(
            f"Line {leg.line.name!r}: under the limits that hold for a set of {settings.trains}, "
            f"{leg.train.name!r} cannot pass the gradient near "
            f"{edges[1 + np.argmin(alone.speeds(ceiling)[1:-1])]:.0f} m. Choose fewer followers, "
            "or a train with more traction and brake."
        )
    warnings.warn(
        f"Line {leg.line.name!r}: the gradients leave {leg.train.name!r} no reserve, so the plan "
        "suits the leader alone and the gaps will open.",
        stacklevel=3,
    )
    return alone


def retime(course: Course, run: Trajectory, duration_s: float) -> Array:
    """The run's speeds, scaled by one factor to take `duration_s`, or else the least time."""
    along = (run.position_m - run.position_m[0]) / (run.position_m[-1] - run.position_m[0])
    halves = np.linspace(0, 1, 2 * len(course.edges) - 1)
    wished = np.sqrt(np.interp(halves[::2], along, run.speed_mps**2))
    forces = run.force_n[np.searchsorted(along, halves[1::2]) - 1]
    rolling = forces > -_BRAKING_MPS2 * course.freest.inertia

    def on_time(grades: Array) -> Array:
        (slow, fast), best = _SCALES, course.speeds(course.ceiling)
        for _ in range(22):
            scale = (slow + fast) / 2
            trial = course.speeds(
                _unbraked(course.freest, course.cell_m, grades, rolling, scale * wished)
            )
            if trial[1:-1].all() and passing_times(course.edges, trial)[-1] <= duration_s:
                fast, best = scale, trial
            else:
                slow = scale
        return best

    # On hills the trains cannot all coast at once. Whose grade to coast by depends on the line.
    choices = [course.grades[0]]
    if np.ptp(course.grades, axis=0).any():
        choices += [course.grades.mean(axis=0), course.grades.min(axis=0)]
    return min(
        map(on_time, choices),
        key=lambda speeds: _work(course.freest, course.cell_m, course.grades, speeds),
    )


def passing_times(edges: Array, speeds: Array) -> Array:
    return np.append(0.0, np.cumsum(2 * np.diff(edges) / (speeds[1:] + speeds[:-1])))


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
            exit_ = speeds[at + 1]
            squared = exit_**2 - 2 * cell * acceleration(model, exit_, grades[at], 0.0)
            speeds[at] = min(
                wished[at], max(math.sqrt(max(squared, 0.0)), _LEAST_SHARE * wished[at])
            )
    return speeds


@kernel
def _accelerate(model: Model, cell: float, grades: Array, highest: Array, level: float) -> Array:
    speeds = np.zeros(len(highest))
    for at in range(len(grades)):
        reached = step_distance(model, speeds[at], level, cell, grades[at], np.inf)[0]
        speeds[at + 1] = min(reached, highest[at + 1])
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
