"""The rung of a coupled set, on the task `set` of `vcts.envs.traffic`."""

from functools import cache

import numpy as np

from ..envs.traffic.drive.task import Instance
from ..envs.traffic.sets.task import SetTask
from ..envs.traffic.settings import TrafficSettings
from ..planning.plan import Plan
from ..reports.convoy.learned import PLANNED, SetScore, optimum_of, score_agent, score_planned
from .entries import Entry
from .rung import Figures, Rung

_LATE_S = 5.0
_OUTSIDE_M = 1.0, 50.0  # A gap this far outside its window is charged from nothing to the forfeit.


@cache
def _optimum(instance: Instance) -> Plan | None:
    return optimum_of(SetTask(), instance)


def _full_power(observations: np.ndarray) -> np.ndarray:
    return np.ones((len(observations), 1))


def _run(entry: Entry | str, settings: TrafficSettings, split: str, part: slice) -> Figures:
    """A leg on which the set cannot keep the running time is no instance, whoever drives."""
    task = SetTask(settings=settings, split=split)
    instances = [each for each in task.instances[part] if _optimum(each)]
    given = instances, [*map(_optimum, instances)]
    plain = SetTask(settings=TrafficSettings(actions="continuous"))
    scores = flat_out = score_agent("full_power", _full_power, plain, *given)
    if entry == PLANNED:
        scores = score_planned(task, *given)
    elif isinstance(entry, Entry):
        scores = score_agent(entry.name, entry.checked(settings.actions), task, *given)
    pairs = zip(scores, flat_out, strict=True)
    return {x.leg: _figures(x, y, task) for x, y in pairs if np.isfinite(y.excess_percent)}


def _figures(own: SetScore, flat_out: SetScore, task: SetTask) -> dict[str, float]:
    """A late second is charged the mean saving of a second since the flat-out run. The least
    energy is convex in the running time, so that is more than it saves. A metre outside the
    window is charged far more than a wider window would save."""
    forfeit, supplement_s = flat_out.excess_percent, max(-flat_out.arrival_error_s, 1.0)
    low, high = task.window_m
    outside = np.interp(max(low - own.least_gap_m, own.greatest_gap_m - high), _OUTSIDE_M, (0, 1))
    charged = max(own.arrival_error_s, 0.0) / supplement_s + float(outside)
    return {
        "score": own.excess_percent + forfeit * charged,
        "forfeit": forfeit,
        "late": own.arrival_error_s > _LATE_S,
        "unsafe": own.least_gap_m < task.safety.margin_m,
        "failed": bool(own.failures),
        "energy_kwh": own.energy_kwh,
        "arrival_error_s": round(own.arrival_error_s, 2),
        "stop_error_m": round(own.stop_error_m, 3),
        "least_gap_m": round(own.least_gap_m, 1),
        "greatest_gap_m": round(own.greatest_gap_m, 1),
    }


SET = Rung(
    "set",
    "traction energy above the elastic optimum, with lateness and leaving the window charged, in %",
    "traffic/set",
    TrafficSettings,
    None,
    _run,
    (PLANNED, "full_power"),
    fixed={"objective": "traction"},
)
