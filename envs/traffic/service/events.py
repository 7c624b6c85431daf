"""The event graph of a forecast, as in max-plus models of delay propagation.

An arrival, a departure or a passage over points happens at the later of its unit's own time and a
headway after the unit before. That maximum is smoothed by the doubt in the times, so a pass
backwards gives the lateness that one second of an event's delay causes in all.
"""

import math
from typing import NamedTuple

from ....physics.jit import lean_kernel
from ....physics.records import Record, Records
from ....simulation.service.layout import Traffic

NONE = 0
"""The row that stands for no event."""
_SUREST = 0.88  # The most that a forecast of being held up by another unit is believed.


class ForecastEvent(Record):
    """Times are on the line's clock."""

    time: float
    position: float
    """On its unit's route."""
    free: float
    """The earliest that the unit before, or the timetable, allows."""
    own: int
    """Its unit's event before it ..."""
    other: int
    """... and the one that decides `free`."""
    share: float
    """The chance that `free` decides its time."""
    worth: float
    """The seconds of lateness, of all units, that a second of its delay causes ..."""
    blocking: float
    """... and those of them that come by way of the unit behind."""


class Itinerary(Record):
    """A unit's way through the forecast. The first six are events."""

    start: int
    """Where it is now, or its departure from the platform where it stands."""
    left: int
    """The latest departure from the platform that it has left."""
    passage: int
    """The first over points that it has yet to clear on the way to its next stop ..."""
    points: int
    """... and the one that is held up most."""
    arrival: int
    departure: int
    berth: float
    """How far short of the platform's end it will stop."""
    joining: float
    """Until when it could stop there behind the unit before, or minus infinity."""

    last: int
    """Its latest event. From here on, the fields are those of the forecast in the making."""
    time: float
    position: float
    pace: float
    """In s/m, without starting and stopping ..."""
    stopping: float
    """... and the seconds that stopping adds."""
    call: int
    crossing: int
    place: float
    """Of its next event, or infinity ..."""
    turn: float
    """... and the time by which it queues for that."""
    ahead: int
    shift: float


class Use(Record):
    """The last use of a platform, or of a set of points."""

    unit: int
    position: float
    arrival: int
    departure: int
    berth: float
    way: int
    speed: float


class Forecast(NamedTuple):
    """Room for that of one world."""

    itineraries: Records
    """[unit] of `Itinerary`."""
    events: Records
    uses: Records
    """Of the points, and then of the stations."""


def forecast_for(traffic: Traffic, stations: int) -> Forecast:
    """Empty tables that suit any world of `traffic`, if none has more `stations`."""
    rows = 1 + 2 * (traffic.units.shape[1] + traffic.calls.shape[1]) + traffic.crossings.shape[1]
    return Forecast(
        Itinerary.table(traffic.units.shape[1]),
        ForecastEvent.table(rows, free=-math.inf, time=-math.inf),
        Use.table(traffic.points.shape[1] + stations),
    )


@lean_kernel
def chance(margin: float, doubt: float) -> float:
    """A smooth step: about the chance that `margin`, with an error of size `doubt`, is positive."""
    margin = min(max(margin, -1e6), 1e6)
    return (1 + margin / math.sqrt(margin * margin + doubt * doubt)) / 2


@lean_kernel
def add(
    events: Records, at: int, run: Itinerary, time: float, free: float, other: int, doubt: float
) -> None:
    """Fill in row `at` as a unit's next event, which it could reach at `time`."""
    event = events[at]
    event.own, event.other, event.free, event.position = run.last, other, free, run.position
    event.time, event.share, event.worth, event.blocking = time, 0.0, 0.0, 0.0
    if free > -math.inf:
        apart = math.sqrt((free - time) ** 2 + doubt * doubt)
        event.time, event.share = (time + free + apart) / 2, (1 + (free - time) / apart) / 2
    run.last, run.time = at, event.time


@lean_kernel
def propagate(events: Records, count: int) -> None:
    """Add to the `worth` of each of the first `count` events that of those which wait for it."""
    for at in range(count - 1, NONE, -1):
        event = events[at]
        event.share *= 1.0 if event.other == NONE else _SUREST
        events[event.own].worth += (1 - event.share) * event.worth
        events[event.other].worth += event.share * event.worth
        events[event.other].blocking += event.share * event.worth
    events[NONE].worth = events[NONE].blocking = 0.0
