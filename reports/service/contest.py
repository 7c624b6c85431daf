"""Drivers on the same services and dwells: their table, and how each compares with the rule."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...physics.line import Array
from ..csv_files import write_rows
from ..grouping import ALL, grouped
from ..page.document import KeyFigure, Section
from ..page.plots import Axis, Plot, Series
from ..page.tables import Cell, Column, Mark, Table
from ..statistics import Estimate, estimate


@dataclass(frozen=True, eq=False)
class Contestant:
    """One driver at one price. `figures` are those of `Episodes.figures`, each [instance].

    Policies with the same `driver` are the seeds of one agent, and each has its own `run`.
    """

    driver: str
    price_kwh_per_s: float
    figures: Mapping[str, Array]
    run: str = ""


@dataclass(frozen=True, eq=False)
class Standings:
    """The `entries` on instances with these `names`, and `kinds` of traffic. One is `rule`."""

    names: Sequence[str]
    kinds: Sequence[str]
    entries: Sequence[Contestant]

    def seeds(self) -> dict[tuple[float, str], list[Contestant]]:
        """By price and driver."""
        return grouped(self.entries, lambda each: (each.price_kwh_per_s, each.driver))

    def figure(self, price: float, driver: str, name: str, kind: str = ALL) -> Array:
        """[seed, instance], of the instances of one kind."""
        chosen = [kind in (ALL, each) for each in self.kinds]
        return np.array([x.figures[name] for x in self.seeds()[price, driver]], float)[:, chosen]

    def change(self, price: float, driver: str, name: str, kind: str = ALL) -> Array:
        """`figure`, less the rule's."""
        return self.figure(price, driver, name, kind) - self.figure(price, "rule", name, kind)

    def excess_percent(self, price: float, driver: str, kind: str = ALL) -> Estimate:
        """The mean paired difference from the rule's cost, in per cent of the rule's mean."""
        whole = self.figure(price, "rule", "cost", kind).mean() or 1.0
        return estimate(100 * self.change(price, driver, "cost", kind) / whole)


def write_standings(path: Path, standings: Standings, **constant: str) -> None:
    """A row of contest.csv: a driver at one price on one service, with figures for an arrival.

    `cost`: In kWh: those from the substations, plus the price times the seconds late.
    `drawn_kwh`, `reused_kwh`: What the units drew, and how much of it came from others' braking.
    `mean_late_s`: The mean delay.
    `failed`, `collided`: 1 after any collision, stall or deadlock, and 1 after a collision.
    """
    write_rows(path, [
        {"driver": x.driver, "run": x.run, "price_kwh_per_s": x.price_kwh_per_s}
        | {"instance": name, "traffic": kind}
        | {column: round(float(values[at]), 4) for column, values in x.figures.items()}
        | constant
        for x in standings.entries
        for at, (name, kind) in enumerate(zip(standings.names, standings.kinds, strict=True))
    ])  # fmt: skip


def contest_table(standings: Standings) -> Table:
    """Each driver's cost beside the rule's, and which of its three parts make the difference."""
    kinds, rows = [*dict.fromkeys(standings.kinds)], []
    for price in dict.fromkeys(price for price, _ in standings.seeds()):
        for kind in [ALL, *kinds] if len(kinds) > 1 else [ALL]:
            drivers = [driver for at, driver in standings.seeds() if at == price]
            rows += [_row(standings, price, driver, kind) for driver in drivers]
    columns = (
        *(Column("Price and traffic"), Column("Driver"), Column("Cost", "kWh", 2)),
        *(Column("Against the rule", "%"), Column("Mean delay", "s", 1)),
        *(Column(name, "kWh", 2, signed=True) for name in ("Drawing", "Reuse", "Delay")),
        Column("Rule wins", "%", 0),
    )
    caption = (
        "Prices are in kWh a second, and all else is for one arrival. Intervals are of 95%, over "
        "services and seeds. Drawing, reuse and delay add up to the difference from the rule's "
        "cost. The last column is the share of runs on which the rule is cheaper."
    )
    brief = [column.name for column in columns[:5]]
    return Table("Cost of each driver", columns, rows, caption, grouped=True, brief=brief)


def _row(standings: Standings, price: float, driver: str, kind: str) -> list[Cell]:
    def own(name: str) -> float:
        return float(standings.figure(price, driver, name, kind).mean())

    def more(name: str) -> float:
        return float(standings.change(price, driver, name, kind).mean())

    case = f"{price:g}, {kind}"
    if driver == "rule":
        return [case, driver, own("cost"), None, own("mean_late_s"), *[None] * 4]
    excess = f"{standings.excess_percent(price, driver, kind):+z.1f}"
    parts = more("drawn_kwh"), -more("reused_kwh"), price * more("mean_late_s")
    lost = 100 * float((standings.change(price, driver, "cost", kind) > 0).mean())
    return [case, driver, own("cost"), excess, own("mean_late_s"), *parts, lost]


def contest_section(
    standings: Standings, histories: Mapping[str, Mapping[str, Sequence[float]]]
) -> Section:
    """`histories` hold the validations of each policy, by its run."""
    learned = [key for key, (first, *_) in standings.seeds().items() if first.run]
    marks, figures, points = [], [], []
    for price, driver in learned:
        excess, name = standings.excess_percent(price, driver), f"{driver} at {price:g} kWh/s"
        shown = f"{excess:+z.1f}%"
        marks.append(Mark("Cost against the rule", "surely less", shown, excess.sign < 0, name))
        figures.append(KeyFigure("Cost against the rule", f"{excess.value:+z.1f}%", name))
        rule = standings.figure(price, "rule", "cost")[0]
        percent = 100 * standings.change(price, driver, "cost").mean(axis=0) / rule.clip(1e-9)
        points.append(Series(name, rule, percent, "points"))
    failures = [
        f"{x.run or x.driver} at {x.price_kwh_per_s:g} kWh/s: {standings.names[at]} ended in a "
        + ("collision." if x.figures["collided"][at] else "stall or a deadlock.")
        for x in standings.entries
        for at in np.flatnonzero(x.figures["failed"]).tolist()
    ]
    marks.append(Mark("Failed runs", "none", str(len(failures)), not failures))
    against = Axis("Cost against the rule", "%")
    curves = [
        Series(run, np.divide(own["step"], 1e6), np.negative(own["score"]))
        for run, own in histories.items()
        if own
    ]
    plots = (
        Plot("Each service", Axis("Cost under the rule", "kWh", low=0), against, points),
        Plot(
            "Learning", Axis("Training", "million steps", low=0), against, curves, "In validation."
        ),
    )
    blocks = [contest_table(standings), *(each for each in plots if each.series)]
    return Section("Against the rule", blocks, marks, failures[:10], figures)
