"""A unit's calls: it enters, takes a berth, dwells, departs, and at last leaves the line."""

import math

from ...physics.jit import lean_kernel
from ...physics.track import section_index
from ..noise import Draw, normal, uniform
from ..step import Worlds, enter
from .entry import entry_berth, take_points
from .layout import Operation, Phase, Traffic
from .signalling import look_ahead, release_points

LONGEST_HOLD_S = 60.0
"""A driver may hold a unit at a platform for this long after its dwell."""
_ARRIVED_M = 0.3
_COMMITTED_M = 40.0  # This near its berth, a unit no longer moves up when the one ahead leaves.
_LEAVING_MPS2 = 0.9


@lean_kernel
def admit(traffic: Traffic, operation: Operation, worlds: Worlds, world: int, now: float) -> None:
    """Put the units that are due on the line, in their order at each station, if there is room."""
    units, tally, cabs = traffic.units[world], traffic.tallies[world], worlds.cabs
    for index in range(tally.waiting, tally.units):
        unit = units[index]
        if unit.due > now:
            break
        waits = unit.before >= 0 and units[unit.before].phase == Phase.WAITING.value
        if unit.phase != Phase.WAITING.value or waits:
            continue
        unit.berth = entry_berth(traffic, operation, worlds, world, index)
        if unit.berth >= 0:
            front = traffic.calls[world, unit.call].position - unit.berth
            enter(worlds, world, index, unit.kind, front, 0.0, cabs.models[unit.kind], 1.0)
            take_points(traffic, world, index, front + cabs.bounds[0].margin)
            _arrive(traffic, operation, worlds, world, index, now)
            _rearrange(traffic, operation, worlds, world, index)
    while tally.waiting < tally.units and units[tally.waiting].phase != Phase.WAITING.value:
        tally.waiting += 1


@lean_kernel
def serve(
    traffic: Traffic, operation: Operation, worlds: Worlds, world: int, index: int, now: float
) -> None:
    """Move a unit that is on the line on to its next phase, if it is time to."""
    unit, duty = traffic.units[world, index], traffic.duties[world, index]
    cab, call = worlds.cabs.trains[world, index], traffic.calls[world, unit.call]
    if unit.phase == Phase.DWELLING.value:
        duty.ready, last = now >= unit.ready, unit.call == unit.last_call
        if not duty.ready or (duty.hold and not last and now < unit.ready + LONGEST_HOLD_S):
            return
        call.departed = now
        if last:
            _leave(traffic, operation, worlds, world, index)
            return
        unit.phase, unit.call, unit.berth, duty.standing = (
            Phase.RUNNING.value,
            unit.call + 1,
            0.0,
            False,
        )
        seed, leg_s = worlds.plant.seeds[world], duty.arrival - call.departure
        if uniform(seed, Draw.EVENT, 2 * unit.call) < operation.emergency_share:
            unit.emergency = now + max(leg_s, 30.0) * uniform(seed, Draw.EVENT, 2 * unit.call + 1)
    _choose_berth(traffic, operation, worlds, world, index, now)
    standing = worlds.plant.trains[world, index].speed == 0 and now < unit.emergency
    if standing and cab.position >= cab.stop - _ARRIVED_M:
        _arrive(traffic, operation, worlds, world, index, now)


@lean_kernel
def _choose_berth(
    traffic: Traffic, operation: Operation, worlds: Worlds, world: int, index: int, now: float
) -> None:
    """Behind the unit ahead, if that calls there too and both fit. Otherwise at the far end."""
    unit, duty = traffic.units[world, index], traffic.duties[world, index]
    cab, call = worlds.cabs.trains[world, index], traffic.calls[world, unit.call]
    length, berth, duty.free = worlds.cabs.kinds[unit.kind].length, 0.0, -math.inf
    ahead, told = traffic.units[world, unit.ahead], traffic.duties[world, unit.ahead]
    if unit.ahead >= 0 and traffic.calls[world, ahead.call].station == call.station:
        behind = ahead.berth + length + operation.gap
        duty.sharing = operation.shared and behind + length <= call.platform + 1e-6
        if duty.sharing:
            berth, duty.free = behind, -math.inf if told.standing else told.expected
        else:
            leaves = (
                told.departure if told.standing else max(told.departure, told.expected + told.dwell)
            )
            room = ahead.berth + length + worlds.cabs.bounds[0].margin
            room += traffic.routes[world, unit.route, 0].block / 2
            duty.free = max(leaves, now) + math.sqrt(2 * room / _LEAVING_MPS2)
    if berth > unit.berth or call.position - unit.berth - cab.position > _COMMITTED_M:
        unit.berth = berth
    cab.stop = duty.stop = call.position - unit.berth


@lean_kernel
def _arrive(
    traffic: Traffic, operation: Operation, worlds: Worlds, world: int, index: int, now: float
) -> None:
    unit, duty, tally = (
        traffic.units[world, index],
        traffic.duties[world, index],
        traffic.tallies[world],
    )
    call = traffic.calls[world, unit.call]
    call.arrived, call.stopped = now, worlds.plant.trains[world, index].position
    if unit.call > unit.first_call:
        late = max(now - call.arrival, 0.0)
        tally.late, tally.arrivals = tally.late + late, tally.arrivals + 1
        unit.cost += operation.price * late
    dwell = call.departure - call.arrival
    duty.departure = max(call.departure, now + dwell)
    if dwell > 0 and operation.dwell_spread > 0:
        variance = math.log(1 + (operation.dwell_spread / dwell) ** 2)
        drawn = normal(worlds.plant.seeds[world], Draw.DWELL, unit.call)
        dwell *= math.exp(math.sqrt(variance) * drawn - variance / 2)
    unit.phase, unit.ready = Phase.DWELLING.value, max(call.departure, now + dwell)
    unit.emergency, duty.standing, duty.ready, duty.hold = math.inf, True, False, False
    following = traffic.calls[world, min(unit.call + 1, unit.last_call)]
    duty.stop, duty.arrival, duty.free = following.position, following.arrival, -math.inf
    duty.dwell, duty.calls = following.departure - following.arrival, unit.last_call - unit.call
    duty.level = 1.0


@lean_kernel
def _leave(traffic: Traffic, operation: Operation, worlds: Worlds, world: int, index: int) -> None:
    units, clock = traffic.units[world], worlds.cabs.clocks[world]
    units[index].phase, worlds.cabs.trains[world, index].active = Phase.GONE.value, False
    traffic.tallies[world].gone += 1
    release_points(traffic, world, units[index])
    while clock.first < clock.last and units[clock.first].phase == Phase.GONE.value:
        clock.first += 1
    for other in range(clock.first, clock.last):
        if worlds.cabs.trains[world, other].active and units[other].ahead == index:
            look_ahead(traffic, operation, worlds, world, other)


@lean_kernel
def _rearrange(
    traffic: Traffic, operation: Operation, worlds: Worlds, world: int, index: int
) -> None:
    """After an entry: only a unit that is not held up sooner can have the new one ahead."""
    units, clock, truth = (
        traffic.units[world],
        worlds.cabs.clocks[world],
        worlds.plant.trains[world],
    )
    tracks = traffic.routes[world, units[index].route]
    rear = truth[index].position - worlds.cabs.kinds[units[index].kind].length
    track = tracks[section_index(tracks, rear)]
    for other in range(clock.first, clock.last):
        unit = units[other]
        if worlds.cabs.trains[world, other].active:
            place = (
                truth[index].position + traffic.starts[world, unit.route, track.track] - track.start
            )
            nearest = truth[unit.ahead].position + unit.shift if unit.ahead >= 0 else math.inf
            if other == index or truth[other].position < place < nearest:
                look_ahead(traffic, operation, worlds, world, other)
