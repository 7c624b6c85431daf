"""The compiled episode of the trains in each world. It is the judge, and so sees the truth."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....physics.energy import JOULES_PER_KWH
from ....physics.jit import kernel, lean_kernel, tight_kernel
from ....physics.line import Array
from ....physics.records import Record, Records
from ....physics.track import section_index
from ....simulation.ato import holding_force
from ....simulation.cab import Cab, Cabs, track_of
from ....simulation.estimator import GAIN, POSITION, RESISTANCE, WIND, force_gain
from ....simulation.integration import Integration
from ....simulation.plant import TrueTrain
from ....simulation.step import Worlds, clear, enter, step, unpacked
from ..guide import Guide, Guides
from ..handle import keep_window, set_handle
from ..observations import Observation, observe
from ..rewards import Prices, arrival_cost, cost_to_go, running_cost

OVERLAP_M = 10.0
"""The movement authority ends this far beyond the stopping point."""
ARRIVED_M = 2.0
"""A train that stands no further short of the stopping point has ended its trip."""
STALLED_S = 60.0
"""So has one that stands this long anywhere else."""

LOG = (
    *("time_s", "position_m", "speed_mps", "force_n", "wind_mps", "estimated_position_m"),
    *("estimated_gain", "estimated_brake_gain", "estimated_resistance", "estimated_wind_mps"),
    "least_brake_gain",
)
"""What is recorded of each cycle: the state at its start, and its force and head wind."""


class DriveTrip(Record):
    """One episode, by the truth."""

    leg: int
    """Its index among the known legs, or the seed of a generated one."""
    repeats: int
    """How many more episodes a generated leg serves."""
    seed: int
    scheduled_s: float
    """As last announced."""
    time_s: float
    stop_error_m: float
    energy_kwh: float
    objective_kwh: float
    overspeed_mps: float
    overrun_m: float
    """Beyond the end of the movement authority."""
    standing_s: float
    cycles: int
    """Those that the last decision ran ..."""
    overruled_s: float
    """... and the time in them that protection overruled the ATO."""
    last_m: float
    """The position a cycle ago, like the speed."""
    last_mps: float
    event_m: float
    """Where the event is announced, or infinity."""
    prices: Prices
    unit_kwh: float
    """Rewards are in per cent of this."""
    unit_s: float
    """The model train's time, flat out."""
    to_go_kwh: float
    arrived: bool
    done: bool


DRIVE_INFO = (
    *("scheduled_s", "time_s", "stop_error_m", "energy_kwh", "objective_kwh", "overspeed_mps"),
    *("overrun_m", "arrived"),
)


class DriveRules(NamedTuple):
    """The settings, as kernels take them."""

    cycles: int
    assisted_stop: bool
    advice: bool
    shaping: bool


Packed = tuple
"""`pack` makes it. Numba takes plain tuples many times faster than named ones."""


def pack(worlds: Worlds, guides: Guides, sets: Integration | None = None) -> Packed:
    """The simulator's state and the guides, for the kernels below.

    With `sets`, protection integrates: it has a rule for each train of a world, kind by kind.
    """
    return worlds.packed(), tuple(guides), sets and tuple(sets)


@kernel
def place(packed: Packed, world: int, seed: int, kind: int, start: float, stop: float) -> None:
    """Draw a world's true train, and stand it at the start of its leg."""
    worlds = unpacked(packed[0])
    clear(worlds, world, seed)
    enter(worlds, world, 0, kind, start, 0.0, worlds.cabs.models[kind], 1.0)
    cab = worlds.cabs.trains[world, 0]
    cab.stop, cab.authority = stop, stop + OVERLAP_M


def advance(
    packed: Packed, trips: Records, settings: tuple, chosen: NDArray[np.intp], levels: Records,
    observed: bool, out: Observation, log: Array,
) -> Array:  # fmt: skip
    """Make one decision in the `chosen` worlds, or with no `levels` only observe them.

    `trips`, `levels`, `out` and the rewards that are returned have a row for every train, world by
    world. So has `log`, [row, cycle, `LOG`], unless it is empty. Unless it is `observed`, a trip
    under way is not shown and earns no shaping.
    """
    rewards = np.zeros(len(trips))
    _advance(packed, trips, settings, chosen, levels, observed, out, log, rewards)
    return rewards


@tight_kernel  # Counting references to so many tables would take a good part of the time.
def _advance(
    packed: Packed, trips: Records, settings: tuple, chosen: NDArray[np.intp], levels: Records,
    observed: bool, out: Observation, log: Array, rewards: Array,
) -> None:  # fmt: skip
    worlds, guides, rules = unpacked(packed[0]), Guides(*packed[1]), DriveRules(*settings)
    cabs, trains = worlds.cabs, worlds.cabs.trains.shape[1]
    for world in chosen:
        if len(levels):
            _drive(worlds, packed[2], guides, rules, trips, world, levels, log)
        for train in range(trains):
            row, guide, cost = world * trains + train, guides.trains[world, train], 0.0
            trip = trips[row]
            if len(levels) and not trip.cycles:  # It ended before the others of its world.
                continue
            if len(levels):
                own, cab = worlds.plant.trains[world, train], cabs.trains[world, train]
                cost = _charge(own, cab, guide, trip, levels[row])
            if not (observed or trip.done):
                rewards[row] = -100 * cost / trip.unit_kwh
                continue
            advice, speed = observe(cabs, guides, world, train, rules.advice, out[row])
            to_go = cost_to_go(trip.prices, advice, speed, trip.unit_kwh / guide.usual_energy)
            if trip.done and not trip.arrived:
                cost += max(to_go, 0.0)
            to_go = to_go if rules.shaping and not trip.done else 0.0
            rewards[row] = 100 * (trip.to_go_kwh - to_go - cost) / trip.unit_kwh
            trip.to_go_kwh = to_go


@lean_kernel
def _drive(
    worlds: Worlds, sets: tuple | None, guides: Guides, rules: DriveRules, trips: Records,
    world: int, levels: Records, log: Array,
) -> None:  # fmt: skip
    """The cycles of one decision, until the last trip of the world has ended."""
    cabs, trains = worlds.cabs, worlds.cabs.trains.shape[1]
    for cycle in range(rules.cycles):
        under_way = False
        for train in range(trains):
            row, cab = world * trains + train, cabs.trains[world, train]
            trip, own = trips[row], worlds.plant.trains[world, train]
            if not cycle:
                trip.cycles, trip.overruled_s = 0, 0.0
            if trip.done:
                cab.asked = holding_force(cabs, cab)
                continue
            trip.last_m, trip.last_mps, under_way = own.position, own.speed, True
            if len(log):
                line, mean = log[row, cycle], cab.estimator.mean
                line[0], line[1], line[2] = trip.time_s, own.position, own.speed
                line[4], line[5], line[6] = own.wind_mps + own.gust, mean[POSITION], mean[GAIN]
                line[7], line[8] = force_gain(cab, -1.0), 1 + mean[RESISTANCE]
                line[9], line[10] = mean[WIND], cab.least_brake
            pull = max(cab.sensed.force, 0.0) / cabs.models[cab.kind].inertia
            guides.trains[world, train].work += pull * cab.speed * cabs.bounds[0].cycle
            set_handle(cabs, world, train, levels[row], rules.assisted_stop)
            if sets is not None and rules.assisted_stop:
                keep_window(cabs, worlds.radio, guides, world, train)
        if not under_way:
            return
        if sets is None:
            step(worlds, None, world)
        else:
            first = cabs.trains[world, 0].kind * trains
            step(
                worlds, Integration(sets[0][first:], sets[1], sets[2], sets[3][first:], 0.0), world
            )
        for train in range(trains):
            row, own = world * trains + train, worlds.plant.trains[world, train]
            if not trips[row].done:
                if len(log):
                    log[row, cycle, 3] = own.force
                _judge(cabs, cabs.trains[world, train], own, trips[row])


@lean_kernel
def _judge(cabs: Cabs, cab: Cab, own: TrueTrain, trip: DriveTrip) -> None:
    """Take in one cycle."""
    track, cycle, speed = track_of(cabs, cab.kind), cabs.bounds[0].cycle, trip.last_mps
    trip.cycles += 1
    trip.overruled_s += cycle * (cab.command < cab.asked)
    limit = track[section_index(track, own.position)].limit
    if cab.restriction_start <= own.position < cab.restriction_end:
        limit = min(limit, cab.restriction_speed)
    trip.overspeed_mps = max(trip.overspeed_mps, own.speed - limit)
    trip.standing_s = trip.standing_s + cycle if own.speed == 0 else 0.0
    trip.arrived = own.speed == 0 and own.position > max(cab.stop - ARRIVED_M, own.origin)
    trip.time_s += 2 * (own.position - trip.last_m) / speed if trip.arrived and speed else cycle
    overdue = trip.time_s > 120 + 2 * max(trip.scheduled_s, trip.unit_s)
    trip.done = trip.arrived or trip.standing_s >= STALLED_S or overdue


@lean_kernel
def _charge(own: TrueTrain, cab: Cab, guide: Guide, trip: DriveTrip, level: float) -> float:
    """The cost of a decision, in kWh."""
    trip.stop_error_m = own.position - cab.stop
    trip.overrun_m = max(own.position - cab.authority, 0.0)
    joules = own.energy if guide.net else own.work
    spent, move = joules - trip.objective_kwh * JOULES_PER_KWH, level - guide.handle
    trip.energy_kwh, trip.objective_kwh = own.work / JOULES_PER_KWH, joules / JOULES_PER_KWH
    guide.handle, cost = level, running_cost(trip.prices, spent, move, trip.overruled_s)
    if trip.arrived:
        cost += arrival_cost(trip.prices, trip.time_s - trip.scheduled_s, trip.stop_error_m)
    elif trip.done:  # Giving up must not be cheaper than driving on.
        cost += trip.unit_kwh * (1 + math.fabs(trip.stop_error_m) / (cab.stop - own.origin))
    return cost
