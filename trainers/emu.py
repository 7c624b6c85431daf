"""`simulate.py scenario=emu`: identify one train's power units, then drive them along a profile."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

from ..conf.emu_config import EmuConfig
from ..conf.simulate_config import SimulateConfig
from ..controllers import drivers
from ..controllers.emu.gpc import Gpc
from ..controllers.emu.identification import ModelSet, identify
from ..controllers.emu.start import Pid, SmoothStart
from ..controllers.emu.task import UnitController, UnitTask
from ..convoy import ConvoySettings
from ..convoy.power_units import run_units, trial_log
from ..formats.running_log import RunningLog, read_log, write_log
from ..physics import InputError, Leg
from ..reports import write_report
from ..reports.emu.report import emu_sections, emu_table
from ..reports.emu.results import EmuResult, write_emu
from .console import results as terminal
from .plans import Trip, driven_trip, written_trip
from .run_folder import RunFolder


def emu(config: SimulateConfig) -> None:
    _refuse_what_does_not_apply(config)
    own, settings = config.emu, replace(config.settings(), followers=0)
    # The plan is for the train as a whole, which feels the mean grade under it.
    leg = replace(config.env.read_leg(), average_grade=True)
    formation = own.formation(leg.train)
    if config.log is None:
        log = trial_log(formation, own.samples, settings)
    else:
        log = read_log(config.log, len(own.cars))
    models = identify(log, formation, settings.cycle_s, own.identification)
    trip = _trip(config, leg, settings)
    task = UnitTask(formation, trip.plan, settings.max_jerk_mps3)

    folder = RunFolder.for_output(config.out, "simulate")
    with folder.running("simulate", config, leg):
        gpc, controller = _method(task, models, own)
        run = run_units(leg, task, controller, settings)
        others = _reduced(task, models, log, own) if own.compare else ()
        result = EmuResult(
            run=run,
            scheduled_s=trip.scheduled_s,
            plan_kwh=trip.plan_kwh,
            seed=config.seed,
            log=log,
            models=models,
            chosen=gpc.switch.chosen,
            handover_s=controller.handover_s,
            others={
                name: (run_units(leg, task, each, settings), _handover_s(each))
                for name, each in others
            },
        )
        write_log(folder.path / "identification_log.csv", log)
        write_emu(folder.path, result)
        title = f"The power units of {leg.train.name} on {leg.line.name}"
        write_report(folder.path / "report.html", title, emu_sections(result), folder.facts())
    terminal.print(emu_table(result))
    terminal.print(f"Report: {folder.path / 'report.html'}", soft_wrap=True)


def _method(task: UnitTask, models: ModelSet, config: EmuConfig) -> tuple[Gpc, SmoothStart]:
    gpc, understudy = (Gpc(task, models, config.gpc) for _ in range(2))
    return gpc, SmoothStart(task, gpc, understudy, config.pid)


def _reduced(
    task: UnitTask, models: ModelSet, log: RunningLog, config: EmuConfig
) -> Iterator[tuple[str, UnitController]]:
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
    yield "pid_only", Pid(task, config.pid)


def _handover_s(controller: UnitController) -> float | None:
    if isinstance(controller, SmoothStart):
        return controller.handover_s
    return 0.0 if isinstance(controller, Gpc) else None


def _trip(config: SimulateConfig, leg: Leg, settings: ConvoySettings) -> Trip:
    reference, times = config.reference, config.env.times
    timed = not reference.is_profile and reference.driver != "fastest"
    if len(times) != timed:
        raise InputError(
            f"env.times is {list(times)}: the power units drive either the scenario's profile with "
            "no timetable, or one timetable, as in reference.driver=cruise env.times=[1200]."
        )
    if reference.is_profile:
        return written_trip(leg, reference, settings)
    if not timed:
        return driven_trip(leg, leg.fastest, None, settings, reference.drivable)
    optimal = reference.driver == "optimal"
    driver = drivers.optimal(leg, config.env.objective) if optimal else drivers.cruise(leg)
    return driven_trip(leg, driver(times[0]).trajectory, times[0], settings, reference.drivable)


def _refuse_what_does_not_apply(config: SimulateConfig) -> None:
    usual = SimulateConfig()
    if replace(config.disturbance, speed_noise_mps=0.0) != usual.disturbance:
        raise InputError(
            "Of the disturbances, the power units know only disturbance.speed_noise_mps: "
            "leave out the others, or choose scenario=jinan."
        )
    for key in ("controllers", "marks", "analyses"):
        if getattr(config, key) != getattr(usual, key):
            raise InputError(
                f"{key} belongs to a set of trains: leave it out. The settings of the power units "
                "are under emu, as in emu.gpc.prediction_horizon=30."
            )
