"""A journey's capacity under each signalling: `headway.csv`, and its section of the report."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from ..physics import Line, Train, Trajectory
from ..planning.headway import Headway, HeadwaySettings, headways
from .csv_files import Row, write_rows
from .page.document import Block, Fold, Section
from .page.line_plots import stop_places
from .page.plots import Axis, Plot, Series
from .page.tables import Column, Table

_NEAR_M = 500.0


@dataclass(frozen=True)
class Capacity:
    """One driver's journey, with `line` as it is driven."""

    driver: str
    scheduled_s: float
    run: Trajectory
    line: Line
    train: Train
    settings: HeadwaySettings
    followers: Sequence[tuple[Trajectory, Train]] = ()
    """The rest of a set that the train leads."""
    label: str = ""
    """What the report calls the driver, if not by its name."""
    more_columns: Row = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.label or self.driver

    @cached_property
    def headways(self) -> list[Headway]:
        return headways(self.run, self.train, self.settings, self.followers)


def write_headways(out: Path, capacities: Sequence[Capacity]) -> None:
    rows = [
        {
            "driver": capacity.driver,
            "scheduled_s": capacity.scheduled_s,
            "signalling": each.signalling,
            "headway_s": each.headway_s,
            "trains_per_hour": each.trains_per_hour,
            "bottleneck_m": each.bottleneck_m,
            **capacity.more_columns,
        }
        for capacity in capacities
        for each in capacity.headways
    ]
    write_rows(out / "headway.csv", rows)


def headway_table(capacities: Sequence[Capacity]) -> Table:
    columns = [
        *(Column("Driver"), Column("Timetable", "s", 0), Column("Signalling")),
        *(Column("Headway", "s", 1), Column("Trains", "per hour", 1)),
        *(Column("Limited at", "km", 2), Column("Near")),
    ]
    rows = [
        [
            *(capacity.name, capacity.scheduled_s, _words(each)),
            *(each.headway_s, each.trains_per_hour),
            *(each.bottleneck_m / 1000, _stop_near(capacity, each)),
        ]
        for capacity in capacities
        for each in capacity.headways
    ]
    return Table(
        "Least headway", columns, rows, _assumptions(capacities), grouped=True
    ).without_empty()


def headway_section(capacities: Sequence[Capacity]) -> Section:
    """The first journey's table and plot, and a folded table of the others."""
    first, *others = capacities
    start_m, end_m = first.run.position_m[[0, -1]]
    plot = Plot(
        f"Headway along the line: {first.name}, {first.scheduled_s:.0f} s",
        Axis("Position", "km", start_m / 1000, end_m / 1000),
        Axis("Headway", "s", 0),
        [Series(_words(each), each.position_m / 1000, each.along_s) for each in first.headways],
        "The headway that each place asks for. The highest point limits the whole line.",
        places=stop_places([x for x in first.line.stops if start_m <= x.position_m <= end_m]),
        wide=True,
    )
    blocks: list[Block] = [_verdict(first), headway_table([first]), plot]
    if others:
        blocks.append(Fold("The other drivers and timetables", [headway_table(others)]))
    return Section("Capacity", blocks)


def _words(headway: Headway) -> str:
    return headway.signalling.replace("_", " ")


def _stop_near(capacity: Capacity, headway: Headway) -> str | None:
    """The stop that limits the headway, which may lie a whole block beyond the bottleneck."""
    block_m = capacity.settings.braking_and_block(capacity.train, capacity.run)[1]
    reach_m = _NEAR_M + block_m * (headway.signalling == "fixed_block")
    offsets = np.array([stop.position_m for stop in capacity.line.stops]) - headway.bottleneck_m
    at = int(np.abs(offsets).argmin())
    return capacity.line.stops[at].name or f"stop {at}" if abs(offsets[at]) <= reach_m else None


def _verdict(capacity: Capacity) -> str:
    fixed, moving, coupled = capacity.headways
    gain = moving.headway_s / max(coupled.headway_s, 1e-9) - 1
    at_stop = _stop_near(capacity, coupled)
    why = " Trains use a platform one at a time, coupled or not." if at_stop and gain < 0.2 else ""
    return (
        f"Driven by {capacity.name}, the line carries at most {fixed.trains_per_hour:.1f} trains "
        f"an hour under fixed block, {moving.trains_per_hour:.1f} under moving block and "
        f"{coupled.trains_per_hour:.1f} under virtual coupling, which is {gain:.0%} more than "
        f"under moving block.{why}"
    )


def _assumptions(capacities: Sequence[Capacity]) -> str:
    settings, train = capacities[0].settings, capacities[0].train
    used = np.array([each.settings.braking_and_block(each.train, each.run) for each in capacities])
    rate, block = (
        " to ".join(dict.fromkeys(f"{round(x, 2):g}" for x in (values.min(), values.max())))
        for values in used.T
    )
    pointlike = "" if train.length_m else " This train has no length: give env.train_length_m."
    pair = "train drives the same run and never needs to brake for the first. Both are "
    pair += f"{train.length_m:g} m long and"
    if capacities[0].followers:
        pair = (
            "set drives the same run, and its leader never needs to brake for the last train of "
            "the first. The signalling is that between the sets. A whole set stands at once, so a "
            "platform is as long as the set. Trains"
        )
    return (
        f"A second {pair} brake at {rate} m/s² whatever the gradient, with a margin "
        f"of {settings.margin_m:g} m and a reaction time of {settings.reaction_s:g} s. Blocks are "
        f"{block} m long, from the first stop. Each station has one platform, the first train "
        "stops counting at the last stop, and there is no buffer time, junction or turnback."
        + pointlike
    )
