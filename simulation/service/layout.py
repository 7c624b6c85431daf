"""A service as tables for the kernels. Positions are along each unit's own route, in SI units."""

import math
from enum import IntEnum
from typing import Annotated, NamedTuple

import numpy as np

from ...physics import Leg
from ...physics.line import Array
from ...physics.network import Route, Service
from ...physics.records import Record, Records
from ...planning.service.timetable import timetabled_path
from .duty import OFFERS, Duty
from .settings import ServiceSettings

NEAR_M = 5.0
"""A unit that is to stop this near the end of its authority needs that to move on first."""


class Phase(IntEnum):
    """Where a unit is in its trip, from before it enters the line until it has left."""

    WAITING = 0
    DWELLING = 1
    RUNNING = 2
    GONE = 3


class Outcome(IntEnum):
    """Whether a service still runs, and otherwise what ended it."""

    RUNNING = 0
    FINISHED = 1
    COLLISION = 2
    STALL = 3
    DEADLOCK = 4


class UnitRow(Record):
    """One trip as the trackside sees it. Its calls and passages are ranges of their tables."""

    route: int
    kind: int
    phase: int
    before: int
    """The unit that enters at the same station before it, or -1."""
    due: float
    """When it is ready to enter."""
    first_call: int
    call: int
    """The one that it dwells at, or runs to."""
    last_call: int
    berth: float
    """How far short of the platform's end it stops."""
    ready: float
    """When its dwell ends."""
    held: int
    """Its first passage that it has not cleared ..."""
    lock: int
    """... the first that is not locked for it ..."""
    passages: int
    """... and the one after its last."""
    reserved: bool
    """Whether the points of `lock` are being thrown for it."""
    asked: float
    """Since when it has waited for them, or infinity."""
    locked_to: float
    ahead: int
    """The nearest unit ahead on its route, or -1 ..."""
    shift: float
    """... and what turns that one's positions into its own."""
    emergency: float
    """When its next emergency stop begins, or infinity."""
    still: float
    """How long it has stood, in an emergency or under power."""
    energy: float
    """Its electrical energy as last metered ..."""
    drawn: float
    """... what it drew in the last cycle ..."""
    section: int
    """... and where."""
    cost: float
    """Its share so far of the substations' kWh, plus the price of its lateness."""


class CallRow(Record):
    """A call: as planned, and then as it happened. A platform of unknown length holds one unit."""

    station: int
    position: float
    platform: float
    arrival: float
    departure: float
    arrived: float
    departed: float
    stopped: float
    unit: int
    ahead: int
    """The call before it at its station by the timetable, or -1 ..."""
    behind: int
    """... and the one after it."""
    leg: int
    """The row of `ServiceWorlds.legs` that leads to it."""
    worth: float
    """As its driver has announced: how many times the price a second on that leg is worth, or 0."""


class Crossing(Record):
    """One unit's passage over one set of points."""

    position: float
    points: int
    way: int
    approach: int
    """The track that it comes from."""
    turn: int
    """Its place among all crossings by points and then by timetable ..."""
    turn_approach: int
    """... in which order this column is."""


class Switch(Record):
    """A set of points."""

    way: int
    """-1 before its first use."""
    ready: float
    """When it lies that way, and is locked."""
    holders: int
    unit: int
    """The last that it was reserved for."""
    turn: int
    """The next crossing by the timetable."""
    oldest: float
    """Since when a unit has waited for it, as of the last cycle ..."""
    next_oldest: float
    """... and of this one."""


class RouteTrack(Record):
    """One track of a route. Those beyond its last start at infinity."""

    start: float
    track: int
    block: float
    """The length of a fixed block ..."""
    block_origin: float
    """... and one place where a block begins."""
    section: int
    """The track's first section of the supply."""
    sections: int
    section_length: float


class Feeder(Record):
    """A section of the supply in the last cycle, in joules at the pantographs."""

    drawn: float
    regenerated: float
    reused: float
    offers: Annotated[Array, (OFFERS,)]
    """As in `Duty`, of all its units."""


class Tally(Record):
    """One world's sizes, and its totals in joules, watts and seconds."""

    units: int
    points: int
    sections: int
    waiting: int
    """No unit before this one waits to enter."""
    gone: int
    outcome: int
    culprit: int
    """The unit that a failure names."""
    moved: float
    """When anything last happened."""
    drawn: float
    regenerated: float
    reused: float
    peak: float
    late: float
    arrivals: int


class Operation(Record):
    """`ServiceSettings` for the kernels."""

    fixed_block: bool
    by_timetable: bool
    shared: bool
    patience: float
    gap: float
    dwell_spread: float
    price: float
    transfer: float
    emergency_share: float
    quiet: float
    """With nothing moving for this long, a run is deadlocked."""


class Traffic(NamedTuple):
    """The services of all worlds. The first axis of each table is the world."""

    units: Records
    duties: Records
    calls: Records
    crossings: Records
    points: Records
    routes: Records
    """[world, route, place on the route] of `RouteTrack`."""
    starts: Array
    """[world, route, track]: where a track begins on a route, or NaN."""
    feeders: Records
    tallies: Records
    network: Array
    """[world, 2]: the time that points take to throw, and the units' emergency brake."""


def operation_of(settings: ServiceSettings) -> Records:
    """One `Operation`."""
    return Operation.table(
        fixed_block=settings.signalling == "fixed_block",
        by_timetable=settings.order == "timetable",
        shared=settings.signalling == "coupled" and settings.share_platforms,
        patience=settings.patience_s,
        gap=settings.gap_m,
        dwell_spread=settings.dwell_spread_s,
        price=settings.price_kwh_per_s,
        transfer=settings.transfer_efficiency,
        emergency_share=settings.emergency_share,
        quiet=300 + settings.patience_s + settings.link.blackout_s + settings.link.delay,
    )


def entry_order(service: Service) -> list[int]:
    """The trips' indices as units: by when each is ready to enter."""
    ready_s = [trip.calls[0].arrival_s + trip.delay_s for trip in service.trips]
    return np.argsort(ready_s, kind="stable").tolist()


def layout_of(service: Service, settings: ServiceSettings, first_kind: int) -> Traffic:
    """One world before its first cycle, without the world's axis. Each route is a kind."""
    network, train = service.network, service.train
    trips = [service.trips[index] for index in entry_order(service)]
    units, calls, crossings, stations, latest = UnitRow.table(len(trips)), [], [], {}, {}
    for number, (unit, trip) in enumerate(zip(units, trips, strict=True)):
        route, unit.first_call, unit.held = network.routes[trip.route], len(calls), len(crossings)
        for stop, *times_s in trip.calls:
            at_m, platform_m = route.line.stops[stop].position_m, route.platform_m(stop) or 0.0
            station = stations.setdefault(_place_of(route, stop), len(stations))
            calls.append(
                (station, at_m, platform_m, *times_s, *[math.nan] * 3, number, -1, -1, 0, 0)
            )
        path = timetabled_path(route, trip.calls)
        first_m, last_m = path[0][0] - train.length_m, path[0][-1] + settings.margin_m + NEAR_M
        crossings += sorted(
            (at_m, index, way, route.tracks[route.starts_m.index(at_m) - 1], np.interp(at_m, *path))
            for index, points in enumerate(network.points)
            for on, at_m, way in points.places
            if on == trip.route and first_m < at_m < last_m
        )
        unit.route, unit.last_call, unit.passages = trip.route, len(calls) - 1, len(crossings)
        unit.due = trip.calls[0].arrival_s + trip.delay_s
        origin = calls[unit.first_call][0]
        unit.before, latest[origin] = latest.get(origin, -1), number
    units["kind"], units["call"] = first_kind + units["route"], units["first_call"]
    units["lock"], units["ahead"], units["locked_to"] = units["held"], -1, -math.inf
    units["asked"] = units["emergency"] = math.inf

    position, points, way, approach, time_s = np.reshape(crossings, (-1, 5)).T
    turns = np.lexsort((time_s, points))
    routes, starts, sections = _routes_of(service, settings)
    return Traffic(
        units,
        Duty.table(len(trips)),
        _linked(np.array(calls, CallRow.layout)),
        Crossing.table(
            len(crossings), position=position, points=points, way=way, approach=approach,
            turn=np.argsort(turns), turn_approach=approach[turns],
        ),
        Switch.table(
            len(network.points), way=-1, unit=-1, oldest=math.inf, next_oldest=math.inf,
            turn=np.searchsorted(points[turns], range(len(network.points))),
        ),
        routes,
        starts,
        Feeder.table(sections),
        Tally.table(units=len(trips), points=len(network.points), sections=sections)[0],
        np.array([network.throw_s, train.emergency_brake_mps2 or 0.0]),
    )  # fmt: skip


def _linked(calls: Records) -> Records:
    """The calls, with their `ahead` and `behind`."""
    order = np.lexsort((calls["arrival"], calls["station"]))
    same = np.diff(calls["station"][order]) == 0
    first, second = order[:-1][same], order[1:][same]
    calls["behind"][first], calls["ahead"][second] = second, first
    return calls


def _place_of(route: Route, stop: int) -> tuple[int, float]:
    """A station's track and its place on it, which are the same on every route."""
    at_m = route.line.stops[stop].position_m
    place = max(int(np.searchsorted(route.starts_m, at_m)) - 1, 0)
    return route.tracks[place], round(at_m - route.starts_m[place], 3)


def _routes_of(service: Service, settings: ServiceSettings) -> tuple[Records, Array, int]:
    """`Traffic.routes` and `Traffic.starts`, and the number of sections."""
    network, lengths_m = service.network, np.array(service.network.track_lengths_m)
    counts = np.maximum(np.round(lengths_m / settings.section_m), 1).astype(int)
    shape = len(network.routes), 1 + max(len(route.tracks) for route in network.routes)
    table = RouteTrack.table(math.prod(shape), start=math.inf).reshape(shape)
    starts = np.full((len(network.routes), len(lengths_m)), math.nan)
    for index, route in enumerate(network.routes):
        tracks, block_m = list(route.tracks), 0.0
        if settings.signalling == "fixed_block":
            runs = (Leg(route.line, service.train, leg) for leg in range(len(route.line.stops) - 1))
            fastest = max((leg.fastest for leg in runs), key=lambda run: run.speed_mps.max())
            block_m = settings.headway.braking_and_block(service.train, fastest)[1]
        starts[index, tracks] = route.starts_m
        table[index, : len(tracks)] = RouteTrack.table(
            len(tracks),
            start=route.starts_m,
            track=tracks,
            block=block_m,
            block_origin=(route.line.stops[0].position_m, *route.starts_m[1:]),
            section=(np.cumsum(counts) - counts)[tracks],
            sections=counts[tracks],
            section_length=(lengths_m / counts)[tracks],
        )
    return table, starts, int(counts.sum())
