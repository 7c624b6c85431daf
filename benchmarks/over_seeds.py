"""The cells that every table of the leader's trips has, from each seed's raw figures. A seed counts
once, with its mean over the running times."""

from collections.abc import Mapping, Sequence
from typing import Any

from scipy import stats

from vcts.reports.leader.seeds import mean_interval

SEEDS = range(5)
HEADER = ("Excess energy (%)", "Each seed", "Worst trip (%)", "Arrival (s)")

Seeds = Sequence[Mapping[str, Any]]
"""For each seed, what `trainings.figures_of` gives."""


def cells(seeds: Seeds) -> list[str]:
    """Under `HEADER`. A driver that learns nothing has one seed."""
    excess, several = excesses(seeds), len(seeds) > 1
    errors = of_trips(seeds, "arrivals_s")
    return [
        _around(*mean_interval(excess), sign="") if several else f"{excess[0]:z.2f}",
        ", ".join(f"{each:z.1f}" for each in excess) if several else "",
        f"{max(of_trips(seeds, 'gaps_percent')):z.1f}",
        " to ".join(dict.fromkeys(f"{error:+z.1f}" for error in (min(errors), max(errors)))),
    ]


def excesses(seeds: Seeds) -> list[float]:
    """Each seed's excess energy, in per cent."""
    return [float(each["gap_percent"]) for each in seeds]


def of_trips(seeds: Seeds, name: str) -> list[float]:
    """One figure of every trip of every seed."""
    return [float(value) for each in seeds for value in each[name].split()]


def change(before: Seeds, after: Seeds) -> str:
    """The difference of the means with Welch's 95% interval, in bold where that leaves out zero."""
    test = stats.ttest_ind(excesses(after), excesses(before), equal_var=False)
    low, high = test.confidence_interval()
    text = _around(low, high, sign="+")
    return f"**{text}**" if low * high > 0 else text


def _around(low: float, high: float, sign: str) -> str:
    return f"{(low + high) / 2:{sign}z.2f} ± {(high - low) / 2:.2f}"
