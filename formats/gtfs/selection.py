"""The trips of some routes that first depart within a window, in one direction and on one date."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from ...physics import InputError
from ...physics.network import MAX_UNITS
from ..messages import listing, remark, show
from ..tables.times import DAY_S
from .calendar import Calendar
from .feed import Feed, clock, number, seconds

_BUSES = ("3", "11", *map(str, range(200, 210)), *map(str, range(700, 717)))
_MOST_ROWS = 2_000_000


@dataclass(frozen=True)
class Selection:
    """Which trips to take from a feed."""

    routes: tuple[str, ...] = ()
    """By id, short name or long name. They may be left out if the feed has one railway route."""
    direction: str | None = None
    """The feed's `direction_id`, by default the lowest."""
    date: str | None = None
    """As in 2025-01-07. By default the first on which the most trips run."""
    start: str = "08:00"
    minutes: float = 60.0


class StopTime(NamedTuple):
    """A row of stop_times.txt. Times are in seconds, and `travelled` is in the feed's own unit."""

    stop: str
    arrival_s: int | None
    departure_s: int | None
    travelled: float
    """NaN where the feed gives none."""
    calls: bool
    """False where nobody may board or alight."""


class FeedTrip(NamedTuple):
    """Adding `shift_s` to its times counts them from the start of the window."""

    name: str
    shape: str
    stop_times: tuple[StopTime, ...]
    shift_s: int = 0


class Selected(NamedTuple):
    """`others` are the chosen routes' other trips, which show more of the line."""

    trips: list[FeedTrip]
    others: list[FeedTrip]
    start_s: int
    title: str


class _Listed(NamedTuple):
    route: str
    service: str
    direction: str
    shape: str
    name: str


def select(feed: Feed, wanted: Selection) -> Selected:
    """Refuses a route, a direction, a date or a window without trips, and lists those with some."""
    if (start_s := seconds(wanted.start)) is None:
        raise InputError(f"service.start is {show(wanted.start)}: give a time such as 08:00.")
    routes = _routes(feed, wanted.routes)
    columns = (
        "trip_id",
        "route_id",
        "service_id",
        "direction_id?",
        "shape_id?",
        "trip_short_name?",
    )
    listed = {row[0]: _Listed(*row[1:]) for row in feed.rows("trips", *columns) if row[1] in routes}
    stop_times = _stop_times(feed, listed)
    about = f"route {' and '.join(dict.fromkeys(routes.values()))}"
    if not stop_times:
        raise InputError(f"{feed.source}: {about} has no trip with two stops. Choose another.")
    directions = _directions(feed, listed, stop_times)
    direction = min(directions.values()) if wanted.direction is None else wanted.direction
    if not (ids := [trip for trip in stop_times if directions[trip] == direction]):
        raise InputError(
            f"service.direction={direction}: {about} has no such direction. Choose from "
            f"{listing(sorted(set(directions.values())))}."
        )
    about += f", direction {direction}"
    calendar = Calendar(feed, Counter(listed[trip].service for trip in ids))
    chosen = calendar.chosen(wanted.date, about)
    repeats = _frequencies(feed, set(ids))
    patterns = {x: FeedTrip(listed[x].name or x, listed[x].shape, stop_times[x]) for x in ids}
    trips, departures_s = [], []
    # A service day runs on past midnight, and so may the window.
    for days in range(-1, 3):
        for trip in (x for x in ids if calendar.runs(listed[x].service, chosen + timedelta(days))):
            pattern = patterns[trip]
            first_s = pattern.stop_times[0].departure_s or 0
            for departure_s in (x for each in repeats.get(trip, [[first_s]]) for x in each):
                departures_s += [departure_s] * (days == 0)
                if 0 <= (offset_s := days * DAY_S + departure_s - start_s) < 60 * wanted.minutes:
                    name = f"{pattern.name} {clock(departure_s)}" if trip in repeats else None
                    trips.append(
                        pattern._replace(name=name or pattern.name, shift_s=offset_s - first_s)
                    )
            if len(trips) > MAX_UNITS:
                raise InputError(
                    f"{feed.source}: the window holds more than the limit of {MAX_UNITS:,} trips. "
                    "Lower service.minutes."
                )
    if not (trips or departures_s):
        raise calendar.refusal(chosen, about)
    if not trips:
        near = sorted(sorted(set(departures_s), key=lambda x: abs(x - start_s))[:6])
        raise InputError(
            f"{feed.source}: on {chosen}, no trip of {about} first departs in the "
            f"{wanted.minutes:g} minutes from {wanted.start}. The nearest depart at "
            f"{', '.join(map(clock, near))}: change service.start or service.minutes."
        )
    trips.sort(key=lambda trip: (trip.stop_times[0].departure_s or 0) + trip.shift_s)
    title = f"{about}, on {chosen} from {clock(start_s)}"
    return Selected(trips, list(patterns.values()), start_s, title)


def _routes(feed: Feed, wanted: Collection[str]) -> dict[str, str]:
    """The ids of the chosen routes, each with its name."""
    columns = ("route_id", "route_short_name?", "route_long_name?", "route_type?")
    described = {row[0]: row for row in feed.rows("routes", *columns)}
    used = dict.fromkeys(route for route, _ in feed.rows("trips", "route_id", "trip_id"))
    routes = sorted((described.get(x, (x, "", "", "")) for x in used), key=lambda x: x[3] in _BUSES)
    railways = [route for route in routes if route[3] not in _BUSES] or routes
    choices = ", ".join(
        show(key) + (f" ({show(short or long)})" if (short or long or key) != key else "")
        for key, short, long, _ in routes[:40]
    ) + (f" and {len(routes) - 40} more" if routes[40:] else "")
    if not wanted and len(railways) != 1:
        raise InputError(
            f"{feed.source} has {len(routes)} routes with trips. Choose with service.route=, one "
            f"or a list, from {choices or 'another feed'}."
        )
    chosen = [] if wanted else railways
    for name in wanted:
        found = [x for x in routes if x[0] == name]
        found = found or [x for x in routes if name.casefold() in map(str.casefold, x[:3])]
        if not found:
            raise InputError(f"{feed.source} has no route {show(name)}. Choose from {choices}.")
        chosen += [x for x in found if x[3] not in _BUSES] or found
    for key, *_ in (route for route in chosen if route[3] in _BUSES):
        remark(f"{feed.source}: route {show(key)} is a bus route. It is run as a railway.")
    return {key: short or long or key for key, short, long, _ in chosen}


def _stop_times(feed: Feed, trips: Collection[str]) -> dict[str, tuple[StopTime, ...]]:
    columns = ("trip_id", "stop_sequence", "stop_id", "arrival_time?", "departure_time?")
    further = ("shape_dist_traveled?", "pickup_type?", "drop_off_type?")
    found: dict[str, dict[float, StopTime]] = defaultdict(dict)
    rows = (row for row in feed.rows("stop_times", *columns, *further) if row[0] in trips)
    for count, (trip, order, stop, into, out, travelled, *boarding) in enumerate(rows):
        times = [seconds(text) for text in (into, out) if text]
        if None in times or math.isnan(sequence := number(order)):
            raise InputError(
                f"{feed.place('stop_times')}, trip {show(trip)}: {listing([order, into, out])} "
                "are not a stop_sequence and two times such as 08:03:00."
            )
        if count > _MOST_ROWS:
            raise InputError(
                f"{feed.place('stop_times')}: these routes have more than the limit of "
                f"{_MOST_ROWS:,} rows. Choose fewer."
            )
        times = times or [None]
        calls = boarding != ["1", "1"]
        found[trip][sequence] = StopTime(stop, times[0], times[-1], number(travelled), calls)
    ordered = {x: _rising([rows[at] for at in sorted(rows)]) for x, rows in found.items()}
    if bad := [trip for trip, rows in ordered.items() if not rows]:
        remark(
            f"{feed.place('stop_times')}: left out the trips {listing(bad, 4)}, which have fewer "
            "than two timed stops, or times that go back."
        )
    return {trip: rows for trip, rows in ordered.items() if rows}


def _rising(rows: list[StopTime]) -> tuple[StopTime, ...]:
    """From the first timed stop to the last, or nothing if the times go back."""
    timed = [at for at, row in enumerate(rows) if row.arrival_s is not None]
    latest_s = 0
    for at in timed:
        times = []
        for time_s in (rows[at].arrival_s or 0, rows[at].departure_s or 0):
            # Some feeds write 00:10 for 24:10.
            time_s += DAY_S if latest_s - time_s > DAY_S / 2 else 0
            if time_s < latest_s:
                return ()
            times.append(latest_s := time_s)
        rows[at] = rows[at]._replace(arrival_s=times[0], departure_s=times[1])
    return tuple(rows[timed[0] : timed[-1] + 1]) if len(timed) > 1 else ()


def _directions(
    feed: Feed, listed: dict[str, _Listed], stop_times: dict[str, tuple[StopTime, ...]]
) -> dict[str, str]:
    """Where the feed gives none, 0 is the direction of its longest trip, by the stops' names."""
    if all(listed[trip].direction for trip in stop_times):
        return {trip: listed[trip].direction for trip in stop_times}
    names = {row[0]: row[1] for row in feed.rows("stops", "stop_id", "stop_name?")}
    stations = {
        x: [names.get(row.stop) or row.stop for row in rows] for x, rows in stop_times.items()
    }
    forwards: set[tuple[str, str]] = set()
    directions, known = {}, {}
    for trip in sorted(stations, key=lambda each: -len(stations[each])):
        if (pattern := tuple(stations[trip])) not in known:
            votes = sum(((a, b) in forwards) - ((b, a) in forwards) for a, b in pairwise(pattern))
            known[pattern] = "1" if votes < 0 else "0"
            way = pattern[:: -1 if votes < 0 else 1]
            forwards |= {(a, b) for at, a in enumerate(way) for b in way[at + 1 : at + 50]}
        directions[trip] = known[pattern]
    return directions


def _frequencies(feed: Feed, trips: Collection[str]) -> dict[str, list[range]]:
    """The first departures of each trip that stands for many."""
    departures: dict[str, list[range]] = defaultdict(list)
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    for trip, start, end, headway in feed.rows("frequencies", *columns):
        if trip in trips:
            start_s, end_s, every_s = seconds(start), seconds(end), number(headway)
            if start_s is None or end_s is None or not 10 <= every_s <= 10 * DAY_S:
                raise InputError(
                    f"{feed.place('frequencies')}, trip {show(trip)}: "
                    f"{listing([start, end, headway])} are not two times and a headway of 10 s "
                    "or more."
                )
            end_s = min(end_s + (DAY_S if end_s < start_s else 0), start_s + 2 * DAY_S)
            departures[trip].append(range(start_s, end_s, round(every_s)))
    return dict(departures)
