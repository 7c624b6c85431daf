"""One train's power units: identify them, then drive them along a profile."""

from dataclasses import replace

from ...conf.simulate_config import SimulateConfig
from ...convoy import ConvoySettings
from ...emu.experiment import drive_units
from ...emu.identification import identify
from ...emu.power_units import trial_log
from ...emu.report import emu_sections, emu_table
from ...emu.results import write_emu
from ...emu.running_log import read_log, write_log
from ...emu.task import UnitTask
from ...physics import InputError, Leg
from ...planning import drivers
from ...store.run_folder import RunFolder
from ..plans import SetTrip, driven_trip, written_trip
from .recipe import Inputs, Job, Recipe, publish


def _simulation(config: SimulateConfig) -> Job:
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

    def work(folder: RunFolder) -> None:
        result = drive_units(leg, task, log, models, own, settings, trip.scheduled_s, trip.plan_kwh)
        write_log(folder.path / "identification_log.csv", log)
        write_emu(folder.path, result)
        title = f"The power units of {leg.train.name} on {leg.line.name}"
        publish(folder, title, emu_sections(result), emu_table(result))

    return Job(config, Inputs(leg), work)


def _trip(config: SimulateConfig, leg: Leg, settings: ConvoySettings) -> SetTrip:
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


RECIPE = Recipe(simulation=_simulation)
