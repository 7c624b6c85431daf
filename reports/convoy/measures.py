"""What a set is judged by: each measure once, for the marks and for the tables."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ..page.tables import Cell, Column, Mark, Missed, exceeds
from .energy import percent_above
from .marks import ConvoyMarks
from .results import ConvoyResult, TrainFigures


@dataclass(frozen=True)
class Measure:
    """`key` is its field in `ConvoyMarks`. A signed column is judged by its size."""

    key: str
    name: str
    column: Column
    reader: Callable[[ConvoyResult, TrainFigures], float | None] | None = None
    """By default, the train's or its trip's figure of the name `key`."""

    def read(self, result: ConvoyResult, train: TrainFigures) -> float | None:
        """One train's value, or None where it has none."""
        if self.reader:
            return self.reader(result, train)
        return getattr(train if hasattr(train, self.key) else train.trip, self.key)

    @property
    def is_lower_limit(self) -> bool:
        """Whether its limit is a least value, rather than a greatest."""
        return self.key.startswith("min_")

    def values(self, result: ConvoyResult) -> dict[int, float]:
        """By train, for the trains that it applies to."""
        read = (self.read(result, train) for train in result.figures)
        return {index: value for index, value in enumerate(read) if value is not None}

    def badness(self, value: float) -> float:
        """A key by which the worst value is the greatest. NaN is the worst of all."""
        if math.isnan(value):
            return math.inf
        return -value if self.is_lower_limit else self._size(value)

    def cell(self, value: float | None, marks: ConvoyMarks) -> Cell:
        """A value for a table, flagged if it misses its limit."""
        limit = getattr(marks, self.key)
        if value is None or limit is None:
            return value
        return Missed(value) if exceeds(self.badness(value), self.badness(limit)) else value

    def mark(self, runs: Mapping[str, ConvoyResult], marks: ConvoyMarks) -> Mark | None:
        """The criterion over every train of every run, or None without a limit or a value."""
        limit = getattr(marks, self.key)
        cases = [
            (f"{name}, train {index}", self._size(value))
            for name, result in runs.items()
            for index, value in self.values(result).items()
        ]
        judge = Mark.at_least if self.is_lower_limit else Mark.at_most
        return None if limit is None else judge(self.name, limit, self.column.unit, cases)

    def _size(self, value: float) -> float:
        return abs(value) if self.column.signed else value


def _arrival_error_s(result: ConvoyResult, train: TrainFigures) -> float | None:
    if not result.stop_planned:
        return None
    if not train.trip.arrived:
        return math.inf
    late_s, plan = train.trip.time_s - result.scheduled_s, result.run.plan
    if late_s >= 0 or not plan.followers:
        return late_s
    # In an elastic set a train may be meant to come early, to make room for the one behind it.
    meant_s = plan.time_s[plan.of(train.index).speed_mps > 0][-1]
    return max(late_s, min(train.trip.time_s - float(meant_s), 0.0))


def _above_plan_percent(result: ConvoyResult, train: TrainFigures) -> float | None:
    index = train.index
    planned_kwh, floor_kwh = result.planned_kwh(index), result.floor_kwh(index)
    if not result.complete or max(planned_kwh, floor_kwh) <= 0:
        return None
    return percent_above(train.trip.energy_kwh, planned_kwh, floor_kwh)


def _outside_window_m(result: ConvoyResult, train: TrainFigures) -> float | None:
    window_m = result.run.plan.gap_bounds_m
    if window_m is None or train.min_gap_m is None or train.max_gap_m is None:
        return None
    return max(window_m[0] - train.min_gap_m, train.max_gap_m - window_m[1], 0.0)


def _stop_error_m(result: ConvoyResult, train: TrainFigures) -> float | None:
    return train.trip.stop_error_m if result.stop_planned else None


SAFETY = Measure(
    "min_safety_margin_m", "Gap beyond the safe distance", Column("Safety margin", "m", 1)
)
SPACING = Measure("mean_spacing_error_m", "Mean spacing error", Column("Spacing error", "m", 4))
PEAK_SPACING = Measure("max_spacing_error_m", "Peak spacing error", Column("Peak error", "m", 3))
ENERGY = Measure(
    "energy_above_plan_percent",
    "Energy above the plan",
    Column("Above plan", "%", 2),
    _above_plan_percent,
)
MEASURES = (
    SPACING,
    PEAK_SPACING,
    SAFETY,
    Measure("min_gap_m", "Least gap", Column("Least gap", "m", 1)),
    Measure(
        "outside_window_m",
        "Gap outside its window",
        Column("Outside window", "m", 1),
        _outside_window_m,
    ),
    Measure("stop_error_m", "Stop error", Column("Stop", "m", 3, signed=True), _stop_error_m),
    Measure(
        "arrival_error_s", "Arrival error", Column("Arrival", "s", 1, signed=True), _arrival_error_s
    ),
    ENERGY,
    Measure("peak_jerk_mps3", "Peak jerk", Column("Jerk", "m/s³", 2)),
    Measure("overspeed_mps", "Overspeed", Column("Overspeed", "m/s", 2)),
)
