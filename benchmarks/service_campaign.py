"""`python -m benchmarks.service_campaign`: generated services, each one audited.

It exits with 1 if the audit finds anything with protection on, or nothing with it off.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from random import Random
from typing import NamedTuple

import numpy as np

from vcts.physics.network import Service
from vcts.planning.headway import HeadwaySettings
from vcts.planning.service.generator import generated_service
from vcts.reports.service.audit import KINDS
from vcts.reports.service.results import SIGNALLINGS, ServiceResult
from vcts.simulation import CONDITIONS
from vcts.simulation.disturbance import DISTURBANCES
from vcts.simulation.link import Link
from vcts.simulation.service import ServiceSettings, run_service
from vcts.simulation.service.loop import ServiceWorlds
from vcts.simulation.settings import Safety

from .pages import DOCS, table
from .records import publish_from, recorded_rows
from .studies import worst

PAGE = DOCS / "service.md"
EPISODES = 1000
_UNPROTECTED_EVERY = 5


class Episode(NamedTuple):
    service: Service
    settings: ServiceSettings
    driver: str


def draw(seed: int) -> Episode:
    """Half are coupled, and a third cramped. Every one has emergency stops and radio blackouts."""
    random, service = Random(f"disturbances {seed}"), generated_service(seed, cramped=seed % 3 == 2)
    end_s = max(trip.calls[-1].arrival_s for trip in service.trips)
    margin_m = random.uniform(2, 10)
    settings = ServiceSettings(
        signalling=("coupled", "moving_block", "coupled", "fixed_block")[seed % 4],
        conditions=random.choice(list(CONDITIONS.values())),
        disturbance=random.choice(list(DISTURBANCES.values())),
        link=Link(
            delay=random.choice([0, 0.5, 1.5]),
            jitter_s=random.choice([0, 0.5]),
            loss=random.choice([0, 0.1, 0.3]),
            burst_s=random.choice([0, 3]),
            blackout_starts_s=tuple(random.uniform(0, end_s) for _ in range(4)),
            blackout_s=random.uniform(5, 60),
        ),
        safety=Safety(margin_m=margin_m),
        gap_m=margin_m + random.uniform(2, 5),
        headway=HeadwaySettings(margin_m=random.uniform(10, 60)),
        order=random.choice(["first_come", "timetable"]),
        dwell_spread_s=random.uniform(0, 20),
        emergency_share=random.uniform(0.05, 0.4),
    )
    return Episode(service, settings, random.choice(["flat_out", "timetable", "rule", "random"]))


def attempt(seed: int, protected: bool = True) -> ServiceResult:
    service, settings, name = draw(seed)
    settings = replace(settings, safety=replace(settings.safety, enabled=protected))
    generator = np.random.default_rng(seed)

    def erratic(worlds: ServiceWorlds) -> None:
        """Full traction, or now and then any level at all."""
        duties = worlds.traffic.duties
        duties["level"] = generator.uniform(-1, 5, duties.shape).clip(max=1)
        duties["hold"] = generator.random(duties.shape) < 0.5

    run = run_service(service, settings, erratic if name == "random" else name, seed)
    return ServiceResult(name, seed, run)


def service_campaign() -> bool:
    """Whether the audits came out as they should."""
    on, off = (
        recorded_rows("service_campaign", {"protection": state}, partial(_audits, state == "on"))
        for state in ("on", "off")
    )
    lines, sound = [], not any(row["findings"] or row["failure"] for row in on)
    for state, rows in (("on", on), ("off", off)):
        for name, label in SIGNALLINGS.items():
            own = [row["findings"].split() for row in rows if row["signalling"] == name]
            lines.append([state, label, len(own), *(sum(x in each for each in own) for x in KINDS)])
            sound &= state == "on" or any(own)
    header = ["Protection", "Signalling", "Runs", *(name for name, _ in KINDS.values())]
    wheel, supply = (worst(on, f"{x}_imbalance_percent") for x in ("wheel", "supply"))
    text = (
        f"{table(header, lines)}\n\nWith protection on, the largest imbalance of energy was "
        f"{wheel:.3f}% at the wheel (in runs without wind) and {supply:.3f}% at the substations."
    )
    publish_from(on + off, PAGE, "campaign", text)
    return sound and max(wheel, supply) <= 0.5


def _audits(protected: bool) -> Iterator[dict[str, object]]:
    for seed in range(0, EPISODES, 1 if protected else _UNPROTECTED_EVERY):
        result = attempt(seed, protected)
        kinds = {finding.kind for finding in result.audit.findings}
        if "collision" in kinds:  # It ends the run, so that nobody arrives.
            kinds.discard("deadlock")
        wheel, supply = result.imbalance
        yield {
            "seed": seed,
            "signalling": result.signalling,
            "findings": " ".join(sorted(kinds)),
            "failure": result.failure if protected else None,
            "wheel_imbalance_percent": wheel,
            "supply_imbalance_percent": supply,
        }


if __name__ == "__main__":
    sys.exit(not service_campaign())
