"""The driver whose advice a correcting action changes. It is made by hand, and learns nothing.

It finds the price of time at which the best run to the next stop pays for a second just what the
forecast says that a second costs there, and meets the driver `rule` part of the way. It also takes
the power that braking units have to spare, for as long as more speed is worth anything.
"""

import math
from pathlib import Path
from typing import Annotated

import yaml

from ....physics.energy import JOULES_PER_KWH
from ....physics.forces import LEVEL, available_traction, resistance
from ....physics.jit import kernel, lean_kernel, tight_kernel
from ....physics.line import Array
from ....physics.records import Record, Records
from ....simulation.cab import Cabs
from ....simulation.service.drivers import MOST_WANTED_MPS
from ....simulation.service.duty import Duty
from ....simulation.service.layout import Operation, Traffic
from ..advice import Table
from ..observations import squashed
from .events import NONE, Forecast, Itinerary, chance
from .forecast import predict
from .legs import PRICES, LegPlans, best_run, price_at, stage_at

COLUMNS = (
    *("planned_pull", "over_rule", "taking", "planned_worth", "worth", "onward_worth"),
    *("blocking", "held_at_stop", "held_at_points", "points_near", "joining", "planned_late"),
)
"""What it adds to an observation."""
TUNED_FILE = Path(__file__).with_name("tuned_adviser.yaml")
_BISECTIONS, _LEAD_S, _BUILD_UP_S = 9, 2.0, 0.3
_ARRIVING_M, _USUAL_MPS, _DWELL_DOUBT_S = 3.0, 12.0, 7.0


class Adviser(Record):
    """Its numbers."""

    worth: float
    """A second is worth this many times what the forecast says ..."""
    onward: float
    """... with this weight on later calls, ..."""
    following: float
    """... on the unit that waits for its arrival, ..."""
    clearing: float
    """... and on those that wait for the platform or the points that it is leaving."""
    early_s: float
    """It aims to arrive this long before its time ..."""
    sharing_early_s: float
    """... and before its berth behind another unit is free."""
    doubt_s: float
    """Of when a platform or points will be free."""
    weight: float
    """The plan's share in the advice. The rest is the rule's."""
    spare_cost: float
    """Spare power is taken to cost this share of the substations' ..."""
    spare_share: float
    """... and a unit takes at most this share of it."""


TUNED: tuple[float, ...] = tuple(yaml.safe_load(TUNED_FILE.read_bytes()).values())
"""An `Adviser`'s numbers, from `python -m benchmarks.tune_rule adviser`."""


class SpeedAdvice(Record):
    """The m/s that a unit should gain until the next decision."""

    paid: float
    """With the substations' power. At a platform it is `Duty.wanted`."""
    free: float
    """With spare power ..."""
    spare: float
    """... of which there is enough for this."""
    seen: Annotated[Array, (len(COLUMNS),)]


@kernel
def advise_units(
    tables: tuple, operations: Records, onboard: tuple, plans: tuple, room: tuple,
    advisers: Records, chosen: Records, out: Records,
) -> None:  # fmt: skip
    """Fill in `out`, [world, unit] of `SpeedAdvice`, for the `chosen` worlds.

    The tuples are those of `Traffic`, `Cabs`, `LegPlans` and `Forecast`.
    """
    traffic, cabs, legs, forecast = (
        Traffic(*tables),
        Cabs(*onboard),
        LegPlans(*plans),
        Forecast(*room),
    )
    for world in chosen:
        operation, clock, own = operations[world], cabs.clocks[world], advisers[world]
        predict(traffic, operation, cabs, world, legs, forecast)
        for index in range(clock.first, clock.last):
            if cabs.trains[world, index].active:
                advice = out[world, index]
                _advise(traffic, operation, cabs, world, index, legs, forecast, own, advice)


@lean_kernel
def _advise(
    traffic: Traffic, operation: Operation, cabs: Cabs, world: int, index: int, legs: LegPlans,
    forecast: Forecast, own: Adviser, out: SpeedAdvice,
) -> None:  # fmt: skip
    unit, duty = traffic.units[world, index], traffic.duties[world, index]
    cab, run, events = cabs.trains[world, index], forecast.itineraries[index], forecast.events
    out.paid, out.free, out.spare = duty.wanted, 0.0, 0.0
    _show_forecast(run, events, duty, out.seen)
    if duty.standing or run.arrival == NONE or duty.stop - cab.position < _ARRIVING_M:
        return
    model, call = cabs.models[cab.kind], traffic.calls[world, unit.call]
    stages, table = legs.stages[call.leg], legs.advice[call.leg]
    speed = max(cab.speed + _BUILD_UP_S * cab.sensed.force / model.inertia, 0.0)
    # The plan is for the far end of both platforms, and is read where the next decision is made.
    position = cab.position + unit.berth + _LEAD_S * speed
    now = cabs.clocks[world].cycle * cabs.bounds[0].cycle + _LEAD_S
    now += max(stages[0].start - position, 0.0) / _USUAL_MPS
    stage, most = stage_at(stages, position), max(available_traction(model, speed, LEVEL), 1.0)
    coasted = speed - _LEAD_S * resistance(model, speed, stages[int(stage)]) / model.inertia
    price, state = own.worth * operation.price, (cab.position, speed, most / model.inertia, now)
    best, arrival, place = _balance(table, stage, state, duty, run, events, own, price)
    call.worth = price_at(place) / max(operation.price, 1e-9)

    # At a speed v, a stretch d that others wait for takes d / v, and so adds in the cube of v.
    length, passage = cabs.kinds[cab.kind].length, events[run.passage]
    platform = traffic.calls[world, unit.call - 1].position + 1.5 * length - cab.position
    points = (passage.position + length - cab.position) * (1 - events[run.points].share)
    clearing = events[run.left].blocking * max(platform, 0.0) + passage.blocking * max(points, 0.0)
    clearing *= own.clearing * price * JOULES_PER_KWH * model.traction_efficiency / model.inertia
    planned = (best**3 + clearing) ** (1 / 3) - coasted
    planned = min(max(planned, -MOST_WANTED_MPS), MOST_WANTED_MPS)
    out.paid += own.weight * (planned - duty.wanted)
    if duty.surplus > 0:
        cheap = price / own.spare_cost
        out.free = _balance(table, stage, state, duty, run, events, own, cheap)[0] - coasted
        force = own.spare_share * duty.surplus * model.traction_efficiency / max(speed, 1.0)
        out.spare = duty.gain * force / most

    seen, points = out.seen, events[run.points].position - cab.position
    seen[0], seen[1] = out.paid / MOST_WANTED_MPS, (planned - duty.wanted) / MOST_WANTED_MPS
    seen[2] = 2 * squashed(max(min(out.free, out.spare) - max(out.paid, 0.0), 0.0))
    seen[3] = 2 * squashed(math.log(call.worth / max(duty.calls, 1)))
    seen[7] = 1 + squashed(max(events[run.arrival].free - arrival, -1e6) / 15)
    seen[9] = 2 / (1 + points / 200) if run.points != NONE else 0.0
    seen[10] = 2 / (1 + ((arrival - run.joining) / 10) ** 2)
    seen[11] = 2 * squashed((arrival - duty.arrival) / 8)


@lean_kernel
def _show_forecast(run: Itinerary, events: Records, duty: Duty, seen: Array) -> None:
    """The columns that need no plan. The others are zero."""
    for column in range(len(seen)):
        seen[column] = 0.0
    calls, arrival = max(duty.calls, 1), events[run.arrival]
    seen[4] = math.log(0.1 + events[run.start].worth / calls) / 1.5
    seen[5] = math.log(1 + events[run.departure].worth) / 1.5
    seen[6] = math.log(1 + arrival.blocking) / 1.5
    seen[7], seen[8] = 2 * arrival.share, 2 * events[run.points].share


@tight_kernel
def _balance(
    table: Table, stage: float, state: tuple[float, float, float, float], duty: Duty,
    run: Itinerary, events: Records, own: Adviser, price: float,
) -> tuple[float, float, float]:  # fmt: skip
    """The speed to pull to, the arrival, and the place on the axis of prices where they balance.

    `state` is a unit's position, speed, acceleration under full power, and the time.
    """
    arrival, departure, points = events[run.arrival], events[run.departure], events[run.points]
    position, speed, rate, now = state
    share = (points.position - position) / (duty.stop - position)
    free = arrival.free - own.sharing_early_s * (run.berth > 0)
    low, high, best, left = 0.0, PRICES - 1.0, 0.0, 0.0
    for _ in range(_BISECTIONS):
        place = (low + high) / 2
        best, left = best_run(table, stage, place, speed, rate)
        time, doubt, unhindered = now + left, own.doubt_s + min(left, 150.0) / 50, 1.0
        if run.points != NONE:
            wait = points.free - now - share * (left - min(speed / 2, left / 2))
            unhindered, time = chance(-wait, doubt), time + max(wait, 0.0)
        unhindered, time = unhindered * chance(time - free, doubt), max(time, arrival.free)
        onward = departure.worth * chance(time + duty.dwell - departure.free, _DWELL_DOUBT_S)
        worth = chance(time + own.early_s - duty.arrival, 1.0)
        worth += own.onward * onward + own.following * arrival.blocking
        if price * worth * unhindered > price_at(place):
            low = place
        else:
            high = place
    return best, now + left, low
