"""The few figures with which a set's report opens."""

from collections.abc import Mapping

from ..page.document import KeyFigure
from ..page.tables import number
from .results import ConvoyResult


def key_figures(runs: Mapping[str, ConvoyResult]) -> list[KeyFigure]:
    """Of the first of the named runs, the most telling first. A run that failed has none."""
    name, result = next(iter(runs.items()), ("", None))
    if result is None or result.failures:
        return []
    baselines, followers, found = result.baselines, result.figures[1:], []
    if result.shares_platforms and result.stop_planned:
        delay_s = max(train.stop_delay_s for train in followers)
        note = f"{name}, at the worst stop" if len(result.calls_at) > 2 else name
        found.append(KeyFigure("Last unit stops after the first", f"{delay_s:z.1f} s", note))
    if baselines.least_s and baselines.joined_s and result.complete:
        slower = f"{baselines.least_s - baselines.joined_s:z.1f} s"
        note = f"least running time {baselines.least_s:.1f} s against {baselines.joined_s:.1f} s"
        note += f", over {len(result.calls_at) - 1} legs" * (len(result.calls_at) > 2)
        found.append(KeyFigure("Slower than one joined train", slower, note))
    if result.complete:
        spent_kwh, excess = result.energy.spent_kwh(baselines.objective), result.excess_percent
        note = "" if excess is None else f", {number(excess, 2, True)}% against the optimum"
        found.append(KeyFigure("Energy", f"{spent_kwh:.2f} kWh", name + note))
    if followers:
        gap_m = min(train.min_gap_m or 0.0 for train in followers)
        spare_m = min(train.min_safety_margin_m or 0.0 for train in followers)
        note = f"{name}, with a safety margin of {spare_m:z.1f} m or more"
        found.append(KeyFigure("Least gap", f"{gap_m:.1f} m", note))
    if result.stop_planned:
        error_m = max((train.trip.stop_error_m for train in result.figures), key=abs)
        found.append(KeyFigure("Worst stop", f"{number(error_m, 3, True)} m", name))
    return found
