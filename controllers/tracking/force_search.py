"""The swarm's search for a force sequence (He et al. 2025, Eqs. 17 and 38 to 42).

A particle holds, for the end of each step, the force beyond the target's own. In between, that
surplus changes at a steady rate, so the wheel force has no jumps.

Where this departs from the paper, or the paper is silent:
- The comfort term prices the jerk of the surplus, so that a plan from rest to rest can be followed.
- There is one search a second, as published, within the 0.2 s cycle of real equipment.
- The train behind has a quarter of the weights of the train ahead. Its pull is capped at 0.5 m and
  0.05 m/s, and uses the gap for equal speeds. The leader ignores it, as section 2 says and Eq. 21
  does not.
- Speed limit and safe distance are penalties at the end of each step, so a follower that closes up
  runs a few metres inside that distance.
- The swarm starts around the last answer and the feed-forward. A particle moves by at most 0.5 m/s²
  in an iteration.
"""

from typing import NamedTuple

import numpy as np

from ...physics.forces import Model
from ...physics.jit import kernel
from ...physics.line import Array
from ...physics.motion import acceleration
from ...physics.records import Records
from ...physics.track import GroundRecord, mean_ground
from ...planning.spacing import GapTerms, wanted_gap
from .adaptive_model import corrected
from .swarm import fly

_MOST_PULL_M, _MOST_PULL_MPS = 0.5, 0.05  # A train far behind must not hold up the rest.
_GAP_TOLERANCE_M = 0.5  # The wanted gap is also the least: a train at its place is not at fault.
_OVERSPEED_S = 10.0  # 1 m/s over the limit costs as much as this many metres inside the least gap.


class ForceStep(GroundRecord):
    """One step. Ground, means, `gain` and `bow` hold over all of it, the rest at its end."""

    place: float
    pace: float
    limit: float
    demand: float
    lowest: float
    highest: float
    rear: float
    ahead_pace: float
    behind_place: float
    behind_pace: float
    mean_force: float
    mean_lowest: float
    mean_highest: float
    gain: float
    """The target's gain in speed."""
    bow: float
    """The distance that the target covers beyond that of an even acceleration."""


class ForceProblem(NamedTuple):
    """One train's choice. It starts from a `command` with a `surplus`, of which `exerted` acts."""

    model: Model
    correction: Array
    terms: GapTerms
    stages: Records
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
    stages: Records, target: Records, rear: Array, behind: Array, track: Array, terms: GapTerms,
    length: float, cycle: float, cycles: int,
) -> None:  # fmt: skip
    """Fill the stages from the target, the rear of the train ahead and the train behind."""
    for step, stage in enumerate(stages):
        first, last = step * cycles, (step + 1) * cycles
        place, pace = target[last].position, target[last].speed
        stage.place, stage.pace, stage.limit = place, pace, max(target[last].ceiling, pace)
        stage.demand = target[last - 1].demand
        stage.lowest, stage.highest = target[last - 1].least, target[last - 1].most
        stage.rear, stage.ahead_pace = rear[0, last], rear[1, last]
        # Eq. 21, with the gap for equal speeds: a braking distance turns 1 cm/s into a metre.
        gap = wanted_gap(terms, behind[1, last], behind[1, last])
        pull = behind[0, last] + length + gap - place
        stage.behind_place = place + min(max(pull, -_MOST_PULL_M), _MOST_PULL_M)
        stage.behind_pace = min(max(behind[1, last], pace - _MOST_PULL_MPS), pace + _MOST_PULL_MPS)
        for at in range(first, last):
            least, most = target[at].least, target[at].most
            stage.mean_force += min(max(target[at].force, least), most) / cycles
            stage.mean_lowest += least / cycles
            stage.mean_highest += most / cycles
            stage.bow += (target[at].speed + target[at + 1].speed) / 2 * cycle
        stage.bow -= (target[first].speed + pace) / 2 * cycle * cycles
        stage.grade, stage.drag, stage.powered = mean_ground(track, target[first].position, place)
        stage.gain = pace - target[first].speed


@kernel
def price(problem: ForceProblem, places: Array) -> Array:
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
        for at, stage in enumerate(stages):
            wanted = stage.demand + places[particle, at]
            wanted = min(max(wanted, stage.lowest), stage.highest)
            command = min(max(wanted, command - change), command + change)
            places[particle, at] = surplus = command - stage.demand
            mean = ramp[0, 0] * exerted + ramp[0, 1] * before + ramp[0, 2] * surplus
            lead = ramp[1, 0] * exerted + ramp[1, 1] * before + ramp[1, 2] * surplus
            exerted = ramp[2, 0] * exerted + ramp[2, 1] * before + ramp[2, 2] * surplus
            force = stage.mean_force + mean
            force = min(max(force, stage.mean_lowest), stage.mean_highest)
            jerk = (surplus - before) / (inertia * step)

            rate = acceleration(model, speed + stage.gain / 2, stage, force)
            after = speed + rate * step
            covered = (speed + after) / 2 * step + stage.bow + lead / inertia * step**2
            covered += corrected(correction, 0, position, speed, force)
            after += corrected(correction, 1, position, speed, force)
            if after < 0:  # It stops within the step.
                covered, after = speed * speed * step / (2 * (speed - after)), 0.0
            position, speed, before = position + max(covered, 0.0), after, surplus

            off = (position - stage.place) ** 2
            off += problem.behind_weight * (position - stage.behind_place) ** 2
            fast = (speed - stage.pace) ** 2
            fast += problem.behind_weight * (speed - stage.behind_pace) ** 2
            inside = position + wanted_gap(terms, speed, stage.ahead_pace) - stage.rear
            breach = max(inside - _GAP_TOLERANCE_M, 0.0) ** 2
            breach += max(_OVERSPEED_S * (speed - stage.limit), 0.0) ** 2
            cost += problem.position_weight * off + problem.speed_weight * fast
            cost += problem.comfort_weight * jerk * jerk + problem.breach_weight * breach
        costs[particle] = cost
    return costs


@kernel
def search(
    problem: ForceProblem, places: Array, inertias: Array,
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
