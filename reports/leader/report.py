"""The leader's criteria and tables, and its section of the report."""

import math
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from statistics import fmean

from rich.console import Group

from ...physics import InputError
from ...planning.drivers.driver import ENERGY_NAMES
from ..failures import Failure, failure_alarm, failure_lines, failure_marks
from ..grouping import grouped
from ..page.document import Block, Fold, KeyFigure, Section
from ..page.tables import Cell, Column, Mark, Missed, Table, exceeds, number
from .plots import energy_plot, gap_plot, learning_plots, looks_of, profile_plots
from .results import LeaderResult, LearningCurve, seed_gaps, seed_groups
from .seeds import mean_interval

LATE_S = 1
# Each criterion's limit, unit and measure. A train that never stops is endlessly late.
_MARKS: dict[str, tuple[float, str, Callable[[LeaderResult], float]]] = {
    "Energy above the optimum": (3.5, "%", lambda one: one.gap_percent),
    "Stop error": (0.05, "m", lambda one: abs(one.figures.stop_error_m)),
    "Late": (
        LATE_S,
        "s",
        lambda one: max(one.arrival_error_s, 0) if one.figures.arrived else math.inf,
    ),
    "Early": (5, "s", lambda one: max(-one.arrival_error_s, 0)),
    "Overspeed": (0, "m/s", lambda one: one.figures.overspeed_mps),
}
_SAFE = ("Stop error", "Overspeed")
_AIMS = {"policy": tuple(_MARKS), "fastest": _SAFE, "full_power": (), "random": ()}
_SHOWN_TIMETABLES = 4
Seeds = Sequence[LeaderResult]


def leader_table(results: Sequence[LeaderResult]) -> Group:
    """For the terminal: any failures, and one short row for each timetable and agent or driver."""
    groups = seed_groups(results)
    table = _table("Drivers", groups).only(
        "Running time", "Driver", "Arrival", "Stop", _energy(results), "Excess energy", "Overspeed"
    )
    several = any(len(seeds) > 1 for seeds in groups)
    remark = "×n: the mean of n seeds, and their worst errors." * several
    return Group(*failure_alarm(_failures(results)), table.for_terminal(remark))


def leader_section(
    results: Sequence[LeaderResult], curves: Sequence[LearningCurve] = ()
) -> Section:
    """Tables, plots and criteria for trips on one leg."""
    if len({(result.leg, result.objective) for result in results}) != 1:
        raise InputError("Trips are compared on one leg, with one train and one objective.")
    groups, looks = seed_groups(results), looks_of(result.family for result in results)
    blocks: list[Block] = [_introduction(results), _table("Trips", groups)]
    if any(len(seeds) > 1 for seeds in groups):
        singly = [[result] for seeds in groups for result in seeds if result.learned]
        blocks.insert(1, _agents_table(results))
        blocks.append(Fold("Every seed", [_table("", singly, runs=True)]))
    timetables = sorted(grouped(results, lambda result: result.scheduled_s).items())
    profiles = [profile_plots(trips, looks) for _, trips in timetables]
    driven = [result for result in results if not result.stalled]  # A stall saves no energy.
    energies = [energy_plot(driven, looks), gap_plot(driven, looks)] if driven else []
    blocks += [*profiles[0], *energies]
    blocks += learning_plots(curves, looks)
    opened = sum(map(len, profiles)) <= _SHOWN_TIMETABLES
    for (scheduled_s, _), plots in zip(timetables[1:], profiles[1:], strict=True):
        blocks += plots if opened else [Fold(f"Profiles for {scheduled_s:g} s", plots)]
    # That a random driver stalls beside the others is no verdict on them.
    failed = _failures([result for result in results if _aims(result)] or results)
    blocks[:0] = failure_lines([each for each in _failures(results) if each not in failed])
    marks = [*failure_marks(failed), *_marks(results)]
    return Section("Drivers", blocks, marks, failure_lines(failed), _key_figures(results))


def _failures(results: Sequence[LeaderResult]) -> list[tuple[str, Failure]]:
    return [
        (f"{seed_name(one)}, {one.scheduled_s:g} s", each)
        for one in results
        for each in one.failures
    ]


def _key_figures(results: Sequence[LeaderResult]) -> list[KeyFigure]:
    """Of the first policy, or else the first driver, to the first timetable."""
    seeds = min(seed_groups(results), key=lambda seeds: not seeds[0].learned)
    if any(one.failures for one in seeds):
        return []
    first, spent = seeds[0], fmean(one.objective_kwh for one in seeds)
    whose = f"{first.family} in {first.scheduled_s:g} s"
    whose += f", the mean of {len(seeds)} seeds" * (len(seeds) > 1)
    excess = number(fmean(one.gap_percent for one in seeds), 2, signed=True)
    late = number(max((one.arrival_error_s for one in seeds), key=abs), 1, signed=True)
    least = f"which needs {first.optimum_objective_kwh:.2f} kWh"
    return [
        KeyFigure(_energy(results), f"{spent:.2f} kWh", whose),
        *[KeyFigure("Against the optimum", f"{excess}%", least)] * (first.driver != "optimal"),
        KeyFigure("Arrival error", f"{late} s", f"The fastest run takes {first.fastest_s:.1f} s"),
    ]


def _introduction(results: Sequence[LeaderResult]) -> str:
    leg, (start, *calls, end) = results[0].leg, results[0].stops
    between = f" from {start.name} to {end.name}" if start.name and end.name else ""
    between += f" in {len(calls) + 1} legs" if calls else "" if between else f", leg {leg.index}"
    energy = ENERGY_NAMES[results[0].objective]
    return (
        f"Train {leg.train.name} on {leg.line.name}{between}, {leg.length_m / 1000:.4g} km. "
        f"The fastest run takes {results[0].fastest_s:.1f} s. "
        f"Excess energy is the {energy} above the least that keeps the running time."
    )


def aims_at_the_timetable(result: LeaderResult) -> bool:
    """Whether its driver is judged on lateness."""
    return "Late" in _aims(result)


def _aims(result: LeaderResult) -> Sequence[str]:
    return _AIMS.get(result.driver, (*_SAFE, "Late", "Early"))


def _marks(results: Sequence[LeaderResult]) -> Iterator[Mark | None]:
    """Where a policy drove, the other drivers are only there to compare it with."""
    judged = [result for result in results if result.learned] or results
    several = any(len(seeds) > 1 for seeds in seed_groups(judged))
    named = [(f"{seed_name(x) if several else x.family} at {x.scheduled_s:g} s", x) for x in judged]
    for name, (limit, unit, measure) in _MARKS.items():
        cases = [(where, measure(one)) for where, one in named if name in _aims(one)]
        yield Mark.at_most(name, limit, unit, cases)


def seed_name(result: LeaderResult) -> str:
    """The driver's family, with the training's seed if it has one."""
    return result.family if result.seed is None else f"{result.family}, seed {result.seed}"


def _cell(figure: str, *criteria: str, worst: bool = False) -> Callable[[Seeds], Cell]:
    """A figure's mean or its worst, flagged if any seed misses one of the `criteria`."""

    def cell(seeds: Seeds) -> Cell:
        if None in (values := [*map(attrgetter(figure), seeds)]):
            return None
        if figure in ("gap_percent", "arrival_error_s") and any(one.stalled for one in seeds):
            return Missed("stall")
        value = max(values, key=abs) if worst else fmean(values)
        judged = ((one, *_MARKS[name]) for one in seeds for name in criteria if name in _aims(one))
        missed = any(exceeds(measure(one), limit) for one, limit, _, measure in judged)
        return Missed(value) if missed else value

    return cell


def _energy(results: Sequence[LeaderResult]) -> str:
    return "Net energy" if any(result.objective == "net" for result in results) else "Energy"


def _table(title: str, groups: Sequence[Seeds], runs: bool = False) -> Table:
    def driver(seeds: Seeds) -> str:
        return (
            seed_name(seeds[0]) if runs else seeds[0].family + f" ×{len(seeds)}" * bool(seeds[1:])
        )

    columns: dict[Column, Callable[[Seeds], Cell]] = {
        Column("Running time", "s"): lambda seeds: seeds[0].scheduled_s,
        Column("Driver"): driver,
        Column("Excess energy", "%", 2): _cell("gap_percent", "Energy above the optimum"),
        Column("Energy", "kWh", 2): _cell("figures.energy_kwh"),
        Column("Net energy", "kWh", 2): _cell("figures.net_kwh"),
        Column("Arrival", "s", 2, True): _cell("arrival_error_s", "Late", "Early", worst=True),
        Column("Stop", "m", 3, True): _cell("figures.stop_error_m", "Stop error", worst=True),
        Column("Overspeed", "m/s", 2): _cell("figures.overspeed_mps", "Overspeed", worst=True),
        Column("Mean jerk", "m/s³", 3): _cell("figures.mean_jerk_mps3"),
        Column("Interventions", "%", 0): lambda x: fmean(
            100 * y.drive.intervention_share for y in x
        ),
        Column("Run"): lambda seeds: seeds[0].run if runs else None,
    }
    caption = (
        "Arrival is positive when late, and the stop when beyond the stopping point. Interventions "
        "are the share of decisions that supervision or a fallback changed."
    )
    if any(len(seeds) > 1 for seeds in groups):
        caption += (
            " ×n is the mean of n seeds, with the worst arrival, stop and overspeed; "
            "✗ means that at least one of them misses the criterion."
        )
    return Table.of(title, groups, columns, caption * (not runs), grouped=True).without_empty()


def _agents_table(results: Sequence[LeaderResult]) -> Table:
    rows: list[list[Cell]] = []
    learned = (result for result in results if result.learned)
    for family, trips in grouped(learned, lambda result: result.family).items():
        gaps = seed_gaps(trips)
        ends = mean_interval(gaps) if len(gaps) > 1 else ()
        interval = " to ".join(number(end, 2) for end in ends) or None
        singly = ", ".join(number(gap, 2) for gap in gaps)
        mean = Missed("stall") if any(trip.stalled for trip in trips) else fmean(gaps)
        rows.append([family, len(gaps), mean, interval, singly])
    caption = (
        "Each seed's excess energy is its mean over running times. The agent's is the mean of "
        "those, with Student's interval."
    )
    columns = [
        Column("Agent"),
        Column("Seeds", digits=0),
        Column("Excess energy", "%", 2),
        Column("95% interval", "%", 2),
        Column("Each seed", "%", 2),
    ]
    return Table("Agents", columns, rows, caption)
