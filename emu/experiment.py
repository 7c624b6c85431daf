"""The paper's experiment: the method along a profile, beside itself with each part left out."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

from ..convoy import ConvoySettings
from ..physics import InputError, Leg
from .gpc import Gpc
from .identification import ModelSet, identify
from .power_units import run_units
from .results import EmuResult
from .running_log import RunningLog
from .settings import EmuConfig
from .start import SmoothStart, UnitPid
from .task import UnitTask


def drive_units(
    leg: Leg,
    task: UnitTask,
    log: RunningLog,
    models: ModelSet,
    config: EmuConfig,
    settings: ConvoySettings,
    scheduled_s: float,
    plan_kwh: float,
) -> EmuResult:
    """Run the method along the task's plan, and its reduced variants if `config.compare`."""
    gpc, controller = _method(task, models, config)
    run = run_units(leg, task, controller, settings)
    reduced = _reduced(task, models, log, config) if config.compare else ()
    others = {name: (run_units(leg, task, one, settings), one.handover_s) for name, one in reduced}
    judged = (scheduled_s, plan_kwh, settings.seed, log, models)
    return EmuResult(run, *judged, gpc.switch.chosen, controller.handover_s, others)


def _method(task: UnitTask, models: ModelSet, config: EmuConfig) -> tuple[Gpc, SmoothStart]:
    gpc, understudy = (Gpc(task, models, config.gpc) for _ in range(2))
    return gpc, SmoothStart(task, gpc, understudy, config.pid)


def _reduced(
    task: UnitTask, models: ModelSet, log: RunningLog, config: EmuConfig
) -> Iterator[tuple[str, Gpc | SmoothStart | UnitPid]]:
    """The method with one of its parts left out."""
    one = replace(config.identification, max_models=1)
    try:
        single = identify(log, task.formation, task.plan.cycle_s, one)
    except InputError as error:  # The clusters that got no model may spoil a fit to all rows.
        warnings.warn(f"The comparison goes without a single model: {error}", stacklevel=2)
    else:
        yield "one_model", _method(task, single, config)[1]
    yield "no_pid_start", Gpc(task, models, config.gpc)
    unshared = replace(config, gpc=replace(config.gpc, sharing_weight_s2=0.0))
    yield "no_sharing", _method(task, models, unshared)[1]
    yield "pid_only", UnitPid(task, config.pid)
