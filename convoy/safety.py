"""The safety layer, which every force passes through.

A force is let through only if the train, having applied it for one cycle, could still brake so as
to meet every limit and to keep its `Separation` from the train ahead. Otherwise the layer gives the
highest force for which this holds, or else the full brake, which carries on the manoeuvre that was
last shown to be safe.
"""

import math

import numpy as np

from ..controllers.tracking import Message
from ..physics import Leg
from ..physics.forces import max_brake
from ..physics.jit import kernel
from ..physics.line import Array
from ..physics.records import Records
from ..physics.track import Track, ground_at
from ..planning.separation import (
    Allowances,
    Pair,
    Separation,
    State,
    barrier,
    counted_brake,
    least_progress,
    least_room,
    react,
)
from .disturbance import BOUND
from .envelope import speed_ceiling
from .settings import ConvoySettings

_BRAKE_SHARE = 0.99  # For what the cells of the speed ceiling may get wrong.
_ADVICE_M, _ADVICE_S = 2.0, 0.2  # The advised speed keeps this much in hand.


def separation(leg: Leg, ahead: Leg, settings: ConvoySettings) -> Separation:
    """What the layer asks of `leg.train` behind `ahead.train`."""
    disturbance, train, hardest = settings.disturbance, leg.train, settings.safety.ahead_brake_mps2
    cases = Allowances.table(
        cycle=settings.cycle_s,
        lag=disturbance.lag_s,
        build_up=train.brake_build_up_s,
        margin=settings.safety.margin_m,
        position_error=BOUND * disturbance.position_noise_m,
        speed_error=BOUND * disturbance.speed_noise_mps,
        gust=BOUND * disturbance.gust_mps,
        wind=disturbance.push_mps2,
        ahead_length=ahead.train.length_m,
        ahead_emergency=0.0 if hardest else ahead.train.emergency_brake_mps2 or 0.0,
        ahead_hardest=hardest or 0.0,
        nominal=train.packed,
        heavy=disturbance.varied(train, 1, -1).packed,
        light=disturbance.varied(train, -1, -1).packed,
        ahead=disturbance.varied(ahead.train, -1, 1).packed,
    )
    guaranteed = np.array(train.guaranteed_brake, dtype=float).reshape(-1, 2)
    age_s = settings.link.usual_age_s(settings.cycle_s)
    return Separation(cases, leg.track, ahead.track, guaranteed, age_s)


def advised_room_m(speed_mps: Array) -> Array:
    """With less `Separation.room_m` than this, the layer advises a follower to slow down."""
    return _ADVICE_M + _ADVICE_S * speed_mps


class SafetyLayer:
    """For a train that stays between `first_m` and `last_m`. It holds no state.

    The train ahead is of the same type, unless `ahead` gives its leg.
    """

    def __init__(
        self, leg: Leg, settings: ConvoySettings, first_m: float, last_m: float,
        ahead: Leg | None = None,
    ) -> None:  # fmt: skip
        rule = separation(leg, ahead or leg, settings)
        ceiling = speed_ceiling(leg, settings, first_m, last_m, _BRAKE_SHARE, 0.0)
        self._tables = rule.cases, rule.track, rule.ahead_track, rule.guaranteed, ceiling
        self._tables += (settings.spacing.advised_m(settings.safety.margin_m),)

    def __call__(
        self, time_s: float, position_m: float, speed_mps: float, force_n: float,
        ahead: Message | None, command_n: float, usual_age_s: float = 0.0,
    ) -> tuple[float, float]:  # fmt: skip
        """The command to apply, minus infinity for the full brake, and the speed to advise.

        Position and speed are as measured, and `force_n` is the wheel force in the last cycle.
        The advice allows for messages that get as old as `usual_age_s`.
        """
        known = (math.inf, 0.0, 0.0)
        if ahead is not None:
            known = (ahead.position_m, ahead.speed_mps, time_s - ahead.sent_s)
        return _guard(*self._tables, position_m, speed_mps, force_n, command_n, *known, usual_age_s)


@kernel
def _guard(
    cases: Records, track: Track, ahead_track: Track, guaranteed: Array, ceiling: Array,
    advised: float, position: float, speed: float, force: float, command: float,
    ahead_position: float, ahead_speed: float, age: float, usual_age: float,
) -> tuple[float, float]:  # fmt: skip
    case = cases[0]
    pair = Pair(case, track, ahead_track, guaranteed)
    own = State(position + case.position_error, max(speed + case.speed_error, 0.0))
    ahead = least_progress(pair, State(ahead_position, ahead_speed), age)
    legal, room = _outlook(pair, ceiling, own, ahead, force, command)
    ground = ground_at(track, position)
    rate = max(counted_brake(pair, case.heavy, speed, ground) / case.heavy.inertia, 0.05)
    spare = room - advised - (_ADVICE_S + max(usual_age - age, 0.0)) * speed
    reach = rate * (case.cycle + case.lag + case.build_up + _ADVICE_S + 2.0)
    advice = math.sqrt(max((speed + reach) ** 2 + 2 * rate * spare, reach * reach)) - reach
    if legal and room >= 0:
        return command, advice
    safe, unsafe = -max_brake(case.heavy, speed, ground), command
    legal, room = _outlook(pair, ceiling, own, ahead, force, safe)
    if not (legal and room >= 0 and safe < unsafe):
        return -np.inf, advice
    for _ in range(10):
        middle = (safe + unsafe) / 2
        legal, room = _outlook(pair, ceiling, own, ahead, force, middle)
        safe, unsafe = (middle, unsafe) if legal and room >= 0 else (safe, middle)
    return safe, advice


@kernel
def _outlook(
    pair: Pair, ceiling: Array, own: State, ahead: State, force: float, command: float
) -> tuple[bool, float]:
    """Whether `command` and then the full brake keep the limits, and the least room left."""
    after, rate = react(pair, own, force, command)
    if after.speed == 0 and own.speed == 0:  # Standing still makes nothing worse.
        return True, max(barrier(pair.case, ahead.position) - own.position, 0.0)
    legal = _under(ceiling, own.position - 2 * pair.case.position_error, own, after, rate)
    if ahead.position == np.inf:
        return legal, np.inf
    return legal, least_room(pair, own.position, after, max(force, command), ahead)


@kernel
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
