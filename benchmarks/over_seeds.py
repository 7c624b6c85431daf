"""The cells that every table of the leader's trips has. Each seed counts once, with its mean over
the timetables."""

from collections.abc import Sequence

from scipy import stats

from vcts.reports.leader.results import LeaderResult
from vcts.reports.leader.seeds import mean_interval

from .trainings import Training, excess_percent

SEEDS = range(5)
HEADER = ("Excess energy (%)", "Each seed", "Worst trip (%)", "Arrival (s)")


def cells(seeds: Sequence[list[LeaderResult]]) -> list[str]:
    """Under `HEADER`, from each seed's trips. A driver that learns nothing has one seed."""
    excess, trips = list(map(excess_percent, seeds)), [trip for each in seeds for trip in each]
    several = len(seeds) > 1
    return [
        with_interval(excess) if several else f"{excess[0]:z.2f}",
        ", ".join(f"{each:z.1f}" for each in excess) if several else "",
        f"{max(trip.gap_percent for trip in trips):z.1f}",
        _arrivals(trips),
    ]


def with_interval(values: Sequence[float]) -> str:
    """The mean, and half the width of Student's 95% interval."""
    return _around(*mean_interval(values), sign="")


def change(before: Sequence[Training], after: Sequence[Training]) -> str:
    """The difference of the means with Welch's 95% interval, in bold where that leaves out zero."""
    new, old = ([excess_percent(each.trips) for each in side] for side in (after, before))
    low, high = stats.ttest_ind(new, old, equal_var=False).confidence_interval()
    text = _around(low, high, sign="+")
    return f"**{text}**" if low * high > 0 else text


def _arrivals(trips: Sequence[LeaderResult]) -> str:
    errors = [trip.arrival_error_s for trip in trips]
    return " to ".join(dict.fromkeys(f"{error:+z.1f}" for error in (min(errors), max(errors))))


def median_seed(seeds: Sequence[Training]) -> Training:
    return sorted(seeds, key=lambda each: excess_percent(each.trips))[len(seeds) // 2]


def _around(low: float, high: float, sign: str) -> str:
    return f"{(low + high) / 2:{sign}z.2f} ± {(high - low) / 2:.2f}"
