"""A table of trips: a row for each call, or only for each trip's first departure."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path

from ..physics import InputError
from ..physics.network import MAX_UNITS, Call, Network, Route, Trip
from .documents import Node
from .loading import load
from .messages import listing, nearest, remark, show
from .tables.blocks import Block
from .tables.cells import plain_number
from .tables.flags import text_of, word_of
from .tables.headers import parse_header
from .tables.hints import Hints
from .tables.layout import SheetColumn, SheetTable
from .tables.sheets import Row, Sheet
from .tables.times import DAY_S, read_times

Published = tuple[int, float | None, float | None]
"""A stop of a route, with the arrival and the departure that a timetable gives there, if any."""

_ROLES = {
    "trip": r"trip|unit|train|run|service|车次",
    "route": r"route|line|交路",
    "delay": r"(initial)?delay",
}
_EXAMPLE = "Name the columns as in trip,route,station,arrival,departure, or route,departure."


def published_calls(route: Route, rows: Sequence[Published], dwell_s: float | None) -> list[Call]:
    """Calls from published times, of which the first and the last row must have one.

    Where there is one time, or arrival equals departure, it is the arrival, and the unit leaves
    after its dwell. At the first call it is the departure. A layover at either end is left out:
    it would be spent on a track that the network lacks. Missing times are interpolated by distance.
    """
    places_m = [route.line.stops[stop].position_m for stop, *_ in rows]
    given = [[time_s for time_s in row[1:] if time_s is not None] for row in rows]
    timed = [at for at, times in enumerate(given) if times]
    for before, after in pairwise(timed):
        pace = (given[after][0] - given[before][-1]) / (places_m[after] - places_m[before])
        for at in range(before + 1, after):
            given[at] = [given[before][-1] + pace * (places_m[at] - places_m[before])]
    calls = []
    for at, ((stop, *_), times) in enumerate(zip(rows, given, strict=True)):
        usual_s = route.dwell_s(stop, dwell_s)
        if at == 0:
            calls.append(Call(stop, max(times[-1] - usual_s, 0.0), times[-1]))
        elif times[0] == times[-1] or at == len(rows) - 1:
            calls.append(Call(stop, times[0], times[0] + usual_s))
        else:
            calls.append(Call(stop, times[0], times[-1]))
    return calls


def read_trips(
    source: str | Path,
    network: Network,
    running_s: Callable[[int, int, int], float],
    dwell_s: float | None = None,
) -> tuple[tuple[Trip, ...], float | None]:
    """The trips of a CSV or xlsx table, and the time of day (s) of their clock's 0, if known.

    The columns are `trip`, `route`, `station`, `arrival`, `departure` and `delay_s`. A trip passes
    the stations that it does not list, but one with a single row calls at all from there on.
    `running_s(route, start, end)` times the legs after a trip's last given time.
    """
    table = _table(Path(source).expanduser())
    by_trip: dict[str, list[Row]] = defaultdict(list)
    name = ""
    for number, row in enumerate(table.block.body, 1):
        name = text_of(table.cell(row, "trip")) or name if "trip" in table.columns else str(number)
        by_trip[name].append(row)
    if not 0 < len(by_trip) <= MAX_UNITS:
        raise InputError(f"{table.place}: found {len(by_trip):,} trips. Give 1 to {MAX_UNITS:,}.")
    read = {name: _published(table, rows, network) for name, rows in by_trip.items()}
    starts_s = sorted(_last(rows[0]) for _, rows, _ in read.values())
    is_clock = any(is_clock for *_, is_clock in read.values())
    # Trips that seem more than half a day apart lie on both sides of a midnight.
    gaps = [after for before, after in pairwise(starts_s) if after - before > DAY_S / 2]
    zero_s = (gaps or starts_s)[0] // 60 * 60 if is_clock else 0.0
    trips = []
    for name, (route, rows, _) in read.items():
        shift_s = (DAY_S if _last(rows[0]) < zero_s else 0) - zero_s
        rows = [(stop, *(x if x is None else x + shift_s for x in times)) for stop, *times in rows]
        timed = max(at for at, row in enumerate(rows) if row[1:] != (None, None)) + 1
        calls = published_calls(network.routes[route], rows[:timed], dwell_s)  # pyright: ignore
        for stop, *_ in rows[timed:]:
            arrival_s = calls[-1].departure_s + running_s(route, calls[-1].stop, stop)
            dwells_s = network.routes[route].dwell_s(stop, dwell_s)
            calls.append(Call(stop, arrival_s, arrival_s + dwells_s))
        trips.append(Trip(name, route, tuple(calls), _delay_s(table, by_trip[name])))
    trips.sort(key=lambda trip: trip.calls[0].departure_s)
    return tuple(trips), zero_s % DAY_S if is_clock else None


def _last(row: Published) -> float:
    return max(time_s for time_s in row[1:] if time_s is not None)


def _table(file: Path) -> SheetTable:
    if not file.exists():
        raise InputError(f"service.trips={file}: there is no such file. Check its name and folder.")
    sheets = load(file, "timetable")
    if isinstance(sheets, Node):
        raise InputError(f"{file} is no table. Give the trips in CSV or xlsx. {_EXAMPLE}")
    for sheet in sheets:
        for at, header in enumerate(sheet.rows[:20]):
            if (columns := _columns(header)).keys() & {"arrival", "departure"}:
                return _with_body(sheet, at, columns)
    raise InputError(f"{file} has no column of arrivals or departures. {_EXAMPLE}")


def _columns(header: Row) -> dict[str, SheetColumn]:
    columns: dict[str, SheetColumn] = {}
    for at, label in enumerate(map(text_of, header.cells)):
        parsed = parse_header(label)
        bare = re.sub(r"[\W_]+", "", word_of(label))
        own = (x for x, words in _ROLES.items() if re.fullmatch(f"({words})(id|name|no|s)?", bare))
        role = next(own, {"time": "departure", "name": "stop"}.get(parsed.role, parsed.role))
        if role in (*_ROLES, "stop", "arrival", "departure"):
            columns.setdefault(role, SheetColumn(at, label, parsed))
    return columns


def _with_body(sheet: Sheet, at: int, columns: dict[str, SheetColumn]) -> SheetTable:
    header, *body = sheet.rows[at:]
    block = Block(
        sheet, sheet.rows[:at], header, [row for row in body if row.cells != header.cells]
    )
    used = {column.at for column in columns.values()}
    if unused := [cell for at, cell in enumerate(header.cells) if cell != "" and at not in used]:
        remark(f"{block.place}: ignored the unknown columns {listing(unused)}.")
    return SheetTable(block, Hints(), "stop", 3, columns, [])


def _published(
    table: SheetTable, rows: Sequence[Row], network: Network
) -> tuple[int, list[Published], bool]:
    """One trip's route, its rows, and whether their times are times of day."""
    route, stops = _route(table, rows, network)
    roles = ("arrival", "departure")
    cells = [(row, x) for row in rows for x in roles if text_of(table.cell(row, x)).strip("-–—")]
    if not cells or cells[0][0] is not rows[0]:
        raise InputError(
            f"{table.place_of(rows[0], 'departure')}: give the trip's first departure."
        )
    seconds, is_clock = read_times(table, cells)
    times = {(row.number, role): time_s for (row, role), time_s in zip(cells, seconds, strict=True)}
    published: list[Published] = [
        (stop, times.get((row.number, "arrival")), times.get((row.number, "departure")))
        for row, stop in zip(rows, stops, strict=True)
    ]
    if len(rows) == 1:
        rest = range(stops[0] + 1, len(network.routes[route].line.stops))
        published += [(stop, None, None) for stop in rest]
    if len(published) < 2:
        raise InputError(
            f"{table.place_of(rows[0], 'stop')}: the trip starts where its route ends."
        )
    return route, published, is_clock


def _route(table: SheetTable, rows: Sequence[Row], network: Network) -> tuple[int, list[int]]:
    """The route that is named, or else the first that has the stations, and their indices on it."""
    names = [route.name for route in network.routes]
    named = {text_of(table.cell(row, "route")) for row in rows} - {""}
    labels = [text_of(table.cell(row, "stop")) for row in rows]
    if len(named) > 1 or named - set(names) or not (named or any(labels) or len(names) == 1):
        raise InputError(
            f"{table.place_of(rows[0], 'route')}: the trip's route is "
            f"{listing(sorted(named)) or 'missing'}. Give one of {listing(names)}."
        )
    candidates = [names.index(name) for name in named or names]
    found = {route: _stops(network.routes[route], labels) for route in candidates}
    route = max(found, key=lambda each: len(found[each]))
    if (at := len(found[route])) < len(rows):
        way = network.routes[route]
        known = [way.station(stop) for stop in range(len(way.line.stops))]
        meant = nearest(labels[at], known, 0.7)
        problem = f"has no station {show(labels[at])}"
        remedy = f"Did you mean {show(meant)}?" if meant else f"It has {listing(known)}."
        if not labels[at]:
            problem, remedy = "needs a station here", "A trip of several rows names one in each."
        elif _stops(way, labels[at : at + 1]):
            problem += f" after {show(labels[at - 1])}"
            remedy = "List a trip's stations once each, in the order of travel."
        raise InputError(
            f"{table.place_of(rows[at], 'stop')}: route {show(way.name)} {problem}. {remedy}"
        )
    return route, found[route]


def _stops(route: Route, labels: Sequence[str]) -> list[int]:
    """The stops of these names or numbers, for as long as they come in order."""
    if list(labels) == [""]:
        return [0]
    names = [word_of(stop.name) for stop in route.line.stops]
    stops: list[int] = []
    for word in map(word_of, labels):
        ahead = range(stops[-1] + 1 if stops else 0, len(names))
        keys = names if word in names else list(map(str, range(len(names))))
        if not word or (stop := next((at for at in ahead if keys[at] == word), None)) is None:
            break
        stops.append(stop)
    return stops


def _delay_s(table: SheetTable, rows: Sequence[Row]) -> float:
    for row in rows:
        if text := text_of(table.cell(row, "delay")):
            if (
                not 0
                <= (delay_s := plain_number(text.replace(",", ".").rstrip(" s"), "."))
                <= DAY_S
            ):
                raise InputError(
                    f"{table.place_of(row, 'delay')}: {show(text)} is no delay. Give the seconds "
                    "by which the unit enters late."
                )
            return delay_s
    return 0.0
