"""Protection's check of a command, by stepping both trains' braking: see `planning.separation`.

It is slower than `lookup`, and closer on gradients. A `Convoy` uses it, as its planners do.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ..physics import Leg
from ..physics.forces import loaded_brake
from ..physics.jit import lean_kernel, pasted_kernel, tight_kernel
from ..physics.line import Array
from ..physics.records import Records
from ..physics.track import ground_at
from ..planning.separation import (
    Pair,
    State,
    barrier,
    counted_brake,
    least_progress,
    least_room,
    react,
)
from .bounds import separation
from .cab import Cabs, Cause, track_of
from .envelope import speed_ceiling
from .settings import Settings

_BRAKE_SHARE = 0.99  # For what the cells of the speed ceiling may get wrong.
_ADVICE_M, _ADVICE_S = 2.0, 0.2  # The advised speed keeps this much in hand.
# A train expects the radio to be as late as it lately was, and forgets that by this much a second.
_OLDEST_USUAL_S, _FORGETTING = 6.0, 0.004


class Integration(NamedTuple):
    """The rule of each train of a set, behind the one before it."""

    cases: Records
    """[train] of `Allowances`."""
    guaranteed: Array
    """All trains' tables, one below the other ..."""
    ceilings: Array
    """... and their speed ceilings, side by side."""
    spans: Records
    """[train, 4]: where its part of each of the two begins and ends."""
    advised: float
    """The room that the advised speed keeps in hand, in metres."""


class Situation(NamedTuple):
    """The worst of a train's state, and of the one ahead when this one has reacted."""

    own: State
    ahead: State
    pending: float
    full_brake: float


def integration_of(
    legs: Sequence[Leg], settings: Settings, reach: Sequence[float], advised_m: float
) -> Integration:
    """For trains that stay between the two positions of `reach`."""
    rule = cache(lambda leg, ahead: separation(leg, ahead, settings))
    rules = [rule(leg, legs[max(index - 1, 0)]) for index, leg in enumerate(legs)]
    tables = {leg: each.guaranteed for leg, each in zip(legs, rules, strict=True)}
    first_m, last_m = reach
    ceilings = [speed_ceiling(leg, settings, first_m, last_m, _BRAKE_SHARE, 0.0) for leg in tables]
    rows = np.cumsum([0, *map(len, tables.values())])
    columns = np.cumsum([0, *(each.shape[1] for each in ceilings)])
    spans = {leg: (*rows[at : at + 2], *columns[at : at + 2]) for at, leg in enumerate(tables)}
    return Integration(
        np.concatenate([each.cases for each in rules]),
        np.concatenate(list(tables.values())),
        np.hstack(ceilings),
        np.array([spans[leg] for leg in legs]),
        float(advised_m),
    )


def advised_room_m(speed_mps: Array) -> Array:
    """With less `Separation.room_m` than this, protection advises a follower to slow down."""
    return _ADVICE_M + _ADVICE_S * speed_mps


@tight_kernel
def situation_of(
    cabs: Cabs, stepped: Integration, world: int, train: int, pending: float
) -> Situation:
    """All that does not depend on the command."""
    cab, pair = cabs.trains[world, train], _pair(cabs, stepped, world, train)
    case, heard = pair.case, cab.heard
    speed = max(cab.speed + cab.speed_error + case.speed_error, 0.0)
    own = State(cab.position + cab.position_error + case.position_error, speed)
    told, age = State(np.inf, 0.0), _age(cabs, world, train)
    if cab.ahead >= 0:
        told = State(heard.position - heard.position_error, heard.speed - heard.speed_error)
    cab.usual_age = max(min(age, _OLDEST_USUAL_S), cab.usual_age - _FORGETTING * case.cycle)
    brake = loaded_brake(pair.model, case.heavy, cab.speed, ground_at(pair.track, cab.position))
    return Situation(own, least_progress(pair, told, age), pending, -brake)


@tight_kernel
def check(
    cabs: Cabs, stepped: Integration, world: int, train: int, situation: Situation,
    command: float, advising: bool,
) -> int:  # fmt: skip
    """The `Cause` that forbids a command, or `Cause.NONE`. If `advising`, it sets `Cab.advice`."""
    cab, pair = cabs.trains[world, train], _pair(cabs, stepped, world, train)
    case, (own, ahead, pending, _) = pair.case, situation
    after, rate = react(pair, own, pending, command)
    legal, room = True, np.inf
    if after.speed == 0 and own.speed == 0:  # Standing still makes nothing worse.
        room = max(barrier(case, ahead.position) - own.position, 0.0)
    else:
        first = own.position - 2 * (case.position_error + cab.position_error)
        ceiling = stepped.ceilings[:, stepped.spans[train, 2] : stepped.spans[train, 3]]
        legal = _under(ceiling, first, own, after, rate)
        if ahead.position < np.inf:
            room = least_room(pair, own.position, after, max(pending, command), ahead)
    if advising:
        speed, late = cab.speed, max(cab.usual_age - _age(cabs, world, train), 0.0)
        brake = counted_brake(pair, case.heavy, speed, ground_at(pair.track, cab.position))
        rate, spare = max(brake / case.heavy.inertia, 0.05), room - stepped.advised
        spare -= (_ADVICE_S + late) * speed
        reach = rate * (case.cycle + case.lag + case.build_up + _ADVICE_S + 2.0)
        cab.advice = math.sqrt(max((speed + reach) ** 2 + 2 * rate * spare, reach * reach)) - reach
    if not legal:
        return Cause.SPEED.value
    return Cause.NONE.value if room >= 0 else Cause.AHEAD.value


@pasted_kernel
def _pair(cabs: Cabs, stepped: Integration, world: int, train: int) -> Pair:
    own, ahead = cabs.trains[world, train].kind, cabs.trains[world, max(train - 1, 0)].kind
    guaranteed = stepped.guaranteed[stepped.spans[train, 0] : stepped.spans[train, 1]]
    tracks = track_of(cabs, own), track_of(cabs, ahead)
    return Pair(
        stepped.cases[train], tracks[0], tracks[1], guaranteed, cabs.models[own], cabs.models[ahead]
    )


@lean_kernel
def _age(cabs: Cabs, world: int, train: int) -> float:
    cab = cabs.trains[world, train]
    return (cab.ahead >= 0) * (cabs.clocks[world].cycle * cabs.bounds[0].cycle - cab.heard.time)


@lean_kernel
def _under(ceiling: Array, first: float, own: State, after: State, rate: float) -> bool:
    """Whether a train that goes from `own` to `after` at a steady `rate` keeps the ceiling."""
    cell, end = ceiling[0, 1] - ceiling[0, 0], ceiling.shape[1] - 1
    low = min(max(int((first - ceiling[0, 0]) / cell), 0), end)
    high = min(max(int((after.position - ceiling[0, 0]) / cell) + 1, 0), end)
    for edge in range(low, high + 1):
        along = max(min(ceiling[0, edge], after.position) - own.position, 0.0)
        squared = after.speed**2 if edge == high else own.speed**2 + 2 * rate * along
        if squared > ceiling[1, edge] ** 2 and (rate > 0 or edge > low):
            return False
    return True
