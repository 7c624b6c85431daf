"""What each way of choosing the gap saves, and gap.csv."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..convoy.energy import percent_above
from ..convoy.results import ConvoyResult, TrainFigures
from ..csv_files import Row, leg_columns, write_rows

CONSTANT, OPTIMUM = "constant", "optimum"
_WORTH_WINNING_PERCENT = 0.1


@dataclass(frozen=True)
class GapResult:
    """The last train of three runs of one set, which differ in nothing but that train's plan."""

    driven: ConvoyResult
    constant: ConvoyResult
    optimum: ConvoyResult | None
    shielded: float | None = None
    """The share of the decisions that the shield changed."""
    run: str = ""
    """The folder of a learned follower."""

    @property
    def driver(self) -> str:
        """The name of whatever chose the gap."""
        return self.driven.controller

    @property
    def figures(self) -> TrainFigures:
        """Those of the last train, whose gap was chosen."""
        return self.driven.figures[-1]

    @property
    def spent_kwh(self) -> float:
        """The last train's energy, as the objective counts it."""
        return _spent_kwh(self.driven)

    @property
    def saved_kwh(self) -> float:
        """How much less the last train spends than at the constant gap."""
        return _spent_kwh(self.constant) - self.spent_kwh

    @property
    def saved_percent(self) -> float:
        """The saving as a share of the energy at the constant gap."""
        return self._saved_percent(self.driven)

    @property
    def won_percent(self) -> float | None:
        """Of what the optimum saves. None where that is next to nothing."""
        if not self.optimum or (most := self._saved_percent(self.optimum)) < _WORTH_WINNING_PERCENT:
            return None
        return 100 * self.saved_percent / most

    def _saved_percent(self, result: ConvoyResult) -> float:
        floor_kwh = self.constant.floor_kwh(len(result.figures) - 1)
        return 0.0 - percent_above(_spent_kwh(result), _spent_kwh(self.constant), floor_kwh)


def _spent_kwh(result: ConvoyResult) -> float:
    return result.figures[-1].trip.spent_kwh(result.baselines.objective)


def write_gap(out: Path, results: Sequence[GapResult]) -> None:
    """Write gap.csv into the folder `out`, with a row for each result."""
    write_rows(out / "gap.csv", list(map(_row, results)))


def _row(result: GapResult) -> Row:
    """A row of gap.csv: the last train under one driver, at one running time.

    `driver`, `run`: The driver, and the folder of a learned one.
    `spent_kwh`, `objective`: The energy, and whether it is traction work or net electrical energy.
    `saved_kwh`, `saved_percent`: Less than at the constant gap.
    `won_percent`: The share of the optimum's saving. Empty if that is under 0.1%.
    `shielded_share`: The share of decisions that the shield changed.
    """
    figures, driven = result.figures, result.driven
    return {
        "driver": result.driver,
        "run": result.run,
        "scheduled_s": driven.scheduled_s,
        "objective": driven.baselines.objective,
        "spent_kwh": result.spent_kwh,
        "saved_kwh": result.saved_kwh,
        "saved_percent": result.saved_percent,
        "won_percent": result.won_percent,
        "min_gap_m": figures.min_gap_m,
        "max_gap_m": figures.max_gap_m,
        "time_s": figures.trip.time_s,
        "stop_error_m": figures.trip.stop_error_m,
        "peak_jerk_mps3": figures.trip.peak_jerk_mps3,
        "shielded_share": result.shielded,
        "interventions": driven.run.trains[-1].interventions,
        "seed": driven.run.settings.seed,
        **leg_columns(driven.run.leg),
    }
