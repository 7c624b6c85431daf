"""The four reward terms of Lin et al. 2025, Eqs. 7 to 12, each times its weight.

Energy is in per cent of the leg's usual energy and comfort in m/s² of change in acceleration. In
the dense form, time is in seconds off the timetable and stop in thousandths of the leg.
"""

from ...physics.forces import INERTIA, TRACTION_EFFICIENCY, WEIGHT, resistance
from ...physics.jit import lean_kernel
from ...physics.line import Array
from .layout import (
    DONE,
    EDGE,
    NET,
    OUTLOOK,
    POSITION,
    REWARD_COMFORT,
    REWARD_ENERGY,
    REWARD_STOP,
    REWARD_TIME,
    RISE,
    SCHEDULED,
    SLACK,
    SPARSE,
    SPEED,
    STAGE,
    TIME,
    USUAL_ENERGY,
    USUAL_SPEED,
    WEIGHTS,
    Course,
)
from .reference import coasting_speed

# The paper's tolerances, and our values for the constants that it leaves open.
_STOP_TOLERANCE_M, _TIME_TOLERANCE_S = 0.3, 5.0
_BONUS, _PENALTY = 50.0, -50.0


@lean_kernel
def mean_speed_needed(course: Course, train: Array) -> float:
    distance = course.cells[-1, EDGE] - train[POSITION]
    needed = distance / max(train[SCHEDULED] - train[TIME], 1e-3)
    return min(needed, 3 * course.rules[USUAL_SPEED])


@lean_kernel
def energy_outlook(course: Course, train: Array) -> float:
    """A rough guess of the energy still to be spent: the cheaper of cruising at the mean speed
    still needed, and of leaping to the speed from which coasting arrives on time.

    Charging its changes leaves a trip's sum as it is, up to a constant (Ng et al. 1999). But speed
    and height then count as stored, and energy or time is charged in the step that wastes it.
    """
    if train[DONE]:
        return 0.0
    model, stage, needed = course.model, int(train[STAGE]), mean_speed_needed(course, train)
    drag = resistance(model, needed, 0.0) * (course.cells[-1, EDGE] - train[POSITION])
    cruising = drag + model[WEIGHT] * course.stages[stage, RISE] + model[INERTIA] * needed**2 / 2
    leaping = (
        model[INERTIA] * coasting_speed(course, stage, train[SCHEDULED] - train[TIME]) ** 2 / 2
    )
    work = max(min(cruising, leaping) - model[INERTIA] * train[SPEED] ** 2 / 2, 0.0)
    return work / (model[TRACTION_EFFICIENCY] if course.rules[NET] else 1.0)


@lean_kernel
def score(course: Course, train: Array, spent_j: float, jolt: float) -> float:
    """Note each term of the stage that the train has just driven, and return their sum."""
    rules = course.rules
    stop = time = 0.0
    if train[DONE]:
        missed_m = abs(course.cells[-1, EDGE] - train[POSITION])
        off_s = abs(train[TIME] - train[SCHEDULED])
        if rules[SPARSE]:
            stop, time = _within(missed_m, _STOP_TOLERANCE_M), _within(off_s, _TIME_TOLERANCE_S)
        else:
            stop = -1000 * missed_m / (course.cells[-1, EDGE] - course.cells[0, EDGE])
            # Giving up must not be a way out of being late.
            time = -max(off_s, -train[SLACK])
    if not rules[SPARSE]:
        outlook = energy_outlook(course, train)
        spent_j += outlook - train[OUTLOOK]
        train[OUTLOOK] = outlook
    train[REWARD_STOP] = rules[WEIGHTS] * stop
    train[REWARD_TIME] = rules[WEIGHTS + 1] * time
    train[REWARD_COMFORT] = rules[WEIGHTS + 2] * -abs(jolt)
    train[REWARD_ENERGY] = rules[WEIGHTS + 3] * -100 * spent_j / rules[USUAL_ENERGY]
    return train[REWARD_STOP] + train[REWARD_TIME] + train[REWARD_COMFORT] + train[REWARD_ENERGY]


@lean_kernel
def _within(error: float, tolerance: float) -> float:
    """Eqs. 8 and 9: the full bonus within a tenth of the tolerance."""
    if error > tolerance:
        return _PENALTY
    return _BONUS * min(0.1 * tolerance / max(error, 1e-12), 1.0)
