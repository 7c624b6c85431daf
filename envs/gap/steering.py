"""From a wanted change of the gap to a motion that the train can drive, cycle by cycle."""

import math

import numpy as np

from ...controllers.tracking.dynamics import Easing, force_limits
from ...controllers.tracking.guidance import speed_ceiling
from ...physics.forces import Model, electrical_force
from ...physics.jit import lean_kernel, tight_kernel
from ...physics.line import Array
from ...physics.motion import force_for, step_on
from ...physics.track import mean_ground
from .layout import CLOSING_MPS, SPANS, GapRules, GapState, GapTables, ReferenceCycle

_BRAKE, _TRACTION = 0, 1
_INSIDE_M = 2.0  # A follower steers this far clear of the window's ends and of the safe distance.
_REAR_M = 4.0  # The controller knows the end of a limit to within this.
_JOINED_M, _JOINED_MPS = 0.01, 0.005  # So near its reference, the rest is the controller's.
# In units of `GapRules.response_s`: a long look starts to brake in time, and a short one finishes.
_LOOKS = (0.6, 2.2)
_PER_SPAN = tuple(1 / span for span in SPANS)


@tight_kernel
def drive(
    tables: GapTables, state: GapState, gap_rate: float, share: float, until: int, motion: Array
) -> tuple[GapState, bool]:
    """Go on until a cycle, with `share` of the force for `gap_rate` and the rest for the return.

    Returns the state, and whether every rule was kept. Unless it is empty, `motion` is filled in.
    """
    rules, model, reference = tables.rules[0], tables.models[0], tables.reference
    while state.cycle < until:
        row = reference[state.cycle]
        if share == 0 and (state.joined or _is_beside(rules, row, state)):
            for cycle in range(state.cycle + 1, min(until + 1, motion.shape[1])):
                motion[0, cycle], motion[1, cycle] = (
                    reference[cycle].position,
                    reference[cycle].speed,
                )
            end = reference[until]
            spent_j = state.spent_j + end.spent_j - row.spent_j
            return GapState(
                until, end.position, end.speed, reference[until - 1].force, spent_j, True
            ), True
        if state.cycle >= rules.due_cycle:
            return state, False
        state = _next(tables, rules, model, state, gap_rate, share)
        if motion.shape[1]:
            motion[0, state.cycle], motion[1, state.cycle] = state.position, state.speed
        if not _is_allowed(tables, rules, state):
            return state, False
    return state, True


@lean_kernel
def _is_beside(rules: GapRules, row: ReferenceCycle, state: GapState) -> bool:
    return (
        abs(row.position - state.position) < _JOINED_M
        and abs(row.speed - state.speed) < _JOINED_MPS
        and abs(row.force - state.force) <= rules.rate_n_per_s * rules.cycle_s
    )


@lean_kernel
def _is_allowed(tables: GapTables, rules: GapRules, state: GapState) -> bool:
    row = tables.reference[state.cycle]
    offset = row.position - state.position
    return (
        rules.least_offset - _JOINED_M <= offset <= rules.most_offset + _JOINED_M
        and state.speed <= speed_ceiling(tables.permitted, state.position)
        and state.speed <= safe_speed(row, offset)
    )


@lean_kernel
def _next(
    tables: GapTables, rules: GapRules, model: Model, state: GapState, gap_rate: float, share: float
) -> GapState:
    row, position, speed = tables.reference[state.cycle], state.position, state.speed
    offset, closing, cycle_s = row.position - position, speed - row.speed, rules.cycle_s
    ground = mean_ground(tables.track, position, position + speed * cycle_s)
    easing = Easing(rules.rate_n_per_s, rules.lead_s)
    least, most = force_limits(model, tables.track, easing, position, speed, ground)
    steady = force_for(model, speed + row.rate * cycle_s / 2, ground, row.rate)
    gain = model.inertia / rules.response_s

    side = _BRAKE if offset > 0 else _TRACTION
    wanted = math.copysign(_approach_mps(rules, row, abs(offset), side), offset)
    force = steady + gain * (wanted - closing)
    force = min(max(force, rules.shield_brake_share * least), rules.shield_traction_share * most)
    if share > 0:
        # An agent never brakes for a gap: that is left to the window and the limits.
        asked = max(steady - gain / 3 * (gap_rate + closing), 0.0)
        far = _approach_mps(rules, row, max(rules.most_offset - _INSIDE_M, 0.0) - offset, _TRACTION)
        near = _approach_mps(rules, row, offset - min(rules.least_offset + _INSIDE_M, 0.0), _BRAKE)
        asked = min(max(asked, steady - gain * (far + closing)), steady + gain * (near - closing))
        asked = min(max(asked, rules.brake_share * least), rules.traction_share * most)
        force += share * (asked - force)

    highest = force_for(model, speed, ground, _highest_rate(tables, rules, state))
    force = max(min(force, highest), rules.shield_brake_share * least)
    change = rules.rate_n_per_s * cycle_s
    force = min(max(force, state.force - change, least), state.force + change, most)
    reached, after = step_on(model, ground, position, speed, force, cycle_s)
    drawn = _drawn(model, (speed + after) / 2, force, ground.powered, rules.net)
    spent_j = state.spent_j + (reached - position) * drawn
    return GapState(state.cycle + 1, reached, after, force, spent_j, False)


@lean_kernel
def _approach_mps(rules: GapRules, row: ReferenceCycle, distance: float, side: int) -> float:
    """The highest speed relative to the reference that can be shed within a distance.

    It knows when the reference will need all of its brake or traction, and leave none to spare.
    """
    speed = pace = distance / rules.settling_s
    for span in range(1, len(SPANS)):
        speed = min(speed, pace * _PER_SPAN[span] + row.shed[side, span])
    return speed


@lean_kernel
def _highest_rate(tables: GapTables, rules: GapRules, state: GapState) -> float:
    """The acceleration that keeps the limits and the safe distance. Looking ahead rounds it."""
    position, speed, reference = state.position, state.speed, tables.reference
    row, here, rate = reference[state.cycle], speed_ceiling(tables.aim, position - _REAR_M), np.inf
    offset, closing = row.position - position - _INSIDE_M, speed - row.speed
    for look in _LOOKS:
        cycles = int(look * rules.response_s / rules.cycle_s)
        ahead_s, later = (
            cycles * rules.cycle_s,
            reference[min(state.cycle + cycles, len(reference) - 1)],
        )
        early_s = ahead_s + rules.response_s
        there = speed_ceiling(tables.aim, position + speed * early_s)
        safe = safe_speed(later, offset - max(closing, 0.0) * early_s)
        rate = min(rate, (min(here, there, safe) - speed) / ahead_s)
    return rate


@lean_kernel
def safe_speed(row: ReferenceCycle, offset: float) -> float:
    """The highest speed at which the safety layer leaves a follower with this offset alone."""
    offsets, high = row.safe_offset, len(CLOSING_MPS) - 1
    while high > 1 and offsets[high - 1] > offset:
        high -= 1
    along = min((offset - offsets[high - 1]) / (offsets[high] - offsets[high - 1]), 1.0)
    closing = CLOSING_MPS[high - 1] + along * (CLOSING_MPS[high] - CLOSING_MPS[high - 1])
    return max(row.speed + closing, 0.0)


@lean_kernel
def _drawn(model: Model, speed: float, force: float, powered: bool, net: bool) -> float:
    """The objective's energy for each metre."""
    return electrical_force(model, speed, force, powered) if net else max(force, 0.0)
