"""The operator's report: what each signalling carries, how late, and for how much energy."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...formats.gtfs.feed import clock
from ...planning.service.conflicts import overtakings, tight_legs
from ...planning.service.timetable import RunningTimes
from ..grouping import grouped
from ..page.document import Block, Fold, KeyFigure, Section
from ..page.network_map import NetworkMap
from ..page.network_replay import NetworkPlayer
from ..page.plots import Axis
from ..page.tables import Cell, Column, Mark, Missed, Table
from . import plots
from .audit import KINDS, Kind
from .replay import network_replay
from .results import PUNCTUAL_S, SIGNALLINGS, ServiceResult, Study

_MOST_ROWS = 40
_BALANCE_PERCENT = 0.5
_FORMATIONS = {
    "single": "Single units",
    "joined": "Two units joined",
    "virtual": "Units sharing platforms",
}
_MEASURES = {  # By its column of service.csv: what it is called, and its decimals.
    "units_per_hour": ("Carried (units/h)", 1),
    "mean_late_s": ("Mean delay (s)", 1),
    "punctual_percent": (f"Arrivals within {PUNCTUAL_S:g} s (%)", 1),
    "substation_kwh": ("Substations' energy (kWh)", 0),
    "peak_mw": ("Peak power (MW)", 1),
    "cost": ("Cost per call (kWh)", 2),
}
_CRITERIA: dict[str, tuple[Kind, ...]] = {
    "Collisions": ("collision",),
    "Breaches of a margin or a speed limit": ("margin", "braking", "overspeed"),
    "Units on unlocked points": ("points",),
    "Units that never arrived": ("deadlock",),
}


def service_sections(study: Study) -> list[Section]:
    """All sections of the report. The first block of the first is the table to print."""
    results = study.results
    start = "" if study.clock_s is None else f" after {clock(study.clock_s)}"
    minutes = Axis(f"Time{start}", "min")
    by_driver = grouped(results, lambda each: each.driver)
    diagrams = [plots.time_distance(each, minutes) for each in reversed(results)]
    powers = [plots.power(each, minutes) for each in reversed(by_driver.values())]
    late = [plots.lateness(each, minutes) for each in reversed(by_driver.values())]
    replays = {each.title: network_replay(each) for each in reversed(results)}
    return [
        Section(
            "Side by side",
            [side_by_side(study), _scope(study)],
            failures=[each.failure for each in results if each.failure],
            figures=[_key_figure(study, each) for each in by_driver[results[-1].driver]],
        ),
        Section("Time and distance", _first_and_folded(diagrams)),
        Section("Power", [*_first_and_folded(powers), _energies(results)]),
        Section("How a delay spreads", [*_spread(study, late[0]), *_first_and_folded(late)[1:]]),
        Section("Replay", [NetworkPlayer(replays)]),
        Section("Timetable", _timetable(study)),
        Section("Safety audit", _audit(results), _marks(results)),
    ]


def side_by_side(study: Study) -> Table:
    """A column for each signalling. A run that failed has no figures."""
    names = list(dict.fromkeys(each.signalling for each in study.results))
    rows: list[list[Cell]] = []
    for formation, label in _FORMATIONS.items():
        values = [study.capacities.get((name, formation), math.nan) for name in names]
        values = [None if math.isnan(value) else value for value in values]
        rows += [["Capacity", f"{label} (units/h)", *values]] * any(values)
    for driver, results in grouped(study.results, lambda each: each.driver).items():
        for key, (label, digits) in _MEASURES.items():
            cells = [
                Missed(x.run.failure.kind)
                if x.run.failure
                else Column("", "", digits).show(x.totals[key])
                for x in results
            ]
            rows.append([f"Driver {driver}", label, *cells])
    columns = [Column(""), Column(""), *(Column(SIGNALLINGS[name], digits=1) for name in names)]
    return Table("Capacity, punctuality and energy", columns, rows, grouped=True)


def _key_figure(study: Study, result: ServiceResult) -> KeyFigure:
    """The capacity of units that are not joined, or else what the run has carried."""
    own = [study.capacities.get((result.signalling, x), math.nan) for x in ("virtual", "single")]
    name, most = SIGNALLINGS[result.signalling], next(filter(math.isfinite, own), None)
    if failure := result.run.failure:
        return KeyFigure(name, failure.kind, f"driver {result.driver}")
    totals = result.totals
    note = (
        f"{totals['mean_late_s']:,.0f} s mean delay and {totals['substation_kwh']:,.0f} kWh, "
        f"driver {result.driver}"
    )
    value = Column("", digits=0).show(most or totals["units_per_hour"])
    return KeyFigure(f"{name}: {'capacity' if most else 'carried'}", f"{value} units/h", note)


def _scope(study: Study) -> str:
    network, trips, train = study.results[0].service
    price = study.results[0].run.settings.price_kwh_per_s
    stations = NetworkMap(network).stations.values()
    text = (
        f"{_counted(len(trips), 'unit')} ({train.name}, {train.length_m:g} m) on "
        f"{_counted(len(network.routes), 'route')} with {_counted(len(network.points), 'junction')}"
        ". Capacity is measured by saturating the line with units that drive flat out and "
        "call everywhere; a dash marks a formation that does not fit the platforms or the "
        f"signalling. The cost of a call is the substations' energy plus {price:g} kWh for each "
        "second of delay."
    )
    if unknown := sum(length_m is None for length_m, _ in stations):
        text += (
            f" The length of {unknown} of the {len(stations)} platforms is unknown, and such a one "
            "holds one train, single or joined. network.platform_m sets it where there is room."
        )
    return text


def _marks(results: Sequence[ServiceResult]) -> list[Mark]:
    marks = []
    for name, kinds in _CRITERIA.items():
        counts = {each.title: sum(map(each.audit.count, kinds)) for each in results}
        total, worst = sum(counts.values()), max(counts, key=counts.__getitem__)
        marks.append(Mark(name, "none", str(total), not total, worst if total else ""))
    return marks


def _energies(results: Sequence[ServiceResult]) -> Table:
    names = {
        "traction_kwh": "Traction at the wheel",
        "regenerated_kwh": "Regenerated",
        "reused_kwh": "Reused",
        "substation_kwh": "Substations",
    }
    columns = [
        *(Column("Signalling"), Column("Driver")),
        *(Column(name, "kWh", 0) for name in names.values()),
        *(Column(f"Imbalance at the {place}", "%", 3) for place in ("wheel", "substations")),
    ]
    rows = [
        [
            *(SIGNALLINGS[each.signalling], each.driver),
            *(each.totals[key] for key in names),
            *(Missed(x) if x and abs(x) > _BALANCE_PERCENT else x for x in each.imbalance),
        ]
        for each in results
        if not each.run.failure
    ]
    caption = (
        "Braking energy is reused only if another unit in the same section of the supply draws it "
        "at that moment. The imbalances set the simulation's totals against its trajectories."
    )
    return Table("Energy", columns, rows, caption, grouped=True)


def _spread(study: Study, lateness: Block) -> list[Block]:
    if not study.knock_ons:
        return [lateness]
    first = next(iter(study.knock_ons.values()))
    columns = [
        Column("Signalling"),
        Column("Units delayed by over 5 s", "", 0),
        Column("Their added delay in all", "s", 0),
    ]
    rows = [
        [SIGNALLINGS[name], int((each.added_s[1:] > 5).sum()), float(each.added_s[1:].sum())]
        for name, each in study.knock_ons.items()
    ]
    about = (
        f"For the knock-on delay the run is repeated with driver {first.driver} and the same "
        f"dwells, but unit {first.unit} is held at {first.station} for {first.held_s:g} s."
    )
    table = Table("", columns, rows, f"Of the {_counted(len(first.added_s) - 1, 'unit')} after it.")
    return [about, plots.knock_on(study.knock_ons), lateness, table]


def _timetable(study: Study) -> list[Block]:
    network, trips, train = study.results[0].service
    tight = tight_legs(RunningTimes(network, train), trips)
    rows: list[list[Cell]] = [
        [way.name, way.station(x.start), way.station(x.end), x.trips, x.scheduled_s, x.least_s]
        for x in tight
        if (way := network.routes[x.route])
    ]
    columns = [Column("Route"), Column("From"), Column("To"), Column("Trips", "", 0)]
    columns += [Column("Shortest timetabled", "s", 0), Column("Least running time", "s", 1)]
    caption = "From the end of a dwell to the next arrival. Units arrive late there."
    blocks: list[Block] = [
        Table("Legs whose times the train cannot keep", columns, rows, caption, grouped=True)
        if tight
        else "The timetable gives every leg at least the train's least running time."
    ]
    passings: list[list[Cell]] = []
    for passing, passed, position_m, time_s in overtakings(network, trips):
        route = network.routes[trips[passed].route]
        near = route.nearest_stop(position_m)
        when = clock((study.clock_s or 0.0) + time_s)
        passings.append([trips[passing].name, trips[passed].name, route.station(near), when])
    columns = [Column("Trip"), Column("Overtakes"), Column("Near"), Column("At about")]
    caption = "The network has no track to pass on there, so one unit follows the other."
    blocks.append(
        _shortened(Table("Overtakings that the network lacks", columns, passings, caption))
        if passings
        else "The timetable needs no overtaking that the network lacks."
    )
    return blocks


def _audit(results: Sequence[ServiceResult]) -> list[Block]:
    columns = [Column("Signalling"), Column("Driver"), Column("Least gap", "m", 1)]
    columns += [Column(name, "", 0) for name, _ in KINDS.values()]
    counts = [
        [
            *(SIGNALLINGS[each.signalling], each.driver, each.audit.least_gap_m),
            *(Missed(count) if count else 0 for count in map(each.audit.count, KINDS)),
        ]
        for each in results
    ]
    caption = "The audit reads only the trajectories, the network and the train."
    blocks: list[Block] = [Table("", columns, counts, caption, grouped=True)]
    found = [
        [
            *(each.title, KINDS[x.kind][0], each.service.trips[x.unit].name),
            None if x.other is None else each.service.trips[x.other].name,
            *(x.time_s, x.position_m, f"{x.amount:.2f} {KINDS[x.kind][1]}"),
        ]
        for each in results
        for x in each.audit.findings
    ]
    columns = [Column(name) for name in ("Run", "Finding", "Unit", "Unit ahead")]
    columns += [Column("Time", "s", 1), Column("Position", "m", 0), Column("By", digits=2)]
    return blocks + [_shortened(Table("Findings", columns, found, grouped=True))] * bool(found)


def _shortened(table: Table) -> Table:
    if len(table.rows) <= _MOST_ROWS:
        return table
    caption = f"{table.caption} These are the first {_MOST_ROWS} of {len(table.rows)}.".strip()
    return replace(table, rows=table.rows[:_MOST_ROWS], caption=caption)


def _first_and_folded(drawn: Sequence[plots.Plot]) -> list[Block]:
    return [drawn[0], *(Fold(plot.title, [plot]) for plot in drawn[1:])]


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'s' * (count != 1)}"
