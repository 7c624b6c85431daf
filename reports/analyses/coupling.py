"""The figures of Qian et al. 2025: when a follower couples, how closely, and by which models."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Annotated

import numpy as np

from ...controllers.tracking.car_following.models import NAMES
from ...convoy import ConvoyRun
from ...physics.line import Array
from ..convoy.results import ConvoyResult
from ..page.document import Block, Section
from ..page.plots import Axis, Plot, Series
from ..page.tables import Column, Mark, Table, columns_of
from .analysis import Analysis

COUPLED_M, COUPLED_MPS = 10.0, 0.01
LATE_SHARE = 0.2

# What OPO-MCF-DMPC is held to: the paper's own figures, and a tenth of its time.
_LATE_M, _CHANGING_M, _SEARCH_MS = 2.3, 1.7, 28.2
_TUNED, _UNTUNED = "opo_mcf_dmpc", "mcf_dmpc"
_NAMES = {Column("Train"): "train", Column("Controller"): "result.label"}


@dataclass(frozen=True)
class CouplingFigures:
    """A row of coupling.csv or speed_change.csv: one follower under one controller.

    `speed_deviation_mps`, `spacing_deviation_m`: Mean sizes over the whole run.
    `late_speed_deviation_mps`, `late_spacing_deviation_m`: The same over its last fifth.
    """

    coupled_s: float | None
    """The first time at which it is within 10 m of its gap and 0.01 m/s of the speed ahead."""
    speed_deviation_mps: Annotated[float, Column("Speed", "m/s", 3)]
    late_speed_deviation_mps: Annotated[float, Column("Late speed", "m/s", 3)]
    spacing_deviation_m: Annotated[float, Column("Spacing", "m", 2)]
    late_spacing_deviation_m: Annotated[float, Column("Late spacing", "m", 2)]
    search_ms: float | None
    """All its controller's time, over the number of its searches."""
    idm_chosen_percent: float | None
    cacc_chosen_percent: float | None
    fvd_chosen_percent: float | None


def coupling_figures(run: ConvoyRun, follower: int) -> CouplingFigures:
    """One follower's time to couple, mean errors, search time and choice of models."""
    own = run.trains[follower]
    time_s = own.trajectory.time_s
    spacing, speed = np.abs(run.spacing_error_m(follower)), np.abs(_speed_error(run, follower))
    coupled = time_s[(spacing <= COUPLED_M) & (speed <= COUPLED_MPS)]
    late = time_s >= (1 - LATE_SHARE) * time_s[-1] - 1e-9
    searches = float(own.diagnostics.get("searches", 0))
    shares = (own.diagnostics.get(f"{name}_chosen_percent") for name in NAMES.values())
    return CouplingFigures(
        float(coupled[0]) if len(coupled) else None,
        float(speed.mean()),
        float(speed[late].mean()),
        float(spacing.mean()),
        float(spacing[late].mean()),
        1000 * float(own.solve_s.sum()) / searches if searches else None,
        *(None if share is None else float(share) for share in shares),
    )


@dataclass(frozen=True)
class _Follower:
    result: ConvoyResult
    train: int
    figures: CouplingFigures

    @property
    def name(self) -> str:
        return f"{self.result.label}, train {self.train}"


def coupling(results: Sequence[ConvoyResult]) -> Analysis | None:
    """For a set that starts apart."""
    if not (followers := _followers(results)):
        return None
    end_s = max(float(result.run.trains[0].trajectory.time_s[-1]) for result in results)
    times = [(one.name, _coupled_s(one)) for one in followers]
    marks = [Mark.at_most("Time until coupling", round(end_s, 3), "s", times)]
    marks += _tuning_marks(followers, "late_spacing_deviation_m", _LATE_M)
    return _analysis("Coupling", followers, _deviations(followers), marks)


def speed_change(results: Sequence[ConvoyResult]) -> Analysis | None:
    """For a set that starts coupled."""
    if not (followers := _followers(results)):
        return None
    marks = _tuning_marks(followers, "spacing_deviation_m", _CHANGING_M)
    return _analysis("Changing speed", followers, _deviations(followers, apart=False), marks)


def _followers(results: Sequence[ConvoyResult]) -> list[_Follower]:
    found = [
        _Follower(result, train, coupling_figures(result.run, train))
        for result in results
        for train in range(1, len(result.run.trains))
    ]
    return sorted(found, key=lambda one: one.train)


def _analysis(
    title: str, followers: Sequence[_Follower], deviations: Table, marks: list[Mark | None]
) -> Analysis:
    blocks: list[Block] = [deviations]
    if searching := [one for one in followers if one.figures.search_ms is not None]:
        blocks.append(_choices(searching))
        times = [(one.name, one.figures.search_ms or 0.0) for one in searching]
        marks = [*marks, Mark.at_most("Time for one search", _SEARCH_MS, "ms", times)]
    for train in dict.fromkeys((1, followers[-1].train)):
        blocks += _plots([one for one in followers if one.train == train])
    rows = [
        {"controller": one.result.controller, "case": one.result.case, "train": one.train}
        | {"seed": one.result.run.settings.seed, **asdict(one.figures)}
        for one in followers
    ]
    return Analysis(Section(title, blocks, marks), rows)


def _tuning_marks(followers: Sequence[_Follower], key: str, limit_m: float) -> list[Mark | None]:
    """OPO-MCF-DMPC against the limit, and against MCF-DMPC in the same place of the same case."""
    tuned, untuned = (
        {(one.result.case, one.train): one for one in followers if one.result.controller == wanted}
        for wanted in (_TUNED, _UNTUNED)
    )
    own = [(one.name, getattr(one.figures, key)) for one in tuned.values()]
    pairs = [(one, untuned[place]) for place, one in tuned.items() if place in untuned]
    above = [
        (one.name, getattr(one.figures, key) - getattr(other.figures, key)) for one, other in pairs
    ]
    name = key.removesuffix("_m").replace("_", " ")
    wanted = [(f"OPO's {name}", limit_m, own), (f"OPO's {name} less MCF's", 0.0, above)]
    return [Mark.at_most(title, limit, "m", cases) for title, limit, cases in wanted]


def _deviations(followers: Sequence[_Follower], apart: bool = True) -> Table:
    columns = _NAMES | ({Column("Coupled after", "s", 0): _coupled_s} if apart else {})
    columns |= {column: f"figures.{key}" for column, key in columns_of(CouplingFigures).items()}
    caption = (
        "The mean size of the speed difference and of the spacing error, over the whole run and "
        "over its last fifth. The paper counts trains from 1, so train 1 here is its train 2."
    )
    if apart:
        caption += (
            f" A train has coupled when it is first within {COUPLED_M:g} m of its gap and "
            f"{COUPLED_MPS:g} m/s of the speed ahead."
        )
    return Table.of("Deviations from the train ahead", followers, columns, caption, grouped=True)


def _choices(followers: Sequence[_Follower]) -> Table:
    models = {Column(x.upper(), "%", 1): f"figures.{x}_chosen_percent" for x in NAMES.values()}
    columns = _NAMES | models | {Column("Search", "ms", 1): "figures.search_ms"}
    caption = "Shares of the cycles driven. Search is all the controller's time, over its searches."
    return Table.of("How often each model was chosen", followers, columns, caption, grouped=True)


def _plots(followers: Sequence[_Follower]) -> list[Plot]:
    def plot(title: str, y: Axis, values: Callable[[ConvoyRun, int], Array]) -> Plot:
        series = []
        for one in followers:
            run = one.result.run
            time_s = run.trains[0].trajectory.time_s
            series.append(Series(one.result.label, time_s, values(run, one.train), weight=0.7))
        caption = f"Logarithmic beyond {y.log_beyond:g} {y.unit}."
        return Plot(
            f"{title} of train {followers[0].train}", Axis("Time", "s", 0), y, series, caption
        )

    spacing = Axis("Gap less wanted gap", "m", log_beyond=COUPLED_M)
    speed = Axis("Own speed less that ahead", "m/s", log_beyond=10 * COUPLED_MPS)
    return [
        plot("Spacing error", spacing, ConvoyRun.spacing_error_m),
        plot("Speed difference", speed, _speed_error),
    ]


def _speed_error(run: ConvoyRun, follower: int) -> Array:
    ahead, own = (train.trajectory.speed_mps for train in run.trains[follower - 1 : follower + 1])
    return own - ahead


def _coupled_s(one: _Follower) -> float:
    return math.inf if one.figures.coupled_s is None else one.figures.coupled_s
