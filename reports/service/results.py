"""A service's runs with what is judged of them, and their CSV files."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...physics.line import Array
from ...physics.network import Service
from ...simulation.service import ServiceRun
from ..csv_files import TrajectoryFolder, Value, write_rows
from .audit import Audit, UnitRun, audit
from .balance import Imbalance, imbalance

SIGNALLINGS = {"fixed_block": "Fixed block", "moving_block": "Moving block", "coupled": "Coupled"}
PUNCTUAL_S = 60.0

_TOTALS = (
    *("units_per_hour", "mean_late_s", "traction_kwh", "regenerated_kwh", "reused_kwh"),
    *("substation_kwh", "peak_mw", "cost"),
)


def audit_run(run: ServiceRun) -> Audit:
    """The audit of a run's trajectories, against the margin of its signalling."""
    network, trips, train = run.service
    units = [
        UnitRun(trip.route, trajectory, trip.calls[-1].stop)
        for trip, trajectory in zip(trips, run.trajectories, strict=True)
    ]
    coupled = run.settings.signalling == "coupled"
    return audit(network, train, units, run.settings.margin_m, coupled)


@dataclass(frozen=True, eq=False)
class ServiceResult:
    """One run under one signalling, by the driver of that name."""

    driver: str
    seed: int
    run: ServiceRun

    @property
    def service(self) -> Service:
        """What was run."""
        return self.run.service

    @property
    def signalling(self) -> str:
        """One of `SIGNALLINGS`."""
        return self.run.settings.signalling

    @property
    def title(self) -> str:
        """The run, as the report names it."""
        return f"{SIGNALLINGS[self.signalling]}, driver {self.driver}"

    @cached_property
    def audit(self) -> Audit:
        """What its trajectories show."""
        return audit_run(self.run)

    @cached_property
    def imbalance(self) -> Imbalance:
        """Of its energy."""
        return imbalance(self.run)

    @cached_property
    def late_s(self) -> list[Array]:
        """For each unit, its delay at each call after its first. It is NaN at one not reached."""
        return [
            np.maximum(arrivals_s[1:] - [call.arrival_s for call in trip.calls[1:]], 0)
            for trip, arrivals_s in zip(self.service.trips, self.run.arrivals_s, strict=True)
        ]

    @cached_property
    def totals(self) -> dict[str, float | None]:
        """Its figures, by their columns in service.csv. A run that failed has none."""
        totals = {name: getattr(self.run, name) for name in _TOTALS}
        totals["punctual_percent"] = 100 * np.mean(np.concatenate(self.late_s) <= PUNCTUAL_S)
        return {name: None if self.run.failure else _known(x) for name, x in totals.items()}

    def units_after(self, unit: int, call: int) -> list[int]:
        """The units that came to the place of one unit's call after it, in that order."""
        network, trips, _ = self.service
        at_m, since_s = self.run.stops_m[unit][call], self.run.arrivals_s[unit][call]
        came = sorted(
            (own.time_s[np.searchsorted(own.position_m, at_m + offset_m - 1)], other)
            for other, (trip, own) in enumerate(zip(trips, self.run.trajectories, strict=True))
            for start_m, end_m, offset_m in network.shared(trips[unit].route, trip.route)
            if start_m - 1 <= at_m <= end_m + 1
            and own.position_m[0] - 1 <= at_m + offset_m
            and at_m + offset_m - 1 <= own.position_m[-1]
        )
        return [other for time_s, other in came if time_s > since_s and other != unit]

    @property
    def failure(self) -> str | None:
        """A sentence about what ended the run early, if anything did."""
        if (failure := self.run.failure) is None:
            return None
        network, trips, _ = self.service
        trip, route = trips[failure.unit], network.routes[trips[failure.unit].route]
        other = None if failure.other is None else f"unit {trips[failure.other].name}"
        story = {
            "collision": f"runs into {other} at {3.6 * failure.speed_mps:.1f} km/h",
            "stall": "stands and cannot start again",
            "deadlock": f"waits{f' behind {other}' if other else ''}, and no unit moves any more",
        }[failure.kind]
        return (
            f"{failure.kind.capitalize()} at {failure.time_s:.1f} s ({self.title}): unit "
            f"{trip.name} {story}, at {failure.position_m:.0f} m of route {route.name} near "
            f"{route.station(route.nearest_stop(failure.position_m))}."
        )


class KnockOn(NamedTuple):
    """What it does to a run that one `unit` is held at a `station`."""

    driver: str
    unit: str
    station: str
    held_s: float
    added_s: Array
    """For that unit and each that follows it there, the most delay added at any call."""


@dataclass(frozen=True)
class Study:
    """The same service under several signallings and drivers."""

    results: Sequence[ServiceResult]
    capacities: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """Units an hour, by signalling and formation."""
    knock_ons: Mapping[str, KnockOn] = field(default_factory=dict)
    """By signalling."""
    clock_s: float | None = None
    """The time of day at time 0, where it is known."""


def write_study(out: Path, study: Study) -> None:
    """Write service.csv, units.csv, calls.csv, capacity.csv, routes.csv and the trajectories."""
    folder, runs, units, calls = TrajectoryFolder(out), [], [], []
    for result in study.results:
        key = {"signalling": result.signalling, "driver": result.driver, "seed": result.seed}
        runs.append(key | _summary(result))
        for unit in range(len(result.service.trips)):
            units.append(key | _unit(result, unit, folder))
            calls += [key | each for each in _calls(result, unit)]
    network = study.results[0].service.network
    tracks = [
        {"route": route.name, "track": network.track_names[track], "start_m": start_m}
        | {"length_m": network.track_lengths_m[track]}
        for route in network.routes
        for track, start_m in zip(route.tracks, route.starts_m, strict=True)
    ]
    tables = {"units": units, "calls": calls, "routes": tracks, "capacity": _capacities(study)}
    for name, rows in (tables | {"service": runs}).items():
        if rows:
            write_rows(out / f"{name}.csv", rows)


def _capacities(study: Study) -> list[dict[str, Value]]:
    """A row of capacity.csv for a service: one formation under one signalling.

    `formation`: single, joined (two units as one train) or virtual (units share platforms).
    `units_per_hour`: What the saturated line carries. Empty if the formation does not fit.
    """
    return [
        {"signalling": signalling, "formation": formation, "units_per_hour": _known(units_per_hour)}
        for (signalling, formation), units_per_hour in study.capacities.items()
    ]


def _unit(result: ServiceResult, unit: int, folder: TrajectoryFolder) -> dict[str, Value]:
    """A row of units.csv: one unit in one run of service.csv.

    `unit`, `trip`: Its number from 0, and its name in the timetable.
    `trajectory`: A file, empty if it never entered. All share one clock, in s, and count metres
        from the start of the route. routes.csv has each track's `start_m` and `length_m` there.
    """
    (network, trips, _), own = result.service, result.run.trajectories[unit]
    trip, named = trips[unit], f"{result.signalling} {result.driver} {unit}"
    route, file = network.routes[trip.route], folder.write(own, named) if len(own.time_s) else None
    return {"unit": unit, "route": route.name, "trajectory": file, "trip": trip.name}


def _calls(result: ServiceResult, unit: int) -> Iterator[dict[str, Value]]:
    """A row of calls.csv: one unit at one station, in one run of service.csv.

    `arrival_s`, `departure_s`: On the run's clock, like those timetabled. Empty if it never came.
    `position_m`: Where its front stood, from the start of its route.
    """
    (network, trips, _), run = result.service, result.run
    for at, call in enumerate(trips[unit].calls):
        yield {
            "unit": unit,
            "station": network.routes[trips[unit].route].station(call.stop),
            "timetabled_arrival_s": call.arrival_s,
            "timetabled_departure_s": call.departure_s,
            "arrival_s": _known(run.arrivals_s[unit][at]),
            "departure_s": _known(run.departures_s[unit][at]),
            "position_m": _known(run.stops_m[unit][at]),
        }


def _summary(result: ServiceResult) -> dict[str, Value]:
    """A row of service.csv: one run under one signalling and driver. A failed one has no figures.

    `units_per_hour`: The rate at which units ended their trips.
    `mean_late_s`, `punctual_percent`: The mean delay at arrivals, and the share within 60 s.
    `traction_kwh`: Work at the wheel. The other energies are electrical.
    `regenerated_kwh`, `reused_kwh`: What braking gave, and what of it reached other units.
    `substation_kwh`, `peak_mw`: What the substations supplied, and its peak.
    `cost`: For each arrival, the substations' kWh plus the price times the seconds late.
    `collisions`, `least_gap_m`, `audit_findings`: From the audit of the trajectories.
    `failure`: collision, stall or deadlock.
    """
    totals, found, failure = result.totals, result.audit, result.run.failure
    return {
        "units": len(result.service.trips),
        **{name: totals[name] for name in _TOTALS},
        "collisions": max(
            found.count("collision"), int(bool(failure and failure.kind == "collision"))
        ),
        "punctual_percent": totals["punctual_percent"],
        "least_gap_m": _known(found.least_gap_m),
        "audit_findings": len(found.findings),
        "failure": failure and failure.kind,
    }


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
