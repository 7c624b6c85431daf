"""Results side by side: estimates with intervals, worst cases, counts and paired differences."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..envs.shells.statements import require_same
from ..formats.typed import unknown
from ..physics import InputError
from ..physics.line import Array
from ..reports.grouping import grouped
from ..reports.page.tables import Column, Table
from ..reports.statistics import ENOUGH_SEEDS, Estimate, estimate, interquartile_mean, paired
from .results import BENCHMARK_VERSION, FLAGS, PUBLISHED, Result, load_result
from .rung import Rung
from .rungs import rung_named
from .scorer import charged, score

COUNTS = (*FLAGS, "omitted")


@dataclass(frozen=True)
class Standing:
    """One entry over all its seeds and all the instances. Lower scores are better."""

    entry: str
    seeds: int
    """Zero if it has learned nothing."""
    mean: Estimate
    interquartile_mean: Estimate
    worst: float
    difference: Estimate
    """Its mean less that of the comparison's reference, paired by instance."""
    counts: dict[str, int]
    """The runs that were `late`, `unsafe`, `failed` and `omitted`."""


@dataclass(frozen=True)
class Comparison:
    """`comparison["name"]` is an entry's `Standing`. Printed, it is a table in Markdown."""

    rung: str
    split: str
    instances: int
    against: str
    standings: Sequence[Standing]
    """From the best mean to the worst."""

    def __getitem__(self, entry: str) -> Standing:
        return {each.entry: each for each in self.standings}[entry]

    def table(self) -> Table:
        """For the terminal or a page."""
        names = ("Entry", "Seeds", "Mean", "Interquartile mean", "Worst", f"Less {self.against}")
        rows = [
            [
                each.entry,
                f"{each.seeds or '–'}{' (too few)' * (0 < each.seeds < ENOUGH_SEEDS)}",
                *(f"{each.mean}", f"{each.interquartile_mean}", f"{each.worst:z.2f}"),
                "–" if each.entry == self.against else f"{each.difference:+z.2f}",
                " / ".join(str(each.counts[key]) for key in COUNTS),
            ]
            for each in self.standings
        ]
        caption = (
            f"Benchmark {BENCHMARK_VERSION}, {self.instances} {self.split} instances: "
            f"{rung_named(self.rung).measure}, with 95% intervals."
        )
        if any(0 < each.seeds < ENOUGH_SEEDS for each in self.standings):
            caption += f" With under {ENOUGH_SEEDS} seeds they understate the luck of training."
        columns = [*map(Column, names), Column(" / ".join(COUNTS).capitalize())]
        return Table(f"Rung {self.rung}", columns, rows, caption)

    def __str__(self) -> str:
        table = self.table()
        lines = [[each.name for each in table.columns], ["---"] * len(table.columns), *table.rows]
        rows = (f"| {' | '.join(_inert(str(cell)) for cell in line)} |" for line in lines)
        return "\n".join([*rows, "", table.caption])


def published(rung: str) -> list[Result]:
    """Our own results on a rung's test split: its baselines, and the policies that we trained."""
    files = (PUBLISHED / rung_named(rung).name).glob("*.json")
    return [load_result(file) for file in sorted(files)]


def compare(
    *results: Result | str | Path, against: str | None = None, baselines: bool = True
) -> Comparison:
    """Compare results of one rung, or their files. Those of one entry's name are its seeds.

    Unless `baselines` is off, the rung's published baselines join them. Differences are from the
    entry `against`, by default the strongest baseline. An instance that is left out is forfeited.
    """
    given = [each if isinstance(each, Result) else load_result(each) for each in results]
    rung, split = _common_rung(given)
    ours = published(rung.name) if split == "test" else []
    entries = grouped(given, lambda result: result.entry)
    for each in ours:
        if each.entry == against or (baselines and each.entry in rung.baselines):
            entries.setdefault(each.entry, [each])
    if against and against in set(rung.baselines) - set(entries):  # As on the validation split.
        entries[against] = [score(against, rung.name, split=split)]
    whole = next((each for each in ours if each.entry == rung.baselines[-1]), None)
    whole = whole or score(rung.baselines[-1], rung.name, split=split)
    tables = {name: _completed(rung, own, whole) for name, own in entries.items()}
    ranked = sorted(tables, key=lambda name: tables[name]["score"].mean())
    rivals = [name for name in ranked if name in rung.baselines and name not in rung.bounds]
    if (against := against or (rivals or ranked)[0]) not in tables:
        raise unknown("entry", against, tables)
    standings = [
        Standing(
            name,
            sum(len(each.seeds) for each in entries[name]),
            estimate(scores := tables[name]["score"]),
            estimate(scores, interquartile_mean),
            float(scores.max()),
            paired(scores, tables[against]["score"]),
            {key: int(tables[name][key].sum()) for key in COUNTS},
        )
        for name in ranked
    ]
    return Comparison(rung.name, split, len(whole.instances), against, standings)


def _common_rung(results: Sequence[Result]) -> tuple[Rung, str]:
    if not results:
        raise InputError("There is nothing to compare: give at least one result.")
    first = results[0]
    for each in results:
        if each.benchmark_version != BENCHMARK_VERSION:
            raise InputError(
                f"{each.entry} was scored on benchmark {each.benchmark_version}, and this is "
                f"benchmark {BENCHMARK_VERSION}: score it again."
            )
        if (each.rung, each.split) != (first.rung, first.split):
            raise InputError(
                f"{first.entry} is on the {first.split} split of {first.rung}, and {each.entry} on "
                f"the {each.split} split of {each.rung}: compare them separately."
            )
    return rung_named(first.rung, first.split), first.split


def _completed(rung: Rung, results: Sequence[Result], whole: Result) -> dict[str, Array]:
    """The scores and counted flags of one entry, for every instance of `whole`."""
    name, seeds = results[0].entry, [seed for each in results for seed in each.seeds or [None]]
    if len(set(seeds)) < len(seeds) or (None in seeds and len(seeds) > 1):
        raise InputError(f"Two results are named {name!r} and are no different seeds: rename one.")
    tables, forfeits = [], whole.figures["forfeit"]
    for each in results:
        require_same(name, each.settings, results[0].settings, "its first seed with")
        require_same(name, each.settings, rung.fixed, f"the rung {rung.name} has")
        if foreign := set(each.instances) - set(whole.instances):
            raise InputError(
                f"{name} has the instance {min(foreign)!r}, which {rung.name} has not."
            )
        table = {key: np.zeros((len(each.scores), forfeits.size)) for key in ("score", *COUNTS)}
        table["score"][:], table["omitted"][:] = forfeits, 1
        at = [whole.instances.index(instance) for instance in each.instances]
        for key, values in table.items():
            values[:, at] = 0 if key == "omitted" else each.figures[key]
        tables.append(table | {"score": charged(rung, table, forfeits)})
    joined = {key: np.vstack([table[key] for table in tables]) for key in tables[0]}
    if len(np.unique(joined["score"], axis=0)) < len(seeds):
        warnings.warn(f"Two seeds of {name} score the same everywhere: are they one?", stacklevel=3)
    return joined


def _inert(text: str) -> str:
    """An entry's name is a user's text."""
    shown = "".join(char if char.isprintable() else " " for char in text)
    return shown.replace("|", r"\|").replace("<", "&lt;").replace("](", r"]\(")
