"""A journey's capacity by formation and signalling: its files, and its section of the report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from ..physics import Line, Train, Trajectory
from ..planning.headway import Headway, HeadwaySettings, headways
from .csv_files import Row, write_rows
from .page.document import Block, Fold, KeyFigure, Section
from .page.line_plots import stop_places
from .page.plots import Axis, Plot, Series
from .page.tables import Column, Table

Formation = Literal["single", "joined", "virtual"]
"""One unit, several coupled mechanically into one train, or several coupled virtually."""

_SIGNALLINGS: dict[Formation, tuple[str, ...]] = {
    "single": ("fixed_block", "moving_block", "coupled"),
    "joined": ("fixed_block", "moving_block"),
    "virtual": ("coupled",),
}
_NEAR_M, _OPEN_LINE = 500.0, "the open line"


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
    formations: Mapping[Formation, tuple[Trajectory, Train]] = field(default_factory=dict)
    """Beside a set: the runs of one of its units and of all joined."""
    platforms: str = ""
    """A sentence on whether it fits them."""

    @property
    def name(self) -> str:
        """What tables call the run: its label, or else its driver."""
        return self.label or self.driver

    @cached_property
    def headways(self) -> list[Headway]:
        """The least headways of trains that all repeat this run, by signalling."""
        return headways(self.run, self.train, self.settings, self.followers)

    @cached_property
    def entries(self) -> dict[tuple[Formation, str], Headway]:
        """For each formation and each signalling that it can run under. `trains` counts units."""
        found, entries = dict[Formation, list[Headway]](), {}
        for formation, run in self.formations.items():
            found[formation] = headways(*run, self.settings)
        found["virtual" if self.followers else "single"] = self.headways
        for formation, own in found.items():
            units = 1 if formation == "single" else 1 + len(self.followers)
            suited = (each for each in own if each.signalling in _SIGNALLINGS[formation])
            entries |= {(formation, x.signalling): x._replace(trains=units) for x in suited}
        return entries

    def place(self, headway: Headway) -> str:
        """The stop that limits a headway, which may lie a whole block beyond the bottleneck."""
        block_m = self.settings.braking_and_block(self.train, self.run)[1]
        reach_m = _NEAR_M + block_m * (headway.signalling == "fixed_block")
        offsets = np.abs([stop.position_m - headway.bottleneck_m for stop in self.line.stops])
        at = int(offsets.argmin())
        return self.line.stops[at].name or f"stop {at}" if offsets[at] <= reach_m else _OPEN_LINE


def write_headways(out: Path, capacities: Sequence[Capacity]) -> None:
    """Write headway.csv, of the runs as driven, and capacity.csv, of every formation."""

    def row(capacity: Capacity, each: Headway, **own: str | float) -> Row:
        """A row of capacity.csv or headway.csv: one run of a journey under one signalling.

        `formation`: In capacity.csv: single, joined or virtual. headway.csv has the run as driven.
        `headway_s`, `units_per_hour`, `trains_per_hour`: The least headway, and what it lets
            through.
        `place`: The stop that limits it, or the open line.
        `bottleneck_m`: How far the first train has cleared the line when the second comes closest
            to braking: its rear less the margin, or under fixed block the start of the block that
            it leaves.
        """
        names = {"driver": capacity.driver, "scheduled_s": capacity.scheduled_s}
        found = {"signalling": each.signalling, "headway_s": each.headway_s, **own}
        return {**names, **found, "bottleneck_m": each.bottleneck_m, **capacity.more_columns}

    driven = [row(x, y, trains_per_hour=y.trains_per_hour) for x in capacities for y in x.headways]
    write_rows(out / "headway.csv", driven)
    entries = [
        row(x, y, formation=formation, units_per_hour=y.trains_per_hour, place=x.place(y))
        for x in capacities
        for (formation, _), y in x.entries.items()
    ]
    write_rows(out / "capacity.csv", entries)


def headway_table(capacities: Sequence[Capacity]) -> Table:
    """A row for each journey, formation and signalling."""
    columns = [
        *(Column("Driver"), Column("Formation"), Column("Signalling")),
        *(Column("Units", "per hour", 1), Column("Headway", "s", 1)),
        *(Column("Journey time", "s", 0), Column("Limited at", "km", 2), Column("Place")),
    ]
    rows = [
        [
            *(capacity.name, formation, _words(each), each.trains_per_hour, each.headway_s),
            *(capacity.scheduled_s, each.bottleneck_m / 1000, capacity.place(each)),
        ]
        for capacity in capacities
        for (formation, _), each in capacity.entries.items()
    ]
    brief = ("Driver", "Formation", "Signalling", "Headway", "Units", "Place")
    return Table("Units an hour", columns, rows, _assumptions(capacities), True, brief)


def headway_section(capacities: Sequence[Capacity]) -> Section:
    """The first journey's table and plot, and a folded table of the others."""
    first, *others = capacities
    start_m, end_m = first.run.position_m[[0, -1]]
    series = [
        Series(f"{formation}, {_words(each)}", each.position_m / 1000, each.along_s)
        for (formation, _), each in first.entries.items()
    ]
    plot = Plot(
        f"Headway along the line: {first.name}, {first.scheduled_s:.0f} s",
        Axis("Position", "km", start_m / 1000, end_m / 1000),
        Axis("Headway", "s", 0),
        series,
        "The headway that each place asks for. The highest point limits the whole line.",
        places=stop_places([x for x in first.line.stops if start_m <= x.position_m <= end_m]),
        wide=True,
    )
    verdict, figures = _verdict(first)
    blocks: list[Block] = [verdict, headway_table([first]), plot]
    if others:
        blocks.append(Fold("The other drivers and journey times", [headway_table(others)]))
    return Section("Capacity", blocks, figures=figures)


def _words(headway: Headway) -> str:
    return headway.signalling.replace("_", " ")


def _verdict(capacity: Capacity) -> tuple[str, list[KeyFigure]]:
    """Virtual coupling beside each formation under moving block."""
    coupled, entries = capacity.headways[-1], capacity.entries
    rate, place = coupled.trains_per_hour, capacity.place(coupled)
    moving = {x: y.trains_per_hour for (x, how), y in entries.items() if how == "moving_block"}
    rivals = " and ".join(f"{y:.1f} as {x} units" for x, y in moving.items())
    beside = f"Moving block carries {rivals}" if rivals else ""
    how = f"virtual sets of {coupled.trains}" if capacity.followers else "virtual coupling"
    verdict = (
        f"With {how}, driven by {capacity.name}, the line carries at most {rate:.1f} units an hour"
        f", limited by {place}.{beside and f' {beside}.'}"
    )
    if not capacity.followers:
        verdict += " Trains use a platform one at a time." * (place != _OPEN_LINE)
    return verdict, [KeyFigure(f"Capacity with {how}", f"{rate:.0f} units an hour", beside)]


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
            "the first. Single and joined units keep the set's schedule, with its reserve. "
            f"{capacities[0].platforms} Trains"
        )
    return (
        f"A second {pair} brake at {rate} m/s² whatever the gradient, with a margin "
        f"of {settings.margin_m:g} m and a reaction time of {settings.reaction_s:g} s. Blocks are "
        f"{block} m long, from the first stop. Each station has one platform, the first train "
        "stops counting at the last stop, and there is no buffer time, junction or turnback."
        + pointlike
    )
