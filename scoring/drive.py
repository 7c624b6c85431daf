"""The rungs of a train that is not its model, on `vcts/Drive-v0`."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..envs.traffic.drive.baselines import BASELINES, baseline
from ..envs.traffic.drive.batch import DriveBatch
from ..envs.traffic.drive.runs import CabView, agent_handles
from ..envs.traffic.drive.task import DriveTask
from ..envs.traffic.settings import TrafficSettings
from ..reports.drive.scores import ON_TIME_S, DriveScore, score_handles
from ..simulation import CONDITIONS
from .entries import Entry
from .rung import Figures, Rung


def _task(conditions: str, settings: TrafficSettings, split: str = "train") -> DriveTask:
    return DriveTask((), settings, CONDITIONS[conditions], split=split)


def _run(
    conditions: str, entry: Entry | str, settings: TrafficSettings, split: str, part: slice
) -> Figures:
    """A trip whose true train cannot keep the running time is no instance, whoever drives."""
    task = _task(conditions, settings, split)
    if isinstance(entry, str):
        driver = baseline(entry)
    else:
        driver = agent_handles(entry.act, settings.actions, entry.batched)
    scores = score_handles(driver, task, task.instances[part], "entry", recorded=False)
    return {each.run.instance.name: _figures(each) for each in scores if each.keepable}


def _figures(score: DriveScore) -> dict[str, float]:
    trip, optimum = score.run.trip, score.optimum
    flat_out_kwh = optimum.fastest_objective_kwh - optimum.objective_kwh
    return {
        "score": score.excess_percent,
        "forfeit": 100 * flat_out_kwh / score.gap_base_kwh,
        "late": score.arrival_error_s > ON_TIME_S,
        "unsafe": score.unsafe,
        "failed": not trip.arrived,
        "energy_kwh": trip.energy_kwh,
        "arrival_error_s": round(score.arrival_error_s, 2),
        "stop_error_m": round(trip.stop_error_m, 3),
        "intervention_share": round(score.run.intervention_share, 2),
    }


def _pilot(name: str, batch: DriveBatch) -> Callable[[], float]:
    onboard = CabView(batch.simulator.state.cabs, batch.guides, batch.observe)
    handles = baseline(name, int(batch.trips[0].seed))(onboard)
    return lambda: float(handles(np.zeros(1, np.intp))[0])


USUAL, HARD = (
    Rung(
        conditions,
        "traction energy above the clairvoyant optimum, with lateness charged, in %",
        "vcts/Drive-v0",
        TrafficSettings,
        partial(_task, conditions),
        partial(_run, conditions),
        sorted(BASELINES, key=lambda name: name == "full_power"),
        _pilot,
        fixed={"objective": "traction"},
    )
    for conditions in ("usual", "hard")
)
