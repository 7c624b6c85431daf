"""The swarm's search for a force sequence (He et al. 2025, Eqs. 17 and 38 to 42).

A particle holds, for the end of each step, the force beyond the target's own. In between, that
surplus changes at a steady rate, so the wheel force has no jumps.
"""

from typing import NamedTuple

import numpy as np

from ...physics.forces import Model
from ...physics.jit import kernel
from ...physics.line import Array
from ...physics.motion import acceleration
from ...physics.track import mean_grade
from ...planning.spacing import wanted_gap
from .adaptive_model import corrected
from .guidance import CEILING, DEMAND, FORCE, LEAST, MOST, POSITION, SPEED
from .swarm import fly

# A table of stages has a row for each step. These columns hold at the step's end ...
PLACE, PACE, LIMIT, BASE, LOWEST, HIGHEST, REAR, AHEAD_PACE, BEHIND_PLACE, BEHIND_PACE = range(10)
# ... and these over the whole step. GAIN is the target's gain in speed, and BOW the distance that
# it covers beyond that of an even acceleration.
MEAN_FORCE, MEAN_LOWEST, MEAN_HIGHEST, GRADE, GAIN, BOW = range(10, 16)

_MOST_PULL_M, _MOST_PULL_MPS = 0.5, 0.05  # A train far behind must not hold up the rest.
_GAP_TOLERANCE_M = 0.5  # The wanted gap is also the least: a train at its place is not at fault.
_OVERSPEED_S = 10.0  # 1 m/s over the limit costs as much as this many metres inside the least gap.


class Problem(NamedTuple):
    """One train's choice. It starts from a `command` with a `surplus`, of which `exerted` acts."""

    model: Model
    correction: Array
    terms: Array
    stages: Array
    ramp: Array
    position: float
    speed: float
    exerted: float
    surplus: float
    command: float
    step: float
    max_change: float
    position_weight: float
    speed_weight: float
    comfort_weight: float
    behind_weight: float
    breach_weight: float


def ramp_response(cycles: int, response: float) -> Array:
    """How a step's ramp of the surplus reaches the wheels, cycle by cycle and through the lag.

    The columns multiply the surplus exerted at the start, and that commanded at the start and at
    the end. The rows give the mean, its lead over an even force, and what is exerted at the end.
    """
    exerted, rows = np.array([1.0, 0.0, 0.0]), []
    for along in np.arange(1, cycles + 1) / cycles:
        exerted = exerted + response * (np.array([0.0, 1 - along, along]) - exerted)
        rows.append(exerted)
    early = 0.5 - (np.arange(cycles) + 0.5) / cycles
    return np.array([np.mean(rows, axis=0), early @ rows / cycles, exerted])


@kernel
def tabulate(
    target: Array, rear: Array, behind: Array, track: Array, terms: Array,
    length: float, cycle: float, cycles: int, steps: int,
) -> Array:  # fmt: skip
    """The stages, from the target, the rear of the train ahead and the train behind, by cycle."""
    stages = np.zeros((steps, 16))
    for step in range(steps):
        stage, first, last = stages[step], step * cycles, (step + 1) * cycles
        place, pace = target[POSITION, last], target[SPEED, last]
        stage[PLACE], stage[PACE], stage[LIMIT] = place, pace, max(target[CEILING, last], pace)
        stage[BASE] = target[DEMAND, last - 1]
        stage[LOWEST], stage[HIGHEST] = target[LEAST, last - 1], target[MOST, last - 1]
        stage[REAR], stage[AHEAD_PACE] = rear[0, last], rear[1, last]
        # Eq. 21, with the gap for equal speeds: a braking distance turns 1 cm/s into a metre.
        gap = wanted_gap(terms, behind[1, last], behind[1, last])
        pull = behind[0, last] + length + gap - place
        stage[BEHIND_PLACE] = place + min(max(pull, -_MOST_PULL_M), _MOST_PULL_M)
        stage[BEHIND_PACE] = min(max(behind[1, last], pace - _MOST_PULL_MPS), pace + _MOST_PULL_MPS)
        for at in range(first, last):
            least, most = target[LEAST, at], target[MOST, at]
            stage[MEAN_FORCE] += min(max(target[FORCE, at], least), most) / cycles
            stage[MEAN_LOWEST] += least / cycles
            stage[MEAN_HIGHEST] += most / cycles
            stage[BOW] += (target[SPEED, at] + target[SPEED, at + 1]) / 2 * cycle
        stage[BOW] -= (target[SPEED, first] + pace) / 2 * cycle * cycles
        stage[GRADE] = mean_grade(track, target[POSITION, first], place)
        stage[GAIN] = pace - target[SPEED, first]
    return stages


@kernel
def price(problem: Problem, places: Array) -> Array:
    """Eq. 17 for each particle, after moving it within the force and rate limits (Eqs. 6 and 40).

    The limits on speed and gap (Eqs. 7 and 8) are penalties, so a train that starts outside them
    still has a best way back.
    """
    model, correction, terms, stages, ramp = problem[:5]
    step, inertia, change = problem.step, model.inertia, problem.max_change
    costs = np.zeros(len(places))
    for particle in range(len(places)):
        position, speed, exerted = problem.position, problem.speed, problem.exerted
        before, command, cost = problem.surplus, problem.command, 0.0
        for at in range(len(stages)):
            wanted = stages[at, BASE] + places[particle, at]
            wanted = min(max(wanted, stages[at, LOWEST]), stages[at, HIGHEST])
            command = min(max(wanted, command - change), command + change)
            places[particle, at] = surplus = command - stages[at, BASE]
            mean = ramp[0, 0] * exerted + ramp[0, 1] * before + ramp[0, 2] * surplus
            lead = ramp[1, 0] * exerted + ramp[1, 1] * before + ramp[1, 2] * surplus
            exerted = ramp[2, 0] * exerted + ramp[2, 1] * before + ramp[2, 2] * surplus
            force = stages[at, MEAN_FORCE] + mean
            force = min(max(force, stages[at, MEAN_LOWEST]), stages[at, MEAN_HIGHEST])
            jerk = (surplus - before) / (inertia * step)

            rate = acceleration(model, speed + stages[at, GAIN] / 2, stages[at, GRADE], force)
            after = speed + rate * step
            covered = (speed + after) / 2 * step + stages[at, BOW] + lead / inertia * step**2
            covered += corrected(correction, 0, position, speed, force)
            after += corrected(correction, 1, position, speed, force)
            if after < 0:  # It stops within the step.
                covered, after = speed * speed * step / (2 * (speed - after)), 0.0
            position, speed, before = position + max(covered, 0.0), after, surplus

            off = (position - stages[at, PLACE]) ** 2
            off += problem.behind_weight * (position - stages[at, BEHIND_PLACE]) ** 2
            fast = (speed - stages[at, PACE]) ** 2
            fast += problem.behind_weight * (speed - stages[at, BEHIND_PACE]) ** 2
            inside = position + wanted_gap(terms, speed, stages[at, AHEAD_PACE]) - stages[at, REAR]
            breach = max(inside - _GAP_TOLERANCE_M, 0.0) ** 2
            breach += max(_OVERSPEED_S * (speed - stages[at, LIMIT]), 0.0) ** 2
            cost += problem.position_weight * off + problem.speed_weight * fast
            cost += problem.comfort_weight * jerk * jerk + problem.breach_weight * breach
        costs[particle] = cost
    return costs


@kernel
def search(
    problem: Problem, places: Array, inertias: Array,
    own_pull: float, swarm_pull: float, draws: Array, top_speed: float,
) -> Array:  # fmt: skip
    """The best sequence that a swarm finds from `places`, with one iteration for each inertia."""
    velocities = np.zeros_like(places)
    own_cost = price(problem, places)
    own_best = places.copy()
    for at, inertia in enumerate(inertias):
        pulls = draws[at]
        fly(places, velocities, own_best, own_cost, inertia, own_pull, swarm_pull, pulls, top_speed)
        costs = price(problem, places)
        for particle, cost in enumerate(costs):
            if cost < own_cost[particle]:
                own_cost[particle] = cost
                for axis in range(places.shape[1]):
                    own_best[particle, axis] = places[particle, axis]
    return own_best[own_cost.argmin()]
