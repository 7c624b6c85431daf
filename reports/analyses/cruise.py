"""The figures of He et al. 2025: how well each train predicts itself, and how the set settles."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from ...physics.line import Array
from ..convoy.results import ConvoyResult
from ..page.document import Block, Section
from ..page.line_plots import KMH
from ..page.plots import Axis, Plot, Series
from ..page.tables import Cases, Cell, Column, Mark, Table
from .analysis import Analysis

_LATE_S = 80.0
_PAPERS_ERROR_KMH, _NEAR_KMH = 0.15, 0.02
_GONE_PERCENT, _STAYS_PERCENT = 10.0, 80.0
_LEAST_ERROR_KMH = 0.001  # A model that starts this well has nothing to learn.
_SETTLED_KMH, _SETTLED_M = 0.1, 1.0
_SEARCH_MS = 5.0


@dataclass(frozen=True)
class CruiseFigures:
    """A row of cruise.csv: one train under one controller in one case.

    `first_prediction_error_kmh`, `first_prediction_error_m`: The size of the first step's error.
    `late_prediction_error_kmh`, `late_prediction_error_m`, `least_late_prediction_error_kmh`: The
        largest and the least from 80 s on.
    `final_speed_error_kmh`: Against the plan.
    `settled_km`: The leader's distance when the train last was over 0.1 km/h off the plan or 1 m
        off its gap. Empty if it still is at the end.
    `inside_wanted_gap_m`: The most that it was closer than wanted.
    `adaptation`, `search_ms`: Whether it was on, and the mean processor time of one search.
    """

    final_speed_kmh: float
    final_speed_error_kmh: float
    peak_speed_kmh: float
    settled_km: float | None
    """How far the leader had run when this train's speed and gap last left their bands."""
    inside_wanted_gap_m: float | None
    peak_jerk_mps3: float
    mean_jerk_mps3: float
    adaptation: bool | None = None
    search_ms: float | None = None
    first_prediction_error_kmh: float | None = None
    first_prediction_error_m: float | None = None
    late_prediction_error_kmh: float | None = None
    """The largest, like `late_prediction_error_m`."""
    late_prediction_error_m: float | None = None
    least_late_prediction_error_kmh: float | None = None
    learned_s: float | None = None
    """From here on, the error of the predicted speed stays under a tenth of the first."""


def cruise_figures(result: ConvoyResult, index: int) -> CruiseFigures:
    """How the train `index` settles at the planned speed and gap, and predicts itself."""
    run, trip = result.run, result.figures[index].trip
    own, leader = run.trains[index].trajectory, run.trains[0].trajectory
    planned_mps = np.interp(own.time_s, run.plan.time_s, run.plan.speed_mps)
    off_kmh = KMH * np.abs(own.speed_mps - planned_mps)
    error_m = run.spacing_error_m(index) if index else np.zeros(len(off_kmh))
    settled = _from_where((off_kmh < _SETTLED_KMH) & (np.abs(error_m) < _SETTLED_M))
    covered_km = (leader.position_m - leader.position_m[0]) / 1000
    figures = CruiseFigures(
        final_speed_kmh=KMH * float(own.speed_mps[-1]),
        final_speed_error_kmh=float(off_kmh[-1]),
        peak_speed_kmh=KMH * float(own.speed_mps.max()),
        settled_km=None if settled is None else float(covered_km[settled]),
        inside_wanted_gap_m=max(-float(error_m.min()), 0.0) if index else None,
        peak_jerk_mps3=trip.peak_jerk_mps3,
        mean_jerk_mps3=trip.mean_jerk_mps3,
    )
    if not len(speed_kmh := _prediction_error(result, index, "speed_prediction_error_kmh")):
        return figures
    position_m = _prediction_error(result, index, "position_prediction_error_m")
    reported, late = run.trains[index].diagnostics, round(_LATE_S / run.plan.cycle_s)
    learned = _from_where(speed_kmh < _GONE_PERCENT / 100 * speed_kmh[0])
    figures = replace(
        figures,
        adaptation=bool(reported["adaptation_rate"]),
        search_ms=float(reported["search_time_ms"]),
        first_prediction_error_kmh=float(speed_kmh[0]),
        first_prediction_error_m=float(position_m[0]),
        learned_s=None if learned is None else learned * run.plan.cycle_s,
    )
    if len(speed_kmh) <= late:
        return figures
    return replace(
        figures,
        late_prediction_error_kmh=float(speed_kmh[late:].max()),
        late_prediction_error_m=float(position_m[late:].max()),
        least_late_prediction_error_kmh=float(speed_kmh[late:].min()),
    )


def cruise(results: Sequence[ConvoyResult]) -> Analysis:
    """The section on adaptation and settling, and a row for each train of each run."""
    sets = [(one, [cruise_figures(one, i) for i in range(len(one.figures))]) for one in results]
    trains = [(one, index, own) for one, figures in sets for index, own in enumerate(figures)]
    rows = [
        {"controller": one.controller, "case": one.case, "train": index, **asdict(own)}
        for one, index, own in trains
    ]
    named = [(f"{one.label}, train {index}", own) for one, index, own in trains]
    blocks: list[Block] = [_settling_table(sets)]
    if predicting := [(one, each) for one, each in sets if each[-1].adaptation is not None]:
        blocks = [_prediction_table(predicting), *blocks, *_plots([one for one, _ in predicting])]
    return Analysis(Section("Adaptation and settling", blocks, _marks(named)), rows)


Sets = Sequence[tuple[ConvoyResult, Sequence[CruiseFigures]]]


def _prediction_error(result: ConvoyResult, index: int, name: str) -> Array:
    return np.abs(result.run.trains[index].diagnostics.get(name, np.empty(0)))


def _from_where(holds: np.ndarray) -> int | None:
    """The first index from which a condition holds to the end."""
    return None if not holds[-1] else int(np.flatnonzero(~holds).max(initial=-1)) + 1


def _worst(trains: Sequence[CruiseFigures], name: str) -> Cell:
    values = [getattr(train, name) for train in trains]
    return None if None in values else max(values, default=None)


def _prediction_table(sets: Sets) -> Table:
    columns = {
        "first_prediction_error_kmh": Column("First", "km/h", 3),
        "late_prediction_error_kmh": Column("Late", "km/h", 4),
        "first_prediction_error_m": Column("First", "m", 4),
        "late_prediction_error_m": Column("Late", "m", 4),
        "learned_s": Column("Learned", "s", 0),
        "search_ms": Column("Search", "ms", 2),
    }
    return Table(
        "Error of the one-step prediction",
        [Column("Case"), *columns.values()],
        [
            [one.case or one.controller, *(_worst(trains, name) for name in columns)]
            for one, trains in sets
        ],
        f"The worst train of each set. Late is the largest error from {_LATE_S:g} s on. Once the "
        "model is learned, the error in speed stays under a tenth of the first.",
    )


def _settling_table(sets: Sets) -> Table:
    columns = [
        *(Column("Run"), Column("Final speed", "km/h", 2), Column("Peak speed", "km/h", 1)),
        *(Column("Settled", "km", 1), Column("Inside gap", "m", 1), Column("Jerk", "m/s³", 3)),
    ]
    rows = [
        [
            result.label,
            max(trains, key=lambda train: train.final_speed_error_kmh).final_speed_kmh,
            _worst(trains, "peak_speed_kmh"),
            _worst(trains, "settled_km"),
            _worst(trains[1:], "inside_wanted_gap_m"),
            _worst(trains, "peak_jerk_mps3"),
        ]
        for result, trains in sets
    ]
    caption = (
        f"The worst train of each set. A set has settled once it stays within {_SETTLED_KMH:g} "
        f"km/h of the plan and {_SETTLED_M:g} m of the wanted gaps. Inside gap is the most that a "
        "follower was closer than wanted, the start included."
    )
    return Table("Settling", columns, rows, caption)


def _plots(results: Sequence[ConvoyResult]) -> list[Plot]:
    def plot(title: str, name: str, unit: str) -> Plot:
        series = []
        for result in results:
            errors = [_prediction_error(result, i, name) for i in range(len(result.figures))]
            errors, cycle_s = [each for each in errors if len(each)], result.run.plan.cycle_s
            cycles = min(round(2 * _LATE_S / cycle_s), *map(len, errors))
            worst = np.max([each[:cycles] for each in errors], axis=0)
            time_s = cycle_s * np.arange(cycles)
            series.append(Series(result.case or result.controller, time_s, worst))
        y = Axis("Error", unit, low=0, least_span=0.001)
        return Plot(title, Axis("Time", "s", low=0), y, series, "The worst train of each set.")

    return [
        plot("Error of the predicted speed", "speed_prediction_error_kmh", "km/h"),
        plot("Error of the predicted position", "position_prediction_error_m", "m"),
    ]


def _marks(trains: Sequence[tuple[str, CruiseFigures]]) -> list[Mark | None]:
    def cases(read: Callable[[CruiseFigures], float | None]) -> Cases:
        return [(name, read(train)) for name, train in trains]

    def off_paper(train: CruiseFigures) -> float | None:
        first = train.first_prediction_error_kmh
        return None if first is None else abs(first - _PAPERS_ERROR_KMH)

    def left(train: CruiseFigures, adaptation: bool, late: float | None) -> float | None:
        first = train.first_prediction_error_kmh or 0.0
        if late is None or first < _LEAST_ERROR_KMH or train.adaptation != adaptation:
            return None
        return 100 * late / first

    adapted = cases(lambda one: left(one, True, one.late_prediction_error_kmh))
    unadapted = cases(lambda one: left(one, False, one.least_late_prediction_error_kmh))
    first = f"First prediction error, off the paper's {_PAPERS_ERROR_KMH:g} km/h"
    later = f"Share of it left after {_LATE_S:g} s"
    final = cases(lambda one: one.final_speed_error_kmh)
    return [
        Mark.at_most(first, _NEAR_KMH, "km/h", cases(off_paper)),
        Mark.at_most(f"{later}, with adaptation", _GONE_PERCENT, "%", adapted),
        Mark.at_least(f"{later}, without adaptation", _STAYS_PERCENT, "%", unadapted),
        Mark.at_most("Final speed, off the plan's", _SETTLED_KMH, "km/h", final),
        Mark.at_most(
            "Processor time of one search", _SEARCH_MS, "ms", cases(lambda x: x.search_ms)
        ),
    ]
