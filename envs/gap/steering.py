"""From a wanted change of the gap to a motion that the train can drive, cycle by cycle."""

import math

import numpy as np

from ...controllers.tracking.dynamics import Easing, force_limits
from ...controllers.tracking.guidance import speed_ceiling
from ...physics.forces import Model, electrical_force
from ...physics.jit import kernel, lean_kernel, tight_kernel
from ...physics.line import Array
from ...physics.motion import acceleration, force_for
from ...physics.records import Records
from ...physics.track import Track, mean_ground
from .layout import CLOSING_MPS, SPANS, Course, Rules, State, Twin

_BRAKE, _TRACTION = 0, 1
_INSIDE_M = 2.0  # A follower steers this far clear of the window's ends and of the safe distance.
_REAR_M = 4.0  # The controller knows the end of a limit to within this.
_JOINED_M, _JOINED_MPS = 0.01, 0.005  # So near its twin, the rest is the controller's.
# In units of `Rules.response_s`: a long look starts to brake in time, and a short one finishes.
_LOOKS = (0.6, 2.2)
_PER_SPAN = tuple(1 / span for span in SPANS)


@tight_kernel
def drive(
    course: Course, state: State, gap_rate: float, share: float, until: int, motion: Array
) -> tuple[State, bool]:
    """Go on until a cycle, with `share` of the force for `gap_rate` and the rest for the return.

    Returns the state, and whether every rule was kept. Unless it is empty, `motion` is filled in.
    """
    rules, model, twin = course.rules[0], course.models[0], course.twin
    while state.cycle < until:
        row = twin[state.cycle]
        if share == 0 and (state.joined or _is_beside(rules, row, state)):
            for cycle in range(state.cycle + 1, min(until + 1, motion.shape[1])):
                motion[0, cycle], motion[1, cycle] = twin[cycle].position, twin[cycle].speed
            end = twin[until]
            spent_j = state.spent_j + end.spent_j - row.spent_j
            return State(until, end.position, end.speed, twin[until - 1].force, spent_j, True), True
        if state.cycle >= rules.due_cycle:
            return state, False
        state = _next(course, rules, model, state, gap_rate, share)
        if motion.shape[1]:
            motion[0, state.cycle], motion[1, state.cycle] = state.position, state.speed
        if not _is_allowed(course, rules, state):
            return state, False
    return state, True


@lean_kernel
def _is_beside(rules: Rules, row: Twin, state: State) -> bool:
    return (
        abs(row.position - state.position) < _JOINED_M
        and abs(row.speed - state.speed) < _JOINED_MPS
        and abs(row.force - state.force) <= rules.rate_n_per_s * rules.cycle_s
    )


@lean_kernel
def _is_allowed(course: Course, rules: Rules, state: State) -> bool:
    row = course.twin[state.cycle]
    lag = row.position - state.position
    return (
        rules.least_lag - _JOINED_M <= lag <= rules.most_lag + _JOINED_M
        and state.speed <= speed_ceiling(course.ceiling, state.position)
        and state.speed <= safe_speed(row, lag)
    )


@lean_kernel
def _next(
    course: Course, rules: Rules, model: Model, state: State, gap_rate: float, share: float
) -> State:
    row, position, speed = course.twin[state.cycle], state.position, state.speed
    lag, closing, cycle_s = row.position - position, speed - row.speed, rules.cycle_s
    ground = mean_ground(course.track, position, position + speed * cycle_s)
    easing = Easing(rules.rate_n_per_s, rules.lead_s)
    least, most = force_limits(model, course.track, easing, position, speed, ground)
    steady = force_for(model, speed + row.rate * cycle_s / 2, ground, row.rate)
    gain = model.inertia / rules.response_s

    side = _BRAKE if lag > 0 else _TRACTION
    wanted = math.copysign(_approach_mps(rules, row, abs(lag), side), lag)
    force = steady + gain * (wanted - closing)
    force = min(max(force, rules.shield_brake_share * least), rules.shield_traction_share * most)
    if share > 0:
        # An agent never brakes for a gap: that is left to the window and the limits.
        asked = max(steady - gain / 3 * (gap_rate + closing), 0.0)
        far = _approach_mps(rules, row, max(rules.most_lag - _INSIDE_M, 0.0) - lag, _TRACTION)
        near = _approach_mps(rules, row, lag - min(rules.least_lag + _INSIDE_M, 0.0), _BRAKE)
        asked = min(max(asked, steady - gain * (far + closing)), steady + gain * (near - closing))
        asked = min(max(asked, rules.brake_share * least), rules.traction_share * most)
        force += share * (asked - force)

    highest = force_for(model, speed, ground, _highest_rate(course, rules, state))
    force = max(min(force, highest), rules.shield_brake_share * least)
    change = rules.rate_n_per_s * cycle_s
    force = min(max(force, state.force - change, least), state.force + change, most)
    midway = max(speed + acceleration(model, speed, ground, force) * cycle_s / 2, 0.0)
    after = max(speed + acceleration(model, midway, ground, force) * cycle_s, 0.0)
    covered = (speed + after) / 2 * cycle_s
    spent_j = state.spent_j + covered * _drawn(model, midway, force, ground.powered, rules.net)
    return State(state.cycle + 1, position + covered, after, force, spent_j, False)


@lean_kernel
def _approach_mps(rules: Rules, row: Twin, distance: float, side: int) -> float:
    """The highest speed relative to the twin that can be shed within a distance.

    It knows when the twin will need all of its brake or traction, and leave none to shed it with.
    """
    speed = pace = distance / rules.settling_s
    for span in range(1, len(SPANS)):
        speed = min(speed, pace * _PER_SPAN[span] + row.shed[side, span])
    return speed


@lean_kernel
def _highest_rate(course: Course, rules: Rules, state: State) -> float:
    """The acceleration that keeps the limits and the safe distance. Looking ahead rounds it."""
    position, speed, twin = state.position, state.speed, course.twin
    row, here, rate = twin[state.cycle], speed_ceiling(course.aim, position - _REAR_M), np.inf
    lag, closing = row.position - position - _INSIDE_M, speed - row.speed
    for look in _LOOKS:
        cycles = int(look * rules.response_s / rules.cycle_s)
        ahead_s, later = cycles * rules.cycle_s, twin[min(state.cycle + cycles, len(twin) - 1)]
        early_s = ahead_s + rules.response_s
        there = speed_ceiling(course.aim, position + speed * early_s)
        safe = safe_speed(later, lag - max(closing, 0.0) * early_s)
        rate = min(rate, (min(here, there, safe) - speed) / ahead_s)
    return rate


@lean_kernel
def safe_speed(row: Twin, lag: float) -> float:
    """The highest speed at which the safety layer leaves a follower with this lag alone."""
    lags, high = row.safe_lag, len(CLOSING_MPS) - 1
    while high > 1 and lags[high - 1] > lag:
        high -= 1
    along = min((lag - lags[high - 1]) / (lags[high] - lags[high - 1]), 1.0)
    closing = CLOSING_MPS[high - 1] + along * (CLOSING_MPS[high] - CLOSING_MPS[high - 1])
    return max(row.speed + closing, 0.0)


@lean_kernel
def _drawn(model: Model, speed: float, force: float, powered: bool, net: bool) -> float:
    """The objective's energy for each metre."""
    return electrical_force(model, speed, force, powered) if net else max(force, 0.0)


@kernel
def spending_j(models: Records, track: Track, motion: Array, forces: Array, net: bool) -> Array:
    """The objective's energy from the first sample of a motion to each."""
    spent = np.zeros(motion.shape[1])
    for at in range(len(spent) - 1):
        entry, exit_ = motion[0, at], motion[0, at + 1]
        powered, speed = mean_ground(track, entry, exit_).powered, motion[1, at : at + 2].mean()
        drawn = _drawn(models[0], speed, forces[at], powered, net)
        spent[at + 1] = spent[at] + drawn * (exit_ - entry)
    return spent
