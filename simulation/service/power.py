"""A DC supply in sections, whose substations give energy and take none back.

In each cycle, what braking units regenerate in a section feeds those that pull in it, less the
loss on the way. The rest is burnt in resistors.
"""

from ...physics.energy import JOULES_PER_KWH
from ...physics.jit import lean_kernel
from ...physics.records import Records
from ...physics.track import section_index
from ..step import Worlds
from .layout import Operation, Traffic


@lean_kernel
def section_at(tracks: Records, position: float) -> int:
    """The section that feeds a place on the route of these `RouteTrack`s."""
    track = tracks[section_index(tracks, position)]
    within = int(max(position - track.start, 0.0) / track.section_length)
    return track.section + min(within, track.sections - 1)


@lean_kernel
def meter(traffic: Traffic, operation: Operation, worlds: Worlds, world: int) -> None:
    """Balance the last cycle in every section, and charge each unit its share."""
    units, feeders, tally = traffic.units[world], traffic.feeders[world], traffic.tallies[world]
    clock, cycle = worlds.cabs.clocks[world], worlds.cabs.bounds[0].cycle
    for section in range(tally.sections):
        feeders[section].drawn = feeders[section].regenerated = 0.0
    for index in range(clock.first, clock.last):
        if worlds.cabs.trains[world, index].active:
            unit, own = units[index], worlds.plant.trains[world, index]
            unit.section = section_at(traffic.routes[world, unit.route], own.position)
            unit.drawn, unit.energy = own.energy - unit.energy, own.energy
            feeders[unit.section].drawn += max(unit.drawn, 0.0)
            feeders[unit.section].regenerated += max(-unit.drawn, 0.0)
    supplied = 0.0
    for section in range(tally.sections):
        feeder = feeders[section]
        feeder.reused = min(feeder.drawn, operation.transfer * feeder.regenerated)
        tally.drawn += feeder.drawn
        tally.regenerated += feeder.regenerated
        tally.reused += feeder.reused
        supplied += feeder.drawn - feeder.reused
    tally.peak = max(tally.peak, supplied / cycle)
    for index in range(clock.first, clock.last):
        if worlds.cabs.trains[world, index].active:
            unit, feeder = units[index], feeders[units[index].section]
            if unit.drawn > 0:
                unit.cost += unit.drawn * (1 - feeder.reused / feeder.drawn) / JOULES_PER_KWH
            # A cab reads this off the line's voltage.
            others = operation.transfer * feeder.regenerated - feeder.drawn
            own = unit.drawn * (1.0 if unit.drawn > 0 else operation.transfer)
            traffic.duties[world, index].surplus = (others + own) / cycle
