"""`python -m benchmarks.service_studies [FOLDER]`: the example networks, and three real feeds.

FOLDER holds the feeds, by default `../shared/data/gtfs`. Without it their table stays as it is.
"""

import sys
from dataclasses import replace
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

from .pages import ROOT, publish, table
from .service_campaign import PAGE

FEEDS = ROOT.parent / "shared" / "data" / "gtfs"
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
    """With even dwells, and for single units that may share platforms also with random ones."""
    rows, train = [], read_train("unit")
    for name in ("service", "service_split"):
        network = example_network(name)
        crowded = Service(network, regular_trips(RunningTimes(network, train), 200, 60), train)
        for signalling, label in SIGNALLINGS.items():
            settings = ServiceSettings(signalling=signalling)
            even = [capacity(network, train, settings, x) for x in ("single", "joined", "virtual")]
            runs = (run_service(crowded, settings, "flat_out", seed) for seed in _SEEDS)
            figures = [*even, np.mean([run.units_per_hour for run in runs])]
            rows.append([f"`{name}`", label, *(f"{x:.1f}".replace("nan", "–") for x in figures)])
    header = ["Scenario", "Signalling", "`single`", "`joined`", "`virtual`", "With random dwells"]
    publish(PAGE, "capacity", table(header, rows))


def peak_hours(folder: Path = FEEDS) -> None:
    """Under moving block and the driver `timetable`, with even dwells."""
    if not folder.is_dir():
        return print(f"There are no feeds in {folder}.")
    rows = []
    for name, (traffic, env) in _PEAKS.items():
        traffic = replace(traffic, gtfs=str(folder / str(traffic.gtfs)))
        network, trips, train = service = read_service(NetworkConfig(), env, traffic).service
        settings = ServiceSettings(signalling="moving_block", dwell_spread_s=0)
        result = ServiceResult("timetable", 0, run_service(service, settings, "timetable"))
        # What the train and the track allow: each unit flat out, with the line to itself.
        alone = [run_service(Service(network, (x,), train), settings, "flat_out") for x in trips]
        least_s = np.concatenate([ServiceResult("flat_out", 0, run).late_s[0] for run in alone])
        late_s, times = np.concatenate(result.late_s), RunningTimes(network, train)
        tight = sum(
            after.arrival_s - call.departure_s < times.least_s(trip.route, call.stop, after.stop)
            for trip in trips
            for call, after in pairwise(trip.calls)
        )
        possible = least_s <= _ON_TIME_S
        kept = f"{(late_s[possible] <= _ON_TIME_S).sum()} of {possible.sum()}"
        counts = len(trips), len(late_s), tight, len(overtakings(network, trips))
        rows.append([name, *counts, kept, f"{late_s.mean():.1f}", len(result.audit.findings)])
    header = ["Feed and train", "Trips", "Legs", "Too short", "Overtakings", "Times kept"]
    publish(PAGE, "feeds", table([*header, "Mean delay (s)", "Audit findings"], rows))


if __name__ == "__main__":
    example_capacities()
    peak_hours(*map(Path, sys.argv[1:]))
