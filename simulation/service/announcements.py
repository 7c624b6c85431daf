"""What units tell one another before each decision, by way of the control centre.

Each announces when it expects to arrive, and so when it will brake. None knows how long a dwell
will last.
"""

import math

from ...physics.forces import max_regenerative
from ...physics.jit import lean_kernel
from ..ato import BRAKE_SHARE
from ..braking import level_distance
from ..cab import Cabs
from .duty import LONGEST_QUEUE, OFFER_S, OFFERS
from .layout import Operation, Phase, Traffic
from .power import section_at

# A unit is in the queue of one that calls this long before it, beyond the dwell, and not at all
# from the second time on.
_CLOSE_S, _CLEAR_S = 20.0, 60.0


@lean_kernel
def announce(traffic: Traffic, operation: Operation, cabs: Cabs, world: int) -> None:
    """Fill in each `Duty` from `waited` to `offers`."""
    clock, feeders = cabs.clocks[world], traffic.feeders[world]
    now = clock.cycle * cabs.bounds[0].cycle
    for section in range(traffic.tallies[world].sections):
        for slot in range(OFFERS):
            feeders[section].offers[slot] = 0.0
    for index in range(clock.first, clock.last):
        if cabs.trains[world, index].active:
            unit, duty = traffic.units[world, index], traffic.duties[world, index]
            for slot in range(OFFERS):
                duty.offers[slot] = 0.0
            duty.waited = duty.standing * max(now - unit.ready, 0.0)
            if duty.standing:
                duty.late = max(duty.departure, now) - traffic.calls[world, unit.call].departure
                duty.expected = duty.arrival + duty.late
            else:
                duty.late = max(duty.expected, now) - duty.arrival
                _offer(traffic, operation, cabs, world, index, now)
    for index in range(clock.first, clock.last):
        if cabs.trains[world, index].active:
            unit, duty = traffic.units[world, index], traffic.duties[world, index]
            for slot in range(OFFERS):
                duty.offers[slot] += feeders[unit.section].offers[slot]
            call = traffic.calls[world, min(unit.call + duty.standing, unit.last_call)]
            duty.headway_ahead, duty.headway_behind, duty.queue = math.inf, math.inf, 0.0
            if call.ahead >= 0:
                duty.headway_ahead = duty.expected - _expected(traffic, world, call.ahead, now)
            if call.behind >= 0:
                duty.headway_behind = _expected(traffic, world, call.behind, now) - duty.expected
                close = (duty.dwell + _CLEAR_S - abs(duty.headway_behind)) / (_CLEAR_S - _CLOSE_S)
                queue = 1 + traffic.duties[world, traffic.calls[world, call.behind].unit].queue
                duty.queue = min(max(close, 0.0), 1.0) * min(queue, LONGEST_QUEUE)


@lean_kernel
def _offer(
    traffic: Traffic, operation: Operation, cabs: Cabs, world: int, index: int, now: float
) -> None:
    """Add a unit's braking for its stop to its section's offers, but not to its own."""
    unit, duty = traffic.units[world, index], traffic.duties[world, index]
    cab, model = cabs.trains[world, index], cabs.models[unit.kind]
    if cab.speed < 1:
        return
    distance = level_distance(cabs.kinds[unit.kind], cab.level, cab.speed) / BRAKE_SHARE
    rate = cab.speed**2 / (2 * distance)
    section = section_at(traffic.routes[world, unit.route], duty.stop - distance / 2)
    for slot in range(OFFERS):
        left = duty.expected - now - (slot + 0.5) * OFFER_S
        share = min((cab.speed / rate - left) / OFFER_S + 0.5, 1.0)
        if left > 0 and share > 0:
            speed = min(rate * left, cab.speed)
            watts = share * speed * min(rate * model.inertia, max_regenerative(model, speed))
            watts *= model.regenerative_efficiency * operation.transfer
            traffic.feeders[world, section].offers[slot] += watts
            duty.offers[slot] -= watts * (section == unit.section)


@lean_kernel
def _expected(traffic: Traffic, world: int, at: int, now: float) -> float:
    """When a call was made, or will be if its unit stays as late as it is."""
    call = traffic.calls[world, at]
    unit = traffic.units[world, call.unit]
    if not math.isnan(call.arrived):
        return call.arrived
    if unit.phase == Phase.WAITING.value:
        return call.arrival + max(now - traffic.calls[world, unit.first_call].arrival, 0.0)
    return call.arrival + max(traffic.duties[world, call.unit].late, 0.0)
