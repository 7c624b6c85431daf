"""The compiled step, and the only code that sees both the truth and what the trains know."""

from typing import NamedTuple

import numpy as np

from ..physics.forces import Body, Model
from ..physics.jit import lean_kernel, pasted_kernel, tight_kernel
from ..physics.line import Array
from .cab import LEVELS, Cab, Cabs, Clock, Report, track_of
from .estimator import begin, estimate
from .integration import Integration
from .lookup import least_reach
from .noise import Draw, hashed
from .plant import Plant, draw, move, sense, stand
from .protection import protect
from .radio import AHEAD, BEHIND, Radio, transmit


class Worlds(NamedTuple):
    """The whole state of a simulation. It is plain arrays, so it can be copied and pickled."""

    plant: Plant
    radio: Radio
    cabs: Cabs
    log: Array
    """[part, train, 3]: the last cycle in parts, as `plant.move` writes it. It may be empty."""

    def packed(self) -> tuple:
        """For `unpacked`. A kernel takes plain tuples from Python many times faster."""
        return tuple(self.plant), tuple(self.radio), tuple(self.cabs), self.log


@pasted_kernel
def unpacked(packed: tuple) -> Worlds:
    """Inside a kernel, what `Worlds.packed` was made from."""
    return Worlds(Plant(*packed[0]), Radio(*packed[1]), Cabs(*packed[2]), packed[3])


@tight_kernel
def step(worlds: Worlds, stepped: Integration | None, world: int) -> None:
    """Advance one world by a cycle, in which each active train asks for its `Cab.asked`."""
    plant, _, cabs, log = worlds
    clock, slots = cabs.clocks[world], cabs.commands.shape[2]
    for train in range(clock.first, clock.last):
        cab = cabs.trains[world, train]
        if cab.active:
            cab.command, cab.cause = protect(cabs, stepped, world, train, cab.asked)
            cab.interventions += cab.command < cab.asked
            cabs.commands[world, train, clock.cycle % slots] = cab.command
            move(plant, cabs, world, train, log)
            estimate(cabs, cab)
    clock.cycle += 1
    exchange(worlds, world)


@tight_kernel
def exchange(worlds: Worlds, world: int) -> None:
    """Every train reports its state, and takes in the messages that have arrived."""
    plant, radio, cabs, _ = worlds
    clock, slots = cabs.clocks[world], radio.reports.shape[2]
    now, trains = clock.cycle, cabs.trains[world]
    for train in range(clock.first, clock.last if len(trains) > 1 else 0):
        if trains[train].active:
            _report(cabs, trains[train], clock, radio.reports[world, train, now % slots])
    for train in range(clock.first, clock.last):
        cab, key = trains[train], plant.trains[world, train].key
        if cab.active and cab.ahead >= 0:
            sent = transmit(radio, world, train, AHEAD, key, now)
            if sent > cab.newest:
                cab.newest = sent
                _hear(cabs, cab, trains[cab.ahead], radio.reports[world, cab.ahead, sent % slots])
        if cab.active and cab.behind >= 0:
            sent = transmit(radio, world, train, BEHIND, key, now)
            cab.newest_behind = max(cab.newest_behind, sent)


@tight_kernel
def clear(worlds: Worlds, world: int, seed: int) -> None:
    """Take every train off a world, and set its clock to zero."""
    clock = worlds.cabs.clocks[world]
    clock.cycle, clock.first, clock.last, clock.strongest = 0, 0, 0, 0.0
    worlds.plant.seeds[world] = hashed(seed, Draw.KEY, 0)
    for train in range(worlds.cabs.trains.shape[1]):
        worlds.cabs.trains[world, train].active = False


@tight_kernel
def enter(
    worlds: Worlds, world: int, train: int, kind: int, position: float, speed: float,
    base: Body | Model, traction_share: float,
) -> None:  # fmt: skip
    """Put a train on its line, alone and with no end to its authority.

    Its truth is drawn as factors on `base`, which is usually its kind's model.
    """
    plant, radio, cabs, _ = worlds
    own, cab, clock = plant.trains[world, train], cabs.trains[world, train], cabs.clocks[world]
    draw(own, plant.nature[0], plant.seeds[world], train, base)
    own.traction_share = traction_share
    stand(own, cabs.models[kind], base, track_of(cabs, kind), position, speed)
    cab.kind, cab.active, cab.ahead, cab.behind = kind, True, -1, -1
    cab.stop = cab.authority = cab.cleared = cab.advice = cab.restriction_start = np.inf
    cab.restriction_end, cab.restriction_speed = -np.inf, np.inf
    cab.asked = cab.command = cab.sensed.force = own.force
    cab.cause, cab.interventions, cab.newest, cab.newest_behind = 0, 0, -1, -1
    cab.usual_age, cab.sensed.slipping = 0.0, False
    cab.sensed.balise = cab.sensed.balise_odometer = position
    for slot in range(cabs.commands.shape[2]):
        cabs.commands[world, train, slot] = own.force
    for side in range(2):
        radio.receptions[world, train, side].chance = radio.quality[0].loss
        for slot in range(radio.arriving.shape[3]):
            radio.arriving[world, train, side, slot] = -1
    sense(own, cab.sensed, plant.nature[0], clock.cycle, 0.0)
    begin(cab, cabs.kinds[kind], cabs.bounds[0])
    clock.first, clock.last = min(clock.first, train), max(clock.last, train + 1)
    for rate in cabs.kinds[kind].rates[LEVELS - 1]:
        clock.strongest = max(clock.strongest, rate)


@tight_kernel
def follow(worlds: Worlds, world: int, train: int, ahead: int, shift: float) -> None:
    """Hand a train the one that is now ahead of it, or -1, with that train's present report."""
    cabs = worlds.cabs
    cab, arriving = cabs.trains[world, train], worlds.radio.arriving[world, train, AHEAD]
    cab.ahead, cab.shift, cab.newest = ahead, shift, -1
    cab.cleared = np.inf if ahead < 0 else -np.inf
    for slot in range(len(arriving)):
        arriving[slot] = -1
    if ahead >= 0:
        _report(cabs, cabs.trains[world, ahead], cabs.clocks[world], cab.heard)
        _hear(cabs, cab, cabs.trains[world, ahead], cab.heard)


@lean_kernel
def _report(cabs: Cabs, cab: Cab, clock: Clock, report: Report) -> None:
    report.time, report.position, report.speed = (
        clock.cycle * cabs.bounds[0].cycle,
        cab.position,
        cab.speed,
    )
    report.position_error, report.speed_error = cab.position_error, cab.speed_error
    report.reach = least_reach(cabs, cab, clock.strongest)


@lean_kernel
def _hear(cabs: Cabs, cab: Cab, ahead: Cab, report: Report) -> None:
    heard = cab.heard
    heard.time, heard.position, heard.speed = report.time, report.position, report.speed
    heard.position_error, heard.speed_error = report.position_error, report.speed_error
    heard.reach = report.reach
    rear = report.reach + cab.shift - cabs.kinds[ahead.kind].length
    cab.cleared = max(cab.cleared, rear - cabs.bounds[0].margin)
