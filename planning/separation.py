"""How near the safety layer lets a follower be. The layer and the planners share this one rule.

The train ahead is taken to have braked as hard as it can ever since its last message. The follower
holds its force for a cycle and the lag, waits for its brake to build up, and then has only the
brake that it may count on. Each meets its own gradients, tunnels and neutral sections, and the
worst wind. All the way to a standstill, the margin must stay between them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..physics.braking import braking_distance
from ..physics.forces import (
    LEVEL,
    Body,
    Ground,
    Model,
    adhesion,
    loaded_brake,
    max_brake,
    resistance_slope,
)
from ..physics.jit import kernel, lean_kernel, tight_kernel
from ..physics.line import Array
from ..physics.motion import acceleration, force_for, step_time
from ..physics.records import Record, Records
from ..physics.track import Track, section_index

_STEP_S, _SHORTEST_STEP_S = 1.0, 0.002
_LONGEST_STOP_S = 600.0
# What the steps of the look-ahead may get wrong: a distance, and a share of the braking distance.
_STEPPING_M, _STEPPING_SHARE = 0.5, 0.002


class Allowances(Record):
    """What a follower allows for. Errors and winds are bounds."""

    cycle: float
    lag: float
    """The longest that a command takes to act: dead time and lag."""
    build_up: float
    margin: float
    position_error: float
    speed_error: float
    gust: float
    wind: float
    ahead_length: float
    ahead_emergency: float
    """The rate of that train's emergency brake, to which gradient and resistance add."""
    ahead_hardest: float
    """A deceleration that it may reach on any ground."""
    least_brake: float
    """The force given over the force asked, like the next two."""
    most_brake: float
    most_traction: float
    adhesion: float
    """The least share of a dry rail's, or infinity."""
    heavy: Body
    """The follower when it brakes worst ..."""
    light: Body
    """... and when it pulls hardest."""
    ahead: Body
    """The train ahead when it brakes best."""


class Pair(NamedTuple):
    """A `Separation` as the kernels take it."""

    case: Allowances
    track: Track
    ahead_track: Track
    guaranteed: Array
    model: Model
    ahead_model: Model


class State(NamedTuple):
    """A train's front, in m, and its speed, in m/s."""

    position: float
    speed: float


@dataclass(frozen=True, eq=False)
class Separation:
    """The rule for one follower behind one train. `simulation.bounds.separation` makes it.

    Positions are fronts, as numbers or arrays. The state of the train ahead is that
    of `age_s` earlier, when its newest message was sent.
    """

    cases: Records
    """One `Allowances`."""
    track: Track
    ahead_track: Track
    guaranteed: Array
    """Rows of a speed, and the deceleration that the follower may count on from there up."""
    age_s: float
    models: tuple[Records, Records]
    """`Train.packed` of the follower and of the train ahead."""

    @property
    def pair(self) -> Pair:
        """The two trains and their tracks, as the kernels take them."""
        own, ahead = (models[0] for models in self.models)
        return Pair(self.cases[0], self.track, self.ahead_track, self.guaranteed, own, ahead)

    def room_m(
        self, position_m: ArrayLike, speed_mps: ArrayLike, force_n: ArrayLike,
        ahead_m: ArrayLike, ahead_mps: ArrayLike,
    ) -> Array:  # fmt: skip
        """How much nearer a follower that exerts `force_n` could be. Below zero, the layer acts."""
        columns = position_m, speed_mps, force_n, ahead_m, ahead_mps
        states = np.array(np.broadcast_arrays(*columns), dtype=float)
        rooms = _rooms(self.pair, states.reshape(len(columns), -1), self.age_s)
        return rooms.reshape(states.shape[1:])


@kernel
def _rooms(pair: Pair, states: Array, age: float) -> Array:
    case, rooms = pair.case, np.empty(states.shape[1])
    for at, (position, speed, force, ahead_position, ahead_speed) in enumerate(states.T):
        # A sensor may read high by its error, and the layer then adds that error again.
        own = State(position + 2 * case.position_error, speed + 2 * case.speed_error)
        told = State(ahead_position - case.position_error, ahead_speed - case.speed_error)
        after, _ = react(pair, own, force, force)
        rooms[at] = least_room(pair, own.position, after, force, least_progress(pair, told, age))
    return rooms


@lean_kernel
def least_progress(pair: Pair, told: State, age: float) -> State:
    """The least that the train ahead will have done by the time the follower has reacted."""
    case = pair.case
    ahead = State(told.position - case.position_error, max(told.speed - case.speed_error, 0.0))
    return _brake_ahead(pair, ahead, age + case.cycle + case.lag)


@lean_kernel
def react(pair: Pair, own: State, force: float, command: float) -> tuple[State, float]:
    """The follower after `command` has acted for a cycle and the lag, and its rate meanwhile.

    A lagging brake does no worse than one that holds its force for the lag and then bites fully.
    """
    case, (start, speed) = pair.case, own
    reaction = case.cycle + case.lag
    held = force + case.cycle / reaction * (command - force)
    if case.build_up > 0:
        held = max(held, min(force, 0.0))
    held *= case.most_traction if held > 0 else case.least_brake
    first, last = start - 2 * case.position_error, start + (speed + reaction) * reaction
    ground, rate = ground_range(pair.track, first, last)[0], -np.inf
    for model in (case.heavy, case.light):
        exerted = max(held, -counted_brake(pair, model, speed, ground)) + _push(case, model, speed)
        rate = max(rate, acceleration(model, speed, ground, exerted))
    after = max(speed + rate * reaction, 0.0)
    return State(start + (speed + after) / 2 * reaction, after), rate


@lean_kernel
def least_room(pair: Pair, start: float, own: State, force: float, ahead: State) -> float:
    """The least room while both trains brake to rest.

    Until its brake has built up, the follower has what there was of it in `force`.
    """
    case, waiting = pair.case, pair.case.build_up
    room = barrier(case, ahead.position) - own.position - _relative(pair.model, own, ahead)
    # Behind a harder brake the safe distance grows on the way, so it is checked all the way.
    hard = case.ahead_emergency > 0 or case.ahead_hardest > 0
    for _ in range(int(_LONGEST_STOP_S / _STEP_S)):
        if own.speed == 0 and waiting <= 0:
            return room
        step, most = (min(waiting, _STEP_S), max(-force, 0.0)) if waiting > 0 else (_STEP_S, np.inf)
        own, ahead = _brake_own(pair, own, most, step), _brake_ahead(pair, ahead, step)
        needed = _STEPPING_SHARE * (own.position - start) + hard * _relative(pair.model, own, ahead)
        room, waiting = (
            min(room, barrier(case, ahead.position) - own.position - needed),
            waiting - step,
        )
    return min(room, -1.0)


@lean_kernel
def _relative(model: Model, own: State, ahead: State) -> float:
    """The relative braking distance of Lin et al. 2025, Eq. 20."""
    rate = max(max_brake(model, own.speed, LEVEL), 1.0) / model.inertia
    return max(braking_distance(own.speed, rate, ahead.speed), 0.0)


@lean_kernel
def barrier(case: Allowances, ahead_position: float) -> float:
    """The furthest that a follower's front may come, in m, behind a front at `ahead_position`."""
    return ahead_position - case.ahead_length - case.margin - _STEPPING_M


@lean_kernel
def counted_brake(pair: Pair, body: Body, speed: float, ground: Ground) -> float:
    """The follower's brake that may be counted on, in newtons."""
    case = pair.case
    service = case.least_brake * loaded_brake(pair.model, body, speed, ground)
    rails = case.adhesion * adhesion(speed) * body.weight
    return min(service, guaranteed_rate(pair.guaranteed, speed) * body.inertia, rails)


@lean_kernel
def guaranteed_rate(table: Array, speed: float) -> float:
    """In m/s², from `Train.guaranteed_brake`. Within a step of a lower rate, that rate holds."""
    rate = np.inf
    for row in range(len(table)):
        lowest = speed - table[row, 1] * _STEP_S
        if (row == 0 or table[row, 0] <= speed + _STEP_S) and (
            row == len(table) - 1 or table[row + 1, 0] > lowest
        ):
            rate = min(rate, table[row, 1])
    return rate


@lean_kernel
def _ahead_brake(pair: Pair, speed: float, ground: Ground) -> float:
    case, body = pair.case, pair.case.ahead
    service = case.most_brake * loaded_brake(pair.ahead_model, body, speed, ground)
    force = max(service, case.ahead_emergency * body.inertia)
    if case.ahead_hardest > 0:
        force = max(force, -force_for(body, speed, ground, -case.ahead_hardest))
    return force


@tight_kernel
def _brake_own(pair: Pair, own: State, most: float, duration: float) -> State:
    case, (position, speed) = pair.case, own
    model = case.heavy
    while duration > 0 and (speed > 0 or most < np.inf):
        ground, step = _next_step(pair.track, position, speed, duration)
        force = -min(counted_brake(pair, model, speed, ground), most)
        midway = max(speed + acceleration(model, speed, ground, force) * step / 2, speed / 2)
        force = _push(case, model, midway) - min(counted_brake(pair, model, midway, ground), most)
        position, speed = step_time(model, pair.track, position, speed, force, step)
        duration -= step
    return State(position, speed)


@tight_kernel
def _brake_ahead(pair: Pair, ahead: State, duration: float) -> State:
    case, (position, speed) = pair.case, ahead
    model = case.ahead
    while duration > 0 and speed > 0:
        ground, step = _next_step(pair.ahead_track, position, speed, duration)
        force = -_ahead_brake(pair, speed, ground)
        midway = max(speed + acceleration(model, speed, ground, force) * step / 2, speed / 2)
        force = -_push(case, model, midway) - _ahead_brake(pair, midway, ground)
        position, speed = step_time(model, pair.ahead_track, position, speed, force, step)
        duration -= step
    return State(position, speed)


@lean_kernel
def _next_step(track: Track, position: float, speed: float, left: float) -> tuple[Ground, float]:
    """The brake depends on the ground, so no step spans two sections."""
    at, step = section_index(track, position), min(left, _STEP_S)
    if at + 1 < len(track) and speed > 0:
        step = min(max((track[at + 1].start - position) / speed, _SHORTEST_STEP_S), step)
    return Ground(track[at].grade, track[at].drag, track[at].powered), step


@lean_kernel
def _push(case: Allowances, model: Body, speed: float) -> float:
    """The most force that wind can add or take away."""
    return case.gust * resistance_slope(model, speed + case.gust) + case.wind * model.inertia


@lean_kernel
def ground_range(track: Track, first: float, last: float) -> tuple[Ground, Ground]:
    """The least and the most that a stretch does to slow a train down."""
    at = section_index(track, first)
    low = high = Ground(track[at].grade, track[at].drag, track[at].powered)
    while at + 1 < len(track) and track[at + 1].start <= last:
        at += 1
        grade, drag, powered = track[at].grade, track[at].drag, track[at].powered
        low = Ground(min(low.grade, grade), min(low.drag, drag), low.powered and powered)
        high = Ground(max(high.grade, grade), max(high.drag, drag), high.powered or powered)
    return low, high
