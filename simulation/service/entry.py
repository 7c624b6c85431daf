"""When a waiting unit may appear at its first platform, among those that are on the line."""

import math

from ...physics.jit import lean_kernel, tight_kernel
from ...physics.track import section_index
from ..braking import level_distance, potential_at
from ..cab import braking_of
from ..step import Worlds
from .layout import Operation, Phase, Traffic, UnitRow
from .signalling import block_start, shift_to, throw_to


@tight_kernel
def entry_berth(
    traffic: Traffic, operation: Operation, worlds: Worlds, world: int, index: int
) -> float:
    """How far short of its platform's end a waiting unit may enter now, or -1 if it may not."""
    unit, cabs, calls = traffic.units[world, index], worlds.cabs, traffic.calls[world]
    call, clock, length = calls[unit.call], cabs.clocks[world], cabs.kinds[unit.kind].length
    berth, tracks = 0.0, traffic.routes[world, unit.route]
    for there in traffic.units[world, clock.first : clock.last]:
        if there.phase == Phase.DWELLING.value and calls[there.call].station == call.station:
            berth = max(berth, there.berth + length + operation.gap)
    front = call.position - berth
    if berth > 0:
        joint = section_index(tracks, front - length) != section_index(tracks, call.position - 1e-6)
        if joint or not operation.shared or berth + length > call.platform + 1e-6:
            return -1.0
    for other in range(clock.first, clock.last):
        if cabs.trains[world, other].active and _hinders(
            traffic, worlds, world, unit, front, other
        ):
            return -1.0
    until = front + cabs.bounds[0].margin
    return berth if _lie_right(traffic, world, index, until, worlds) else -1.0


@lean_kernel
def take_points(traffic: Traffic, world: int, index: int, until: float) -> None:
    """Lock the points under an entering unit, which `entry_berth` has found to lie right."""
    unit, crossings = traffic.units[world, index], traffic.crossings[world]
    while unit.lock < unit.passages and crossings[unit.lock].position < until:
        points = traffic.points[world, crossings[unit.lock].points]
        points.holders, points.unit = points.holders + 1, index
        unit.locked_to, unit.lock = crossings[unit.lock].position, unit.lock + 1


@lean_kernel
def _hinders(
    traffic: Traffic, worlds: Worlds, world: int, unit: UnitRow, front: float, other: int
) -> bool:
    """Whether a unit on the line is too near ahead, or too near behind to stop."""
    there, margin = traffic.units[world, other], worlds.cabs.bounds[0].margin
    length = worlds.cabs.kinds[unit.kind].length
    its_rear, rear = worlds.plant.trains[world, other].position - length, front - length
    shift = shift_to(traffic, world, unit.route, there.route, its_rear)
    if its_rear + shift > rear:
        return block_start(traffic.routes[world, unit.route], its_rear + shift) - margin < front
    back = shift_to(traffic, world, there.route, unit.route, rear)
    rear += -shift if math.isnan(back) else back
    # It does not come this way, or it has passed and turned off.
    if math.isnan(rear) or its_rear > rear + length:
        return False
    held = traffic.crossings[world, there.lock].position if there.reserved else there.locked_to
    end = block_start(traffic.routes[world, there.route], rear) - margin
    return held > rear + length or not _can_stop(worlds, world, other, end)


@lean_kernel
def _lie_right(traffic: Traffic, world: int, index: int, until: float, worlds: Worlds) -> bool:
    """Whether the points under a waiting unit lie its way. Once all are free, they are thrown.

    The unit that has waited longest has them, or two would throw them to and fro for ever.
    """
    unit, switches = traffic.units[world, index], traffic.points[world]
    now, right = worlds.cabs.clocks[world].cycle * worlds.cabs.bounds[0].cycle, True
    crossings, asked = traffic.crossings[world, unit.lock : unit.passages], unit.due + 1e-6 * index
    for crossing in crossings:
        points = switches[crossing.points]
        if crossing.position < until and (points.holders or asked > points.oldest):
            return False
    for crossing in crossings:
        points = switches[crossing.points]
        if crossing.position < until:
            throw_to(points, crossing.way, now, traffic.network[world, 0])
            points.next_oldest = min(points.next_oldest, asked)
            right &= now >= points.ready
    return right


@lean_kernel
def _can_stop(worlds: Worlds, world: int, index: int, end: float) -> bool:
    """Whether protection could keep a unit short of `end`, whatever it has asked for."""
    cabs, bounds = worlds.cabs, worlds.cabs.bounds[0]
    cab = cabs.trains[world, index]
    kind, sections = cabs.kinds[cab.kind], braking_of(cabs, cab.kind)
    reaction = bounds.cycle + bounds.delay.high + bounds.lag.high + kind.build_up
    speed = cab.speed + cab.speed_error + bounds.speed_noise
    speed += 1.5 * reaction * (cab.speed > 0 or cab.command > 0)
    position = cab.position + cab.position_error + bounds.position_noise + speed * reaction
    reach = potential_at(sections[section_index(sections, position)], cab.level, position)
    reach += level_distance(kind, cab.level, speed)
    return reach <= potential_at(sections[section_index(sections, end)], cab.level, end)
