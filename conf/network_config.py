"""Where and when a service runs: its network, and a frequency, a table of trips or a GTFS feed."""

from dataclasses import dataclass, field, replace
from random import Random
from typing import Annotated, Any, NamedTuple

from ..formats.messages import listing, remark, show
from ..formats.typed import typed
from ..physics import InputError, Line
from ..physics.errors import require_positive
from ..physics.joining import join_network
from ..physics.network import Network, Service, Trip
from ..physics.ranges import Checked, NonNegative, Positive, between
from ..planning.service.timetable import RunningTimes, regular_trips
from .leg_config import LegConfig

_OF_A_LEG = ("leg", "times", "objective", "average_grade", "curve_constant_m")
_OF_A_FEED = ("route", "direction", "date", "start")


@dataclass(frozen=True)
class NetworkConfig(Checked, key="network."):
    """Tracks join end to start, and points lie where routes meet or part."""

    tracks: dict[str, Any] = field(default_factory=dict, hash=False)
    """By name, whatever `env.track` takes, or keys of `env` as in `{track: FILE, path: up}`."""
    routes: dict[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    """By its name, each route's tracks in the order of travel."""
    throw_s: NonNegative = 8.0
    """The time to throw and lock a set of points, once the unit before has cleared it."""
    platform_m: Positive | None = None
    """The length of each platform that its file or feed does not give. Without it, one unit's."""


@dataclass(frozen=True, kw_only=True)
class UnitConfig(Checked, LegConfig, key="env."):
    """`track` is a plain line in place of the network, or a feed's gradients and limits."""

    dwell_s: NonNegative | None = None
    """The mean dwell, where a timetable gives none. By default the line's, or 30 s."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if given := [key for key in _OF_A_LEG if getattr(self, key) != getattr(LegConfig, key)]:
            raise InputError(f"env.{given[0]} does not apply to a line in service: leave it out.")


@dataclass(frozen=True)
class InitialDelay(Checked):
    """The `unit`, by its name or its number from 0, is ready to enter `delay_s` late."""

    unit: str
    delay_s: NonNegative


@dataclass(frozen=True)
class TrafficConfig(Checked, key="service."):
    """`per_hour` units take the routes in turn for `minutes`, unless `trips` or `gtfs` is given."""

    per_hour: Positive = 20.0
    minutes: Annotated[float, between(0, 1440, "(]")] = 60.0
    supplement_percent: NonNegative = 10.0
    """What the timetable adds to the least running time of a leg."""
    trips: str | None = None
    """A table with the columns trip, route, station, arrival, departure and delay_s."""
    gtfs: str | None = None
    """A feed, as a zip or a folder. It gives the network, and the trips of the window."""
    route: Any = None
    """One or several of the feed's routes, by id or name."""
    direction: str | None = None
    """The feed's direction_id, by default the lowest."""
    date: str | None = None
    """As in 2025-01-07. By default the first on which the most trips run."""
    start: str | None = None
    """When the feed's window begins, by default at 08:00."""
    delays: tuple[InitialDelay, ...] = ()
    """As in `[{unit:A3,delay_s:90}]`."""
    mean_delay_s: NonNegative = 0.0
    """Every unit also enters late by a random time with this mean, exponentially distributed."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.gtfs is not None and self.trips is not None:
            raise InputError("service.gtfs and service.trips both give the trips: keep one.")
        given = [key for key in _OF_A_FEED if getattr(self, key) is not None]
        if given and self.gtfs is None:
            raise InputError(f"service.{given[0]} chooses from a feed: give service.gtfs=FEED too.")

    def delayed(self, trips: tuple[Trip, ...], seed: int) -> tuple[Trip, ...]:
        """The trips with `delays` and `mean_delay_s` added to their own."""
        random, names = Random(seed), [trip.name for trip in trips]
        added_s = [self.mean_delay_s * random.expovariate(1.0) for _ in trips]
        for each in self.delays:
            added_s[unit_number(each.unit, names, "service.delays")] += each.delay_s
        return tuple(replace(x, delay_s=x.delay_s + s) for x, s in zip(trips, added_s, strict=True))


class ReadService(NamedTuple):
    """`clock_s` is the time of day at the service's time 0, and `source` what a feed has given."""

    service: Service
    clock_s: float | None = None
    source: str = ""


def read_service(network: NetworkConfig, env: UnitConfig, traffic: TrafficConfig) -> ReadService:
    """Read the user's files. A unit that stalls, or that is longer than a platform, is refused."""
    train, clock_s, source = env.read_train(), None, ""
    is_own = any(not str(track).startswith("y_") for track in network.tracks.values())
    if is_own and (traffic.gtfs or env.track) is not None:
        remark(f"{'service.gtfs' if traffic.gtfs else 'env.track'} replaces network.tracks.")
    if traffic.gtfs is not None:
        speed_mps = env.line_speed_kmh / 3.6 if env.line_speed_kmh else train.max_speed_mps
        tracks, trips, clock_s, source = _from_feed(network, env, traffic, speed_mps)
    else:
        tracks = _joined(network, env)
        times = RunningTimes(tracks, train, traffic.supplement_percent)
        if traffic.trips is None:
            trips = regular_trips(times, traffic.per_hour, traffic.minutes, env.dwell_s)
        else:
            from ..formats.trips import read_trips  # --help need not load the readers of tables.

            trips, clock_s = read_trips(traffic.trips, tracks, times.planned_s, env.dwell_s)
    if not train.length_m:
        remark(f"{train.name!r} has no length, so capacity is overstated: give env.train_length_m.")
    tracks.require_platforms(train.length_m, trips)
    RunningTimes(tracks, train).require_drivable(trips)
    return ReadService(Service(tracks, trips, train), clock_s, source)


def unit_number(unit: str, names: list[str], setting: str) -> int:
    """Which of the trips `names` a setting means by a name, or else by a number from 0."""
    for known in (names, list(map(str, range(len(names))))):
        if unit in known:
            return known.index(unit)
    raise InputError(
        f"{setting} has the unit {show(unit)}. Give a number from 0 to {len(names) - 1}, or one "
        f"of {listing(names, 6)}."
    )


def _from_feed(
    network: NetworkConfig, env: UnitConfig, traffic: TrafficConfig, speed_mps: float
) -> tuple[Network, tuple[Trip, ...], float, str]:
    from ..formats.gtfs import Selection, read_gtfs

    require_positive("env.line_speed_kmh", speed_mps)
    named = traffic.route if isinstance(traffic.route, list | tuple) else [traffic.route]
    routes = tuple(str(route) for route in named if route is not None)
    window = (traffic.direction, traffic.date, traffic.start or Selection.start, traffic.minutes)
    return read_gtfs(
        traffic.gtfs or "",
        Selection(routes, *window),
        speed_mps,
        profile=None if env.track is None else _directed(env, as_track=False),
        dwell_s=env.dwell_s,
        platform_m=network.platform_m,
        throw_s=network.throw_s,
    )


def _joined(network: NetworkConfig, env: UnitConfig) -> Network:
    if env.track is not None:
        tracks, routes = {"line": _directed(env, as_track=False)}, {"A": ("line",)}
    else:
        if env.reverse or env.temporary_limits:
            raise InputError(
                "env.reverse and env.temporary_limits need one track: give them in network.tracks, "
                "as in trunk: {track: FILE, reverse: true}."
            )
        tracks = {name: _track(name, given, env) for name, given in network.tracks.items()}
        routes = network.routes
        used = {name for names in routes.values() for name in names}
        if (unused := [name for name in tracks if name not in used]) and used <= tracks.keys():
            remark(f"No route runs over the tracks {listing(unused)}.")
    return join_network(tracks, routes, network.throw_s, network.platform_m)


def _track(name: str, given: Any, env: UnitConfig) -> Line:
    keys = given if isinstance(given, dict) and "track" in given else {"track": given}
    try:
        own = typed(LegConfig, keys)
        return _directed(replace(env, **{key: getattr(own, key) for key in keys}), as_track=True)
    except InputError as error:
        raise InputError(str(error).replace("env.track", f"network.tracks.{name}")) from None


def _directed(config: LegConfig, as_track: bool) -> Line:
    line = config.read_line(as_track)
    return line.reversed() if config.reverse else line
