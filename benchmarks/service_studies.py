"""The example networks, and three real feeds.

The feeds are not in the repository: the variable GTFS names their folder.
"""

import os
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from vcts.conf.network_config import NetworkConfig, TrafficConfig, UnitConfig, read_service
from vcts.formats import read_train
from vcts.formats.network import example_network
from vcts.physics.network import Service
from vcts.planning.service.conflicts import overtakings
from vcts.planning.service.timetable import RunningTimes, regular_trips
from vcts.reports.service.results import SIGNALLINGS, ServiceResult
from vcts.simulation.service import ServiceSettings, capacity, run_service

from .pages import table
from .records import found, publish_from, recorded, recorded_rows
from .service_campaign import PAGE

_FORMATIONS = ("single", "joined", "virtual")
_SEEDS = range(5)
_ON_TIME_S = 5.0
_PEAKS = {
    "New York subway 1, `metro`": (
        TrafficConfig(gtfs="nyc_subway_gtfs.zip", route="1", direction="0", date="2025-01-07"),
        UnitConfig(train="metro", line_speed_kmh=80),
    ),
    "Caltrain's three routes from 07:00, `regional`": (
        TrafficConfig(
            gtfs="caltrain",
            route=["Local", "Limited", "Bullet"],
            direction="0",
            date="2017-07-25",
            start="07:00",
        ),
        UnitConfig(train="regional", line_speed_kmh=127),
    ),
    "Buenavista to AIFA, `regional`": (
        TrafficConfig(gtfs="buenavista", direction="0", date="2026-05-05"),
        UnitConfig(train="regional", line_speed_kmh=120),
    ),
}


def example_capacities() -> None:
    rows = recorded_rows("service_capacity", {}, _capacities)
    lines = [
        [
            f"`{row['scenario']}`",
            SIGNALLINGS[row["signalling"]],
            *(f"{float(row[x]):.1f}".replace("nan", "–") for x in (*_FORMATIONS, "random_dwells")),
        ]
        for row in rows
    ]
    header = ["Scenario", "Signalling", *(f"`{x}`" for x in _FORMATIONS), "With random dwells"]
    publish_from(rows, PAGE, "capacity", table(header, lines))


def _capacities() -> Iterator[dict[str, object]]:
    """With even dwells, and for single units that may share platforms also with random ones."""
    train = read_train("unit")
    for name in ("service", "service_split"):
        network = example_network(name)
        crowded = Service(network, regular_trips(RunningTimes(network, train), 200, 60), train)
        for signalling in SIGNALLINGS:
            settings = ServiceSettings(signalling=signalling)
            runs = (run_service(crowded, settings, "flat_out", seed) for seed in _SEEDS)
            yield {
                "scenario": name,
                "signalling": signalling,
                **{x: capacity(network, train, settings, x) for x in _FORMATIONS},
                "random_dwells": np.mean([run.units_per_hour for run in runs]),
            }


def peak_hours() -> None:
    folder = os.environ.get("GTFS", "")
    rows = found(
        recorded("service_feeds", {"feed": name}, partial(_peak, Path(folder), *peak), bool(folder))
        for name, peak in _PEAKS.items()
    )
    lines = [
        [
            *(row[x] for x in ("feed", "trips", "legs", "too_short", "overtakings")),
            f"{row['kept']} of {row['keepable']}",
            f"{float(row['mean_late_s']):.1f}",
            row["findings"],
        ]
        for row in rows
    ]
    header = ["Feed and train", "Trips", "Legs", "Too short", "Overtakings", "Times kept"]
    publish_from(rows, PAGE, "feeds", table([*header, "Mean delay (s)", "Audit findings"], lines))


def _peak(folder: Path, traffic: TrafficConfig, env: UnitConfig) -> dict[str, object]:
    """Under moving block and the driver `timetable`, with even dwells."""
    traffic = replace(traffic, gtfs=str(folder / str(traffic.gtfs)))
    network, trips, train = service = read_service(NetworkConfig(), env, traffic).service
    settings = ServiceSettings(signalling="moving_block", dwell_spread_s=0)
    result = ServiceResult("timetable", 0, run_service(service, settings, "timetable"))
    # What the train and the track allow: each unit flat out, with the line to itself.
    alone = [run_service(Service(network, (x,), train), settings, "flat_out") for x in trips]
    least_s = np.concatenate([ServiceResult("flat_out", 0, run).late_s[0] for run in alone])
    late_s, times = np.concatenate(result.late_s), RunningTimes(network, train)
    keepable = least_s <= _ON_TIME_S
    return {
        "trips": len(trips),
        "legs": len(late_s),
        "too_short": sum(
            after.arrival_s - call.departure_s < times.least_s(trip.route, call.stop, after.stop)
            for trip in trips
            for call, after in pairwise(trip.calls)
        ),
        "overtakings": len(overtakings(network, trips)),
        "kept": (late_s[keepable] <= _ON_TIME_S).sum(),
        "keepable": keepable.sum(),
        "mean_late_s": late_s.mean(),
        "findings": len(result.audit.findings),
    }
