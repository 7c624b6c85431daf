"""The trackside: who is ahead of whom, and how far each may go.

A unit's authority ends a margin short of points until they are locked for it. Points are locked
for any number of units that follow one another the same way, and thrown only when all have cleared
them. So within its authority a unit meets only the nearest one ahead on its own route.
"""

import math

from ...physics.jit import lean_kernel, tight_kernel
from ...physics.records import Records
from ...physics.track import section_index
from ..braking import level_distance
from ..cab import Cause
from ..step import Worlds, follow
from .layout import NEAR_M, Operation, Phase, Switch, Traffic, UnitRow

_HELD_MPS = 0.2
_NOTICE_S = 4.0  # Points are asked for this long before the unit would have to brake for them.


@lean_kernel
def signal(traffic: Traffic, operation: Operation, worlds: Worlds, world: int, index: int) -> None:
    """Release and lock a unit's points, and give it its authority for this cycle."""
    unit, cab = traffic.units[world, index], worlds.cabs.trains[world, index]
    crossings, margin = traffic.crossings[world], worlds.cabs.bounds[0].margin
    front, length = worlds.plant.trains[world, index].position, worlds.cabs.kinds[unit.kind].length
    while unit.held < unit.lock and front - length > crossings[unit.held].position:
        traffic.points[world, crossings[unit.held].points].holders -= 1
        unit.held += 1
    while unit.lock < unit.passages and _obtains(traffic, operation, worlds, world, index):
        unit.locked_to, unit.reserved, unit.asked = crossings[unit.lock].position, False, math.inf
        unit.lock += 1
        look_ahead(traffic, operation, worlds, world, index)
    end = crossings[unit.lock].position if unit.lock < unit.passages else math.inf
    if operation.fixed_block and unit.ahead >= 0:
        rear = worlds.plant.trains[world, unit.ahead].position + unit.shift - length
        end = min(end, block_start(traffic.routes[world, unit.route], rear))
    cab.authority = end - margin


@tight_kernel
def look_ahead(
    traffic: Traffic, operation: Operation, worlds: Worlds, world: int, index: int
) -> None:
    """Find the nearest unit ahead whose rear is on this one's route."""
    unit, clock, truth = traffic.units[world, index], worlds.cabs.clocks[world], worlds.plant.trains
    length, ahead, shift, nearest = worlds.cabs.kinds[unit.kind].length, -1, 0.0, math.inf
    for other in range(clock.first, clock.last):
        if other != index and worlds.cabs.trains[world, other].active:
            front = truth[world, other].position
            offset = shift_to(
                traffic, world, unit.route, traffic.units[world, other].route, front - length
            )
            if truth[world, index].position < front + offset < nearest:
                ahead, shift, nearest = other, offset, front + offset
    if ahead != unit.ahead or abs(shift - unit.shift) > 1e-6:
        unit.ahead, unit.shift = ahead, shift
        if not operation.fixed_block:
            follow(worlds, world, index, ahead, shift)


@lean_kernel
def release_points(traffic: Traffic, world: int, unit: UnitRow) -> None:
    """Of a unit that leaves the line."""
    for held in range(unit.held, unit.lock + unit.reserved):
        traffic.points[world, traffic.crossings[world, held].points].holders -= 1


@lean_kernel
def is_on_route(traffic: Traffic, world: int, unit: UnitRow, rear: float) -> bool:
    """Whether the rear of the unit ahead, at `rear` on its own route, is still on this one's."""
    shift = shift_to(traffic, world, unit.route, traffic.units[world, unit.ahead].route, rear)
    return abs(shift - unit.shift) < 1e-6


@lean_kernel
def _obtains(
    traffic: Traffic, operation: Operation, worlds: Worlds, world: int, index: int
) -> bool:
    """Ask for a unit's next points, if it is time to. Returns whether they are locked for it."""
    unit, cabs = traffic.units[world, index], worlds.cabs
    crossing, now = (
        traffic.crossings[world, unit.lock],
        cabs.clocks[world].cycle * cabs.bounds[0].cycle,
    )
    points, throw = traffic.points[world, crossing.points], traffic.network[world, 0]
    if worlds.plant.trains[world, index].position > crossing.position:  # Protection has failed.
        points.holders += not unit.reserved
        return True
    if not unit.reserved:
        if not _is_due(traffic, worlds, world, index, crossing.position, now):
            return False
        unit.asked, in_turn = min(unit.asked, now), True
        if operation.by_timetable and now < unit.asked + operation.patience:
            for turn in range(points.turn, crossing.turn):
                in_turn &= traffic.crossings[world, turn].turn_approach == crossing.approach
        if not in_turn:
            return False
        if unit.asked > points.oldest or (points.holders and points.way != crossing.way):
            points.next_oldest = min(points.next_oldest, unit.asked)
            return False
        throw_to(points, crossing.way, now, throw)
        points.holders, points.unit, unit.reserved = points.holders + 1, index, True
        points.turn = max(points.turn, crossing.turn + 1)
    return now >= points.ready


@lean_kernel
def throw_to(points: Switch, way: int, now: float, throw: float) -> None:
    """Begin to throw a set of points, unless they lie that way."""
    if points.way != way:
        points.way, points.ready = way, now + throw * (points.way >= 0)


@lean_kernel
def _is_due(
    traffic: Traffic, worlds: Worlds, world: int, index: int, place: float, now: float
) -> bool:
    """Whether a unit needs the points at `place` soon, and is the next to come to them."""
    unit, cabs, duty = traffic.units[world, index], worlds.cabs, traffic.duties[world, index]
    cab, kind, bounds = cabs.trains[world, index], cabs.kinds[unit.kind], cabs.bounds[0]
    throw, end = traffic.network[world, 0], place - bounds.margin
    if unit.phase == Phase.DWELLING.value:
        if now < duty.departure - throw or unit.call == unit.last_call:
            return False
        stop = traffic.calls[world, unit.call + 1].position
    else:
        stop = cab.stop
    notice = throw + _NOTICE_S + bounds.delay.high + bounds.lag.high + kind.build_up
    speed = cab.speed + notice / 2
    reach = speed * notice + 1.5 * level_distance(kind, cab.level, speed)
    # With wide bounds, protection may hold a unit even further from the end of its authority.
    held = cab.cause == Cause.AUTHORITY.value and cab.speed < _HELD_MPS
    if (end >= stop + NEAR_M and not held) or end - cab.position > reach:
        return False
    if unit.ahead < 0:
        return True
    rear = worlds.plant.trains[world, unit.ahead].position - kind.length
    return max(traffic.units[world, unit.ahead].locked_to, rear) + unit.shift > place - 1e-3


@lean_kernel
def shift_to(traffic: Traffic, world: int, route: int, other: int, place: float) -> float:
    """What turns a place on route `other` into one on `route`, or NaN if it is not on that."""
    tracks = traffic.routes[world, other]
    track = tracks[section_index(tracks, place)]
    return traffic.starts[world, route, track.track] - track.start


@lean_kernel
def block_start(tracks: Records, place: float) -> float:
    """Where the fixed block that holds a place begins. Without blocks, that is the place."""
    at = section_index(tracks, place)
    origin, block = tracks[at].block_origin, tracks[at].block
    return origin + block * math.floor((place - origin) / block) if block else place
