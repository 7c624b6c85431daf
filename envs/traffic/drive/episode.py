"""The compiled episode of one train in each world. It is the judge, and so sees the truth."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....physics.energy import JOULES_PER_KWH
from ....physics.jit import kernel, lean_kernel
from ....physics.line import Array
from ....physics.records import Record, Records
from ....physics.track import section_index
from ....simulation.cab import track_of
from ....simulation.estimator import GAIN, POSITION, RESISTANCE, WIND, force_gain
from ....simulation.step import Worlds, clear, enter, step, unpacked
from ..guide import Guides
from ..handle import set_handle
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
    """Those that the last decision ran."""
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


def pack(worlds: Worlds, guides: Guides) -> Packed:
    """The simulator's state and the guides, for the kernels below."""
    return worlds.packed(), tuple(guides)


@kernel
def place(packed: Packed, world: int, seed: int, kind: int, start: float, stop: float) -> None:
    """Draw a world's true train, and stand it at the start of its leg."""
    worlds = unpacked(packed[0])
    clear(worlds, world, seed)
    enter(worlds, world, 0, kind, start, 0.0, worlds.cabs.models[kind], 1.0)
    cab = worlds.cabs.trains[world, 0]
    cab.stop, cab.authority = stop, stop + OVERLAP_M


@kernel
def advance(
    packed: Packed, trips: Records, settings: tuple, chosen: NDArray[np.intp], levels: Array,
    observed: bool, out: Observation, log: Array,
) -> Array:  # fmt: skip
    """Make one decision in the `chosen` worlds, or with no `levels` only observe them.

    `levels`, `out` and the rewards that are returned have a row for every world. So has `log`,
    [world, cycle, `LOG`], unless it is empty. Unless it is `observed`, a trip under way is not
    shown and earns no shaping.
    """
    worlds, guides, rules = unpacked(packed[0]), Guides(*packed[1]), DriveRules(*settings)
    cabs, rewards = worlds.cabs, np.zeros(len(trips))
    for world in chosen:
        trip, guide, cost = trips[world], guides.trains[world, 0], 0.0
        if len(levels):
            cost = _decide(worlds, guides, rules, trip, world, levels[world], log)
        if not (observed or trip.done):
            rewards[world] = -100 * cost / trip.unit_kwh
            continue
        advice, speed = observe(cabs, guides, world, 0, rules.advice, out[world])
        to_go = cost_to_go(trip.prices, advice, speed, trip.unit_kwh / guide.usual_energy)
        if trip.done and not trip.arrived:
            cost += max(to_go, 0.0)
        to_go = to_go if rules.shaping and not trip.done else 0.0
        rewards[world] = 100 * (trip.to_go_kwh - to_go - cost) / trip.unit_kwh
        trip.to_go_kwh = to_go
    return rewards


@lean_kernel
def _decide(
    worlds: Worlds, guides: Guides, rules: DriveRules, trip: DriveTrip, world: int, level: float,
    log: Array,
) -> float:  # fmt: skip
    """Returns the cost in kWh."""
    cabs, guide = worlds.cabs, guides.trains[world, 0]
    cab, own, cycle = cabs.trains[world, 0], worlds.plant.trains[world, 0], cabs.bounds[0].cycle
    track, overruled_s, trip.cycles = track_of(cabs, cab.kind), 0.0, 0
    while trip.cycles < rules.cycles and not trip.done:
        position, speed = own.position, own.speed
        if len(log):
            row, mean = log[world, trip.cycles], cab.estimator.mean
            row[0], row[1], row[2], row[4] = trip.time_s, position, speed, own.wind_mps + own.gust
            row[5], row[6], row[7] = mean[POSITION], mean[GAIN], force_gain(cab, -1.0)
            row[8], row[9], row[10] = 1 + mean[RESISTANCE], mean[WIND], cab.least_brake
        set_handle(cabs, world, 0, level, rules.assisted_stop)
        step(worlds, None, world)
        if len(log):
            log[world, trip.cycles, 3] = own.force
        trip.cycles += 1
        overruled_s += cycle * (cab.command < cab.asked)
        limit = track[section_index(track, own.position)].limit
        if cab.restriction_start <= own.position < cab.restriction_end:
            limit = min(limit, cab.restriction_speed)
        trip.overspeed_mps = max(trip.overspeed_mps, own.speed - limit)
        trip.standing_s = trip.standing_s + cycle if own.speed == 0 else 0.0
        trip.arrived = own.speed == 0 and own.position > max(cab.stop - ARRIVED_M, own.origin)
        trip.time_s += 2 * (own.position - position) / speed if trip.arrived and speed else cycle
        overdue = trip.time_s > 120 + 2 * max(trip.scheduled_s, trip.unit_s)
        trip.done = trip.arrived or trip.standing_s >= STALLED_S or overdue

    trip.stop_error_m = own.position - cab.stop
    trip.overrun_m = max(own.position - cab.authority, 0.0)
    joules = own.energy if guide.net else own.work
    spent, move = joules - trip.objective_kwh * JOULES_PER_KWH, level - guide.handle
    trip.energy_kwh, trip.objective_kwh = own.work / JOULES_PER_KWH, joules / JOULES_PER_KWH
    guide.handle, cost = level, running_cost(trip.prices, spent, move, overruled_s)
    if trip.arrived:
        cost += arrival_cost(trip.prices, trip.time_s - trip.scheduled_s, trip.stop_error_m)
    elif trip.done:  # Giving up must not be cheaper than driving on.
        cost += trip.unit_kwh * (1 + math.fabs(trip.stop_error_m) / (cab.stop - own.origin))
    return cost
