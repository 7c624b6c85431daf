"""A line in service: the same traffic under each signalling and driver, and its capacity."""

from dataclasses import replace

import numpy as np

from ...conf.network_config import ReadService, read_service
from ...conf.service_config import ServiceConfig
from ...envs.traffic.service.units import named_driver
from ...physics import Leg
from ...physics.network import Service
from ...reports.service.report import service_sections, side_by_side
from ...reports.service.results import KnockOn, ServiceResult, Study, write_study
from ...simulation.service import capacity, run_service
from ...simulation.service.run import Policy
from ...store.run_folder import RunFolder
from .recipe import Inputs, Job, Recipe, publish

_UNITS_BEHIND = 40


def read_traffic(config: ServiceConfig) -> tuple[ReadService, list[Leg]]:
    """The user's service with its initial delays, and a leg of each route for the run folder."""
    read = read_service(config.network, config.env, config.service)
    network, trips, train = read.service
    service = read.service._replace(trips=config.service.delayed(trips, config.seed))
    return read._replace(service=service), [Leg(route.line, train) for route in network.routes]


def _simulation(config: ServiceConfig) -> Job:
    (service, clock_s, source), legs = read_traffic(config)
    config.truth.warn_if_outside(config.conditions)
    policy = None
    if config.run is not None:
        from ...store.loader import load_stored  # Only a policy is worth waiting for torch.
        from ...store.saved_service import as_service_driver

        policy = as_service_driver(load_stored(config.run))
        config = replace(config, drivers=tuple(dict.fromkeys([*config.drivers, "policy"])))

    def work(folder: RunFolder) -> None:
        study = replace(study_of(service, config, policy), clock_s=clock_s)
        write_study(folder.path, study)
        sections = service_sections(study)
        title = f"A line in service: {source or config.name}".removesuffix(": service")
        publish(folder, title, sections, side_by_side(study).for_terminal(), *sections[0].failures)

    return Job(config, Inputs(legs), work, "service")


def study_of(service: Service, config: ServiceConfig, policy: Policy | None = None) -> Study:
    """Run every signalling with every driver. The last driver runs again with a held unit."""
    results, capacities, knock_ons = [], {}, {}
    drivers = {x: policy if policy and x == "policy" else named_driver(x) for x in config.drivers}
    for signalling in dict.fromkeys(config.signalling):
        settings = config.settings(signalling)
        for name, driver in drivers.items():
            run = run_service(service, settings, driver, config.seed)
            results.append(ServiceResult(name, config.seed, run))
        held_s, last = config.service.held_s, results[-1]
        if held_s and (found := _knock_on(last, drivers[last.driver], held_s)):
            knock_ons[signalling] = found
        formations = ("single", "joined", "virtual")[: 2 + (signalling == "coupled")]
        for formation in formations if config.service.capacity else ():
            given = (service.network, service.train, settings, formation, config.env.dwell_s)
            capacities[signalling, formation] = capacity(*given)
    return Study(results, capacities, knock_ons)


def _knock_on(result: ServiceResult, driver: str | Policy, held_s: float) -> KnockOn | None:
    """Hold the unit that is a quarter through the timetable, half way along its trip."""
    (network, trips, _), usual = result.service, result.run
    unit = len(trips) // 4
    calls, at = list(trips[unit].calls), (len(trips[unit].calls) - 1) // 2
    calls[at] = calls[at]._replace(departure_s=calls[at].departure_s + held_s)
    held = (*trips[:unit], replace(trips[unit], calls=tuple(calls)), *trips[unit + 1 :])
    service = result.service._replace(trips=held)
    run = run_service(service, usual.settings, driver, result.seed)
    if usual.failure or run.failure:
        return None
    behind = [unit, *result.units_after(unit, at)[:_UNITS_BEHIND]]
    added_s = np.array([(run.arrivals_s[x] - usual.arrivals_s[x]).max() for x in behind]).clip(0)
    station = network.routes[trips[unit].route].station(calls[at].stop)
    return KnockOn(result.driver, trips[unit].name, station, held_s, added_s)


RECIPE = Recipe(simulation=_simulation)
