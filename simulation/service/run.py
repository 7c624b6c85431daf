"""One service from its first unit to its last, and a line's capacity."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, cast

import numpy as np

from ...physics import InputError, Train, Trajectory
from ...physics.energy import JOULES_PER_KWH
from ...physics.line import Array
from ...physics.network import Call, Network, Service, Trip
from ...physics.records import Records
from ...planning.formations import joined_train
from ...planning.service.timetable import RunningTimes, aligned_starts_s
from ..bounds import scaled
from .drivers import DRIVERS, Rule, tuned_rule
from .layout import Outcome, entry_order
from .loop import ServiceWorlds
from .settings import ServiceSettings

Policy = Callable[[ServiceWorlds], None]
"""Before each decision, it writes `level` and `hold` over the advice of the driver `rule`.

If it has a method `rule`, from a price to a `Rule`, that one advises it.
"""
Formation = Literal["single", "joined", "virtual"]

_LOGGED_SAMPLES = 200_000
_SATURATING_UNITS = 96


class ServiceFailure(NamedTuple):
    """What ended a run early. `unit` and `other` index the trips."""

    kind: Literal["collision", "stall", "deadlock"]
    time_s: float
    position_m: float
    speed_mps: float
    unit: int
    other: int | None


@dataclass(frozen=True, eq=False)
class ServiceRun:
    """The tuples have an entry for each trip. A time or place that was not reached is NaN."""

    service: Service
    settings: ServiceSettings
    trajectories: tuple[Trajectory, ...]
    """True fronts along each route, on one clock. It is empty for a unit that never entered."""
    trains: tuple[Train, ...]
    """The true ones."""
    arrivals_s: tuple[Array, ...]
    """For each call, like the next two."""
    departures_s: tuple[Array, ...]
    stops_m: tuple[Array, ...]
    substation_w: Array
    """[cycle, section]."""
    points_way: Records
    """[cycle, points]: how they lie, or -1 while they are thrown."""
    points_unit: Records
    """[cycle, points]: the trip that they were last locked for, or -1 while they are free."""
    mean_late_s: float
    traction_kwh: float
    """At the wheel. The other energies are electrical."""
    regenerated_kwh: float
    reused_kwh: float
    """What reached other units."""
    substation_kwh: float
    peak_mw: float
    cost: float
    """For each arrival: the substations' kWh, plus the price times the seconds late."""
    failure: ServiceFailure | None

    @property
    def time_s(self) -> Array:
        """The start of each cycle."""
        return self.settings.cycle_s * np.arange(len(self.substation_w), dtype=np.float64)

    @property
    def losses_kwh(self) -> float:
        """Regenerated energy that was lost on its way to another unit."""
        return self.reused_kwh * (1 / (self.settings.transfer_efficiency or 1.0) - 1)

    @property
    def burnt_kwh(self) -> float:
        """Regenerated energy that no unit drew."""
        return self.regenerated_kwh - self.reused_kwh - self.losses_kwh

    @property
    def units_per_hour(self) -> float:
        """The rate at which units came to the end of their trips, had all trips been as long."""
        ends = zip(self.arrivals_s, self.service.trips, strict=True)
        starts_s = np.array([s[-1] - t.calls[-1].arrival_s + t.calls[0].arrival_s for s, t in ends])
        starts_s = starts_s[np.isfinite(starts_s)]
        span_s = float(np.ptp(starts_s)) if len(starts_s) else 0.0
        return 3600 * (len(starts_s) - 1) / span_s if span_s else math.nan


def rule_of(driver: str | Rule | Policy, price_kwh_per_s: float) -> Rule:
    """The numbers of a driver, or of the rule that advises a policy."""
    if callable(driver):
        return getattr(driver, "rule", tuned_rule)(price_kwh_per_s)
    if not isinstance(driver, str):
        return driver
    if driver not in DRIVERS:
        raise InputError(f"There is no driver {driver!r}: choose from {', '.join(DRIVERS)}.")
    return tuned_rule(price_kwh_per_s) if driver == "rule" else DRIVERS[driver]


def run_service(
    service: Service, settings: ServiceSettings, driver: str | Rule | Policy = "rule", seed: int = 0
) -> ServiceRun:
    """Run until the last unit has left, or until a collision, a stall or a deadlock."""
    rules = rule_of(driver, settings.price_kwh_per_s).packed
    at_once = max(_LOGGED_SAMPLES // (len(service.trips) * settings.decision_cycles), 1)
    decisions = 1 if callable(driver) else at_once
    worlds = ServiceWorlds([service], settings, logged=decisions)
    worlds.reset(0, 0, seed)
    log, parts = worlds.log, []
    while worlds.running[0]:
        if callable(driver):
            driver(worlds)
        worlds.advance(rules, decisions)
        samples, cycles = log.counts
        parts.append([log.samples[:samples].copy(), *(each[:cycles].copy() for each in log[2:])])
    samples, supplied_j, points = map(np.concatenate, zip(*parts, strict=True))
    return _result(worlds, samples, supplied_j, points)


def capacity(
    network: Network, train: Train, settings: ServiceSettings, formation: Formation = "single",
    dwell_s: float | None = None,
) -> float:  # fmt: skip
    """The units an hour that get through when more always wait, flat out and with even dwells.

    `joined` runs two units as one train, and `virtual` lets coupled units share platforms. It is
    NaN where the formation does not fit the platforms or the signalling, or if the run fails.
    """
    units = 2 if formation == "joined" else 1
    times = RunningTimes(network, joined_train([train] * units) if units > 1 else train, 0.0)
    patterns = [times.calls(route, dwell_s=dwell_s) for route in range(len(network.routes))]
    # Routes start so that they reach their merges together, however long their branches are.
    starts_s = aligned_starts_s(network, patterns)
    ends_s = np.add(starts_s, [calls[-1].departure_s for calls in patterns])
    # Each trip has all its times in the past, so that only the dwells hold it.
    past = [tuple(Call(x.stop, -1e6, x[2] - x[1] - 1e6) for x in calls) for calls in patterns]
    routes = [n % len(past) for n in range(max(_SATURATING_UNITS, 24 * len(past)))]
    trips = tuple(Trip("", route, past[route], 1e6 + starts_s[route]) for route in routes)
    try:
        network.require_platforms(times.train.length_m, trips)
    except InputError:
        return math.nan
    if formation == "virtual" and settings.signalling != "coupled":
        return math.nan
    steady = {"dwell_spread_s": 0.0, "emergency_share": 0.0, "order": "first_come"}
    settings = replace(settings, share_platforms=formation == "virtual", **steady)
    worlds = ServiceWorlds([Service(network, trips, times.train)], settings)
    worlds.reset(0, 0, 0)
    while worlds.running[0]:
        worlds.advance(DRIVERS["flat_out"].packed, 1000)
    if worlds.traffic.tallies["outcome"][0] != Outcome.FINISHED:
        return math.nan
    # Steady flow is from when the line has filled until the first route has no more to send.
    calls, unit = worlds.traffic.calls[0], worlds.traffic.units[0]
    left_s = calls["departed"][unit["last_call"]] - ends_s[unit["route"]]
    until_s = min(left_s[unit["route"] == route].max() for route in range(len(patterns)))
    left_s = np.sort(left_s[left_s <= until_s])
    counted = max(len(left_s) * 2 // 3 // 12 * 12, 2)  # Whole groups of up to four.
    return float(3600 * units * counted / (left_s[-3] - left_s[-3 - counted]))


def _result(
    worlds: ServiceWorlds, samples: Records, supplied_j: Array, points: Records
) -> ServiceRun:
    (service,), settings, traffic = worlds.services, worlds.settings, worlds.traffic
    tally, units, truth = traffic.tallies[0], traffic.units[0], worlds.simulator.truth[0]
    trips = entry_order(service)
    order = np.argsort(trips)
    samples = samples[np.argsort(samples["unit"], kind="stable")]
    own = np.split(samples, np.searchsorted(samples["unit"], np.arange(1, len(trips))))
    columns = "position", "speed", "force"
    calls = [traffic.calls[0, unit.first_call : unit.last_call + 1] for unit in units[order]]
    factors = truth[["mass_factor", "resistance_factor"]][order].tolist()
    return ServiceRun(
        service,
        settings,
        tuple(
            Trajectory(own[at]["cycle"] * settings.cycle_s, *(own[at][c].copy() for c in columns))
            for at in order
        ),
        tuple(scaled(service.train, mass or 1.0, drag or 1.0) for mass, drag in factors),
        arrivals_s=tuple(each["arrived"].copy() for each in calls),
        departures_s=tuple(each["departed"].copy() for each in calls),
        stops_m=tuple(each["stopped"].copy() for each in calls),
        substation_w=supplied_j / settings.cycle_s,
        points_way=points[..., 0],
        points_unit=np.append(trips, -1)[points[..., 1]],
        mean_late_s=float(tally.late / max(tally.arrivals, 1)),
        traction_kwh=float(truth["work"].sum() / JOULES_PER_KWH),
        regenerated_kwh=float(tally.regenerated / JOULES_PER_KWH),
        reused_kwh=float(tally.reused / JOULES_PER_KWH),
        substation_kwh=float((tally.drawn - tally.reused) / JOULES_PER_KWH),
        peak_mw=float(tally.peak / 1e6),
        cost=float(worlds.costs[0]),
        failure=None if tally.outcome == Outcome.FINISHED else _failure(worlds, trips, own),
    )


def _failure(worlds: ServiceWorlds, trips: list[int], samples: list[Records]) -> ServiceFailure:
    tally = worlds.traffic.tallies[0]
    unit, own = worlds.traffic.units[0, tally.culprit], samples[tally.culprit]
    kind = cast(Any, Outcome(tally.outcome).name.lower())
    time_s, at_m, speed_mps = tally.moved, worlds.traffic.calls[0, unit.call].position, 0.0
    if len(own):
        at_m, speed_mps = own[-1].position, own[-1].speed
        time_s = time_s if kind == "deadlock" else own[-1].cycle * worlds.settings.cycle_s
    other = trips[unit.ahead] if unit.ahead >= 0 and kind != "stall" else None
    return ServiceFailure(
        kind, float(time_s), float(at_m), float(speed_mps), trips[tally.culprit], other
    )
