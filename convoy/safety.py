"""The safety layer, which every force passes through.

A force is let through only if the train, having applied it for one cycle, could still brake so as
to meet every limit and to stay behind the train ahead, even if that one has been braking fully ever
since its last message. Otherwise the layer gives the highest force for which this holds, or else
the full brake, which carries on the manoeuvre that was last shown to be safe.
"""

import math

import numpy as np

from ..controllers.tracking import Message
from ..physics import Leg
from ..physics.forces import Model, max_brake, resistance_slope
from ..physics.jit import kernel
from ..physics.line import Array
from ..physics.motion import acceleration, step_time
from ..physics.track import grade_at
from .disturbance import BOUND
from .envelope import speed_ceiling
from .settings import ConvoySettings

# The layout of the array of constants.
CYCLE, LAG, LENGTH, MARGIN, POSITION_ERROR, SPEED_ERROR, GUST, WIND = range(8)
# The models: the controllers', the one that brakes worst, pulls hardest, and brakes best.
NOMINAL, HEAVY, LIGHT, SHARP = range(4)

_STEP_S, _SHORTEST_STEP_S = 1.0, 0.002
_LONGEST_STOP_S = 600.0
# What the steps of the look-ahead may get wrong: a distance, and a share of the braking distance.
_STEPPING_M, _STEPPING_SHARE = 0.5, 0.002
_BRAKE_SHARE = 0.99  # The same for the cells of the speed ceiling.
_ADVICE_M, _ADVICE_S = 2.0, 0.2  # The advised speed keeps this much in hand.


class SafetyLayer:
    """For trains that stay between `first_m` and `last_m`. It holds no state."""

    def __init__(self, leg: Leg, settings: ConvoySettings, first_m: float, last_m: float) -> None:
        disturbance, train = settings.disturbance, leg.train
        corners = [disturbance.varied(train, *at) for at in ((1, -1), (-1, -1), (-1, 1))]
        self._models = np.concatenate([each.packed for each in (train, *corners)])
        self._track = leg.track
        self._ceiling = speed_ceiling(leg, settings, first_m, last_m, _BRAKE_SHARE, 0.0)
        self._constants = np.array(
            [
                settings.cycle_s,
                disturbance.lag_s,
                train.length_m,
                settings.safety.margin_m,
                BOUND * disturbance.position_noise_m,
                BOUND * disturbance.speed_noise_mps,
                BOUND * disturbance.gust_mps,
                disturbance.push_mps2,
            ]
        )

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
        return _guard(
            self._models, self._track, self._ceiling, self._constants,
            position_m, speed_mps, force_n, command_n, *known, usual_age_s,
        )  # fmt: skip


@kernel
def _guard(
    models: Array, track: Array, ceiling: Array, constants: Array,
    position: float, speed: float, force: float, command: float,
    ahead_position: float, ahead_speed: float, age: float, usual_age: float,
) -> tuple[float, float]:  # fmt: skip
    own = (position + constants[POSITION_ERROR], max(speed + constants[SPEED_ERROR], 0.0), force)
    ahead = (ahead_position, 0.0)
    if ahead_position < np.inf:
        # The least that the train ahead will have done by the time this one's brake bites.
        ahead = (
            ahead_position - constants[POSITION_ERROR],
            max(ahead_speed - constants[SPEED_ERROR], 0.0),
        )
        left = age + constants[CYCLE] + constants[LAG]
        while left > 0 and ahead[1] > 0:
            ahead = _brake(
                models[SHARP], track, constants, ahead[0], ahead[1], -1.0, min(left, _STEP_S)
            )
            left -= _STEP_S
    legal, room = _outlook(models, track, ceiling, constants, own, ahead, command)
    full = max_brake(models[HEAVY], speed, grade_at(track, position))
    rate = max(full / models[HEAVY].inertia, 0.05)
    spare = room - _ADVICE_M - (_ADVICE_S + max(usual_age - age, 0.0)) * speed
    reach = rate * (constants[CYCLE] + constants[LAG] + _ADVICE_S + 2.0)
    advice = math.sqrt(max((speed + reach) ** 2 + 2 * rate * spare, reach * reach)) - reach
    if legal and room >= 0:
        return command, advice
    safe, unsafe = -full, command
    legal, room = _outlook(models, track, ceiling, constants, own, ahead, safe)
    if not (legal and room >= 0 and safe < unsafe):
        return -np.inf, advice
    for _ in range(10):
        middle = (safe + unsafe) / 2
        legal, room = _outlook(models, track, ceiling, constants, own, ahead, middle)
        safe, unsafe = (middle, unsafe) if legal and room >= 0 else (safe, middle)
    return safe, advice


@kernel
def _outlook(
    models: Array, track: Array, ceiling: Array, constants: Array,
    own: tuple[float, float, float], ahead: tuple[float, float], command: float,
) -> tuple[bool, float]:  # fmt: skip
    """Whether `command` and then the full brake keep the limits, and the least room left."""
    start, speed, force = own
    heavy, cycle, lag = models[HEAVY], constants[CYCLE], constants[LAG]
    # A lagging brake does no worse than one that holds its force for the lag and then bites fully.
    force += cycle / (cycle + lag) * (command - force)
    reaction = cycle + lag
    first = start - 2 * constants[POSITION_ERROR]
    grade = _lowest_grade(track, first, start + (speed + reaction) * reaction)
    rate = -np.inf
    for model in (heavy, models[LIGHT]):
        exerted = max(force, -max_brake(model, speed, grade)) + _push(model, constants, speed)
        rate = max(rate, acceleration(model, speed, grade, exerted))
    after = max(speed + rate * reaction, 0.0)
    position = start + (speed + after) / 2 * reaction
    if after == 0 and speed == 0:  # Standing still makes nothing worse.
        return True, max(_room(constants, ahead[0], position), 0.0)
    legal = _under(ceiling, first, position, start, speed, rate, after)
    speed = after
    if ahead[0] == np.inf:
        return legal, np.inf

    nominal = models[NOMINAL]
    relative = max(speed**2 - ahead[1] ** 2, 0.0) * nominal.inertia / 2
    room = _room(constants, ahead[0], position) - relative / max(
        max_brake(nominal, speed, 0.0), 1.0
    )
    for _ in range(int(_LONGEST_STOP_S / _STEP_S)):
        if speed == 0:
            return legal, room
        position, speed = _brake(heavy, track, constants, position, speed, 1.0, _STEP_S)
        if ahead[1] > 0:
            ahead = _brake(models[SHARP], track, constants, ahead[0], ahead[1], -1.0, _STEP_S)
        room = min(
            room, _room(constants, ahead[0], position) - _STEPPING_SHARE * (position - start)
        )
    return legal, min(room, -1.0)


@kernel
def _room(constants: Array, ahead: float, position: float) -> float:
    return ahead - constants[LENGTH] - constants[MARGIN] - _STEPPING_M - position


@kernel
def _brake(
    model: Model, track: Array, constants: Array,
    position: float, speed: float, tailwind: float, duration: float,
) -> tuple[float, float]:  # fmt: skip
    """Brake fully for `duration`, with the worst wind from behind (1) or from ahead (-1).

    Under a cap on deceleration the brake depends on the grade, so no step spans two sections.
    """
    while duration > 0 and speed > 0:
        following = np.searchsorted(track["start"], position, side="right")
        grade, step = track[max(following - 1, 0)].grade, duration
        if following < len(track):
            step = min(max((track[following].start - position) / speed, _SHORTEST_STEP_S), step)
        slowing = acceleration(model, speed, grade, -max_brake(model, speed, grade))
        midway = max(speed + slowing * step / 2, speed / 2)
        force = tailwind * _push(model, constants, midway) - max_brake(model, midway, grade)
        position, speed = step_time(model, track, position, speed, force, step)
        duration -= step
    return position, speed


@kernel
def _push(model: Model, constants: Array, speed: float) -> float:
    """The most force that wind can add or take away."""
    gust = constants[GUST]
    return gust * resistance_slope(model, speed + gust) + constants[WIND] * model.inertia


@kernel
def _lowest_grade(track: Array, first: float, last: float) -> float:
    grade = grade_at(track, first)
    for section in range(np.searchsorted(track["start"], first), len(track)):
        if track[section].start > last:
            break
        grade = min(grade, track[section].grade)
    return grade


@kernel
def _under(
    ceiling: Array, first: float, last: float, start: float, speed: float, rate: float, after: float
) -> bool:
    """Whether a train that leaves `start` at `speed` and a steady `rate` keeps the ceiling."""
    cell, end = ceiling[0, 1] - ceiling[0, 0], ceiling.shape[1] - 1
    low = min(max(int((first - ceiling[0, 0]) / cell), 0), end)
    high = min(max(int((last - ceiling[0, 0]) / cell) + 1, 0), end)
    for edge in range(low, high + 1):
        squared = speed * speed + 2 * rate * max(min(ceiling[0, edge], last) - start, 0.0)
        if (after * after if edge == high else squared) > ceiling[1, edge] ** 2 and (
            rate > 0 or edge > low
        ):
            return False
    return True
