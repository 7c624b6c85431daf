"""Two analyses of any set on a trip from stop to stop."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from ...physics import InputError, Leg, Stop
from ...planning.drivers import Objective, optimal
from ..convoy.energy import Energy, percent_above
from ..convoy.results import ConvoyResult
from ..csv_files import Row
from ..judge import figures
from ..page.document import Section
from ..page.tables import Column, Mark, Table, flagged
from .analysis import Analysis

_GROWTH_M, _LAST_ABOVE_FIRST_PERCENT, _ABOVE_OWN_OPTIMUM_PERCENT = 0.02, 3.0, 15.0
_LONG_SET = 3  # Followers: fewer show no trend.
_NAMES = (Column("Running time", "s"), Column("Controller"))


def string_stability(results: Sequence[ConvoyResult]) -> Analysis | None:
    """A row of string_stability.csv: whether errors and energy grow along one long, equal set.

    `peak_growth_m`: The most that a follower's peak spacing error exceeds that of any ahead.
    `last_above_first_percent`: The last train's traction work above the leader's.
    `unplanned_percent`: The same, beyond what their plans differ by.
    """
    growths, extras, rows, cells = [], [], [], []
    for result in results:
        settings = result.run.settings
        equal = not settings.disturbed
        if not (result.stop_planned and equal and settings.followers >= _LONG_SET):
            continue
        peaks = [train.max_spacing_error_m or 0.0 for train in result.figures[1:]]
        growth = max(peak - min(peaks[: at + 1]) for at, peak in enumerate(peaks))
        first, last = (result.figures[at].trip.energy_kwh for at in (0, -1))
        above = 100 * (last / first - 1) if first else 0.0
        planned = result.planned_kwh(-1) - result.planned_kwh(0)  # On hills their plans differ.
        extra = percent_above(last - planned, first, result.floor_kwh(0))
        growths.append((_where(result), growth))
        extras.append((_where(result), extra))
        rows.append({**_keys(result), "peak_growth_m": growth, "last_above_first_percent": above})
        rows[-1]["unplanned_percent"] = extra
        judged = (flagged(growth, _GROWTH_M), flagged(extra, _LAST_ABOVE_FIRST_PERCENT))
        cells.append([result.scheduled_s, result.label, *judged])
    if not rows:
        return None
    table = Table(
        "Along the set",
        [*_NAMES, Column("Growth", "m", 4), Column("Last train's extra energy", "%", 2)],
        cells,
        "Growth is the most that a follower's peak spacing error exceeds that of any follower "
        "ahead. The last column compares the energy of the last train and of the leader, beyond "
        "what their plans differ by.",
    )
    marks = [
        Mark.at_most("Growth of the peak spacing error", _GROWTH_M, "m", growths),
        Mark.at_most("Last train's energy above the first", _LAST_ABOVE_FIRST_PERCENT, "%", extras),
    ]
    return Analysis(Section("String stability", [table], marks), rows)


def own_optimum(results: Sequence[ConvoyResult]) -> Analysis | None:
    """A row of own_optimum.csv: one train that differs from its model, in one run.

    `mass_kg`, `optimum_kwh`: Its true mass, and the least energy with which it could run alone.
    `gap_percent`: Its energy above that, in the objective.
    `coupling_cost_kwh`: What its model needs in the set's optimum beyond what it needs alone.
    `beyond_coupling_percent`: Its energy above the sum of both.
    """
    least_kwh, gaps, rows, cells = cache(_least_kwh), [], [], []
    for result in results:
        run, objective = result.run, result.baselines.objective
        pairs = zip(run.trains, run.legs, strict=True)
        if not result.stop_planned or all(own.train == leg.train for own, leg in pairs):
            continue
        found = []
        for index, (own, judged) in enumerate(zip(run.trains, result.figures, strict=True)):
            behind_m = round(run.trains[0].place_m - own.place_m, 3)
            optimum, models = (
                least_kwh(
                    _moved_back(replace(run.leg, train=x), behind_m), result.scheduled_s, objective
                )
                for x in (own.train, run.legs[index].train)
            )
            if optimum is None:
                continue
            used, in_set = Energy.of(judged.trip).spent_kwh(objective), _part_kwh(result, index)
            cost = 0.0 if in_set is None or models is None else max(in_set - models, 0.0)
            gap, beyond = (
                percent_above(used, optimum + x, result.floor_kwh(index)) for x in (0.0, cost)
            )
            found.append((beyond, index, optimum, cost))
            gaps.append((f"{_where(result)}, train {index}", beyond))
            numbers = {"mass_kg": own.train.mass_kg, "optimum_kwh": optimum, "gap_percent": gap}
            numbers |= {"coupling_cost_kwh": cost, "beyond_coupling_percent": beyond}
            rows.append({**_keys(result), "train": index, **numbers})
        if found:
            beyond, index, *kwh = max(found)
            worst = (index or "leader", *kwh, flagged(beyond, _ABOVE_OWN_OPTIMUM_PERCENT))
            cells.append([result.scheduled_s, result.label, *worst])
    if not rows:
        return None
    energies = Column("Optimum alone", "kWh", 2), Column("Cost of coupling", "kWh", 2)
    table = Table(
        "Against each train's own optimum",
        [*_NAMES, Column("Train"), *energies, Column("Above both", "%", 2)],
        cells,
        "The worst train of each set, against the least energy for its true mass and resistance "
        "between its own stopping points. The cost of coupling is what its model needs in the "
        "set's optimum beyond what it needs alone, which no controller can save. A train that "
        "could not keep the running time even alone is left out.",
    )
    mark = Mark.at_most("Energy above its own optimum", _ABOVE_OWN_OPTIMUM_PERCENT, "%", gaps)
    return Analysis(Section("Trains that differ from their model", [table], [mark]), rows)


def _part_kwh(result: ConvoyResult, train: int) -> float | None:
    """A train's part in the set's optimum: that in the plan, less its share of the plan's waste."""
    objective, planned, optimum, *_ = result.baselines
    if optimum is None:
        return None
    parts = [each.spent_kwh(objective) for each in planned]
    share = abs(parts[train]) / max(sum(map(abs, parts)), 1e-9)
    return parts[train] - share * (sum(parts) - optimum.spent_kwh(objective))


def _moved_back(leg: Leg, behind_m: float) -> Leg:
    """Before the line begins, its first sections go on."""
    line, stops = leg.line, (Stop(leg.start_m - behind_m), Stop(leg.end_m - behind_m))
    start_m = min(line.start_m, stops[0].position_m)
    tables = {name: getattr(line, name) for name in ("limits", "gradients", "curves")}
    longer = {name: (x[0]._replace(start_m=start_m), *x[1:]) for name, x in tables.items()}
    return replace(leg, line=replace(line, stops=stops, **longer), index=0)


def _least_kwh(leg: Leg, scheduled_s: float, objective: Objective) -> float | None:
    try:
        leg.require_feasible(scheduled_s)
    except InputError:
        return None
    run = optimal(leg, objective)(scheduled_s).trajectory
    return Energy.of(figures(leg, run)).spent_kwh(objective)


def _keys(result: ConvoyResult) -> Row:
    return {"controller": result.controller, "case": result.case, "scheduled_s": result.scheduled_s}


def _where(result: ConvoyResult) -> str:
    return f"{result.label} at {result.scheduled_s:g} s"
