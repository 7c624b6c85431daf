"""One policy for all units of a service: learn it, and set it against the rule."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...agents.learner import Learner, Network
from ...agents.settings import EvolutionSettings
from ...conf.leg_config import part
from ...conf.service_training_config import ContestConfig, ServiceEvaluateConfig, ServiceTrainConfig
from ...envs.traffic import batch_env
from ...envs.traffic.service.observations import AHEAD
from ...envs.traffic.service.rollouts import ServiceRollouts, first_layers
from ...envs.traffic.service.runs import Contest
from ...envs.traffic.service.splits import (
    frozen_services,
    own_instances,
    training_services,
    windows,
)
from ...envs.traffic.service.task import Driving, ServiceTask, coarse
from ...envs.traffic.service.units import named_driver
from ...physics import InputError
from ...physics.network import Service
from ...reports.service.contest import (
    Contestant,
    Standings,
    contest_section,
    contest_table,
    write_standings,
)
from ...store.loader import StoredPolicy, load_stored
from ...store.run_folder import RunFolder
from ...store.saved_service import as_service_driver, service_from_json, service_to_json
from ...trainers.service_validation import ServiceValidator
from .recipe import Inputs, Job, Recipe, Training, publish, team_learner
from .service import read_traffic

_START, _SERVICE = "start", "service.json"


class Given(NamedTuple):
    """The user's own service, and the policy to go on from. Either may be missing."""

    service: Service | None
    start: Network | None


def _read_line(config: ContestConfig) -> Inputs:
    config.truth.warn_if_outside(config.conditions)
    if not config.own_line:
        return Inputs()
    (service, *_), legs = read_traffic(config)
    return Inputs(legs, texts={_SERVICE: service_to_json(service)})


def _read(config: ServiceTrainConfig) -> Inputs:
    runs = {_START: load_stored(config.run).folder.path} if config.run else {}
    return replace(_read_line(config), runs=runs)


def _settle(config: ServiceTrainConfig, inputs: Inputs) -> ServiceTrainConfig:
    """A policy goes on with the actions and the rule that it has learned."""
    if _START not in inputs.runs:
        return config
    driving = as_service_driver(load_stored(inputs.runs[_START])).driving
    if "discrete" in (driving.actions, config.env.actions):
        raise InputError("Only agent=evolution and agent=mappo go on from a run, and from theirs.")
    return replace(config, env=replace(config.env, **vars(driving)))


def _given(config: ContestConfig, inputs: Inputs) -> Given:
    legs: Any = inputs.legs
    service = service_from_json(inputs.texts.get(_SERVICE, ""), legs) if config.own_line else None
    goes_on = isinstance(config, ServiceTrainConfig) and config.run
    return Given(service, load_stored(inputs.run(_START)).network if goes_on else None)


def _learner(config: ServiceTrainConfig, given: Given) -> Learner:
    env, settings, (own, start) = config.env, config.agent_settings(), given
    units, budget = env.episode_units, (config.steps, config.seed)
    services = windows(own, units) if own else training_services(env.networks, units)
    simulation = config.settings(config.signalling[-1])
    task = ServiceTask(services, simulation, part(Driving, env), config.prices)
    task = coarse(task, env.training_cycle_s)
    if isinstance(settings, EvolutionSettings):
        from ...agents.evolution import Evolution

        if start and (len(start.layers) != 2 or start.layers[0][0][:, :AHEAD].any()):
            raise InputError(f"run={config.run} is MAPPO's: go on from it with agent=mappo.")
        rollouts, random = ServiceRollouts(task, settings.pairs), np.random.default_rng(config.seed)
        sample = rollouts.sample(random)
        layers = first_layers(sample, settings.width, settings.output_scale, random)
        return Evolution(rollouts, start or Network(layers, "relu"), settings, *budget, sample)
    return team_learner(config, partial(batch_env, "service", task=task), start)


def _contest(config: ContestConfig, given: Given, split: str) -> Contest:
    instances = (
        own_instances(given.service, split)
        if given.service
        else frozen_services(split, config.env.first)
    )
    return Contest(instances[: config.env.first], config.settings(config.signalling[-1]))


def _validator(config: ServiceTrainConfig, given: Given) -> ServiceValidator:
    contest = _contest(config, given, "validation")
    return ServiceValidator(contest, part(Driving, config.env), config.prices[0])


def _comparison(
    config: ContestConfig, given: Given, stored: Sequence[StoredPolicy], folder: RunFolder
) -> None:
    contest, entries = _contest(config, given, config.env.split), []
    for price in config.prices:
        for name in dict.fromkeys([*config.drivers, "rule"]):
            if name != "policy":
                entries.append(Contestant(name, price, contest.run(named_driver(name), price)))
        for each in stored:
            figures = contest.run(as_service_driver(each), price)
            entries.append(Contestant(each.agent, price, figures, each.name))
    names, kinds = zip(*((each.name, each.kind) for each in contest.instances), strict=True)
    standings = Standings(names, kinds, entries)
    write_standings(folder.path / "contest.csv", standings)
    section = contest_section(standings, {each.name: each.history for each in stored})
    title = f"Drivers on {len(names)} {'runs of ' + config.name if given.service else 'services'}"
    publish(folder, title, [section], contest_table(standings).for_terminal(), *section.failures)


def _evaluation(config: ServiceEvaluateConfig, stored: Sequence[StoredPolicy]) -> Job:
    for each in stored:
        as_service_driver(each)  # Another task's policy is refused before there is a folder.
    inputs = _read_line(config)
    return Job(config, inputs, partial(_comparison, config, _given(config, inputs), stored))


RECIPE = Recipe(
    Training(
        task=_given,
        learner=_learner,
        validator=_validator,
        comparison=_comparison,
        read=_read,
        settle=_settle,
        headline=("score", "cost", "mean_late_s"),
        label="service_{agent}",
    ),
    _evaluation,
)
