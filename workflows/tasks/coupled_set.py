"""One policy in every cab of a set: learn it, and set it against the planned set."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...agents.fine_tuning import FineTuning, FineTuningSettings
from ...agents.learner import Learner, Network
from ...conf.set_config import SetEvaluateConfig, SetTrainConfig
from ...envs.leader.actions import action_space
from ...envs.traffic import batch_env
from ...envs.traffic.sets.batch import NAMES, SetBatch
from ...envs.traffic.sets.neighbours import NEIGHBOURS
from ...envs.traffic.sets.task import SetTask
from ...envs.traffic.settings import TrafficSettings
from ...physics import InputError
from ...reports.convoy import learned
from ...reports.failures import failure_alarm
from ...store.loader import StoredPolicy, load_stored, require_trained
from ...store.run_folder import RunFolder
from ...trainers.set_validation import SetValidator
from .recipe import Inputs, Job, Recipe, Training, publish, team_learner

_START = "start"
_TUNED = [NAMES.index(name) for name in ("advised", "advised_near", "advised_level")]


class _Given(NamedTuple):
    task: SetTask
    start: Path | None


def in_every_cab(policy: StoredPolicy, task: SetTask) -> tuple[Network, SetTask]:
    """A set's or a lone train's policy on a unit's observation, and the task as it learned it."""
    require_trained(policy.folder, "policy for env=set", "set", "train_set", "train_drive")
    own = policy.folder.config(TrafficSettings, "env")
    kept = {key: getattr(own, key) for key in ("actions", "advice", "decision_s")}
    (weight, bias), *rest = policy.network.layers
    weight = np.pad(weight, ((0, 0), (0, len(NAMES) - weight.shape[1])))
    network = replace(policy.network, layers=((weight, bias), *rest))
    return network, replace(task, settings=replace(task.settings, **kept))


def _read(config: SetTrainConfig) -> Inputs:
    if not isinstance(config.agent_settings(), FineTuningSettings):
        return Inputs(config.env.read_legs())
    start = load_stored(config.run)
    if in_every_cab(start, task := config.task(()))[1] != task:
        raise InputError(
            f"The policy in {config.run} has learned with other env.actions, env.advice or "
            "env.decision_s: set those of its config.yaml."
        )
    return Inputs(config.env.read_legs(), {_START: start.folder.path})


def _given(config: SetTrainConfig, inputs: Inputs) -> _Given:
    config.truth.warn_if_outside(config.conditions)
    return _Given(config.task(inputs.legs), inputs.runs.get(_START))  # pyright: ignore[reportArgumentType]


def _learner(config: SetTrainConfig, given: _Given) -> Learner:
    settings, task = config.agent_settings(), given.task
    if not isinstance(settings, FineTuningSettings):
        return team_learner(config, partial(batch_env, "set", task=task))
    if given.start is None:
        raise InputError(f"The run has lost its folder {_START}: restore it from a copy.")
    sets = SetBatch(replace(task, settings=task.settings.unshaped), 2 * settings.pairs)
    actions = action_space(task.settings.actions)

    def episodes(network: Network, *rest: Any) -> tuple[Any, int]:
        return sets.paired_returns(partial(network.actions, space=actions), *rest)

    start, sources = in_every_cab(load_stored(given.start), task)[0], map(NAMES.index, NEIGHBOURS)
    # Without a constant offset, a unit that is far from its neighbours drives as it did alone.
    return FineTuning(episodes, start, _TUNED, settings, config.steps, config.seed, [*sources], 0.0)


def _validator(config: SetTrainConfig, given: _Given) -> SetValidator:
    return SetValidator(given.task, config.instances(given.task, "validation", config.seed))


def _compare(
    config: Any, task: SetTask, drivers: Sequence[str], policies: Sequence[StoredPolicy],
    folder: RunFolder,
) -> None:  # fmt: skip
    instances, scores = config.instances(task, config.env.split, config.seed or 0), []
    optima = [learned.optimum_of(task, each) for each in instances]
    for each in policies if "policy" in drivers else ():
        network, own = in_every_cab(each, task)
        agent = partial(network.actions, space=action_space(own.settings.actions))
        name = f"policy {each.name}" if len(policies) > 1 else "policy"
        driven = learned.score_agent(name, agent, own, instances, optima)
        trips = zip(driven, instances, optima, strict=True)
        scores += [learned.with_lateness(score, task, each, plan) for score, each, plan in trips]
    scores += learned.score_planned(task, instances, optima) if learned.PLANNED in drivers else []
    if not scores:
        raise InputError("The set can keep none of the running times: give longer ones.")
    if tight := sum(plan is None for plan in optima):
        warnings.warn(
            f"The set cannot keep {tight} of the {len(optima)} running times. Those trips have no "
            "optimum, and count neither for energy nor for lateness.",
            stacklevel=2,
        )
    learned.write_scores(folder.path / "sets.csv", scores)
    alarm = failure_alarm([(x.leg, failure) for x in scores for failure in x.failures])
    title, table = f"A set of {task.followers + 1} units", learned.summary_table(scores)
    publish(folder, title, [learned.set_section(scores, task)], *alarm, table.for_terminal())


def _comparison(
    config: SetTrainConfig, given: _Given, policies: Sequence[StoredPolicy], folder: RunFolder
) -> None:
    _compare(config, given.task, ["policy"], policies, folder)


def _evaluation(config: SetEvaluateConfig, stored: Sequence[StoredPolicy]) -> Job:
    task = config.task(legs := config.env.read_legs())
    task.truth.warn_if_outside(task.conditions)
    for each in stored:
        in_every_cab(each, task)  # Another task's policy is refused before there is a folder.
    drivers = config.drivers or SetEvaluateConfig.known_drivers
    return Job(config, Inputs(legs), partial(_compare, config, task, drivers, stored))


RECIPE = Recipe(
    Training(_given, _learner, _validator, _comparison, _read, label="set_{agent}"), _evaluation
)
