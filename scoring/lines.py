"""The rung of the exact train, on `vcts/Lines-v0`."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..envs.leader.layout import NOTCHES
from ..envs.lines.batch import LinesBatch
from ..envs.lines.drivers import agent_driver
from ..envs.lines.plans import level_along
from ..envs.lines.settings import LinesSettings
from ..envs.lines.splits import frozen_split
from ..envs.lines.task import LinesTask
from ..physics import Leg
from ..planning import drivers
from ..reports.lines.scores import score_driver
from .entries import Entry
from .results import FLAGS
from .rung import Figures, Rung


def _random(leg: Leg) -> drivers.Driver:
    random = np.random.default_rng(round(leg.length_m))
    return agent_driver(leg, lambda _: random.integers(len(NOTCHES)))


def _full_power(observations: np.ndarray) -> np.ndarray:
    return np.full(len(observations), len(NOTCHES) - 1)


_BASELINES: dict[str, Callable[[Leg], drivers.Driver]] = {
    "optimal": drivers.optimal,
    "mpc": drivers.mpc,
    "hold_coast": drivers.hold_coast,
    "cruise": drivers.cruise,
    "random": _random,
    "full_power": partial(agent_driver, agent=_full_power, batched=True),
    "fastest": drivers.fastest,
}


def _run(entry: Entry | str, settings: LinesSettings, split: str, part: slice) -> Figures:
    if isinstance(entry, str):
        driver_for = _BASELINES[entry]
    else:
        driver_for = partial(
            agent_driver, agent=entry.act, settings=settings, batched=entry.batched
        )
    return {
        each.exercise.name: {
            "score": each.gap_percent,
            "forfeit": each.fastest_gap_percent,
            **{flag: getattr(each, flag) for flag in FLAGS},
            "energy_kwh": each.figures.energy_kwh,
            "arrival_error_s": round(each.arrival_error_s, 2),
            "stop_error_m": round(each.figures.stop_error_m, 3),
            "intervention_share": round(each.drive.intervention_share, 2),
        }
        for each in score_driver(driver_for, frozen_split(split)[part])
    }


def _pilot(name: str, batch: LinesBatch) -> Callable[[], float]:
    if name in ("random", "full_power"):
        random = np.random.default_rng(batch.state.random_state[0])
        return lambda: random.choice(NOTCHES) if name == "random" else 1.0
    leg = batch.leg(0)
    plan = _BASELINES[name](leg)(max(batch.trains[0].scheduled_s, leg.fastest_s))
    return partial(level_along, plan.trajectory, batch)


LINES = Rung(
    "lines",
    "traction energy above the optimum, in %",
    "vcts/Lines-v0",
    LinesSettings,
    partial(LinesTask, ()),
    _run,
    tuple(_BASELINES),
    _pilot,
    fixed={"objective": "traction", "step_m": None, "cell_m": None},
    forfeiting=FLAGS,
    bounds=("optimal",),
)
