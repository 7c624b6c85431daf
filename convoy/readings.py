"""A set's cycle in the simulator, and what each train knows after it, in one call."""

import math
from typing import NamedTuple

import numpy as np

from ..controllers.tracking.dynamics import Easing, limits_at
from ..physics.jit import kernel
from ..physics.line import Array
from ..simulation.cab import track_of
from ..simulation.estimator import GAIN, POSITION, SPEED, extra_force, force_gain
from ..simulation.integration import Integration
from ..simulation.radio import AHEAD
from ..simulation.step import step, unpacked


class Reading(NamedTuple):
    """A row of `readings`. Most fields are those of an `Observation`."""

    position_m: float
    speed_mps: float
    force_n: float
    brake_n: float
    traction_n: float
    gain: float
    disturbance_n: float
    highest_gain: float
    advice_mps: float
    measured_m: float
    measured_mps: float
    ahead: float
    """The cycle after which the newest message from ahead was sent, like the next from behind."""
    behind: float
    passed_n: float
    """The last command, after protection."""
    lost: float
    """1 if this cycle's message from ahead will never arrive."""


_COLUMNS = len(Reading._fields)


@kernel
def readings(packed: tuple, integration: tuple, asked: Array, easings: Array) -> Array:
    """Step with the forces `asked`, if there are any, and give a `Reading` for each train.

    The tuples are `Worlds.packed` and an `Integration`. `easings` has an `Easing` for each train.
    """
    worlds, rows = unpacked(packed), np.empty((len(easings), _COLUMNS))
    cabs = worlds.cabs
    if len(asked):
        for train in range(len(asked)):
            cabs.trains[0, train].asked = asked[train]
        step(worlds, Integration(*integration), 0)
    for train, cab in enumerate(cabs.trains[0]):
        mean, models, force = cab.estimator.mean, cabs.models[cab.kind :], cab.sensed.force
        position, speed = mean[POSITION], mean[SPEED]
        easing = Easing(easings[train, 0], easings[train, 1])
        brake, traction = limits_at(models, track_of(cabs, cab.kind), easing, position, speed)
        highest = mean[GAIN] + 3 * math.sqrt(max(cab.estimator.covariance[GAIN, GAIN], 0.0))
        rows[train] = (
            position, speed, force, brake, traction, force_gain(cab, force),
            extra_force(cab, models[0], speed), highest, cab.advice, cab.position, cab.speed,
            cab.newest + 1.0, cab.newest_behind + 1.0, cab.command,
            1.0 * worlds.radio.receptions[0, train, AHEAD].lost,
        )  # fmt: skip
    return rows
