"""Networks, units and timetables drawn from a seed: for campaigns, property tests and training.

Python keeps the stream of `random.Random.random` the same in every version, and times are rounded
to 0.1 s, so a seed gives the same service everywhere.
"""

from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import TypeVar

from ...physics import Gradient, Limit, Line, Platform, Stop, Train
from ...physics.forces import GRAVITY, LEVEL, available_traction, max_brake, resistance
from ...physics.invented import invented_line, invented_train
from ...physics.joining import cut, join_network
from ...physics.network import Call, Network, Service, Trip
from .timetable import RunningTimes, later, regular_trips

SHAPES: dict[str, dict[str, str]] = {
    "plain": {"A": "t"},
    "merge": {"A": "at", "B": "bt"},
    "split": {"A": "tx", "B": "ty"},
    "merge_and_split": {"A": "atx", "B": "bty"},
    "three_branches": {"A": "amt", "B": "bmt", "C": "ct"},
    "crossed": {"A": "atx", "B": "bty", "C": "aty"},
    "bypass": {"A": "tpu", "B": "tqu"},
    "short_link": {"A": "amx", "B": "bmy"},
}
"""The routes of each shape of network. Each letter is a track."""

# The least and the most stations of a track: trunks, and links between points. Others have 1 or 2.
_STATIONS = {"t": (2, 4), "m": (0, 1), "p": (0, 2), "q": (0, 1)}
_LEG_M = {"metro": (600.0, 1600.0), "regional": (1500.0, 4000.0)}
_CLEARING_S = 22.0
_T = TypeVar("_T")


def generated_service(
    seed: int,
    shape: str | None = None,
    units: int | None = None,
    load: float | None = None,
    cramped: bool = False,
) -> Service:
    """A service on a network of one of the `SHAPES`, with by default 4 to 12 units.

    Its unit can start, and be held, on every gradient. Some platforms hold one unit and some up to
    three. Some trips pass stations, start or end on the way, or enter late, and the frequency is at
    times more than the line can carry. `load` sets it, as in `generated_metro`. A `cramped`
    network has stations right at its points, tracks shorter than a unit, and a route that starts on
    the trunk.
    """
    random = Random(seed)
    drawn, count = _choice(random, list(SHAPES)), _choice(random, range(4, 13))
    routes = SHAPES[shape or drawn]
    kind = "metro" if random.random() < 0.8 else "regional"
    train = _unit(random, kind)
    names = dict.fromkeys("".join(routes.values()))
    tracks = {name: _track(random, kind, train, _STATIONS.get(name, (1, 2))) for name in names}
    if cramped:
        tracks = {name: _cramped(random, track) for name, track in tracks.items()}
        routes = routes | ({"T": "t"} if "t" in tracks else {})
    network = join_network(tracks, routes, round(random.uniform(3, 15), 1))
    return Service(network, _trips(random, network, train, units or count, load), train)


def generated_metro(seed: int, units: int, load: float, train: Train | None = None) -> Service:
    """A regular service on a trunk of 4 to 6 stations, where all platforms are alike.

    At a `load` of 1, units follow at their dwell plus 22 s: about what a platform for one can take.
    """
    random = Random(seed)
    routes = SHAPES[_choice(random, ("plain", "merge", "merge", "merge_and_split"))]
    train, berths = train or _unit(random, "metro"), _choice(random, (2, 2, 2, 3))
    limits, tracks = (Limit(0.0, round(random.uniform(60, 100), -1) / 3.6),), {}
    for name in dict.fromkeys("".join(routes.values())):
        track = _track(random, "metro", train, (4, 6) if name == "t" else (1, 2), berths)
        gentle = tuple(Gradient(x, min(max(s, -0.015), 0.015)) for x, s in track.gradients)
        tracks[name] = replace(track, limits=limits, gradients=gentle)
    network = join_network(tracks, routes, round(random.uniform(5, 10), 1))
    times = RunningTimes(network, train, random.uniform(5, 15))
    dwell_s = float(round(random.uniform(20, 40)))
    per_hour = 3600 * load / (dwell_s + _CLEARING_S)
    trips = regular_trips(times, per_hour, 60 * units / per_hour, dwell_s)
    return Service(network, tuple(replace(x, calls=_rounded(x.calls)) for x in trips), train)


def _choice(random: Random, options: Sequence[_T]) -> _T:
    return options[int(random.random() * len(options))]


def _seed(random: Random) -> int:
    return int(random.random() * 2**53)


def _unit(random: Random, kind: str) -> Train:
    train = invented_train(_seed(random), kind)
    if random.random() < 0.3:  # Like most files, it says nothing of its emergency brake.
        return train
    service_mps2 = _level_mps2(train)[1]
    return replace(
        train,
        emergency_brake_mps2=round(service_mps2 * random.uniform(1.1, 1.6), 2),
        guaranteed_brake=((0.0, round(service_mps2 * random.uniform(0.8, 0.95), 2)),),
        brake_build_up_s=round(random.uniform(0.0, 1.5), 1),
    )


def _level_mps2(train: Train) -> tuple[float, float]:
    """The acceleration from rest, and the weakest full braking, on level track."""
    model = train.model
    pull_n = available_traction(model, 0.0, LEVEL) - resistance(model, 0.0, LEVEL)
    brake_n = min(max_brake(model, speed, LEVEL) for speed in (0.0, train.max_speed_mps))
    return pull_n / train.inertia_kg, brake_n / train.inertia_kg


def _track(
    random: Random, kind: str, train: Train, stations: tuple[int, int], berths: int | None = None
) -> Line:
    at_m, stops, platforms = 0.0, [], []
    for number in range(_choice(random, range(stations[0], stations[1] + 1))):
        units = berths or _choice(random, (1, 2, 2, 2, 3))
        platform_m = round(units * (train.length_m + 5) + random.uniform(-5, 20))
        gap_m = random.uniform(*_LEG_M[kind]) if number else random.uniform(20, 600)
        at_m += round(gap_m) + platform_m
        stops.append(Stop(at_m, f"Station {int(random.uniform(100, 1000))}"))
        if berths or random.random() < 0.9:
            platforms.append(Platform(at_m - platform_m, at_m))
    end_m = at_m + round(random.uniform(30, 700))
    # The invented line is longer, as its limits and hills change more often on a short one.
    line = cut(invented_line(_seed(random), kind, (end_m + 1500, end_m + 1500)), 0.0, end_m)
    steepest = round(0.35 * min(_level_mps2(train)) / GRAVITY, 4)
    return replace(
        line,
        stops=tuple(stops),
        platforms=tuple(platforms),
        gradients=tuple(Gradient(x, min(max(s, -steepest), steepest)) for x, s in line.gradients),
        neutral_sections=(),  # A DC supply has none.
    )


def _cramped(random: Random, track: Line) -> Line:
    """The track, cut off at or near its first and last stop."""
    near_m = (0.0, 2.0, 20.0, 60.0, 250.0)
    before_m, beyond_m = _choice(random, near_m), _choice(random, near_m)
    places_m = [stop.position_m for stop in track.stops] or [0.0]
    start_m = max(places_m[0] - before_m, 0.0)
    end_m = max(places_m[-1] + beyond_m, start_m + 10)
    platforms = tuple(each for each in track.platforms if each.start_m >= start_m)
    return replace(cut(track, start_m, end_m), stops=track.stops, platforms=platforms)


def _trips(
    random: Random, network: Network, train: Train, units: int, load: float | None
) -> tuple[Trip, ...]:
    times = RunningTimes(network, train, random.uniform(5, 20))
    per_hour, dwell_s = random.uniform(20, 110), float(round(random.uniform(15, 45)))
    per_hour = 3600 * load / (dwell_s + _CLEARING_S) if load else per_hour
    irregular, late = (random.random() < 0.5 for _ in range(2))
    trips = []
    for trip in regular_trips(times, per_hour, 60 * units / per_hour, dwell_s):
        calls = trip.calls
        if irregular and random.random() < 0.4:
            first = _choice(random, range(len(calls) - 1))
            last = _choice(random, range(first + 1, len(calls)))
            between = [stop for stop in range(first + 1, last) if random.random() < 0.6]
            own = times.calls(trip.route, [first, *between, last], dwell_s)
            calls = later(own, calls[first].arrival_s)
        delay_s = round(random.uniform(0, 150), 1) if late and random.random() < 0.3 else 0.0
        trips.append(Trip(trip.name, trip.route, _rounded(calls), delay_s))
    return tuple(trips)


def _rounded(calls: Sequence[Call]) -> tuple[Call, ...]:
    return tuple(Call(stop, round(into, 1), round(out, 1)) for stop, into, out in calls)
