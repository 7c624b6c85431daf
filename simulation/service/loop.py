"""A service's cycle around the simulator's step, and the worlds that it runs in."""

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from ...physics import Leg
from ...physics.energy import JOULES_PER_KWH
from ...physics.jit import kernel, lean_kernel
from ...physics.line import Array
from ...physics.network import Service
from ...physics.records import Record, Records
from ..ato import BRAKE_SHARE, holding_force, operate
from ..simulator import Simulator
from ..step import Worlds, clear, step, unpacked
from .announcements import announce
from .drivers import CRAWL_MPS, RuleRow, decide
from .layout import Operation, Outcome, Phase, RouteTrack, Traffic, layout_of, operation_of
from .power import meter
from .settings import ServiceSettings
from .signalling import is_on_route, signal
from .stations import admit, serve

_EMERGENCY_STAND_S, _STALL_S = 15.0, 60.0


class Sample(Record):
    """A unit at the start of a cycle, with the force that it then exerts."""

    unit: int
    cycle: int
    position: float
    speed: float
    force: float


class Log(NamedTuple):
    """What the first world did in the last call. Without rows, nothing is logged."""

    samples: Records
    counts: Records
    """The rows of `samples` that are filled, and the cycles."""
    supplied: Array
    """[cycle, section]: the joules from the substations."""
    points: Records
    """[cycle, points, 2]: the way, or -1 while they move, and the unit that holds them, or -1."""


class ServiceWorlds:
    """`worlds` worlds, each of which runs any of `services` once it has been `reset`.

    A world's units are in `layout.entry_order`. With `logged`, a call may make that many decisions.
    """

    def __init__(
        self, services: Sequence[Service], settings: ServiceSettings, worlds: int = 1,
        logged: int = 0,
    ) -> None:  # fmt: skip
        self.services, self.settings, legs = tuple(services), settings, []
        layouts: list[Traffic] = []
        for service in services:
            service.network.require_platforms(service.train.length_m, service.trips)
            layouts.append(layout_of(service, settings, len(legs)))
            legs += [Leg(route.line, service.train) for route in service.network.routes]
        self.legs = _numbered_legs(layouts)
        """[leg, 3]: the kind, start and stop of each different run between two calls."""
        self._layouts = Traffic(*map(_stacked, zip(*layouts, strict=True)))
        self.stations = int(self._layouts.calls["station"].max()) + 1
        """The most that a service has."""
        self.traffic = Traffic(*(np.repeat(table[:1], worlds, axis=0) for table in self._layouts))
        self.traffic.tallies["outcome"] = Outcome.FINISHED
        units, relative = self.traffic.units.shape[1], settings.signalling == "coupled"
        self.simulator = Simulator(legs, settings.simulation, worlds, units, relative)
        self.operation = np.repeat(operation_of(settings), worlds)
        cycles = logged * settings.decision_cycles
        self.log = Log(
            Sample.table(cycles * units),
            np.zeros(2, np.int64),
            np.zeros((cycles, self.traffic.feeders.shape[1])),
            np.zeros((cycles, self.traffic.points.shape[1], 2), np.int64),
        )

    @property
    def running(self) -> Records:
        """[world]: whether its service has neither finished nor failed."""
        return self.traffic.tallies["outcome"] == Outcome.RUNNING.value

    @property
    def costs(self) -> Array:
        """[world]: so far, the substations' kWh plus the price of lateness, for each arrival."""
        tallies = self.traffic.tallies
        arrivals = np.maximum(tallies["arrivals"], 1)
        spent = (tallies["drawn"] - tallies["reused"]) / JOULES_PER_KWH
        return (spent + self.operation["price"] * tallies["late"]) / arrivals

    def reset(self, world: int, service: int, seed: int) -> None:
        """Begin one of `services` anew. The seed decides the dwells and the true trains."""
        for table, layouts in zip(self.traffic, self._layouts, strict=True):
            # NumPy copies records field by field, and bytes at once.
            source = layouts[service : service + 1]
            table[world : world + 1].view(np.uint8)[:] = source.view(np.uint8)
        clear(self.simulator.state, world, seed)

    def advance(self, rules: Records, decisions: int = 1, worlds: Records | None = None) -> None:
        """Run `worlds`, or all, for some decisions. `rules` has a `RuleRow` for each, or just one.

        After each decision, the rule has written its advice for the next into `traffic.duties`.
        A caller with a driver of its own then changes `level` and `hold` there.
        With 0 decisions, each runs until its first unit has entered.
        """
        chosen = np.arange(len(self.operation)) if worlds is None else worlds
        _advance(
            tuple(self.traffic), self.operation, self.simulator.state.packed(), tuple(self.log),
            rules, chosen, decisions, self.settings.decision_cycles,
        )  # fmt: skip


def _numbered_legs(layouts: Sequence[Traffic]) -> Array:
    numbers: dict[tuple[int, float, float], int] = {}
    for layout in layouts:
        places, legs = layout.calls["position"].tolist(), layout.calls["leg"]
        for kind, first, last in layout.units[["kind", "first_call", "last_call"]].tolist():
            for call in range(first + 1, last + 1):
                legs[call] = numbers.setdefault((kind, *places[call - 1 : call + 1]), len(numbers))
    return np.array(list(numbers), float)


def _stacked(tables: Sequence[Records]) -> Records:
    """One table of each service, with room for the largest."""
    shape = map(max, zip(*map(np.shape, tables), strict=True))
    stack = np.zeros((len(tables), *shape), tables[0].dtype)
    if stack.dtype == RouteTrack.layout:
        cast(Records, stack)["start"] = math.inf  # They are searched by it.
    for service, table in enumerate(tables):
        stack[(service, *map(slice, table.shape))] = table
    return stack


@kernel
def _advance(
    tables: tuple, operations: Records, state: tuple, logs: tuple, rules: Records,
    chosen: Records, decisions: int, cycles: int,
) -> None:  # fmt: skip
    traffic, worlds, log = Traffic(*tables), unpacked(state), Log(*logs)
    log.counts[:] = 0
    for world in chosen:
        rule = rules[world % len(rules)]
        tally, made = traffic.tallies[world], 0
        while tally.outcome == Outcome.RUNNING.value and (
            made < decisions if decisions else worlds.cabs.clocks[world].last == 0
        ):
            made += 1
            _run_decision(traffic, operations[world], worlds, log, rule, cycles, world)


@lean_kernel
def _run_decision(
    traffic: Traffic, operation: Operation, worlds: Worlds, log: Log, rule: RuleRow, cycles: int,
    world: int,
) -> None:  # fmt: skip
    """Run a world for the `cycles` of one decision, and let the rule make the next."""
    for _ in range(cycles):
        if traffic.tallies[world].outcome == Outcome.RUNNING.value:
            _run_cycle(traffic, operation, worlds, log, world)
    if rule.early_s < math.inf:
        price, decision = operation.price * JOULES_PER_KWH, cycles * worlds.cabs.bounds[0].cycle
        announce(traffic, operation, worlds.cabs, world)
        decide(worlds.cabs, traffic.duties, world, rule, price, decision)


@lean_kernel
def _run_cycle(
    traffic: Traffic, operation: Operation, worlds: Worlds, log: Log, world: int
) -> None:
    """One cycle of a world, in which each unit keeps its `Duty.level` and `Duty.hold`."""
    cabs, tally, clock = worlds.cabs, traffic.tallies[world], worlds.cabs.clocks[world]
    now, logged = clock.cycle * cabs.bounds[0].cycle, world == 0 and len(log.samples) > 0
    admit(traffic, operation, worlds, world, now)
    # An empty line is no deadlock while the next unit is not yet due.
    first_sample, busy = log.counts[0], tally.gone == tally.waiting < tally.units
    busy = busy and traffic.units[world, tally.waiting].due > now
    for index in range(clock.first, clock.last):
        cab, own = cabs.trains[world, index], worlds.plant.trains[world, index]
        if cab.active and logged:
            sample = log.samples[log.counts[0]]
            sample.unit, sample.cycle = index, clock.cycle
            sample.position, sample.speed = own.position, own.speed
            log.counts[0] += 1
        if cab.active:
            serve(traffic, operation, worlds, world, index, now)
        if cab.active:
            signal(traffic, operation, worlds, world, index)
            cab.asked = _force(traffic, worlds, world, index, now)
            busy |= own.speed > 0.05 or traffic.duties[world, index].standing
            _watch(traffic, worlds, world, index)
    for points in range(tally.points):
        switch = traffic.points[world, points]
        switch.oldest, switch.next_oldest = switch.next_oldest, math.inf
        busy |= now < switch.ready
    step(worlds, None, world)
    meter(traffic, operation, worlds, world)
    if logged:
        _record(traffic, worlds, log, first_sample, now)
    if busy:
        tally.moved = now
    if tally.gone == tally.units:
        tally.outcome = Outcome.FINISHED.value
    elif now - tally.moved > operation.quiet:
        tally.outcome, tally.culprit = Outcome.DEADLOCK.value, clock.first


@lean_kernel
def _force(traffic: Traffic, worlds: Worlds, world: int, index: int, now: float) -> float:
    unit, cabs = traffic.units[world, index], worlds.cabs
    cab, own = cabs.trains[world, index], worlds.plant.trains[world, index]
    if unit.phase == Phase.DWELLING.value:
        return holding_force(cabs, cab)
    if now >= unit.emergency:
        if unit.still < _EMERGENCY_STAND_S:
            own.emergency_brake = traffic.network[world, 1]
            return -math.inf
        unit.emergency, own.emergency_brake, unit.still = math.inf, 0.0, 0.0
    level = traffic.duties[world, index].level if cab.speed > CRAWL_MPS else 1.0
    return operate(cabs, world, index, level, BRAKE_SHARE)


@lean_kernel
def _watch(traffic: Traffic, worlds: Worlds, world: int, index: int) -> None:
    """End the run at a collision or a stall."""
    unit, tally, truth = traffic.units[world, index], traffic.tallies[world], worlds.plant.trains
    cab, own = worlds.cabs.trains[world, index], truth[world, index]
    stuck = own.speed == 0 and (cab.asked == -math.inf or (cab.command > 0 and not cab.cause))
    unit.still = unit.still + worlds.cabs.bounds[0].cycle if stuck else 0.0
    if unit.still > _STALL_S:
        tally.outcome, tally.culprit = Outcome.STALL.value, index
    if unit.ahead >= 0:
        rear = truth[world, unit.ahead].position - worlds.cabs.kinds[unit.kind].length
        if own.position > rear + unit.shift and is_on_route(traffic, world, unit, rear):
            tally.outcome, tally.culprit = Outcome.COLLISION.value, index


@lean_kernel
def _record(traffic: Traffic, worlds: Worlds, log: Log, first_sample: int, now: float) -> None:
    tally, row = traffic.tallies[0], log.counts[1]
    for at in range(first_sample, log.counts[0]):
        log.samples[at].force = worlds.plant.trains[0, log.samples[at].unit].force
    for section in range(tally.sections):
        feeder = traffic.feeders[0, section]
        log.supplied[row, section] = feeder.drawn - feeder.reused
    for points in range(tally.points):
        switch = traffic.points[0, points]
        log.points[row, points, 0] = max(switch.way, 0) if now >= switch.ready else -1
        log.points[row, points, 1] = switch.unit if switch.holders else -1
    log.counts[1] += 1
