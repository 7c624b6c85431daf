"""The action of every task: a handle level, which the ATO turns into a force."""

import math

from ...physics.jit import lean_kernel
from ...simulation.ato import BRAKE_SHARE, operate
from ...simulation.cab import Cabs


@lean_kernel
def set_handle(cabs: Cabs, world: int, train: int, level: float, assisted_stop: bool) -> None:
    """Ask for the next cycle's force, with the handle at `level`, from -1 to 1.

    The ATO limits the jerk and brakes for speed limits. If `assisted_stop`, also for the stop.
    """
    cab = cabs.trains[world, train]
    stop = cab.stop
    cab.stop = stop if assisted_stop else math.inf
    cab.asked = operate(cabs, world, train, level, BRAKE_SHARE)
    cab.stop = stop
