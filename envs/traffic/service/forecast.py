"""The control centre's forecast: when each unit will find its way clear, and what its delay costs.

It goes by the units' reports and the timetable. It takes every dwell at its mean, and does not know
that a unit will enter late.
"""

import math

from ....physics.jit import lean_kernel
from ....physics.records import Records
from ....simulation.ato import BRAKE_SHARE
from ....simulation.cab import Cabs
from ....simulation.service.layout import Operation, Phase, Traffic
from .events import NONE, Forecast, Itinerary, Use, add, chance, propagate
from .legs import LegPlans, best_run, from_rest_s, place_of, stage_at

_HORIZON_S, _MOST_WAITING = 900.0, 32
_PASSING_MPS = 4.0, 16.0  # The headway at points is worked out for a speed between these.
_SHARING_S, _JOINING_S = 3.0, 8.0  # Behind a unit's arrival, and behind its departure.
_DOUBT_S, _DOUBT_GROWTH = 6.0, 0.07  # Of a time that is at hand, and for each second ahead.
_MOVING_UP = 1.9  # Times √(distance / rate). From rest to rest it would be 2.


@lean_kernel
def predict(
    traffic: Traffic, operation: Operation, cabs: Cabs, world: int, legs: LegPlans, out: Forecast
) -> None:
    """Forecast the next quarter of an hour of a world, first come, first served."""
    clock, runs = cabs.clocks[world], out.itineraries
    now, count = clock.cycle * cabs.bounds[0].cycle, NONE + 1
    end = min(clock.last + _MOST_WAITING, traffic.tallies[world].units)
    for use in range(len(out.uses)):
        out.uses[use].unit = -1
    for index in range(clock.first, end):
        count = _set_out(traffic, cabs, world, index, out, count, now)
        if traffic.units[world, index].phase == Phase.RUNNING.value:
            _plan_leg(traffic, operation, cabs, world, index, runs[index], legs)
        _queue_up(traffic, world, index, runs[index])
    while True:
        index = _next_unit(runs, clock.first, end, now + _HORIZON_S)
        if index < 0:
            break
        run = runs[index]
        if run.place < traffic.calls[world, run.call].position:
            _cross(traffic, cabs, world, index, out, count, now)
            count += 1
        else:
            _call(traffic, operation, cabs, world, index, out, count, now)
            count += 2
            if run.call <= traffic.units[world, index].last_call:
                _plan_leg(traffic, operation, cabs, world, index, run, legs)
        _queue_up(traffic, world, index, run)
    for index in range(clock.first, end):  # Beyond the horizon, half of all calls count as late.
        later = traffic.units[world, index].last_call + 1 - runs[index].call
        out.events[runs[index].last].worth += later / 2
    propagate(out.events, count)


@lean_kernel
def _set_out(
    traffic: Traffic, cabs: Cabs, world: int, index: int, out: Forecast, count: int, now: float
) -> int:
    """Begin a unit's itinerary. Returns the new count of events."""
    unit, run = traffic.units[world, index], out.itineraries[index]
    run.start = run.left = run.passage = run.points = run.arrival = run.departure = run.last = NONE
    run.call, run.crossing = unit.call + (unit.phase == Phase.GONE.value), unit.held
    run.ahead, run.shift, run.pace, run.stopping = unit.ahead, unit.shift, 0.0, 0.0
    call = traffic.calls[world, unit.call]
    run.time, run.position, run.berth, run.joining = now, call.position, 0.0, -math.inf
    if unit.phase == Phase.WAITING.value:
        run.time = max(call.arrival, now + 1e-3 * index)  # Those that are overdue keep their order.
    if unit.phase != Phase.RUNNING.value:
        return count
    left = traffic.calls[world, unit.call - 1]
    use = out.uses[traffic.points.shape[1] + left.station]
    if use.unit < 0 or out.events[use.departure].time < left.departed:
        add(out.events, count, run, left.departed, -math.inf, NONE, 0.0)
        use.unit, use.position, use.arrival, use.departure = index, left.position, NONE, count
        use.berth, run.last, count = left.position - left.stopped, NONE, count + 1
    run.position = min(cabs.trains[world, index].position, call.position)
    run.left, run.start = use.departure, count
    add(out.events, count, run, now, -math.inf, NONE, 0.0)
    return count + 1


@lean_kernel
def _plan_leg(
    traffic: Traffic, operation: Operation, cabs: Cabs, world: int, index: int, run: Itinerary,
    legs: LegPlans,
) -> None:  # fmt: skip
    """A unit makes the best run for its `CallRow.worth`, or else for being late at every call."""
    unit, call = traffic.units[world, index], traffic.calls[world, run.call]
    place = place_of(operation.price * (call.worth or unit.last_call + 1.0 - run.call))
    rate, length, speed = _rate(cabs, unit.kind), max(call.position - run.position, 1.0), 0.0
    if run.call == unit.call:
        speed = cabs.trains[world, index].speed
        stage = stage_at(legs.stages[call.leg], run.position + unit.berth)
        time = best_run(legs.advice[call.leg], stage, place, speed, rate)[1]
        time = min(time, traffic.duties[world, index].coasting)
    else:
        time = max(from_rest_s(legs, call.leg, place), call.arrival - run.time)
    top = max(1.25 * length / max(time, 1.0), speed, 1.0)
    starting = min((top - speed) ** 2 / (2 * rate * top), time / 3)
    run.stopping = min(top / (2 * rate), time / 2)
    run.pace = (time - starting - run.stopping) / length
    run.time += starting


@lean_kernel
def _rate(cabs: Cabs, kind: int) -> float:
    """The m/s² of a start and a stop that are alike, and take as long as the true two."""
    model = cabs.models[kind]
    pulling = 0.9 * min(model.traction / model.inertia, model.acceleration)
    return 2 / (1 / pulling + 1 / (BRAKE_SHARE * cabs.kinds[kind].rates[0, 0]))


@lean_kernel
def _queue_up(traffic: Traffic, world: int, index: int, run: Itinerary) -> None:
    """Find a unit's next event. Those that have happened, or are provided for, go first."""
    unit, run.place = traffic.units[world, index], math.inf
    if run.call > unit.last_call:
        return
    run.place = traffic.calls[world, run.call].position
    settled = unit.phase == Phase.DWELLING.value and run.call == unit.call
    if run.crossing < unit.passages:
        place = traffic.crossings[world, run.crossing].position
        if place < run.place:
            run.place, settled = place, run.crossing < unit.lock + unit.reserved
    run.turn = run.time + (run.place - run.position) * run.pace - 1e3 * settled


@lean_kernel
def _next_unit(runs: Records, first: int, end: int, before: float) -> int:
    """The earliest of those that have no unit between them and their next event, or -1."""
    chosen, earliest = -1, before
    for index in range(first, end):
        run = runs[index]
        if run.place < math.inf and run.turn < earliest:
            beyond = runs[run.ahead].place + run.shift if run.ahead >= first else math.inf
            if beyond > run.place + 1e-3:
                chosen, earliest = index, run.turn
    return chosen


@lean_kernel
def _take(use: Use, run: Itinerary, index: int) -> None:
    """From here on, a unit follows the one that was here before it."""
    if use.unit >= 0 and use.unit != index:
        run.ahead, run.shift = use.unit, run.position - use.position
    use.unit, use.position = index, run.position


@lean_kernel
def _cross(
    traffic: Traffic, cabs: Cabs, world: int, index: int, out: Forecast, at: int, now: float
) -> None:
    """Add a unit's passage over points, which may first have to be cleared and thrown."""
    unit, run, events = traffic.units[world, index], out.itineraries[index], out.events
    crossing, cab = traffic.crossings[world, run.crossing], cabs.trains[world, index]
    use, way = out.uses[crossing.points], crossing.position - run.position
    speed = cab.speed if way <= 0 and cab.active else 1 / max(run.pace, 0.01)
    speed = min(max(speed, _PASSING_MPS[0]), _PASSING_MPS[1])
    if way <= 0:  # Its front has passed them, so this is a branch off its itinerary.
        last, time = run.last, run.time
        add(events, at, run, time + way / speed, -math.inf, NONE, 0.0)
        run.last, run.time = last, time
        use.unit, use.position, events[at].position = index, crossing.position, crossing.position
    else:
        free, other, time = -math.inf, NONE, run.time + way * run.pace
        if use.unit >= 0:
            room = cabs.kinds[unit.kind].length + cabs.bounds[0].margin
            other, free = use.departure, events[use.departure].time + room / use.speed
            if use.way != crossing.way:
                free += traffic.network[world, 0] + use.speed / (2 * _rate(cabs, unit.kind))
        run.position = crossing.position
        add(events, at, run, time, free, other, _DOUBT_S + _DOUBT_GROWTH * (time - now))
        if run.arrival == NONE and events[at].share > events[run.points].share:
            run.points = at
        _take(use, run, index)
    if run.arrival == run.passage == NONE:
        run.passage = at
    use.departure, use.way, use.speed, run.crossing = at, crossing.way, speed, run.crossing + 1


@lean_kernel
def _call(
    traffic: Traffic, operation: Operation, cabs: Cabs, world: int, index: int, out: Forecast,
    at: int, now: float,
) -> None:  # fmt: skip
    """Add a unit's arrival, behind the unit before or in its place, and then its departure."""
    unit, run, events = traffic.units[world, index], out.itineraries[index], out.events
    call, duty = traffic.calls[world, run.call], traffic.duties[world, index]
    use, length = out.uses[traffic.points.shape[1] + call.station], cabs.kinds[unit.kind].length
    time = run.time + (call.position - run.position) * run.pace + run.stopping
    doubt, run.position = _DOUBT_S + _DOUBT_GROWTH * (time - now), call.position
    free, other, berth, joining = -math.inf, NONE, 0.0, -math.inf
    there = unit.phase == Phase.DWELLING.value and run.call == unit.call
    leaves = events[use.departure].time if use.unit >= 0 else -math.inf
    if there:
        time, berth = call.arrived, unit.berth
    elif use.unit >= 0:
        behind = use.berth + length + operation.gap
        if operation.shared and behind + length <= call.platform + 1e-6:
            joining = leaves + _JOINING_S
        if time < joining:
            free, other, berth = events[use.arrival].time + _SHARING_S, use.arrival, behind
        else:
            room = use.berth + length + cabs.bounds[0].margin
            room += traffic.routes[world, unit.route, 0].block / 2
            free = leaves + _MOVING_UP * math.sqrt(room / _rate(cabs, unit.kind))
            other = use.departure
    add(events, at, run, time, free, other, doubt)
    if run.call > unit.first_call and not there:
        events[at].worth = chance(run.time - call.arrival, doubt)

    time, free = run.time + call.departure - call.arrival, call.departure
    doubt = 0.8 * operation.dwell_spread + 1.0
    if there:
        time = max(duty.departure, now + 0.4 * operation.dwell_spread * (not duty.ready))
        free, doubt = -math.inf, doubt / 2
    other = use.departure if leaves > free else NONE
    add(events, at + 1, run, time, max(free, leaves), other, doubt)
    if there:
        run.start, run.passage, run.points = at + 1, NONE, NONE
    elif run.arrival == NONE:
        run.arrival, run.departure, run.berth, run.joining = at, at + 1, berth, joining
    _take(use, run, index)
    use.arrival, use.departure, use.berth, run.call = at, at + 1, berth, run.call + 1
