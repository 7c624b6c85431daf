"""What each train of a set knows at the start of a cycle, read from the simulator in one call."""

import math
from typing import NamedTuple

import numpy as np

from ..controllers.tracking.dynamics import Easing, limits_at
from ..physics.jit import kernel
from ..physics.line import Array
from ..simulation.cab import Cabs, track_of
from ..simulation.estimator import GAIN, POSITION, SPEED, extra_force, force_gain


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


_COLUMNS = len(Reading._fields)


@kernel
def readings(cabs: Cabs, easings: Array) -> Array:
    """A `Reading` for each train of the first world. `easings` has an `Easing` for each."""
    rows = np.empty((len(easings), _COLUMNS))
    for train, cab in enumerate(cabs.trains[0]):
        mean, models, force = cab.estimator.mean, cabs.models[cab.kind :], cab.sensed.force
        position, speed = mean[POSITION], mean[SPEED]
        easing = Easing(easings[train, 0], easings[train, 1])
        brake, traction = limits_at(models, track_of(cabs, cab.kind), easing, position, speed)
        highest = mean[GAIN] + 3 * math.sqrt(max(cab.estimator.covariance[GAIN, GAIN], 0.0))
        rows[train] = (
            position, speed, force, brake, traction, force_gain(cab, force),
            extra_force(cab, models[0], speed), highest, cab.advice, cab.position, cab.speed,
            cab.newest + 1.0, cab.newest_behind + 1.0,
        )  # fmt: skip
    return rows
