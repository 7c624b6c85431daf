"""Protection, which every command passes through. It knows the bounds, and never the truth.

A force passes only if the train, having applied it for one cycle, could still brake so as to keep
every limit, its movement authority and its margin to the train ahead. Otherwise the highest force
passes for which this holds, or else the full brake, which carries on the manoeuvre that was last
shown to be safe.

The braking is looked up in `lookup`, or for a `Convoy` stepped in `integration`. Neither can stand
in for the other: the tables keep more in hand on gradients, which would change the followers'
released episodes and refuse the sets' plans, and stepping is too slow for a line's traffic. The gap
follower's shield is no third: it keeps a wish inside its window, and this protection still acts.
"""

import numpy as np

from ..physics.forces import Ground, max_brake
from ..physics.jit import lean_kernel, tight_kernel
from ..physics.line import Array
from . import integration, lookup
from .cab import Cab, Cabs, Cause
from .integration import Integration

_BISECTIONS = 10


@tight_kernel
def protect(
    cabs: Cabs, stepped: Integration | None, world: int, train: int, command: float
) -> tuple[float, int]:
    """The force that passes, in newtons, and the `Cause` that lowered it.

    Minus infinity is the full brake.
    """
    cab, bounds = cabs.trains[world, train], cabs.bounds[0]
    if not command > -np.inf:  # Also if it is no number.
        return -np.inf, Cause.NONE.value
    if not bounds.protected:
        return command, Cause.NONE.value
    pending = _pending(cab, cabs.commands[world, train], cabs.clocks[world].cycle, cabs)
    if stepped is None:
        view = lookup.view_from(cabs, cab, pending)
        ground = Ground(view.grade, 0.0, True)
        weakest = -bounds.mass.high * max_brake(cabs.models[cab.kind], cab.speed, ground)
    else:
        situation = integration.situation_of(cabs, stepped, world, train, pending)
        weakest = situation.full_brake
    safe, unsafe, tried, cause = -np.inf, command, command, Cause.NONE.value
    for attempt in range(2 + _BISECTIONS):
        if stepped is None:
            found = lookup.check(cabs, cab, view, tried)  # pyright: ignore[reportPossiblyUnboundVariable]
        else:
            found = integration.check(cabs, stepped, world, train, situation, tried, attempt == 0)  # pyright: ignore[reportPossiblyUnboundVariable]
        if found == Cause.NONE.value:
            safe = tried
        else:
            unsafe, cause = tried, found
        if safe >= unsafe or weakest >= unsafe:
            break
        tried = (safe + min(unsafe, cabs.models[cab.kind].traction)) / 2 if attempt else weakest
    return safe, cause


@lean_kernel
def _pending(cab: Cab, commands: Array, now: int, cabs: Cabs) -> float:
    """The highest force that earlier commands may yet give."""
    bounds, force = cabs.bounds[0], cab.sensed.force
    for back in range(1, int(np.ceil(bounds.delay.high / bounds.cycle - 1e-9)) + 1):
        force = max(force, commands[(now - back) % len(commands)])
    return force
