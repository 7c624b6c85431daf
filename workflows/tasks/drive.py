"""A train that is not its model: learn to drive it, and score drivers against the optimum."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ...agents.fine_tuning import FineTuning, FineTuningSettings
from ...agents.learner import Learner, Network
from ...agents.settings import ImitationSettings
from ...conf.drive_config import DriveEvaluateConfig, DriveTrainConfig
from ...envs.traffic.drive.baselines import baseline
from ...envs.traffic.drive.batch import DriveBatch
from ...envs.traffic.drive.env import DriveVectorEnv
from ...envs.traffic.drive.expert import DriveExpert, vetoes
from ...envs.traffic.drive.runs import CabDriver, agent_handles, start_trips
from ...envs.traffic.drive.task import DriveTask, Instance
from ...envs.traffic.observations import COLUMNS, NAMES
from ...envs.traffic.settings import TrafficSettings
from ...physics import InputError
from ...reports.drive.report import drive_section, drive_terminal
from ...reports.drive.scores import score_handles, write_scores
from ...scoring.entries import named_function
from ...simulation import CONDITIONS
from ...store.loader import StoredPolicy, load_stored, require_trained, run_folder
from ...store.run_folder import RunFolder
from ...trainers.drive_validation import DriveValidator
from ..comparison import learning_curves
from .recipe import Inputs, Job, Recipe, Training, publish, reward_learner

_USUAL = ("policy", "adaptive_mpc", "tracking")
_START = "start"
_TRIPS = 2  # Of each candidate in fine-tuning.
_LONGEST_M = 15e3  # A longer trip costs more, and tells no more.
_TUNED_COLUMNS = [NAMES.index(name) for name in COLUMNS["timetable"] + COLUMNS["advice"]]


class Candidate(NamedTuple):
    """A driver, and the task as it is posed to it."""

    driver: CabDriver
    task: DriveTask


class _Lesson(NamedTuple):
    task: DriveTask
    start: Path | None


def policy_candidate(policy: StoredPolicy, task: DriveTask) -> Candidate:
    """A trained policy, with the actions and observations that it learned. Others are refused."""
    require_trained(policy.folder, "policy for env=drive", "drive", "train_drive")
    own = policy.folder.config(TrafficSettings, "env")
    if own.objective != task.settings.objective:
        warnings.warn(
            f"The policy in {policy.name} learned to save {own.objective} energy, and is judged "
            f"by {task.settings.objective} energy.",
            stacklevel=2,
        )
    kept = {key: getattr(own, key) for key in ("actions", "advice", "decision_s")}
    task = replace(task, settings=replace(task.settings, **kept))
    if own.assisted_stop and not task.settings.assisted_stop:
        warnings.warn(f"The policy in {policy.name} has not learned to stop unaided.", stacklevel=2)
    observations, actions = task.spaces()
    agent = partial(policy.network_for(observations, actions).actions, space=actions)
    return Candidate(agent_handles(agent, own.actions), task)


def _read(config: DriveTrainConfig) -> Inputs:
    legs = config.env.read_legs()
    for name in config.run:
        policy_candidate(load_stored(name), config.task(legs))
    runs = {_START: run_folder(config.run[0]).path} if config.run else {}
    return Inputs(legs, runs)


def _task(config: DriveTrainConfig, inputs: Inputs) -> _Lesson:
    config.truth.warn_if_outside(config.conditions)
    return _Lesson(config.task(inputs.legs), inputs.runs.get(_START))  # pyright: ignore[reportArgumentType]


def _learner(config: DriveTrainConfig, lesson: _Lesson) -> Learner:
    task, settings, rest = lesson.task, config.agent_settings(), (config.steps, config.seed)
    observations, actions = task.spaces()
    if isinstance(settings, ImitationSettings):
        from ...agents.imitation import Imitation

        expert = DriveExpert(task, settings.lesson_steps, [CONDITIONS[x] for x in config.also])
        sizes = observations.shape[0], int(actions.n)
        return Imitation(expert.lesson, *sizes, settings, *rest, config.device, vetoes())
    if not isinstance(settings, FineTuningSettings):
        return reward_learner(config, partial(DriveVectorEnv, task=task))
    if lesson.start is None:
        raise InputError(f"The run has lost its folder {_START}: restore it from a copy.")
    start, unshaped = load_stored(lesson.start), replace(task, settings=task.settings.unshaped)
    trips = DriveBatch(unshaped, 2 * settings.pairs * _TRIPS, longest_m=_LONGEST_M)
    if (own := start.folder.config(TrafficSettings, "env").actions) != task.settings.actions:
        raise InputError(
            f"The policy in {config.run[0]} takes {own} actions: set env.actions={own}."
        )

    def episodes(network: Network, *rest: Any) -> tuple[Any, int]:
        return trips.paired_returns(partial(network.actions, space=actions), *rest)

    network = start.network_for(observations, actions)
    return FineTuning(episodes, network, _TUNED_COLUMNS, settings, *rest)


def _validator(config: DriveTrainConfig, lesson: _Lesson) -> DriveValidator:
    task = replace(lesson.task, legs=(), times=(), split="validation")
    return DriveValidator(task, task.instances[: config.env.first])


def _comparison(
    config: DriveTrainConfig, lesson: _Lesson, policies: Sequence[StoredPolicy], folder: RunFolder
) -> None:
    task = lesson.task
    others = {name: Candidate(baseline(name, config.seed), task) for name in config.baselines}
    instances = config.env.instances(task, config.seed)
    _score_and_report(task, instances, _named(policies, task), others, policies, False, folder)


def _evaluation(config: DriveEvaluateConfig, stored: Sequence[StoredPolicy]) -> Job:
    names, seed = config.drivers or _USUAL, config.seed or 0
    task = config.task(legs := config.env.read_legs())
    task.truth.warn_if_outside(task.conditions)
    instances = config.env.instances(task, seed)
    if legs:  # Refuses a descent that protection cannot hold, before the folder is made.
        start_trips(task, list({each.leg: each for each in instances}.values()), False)
    policies = list(stored) if "policy" in names else []
    judged = _named(policies, task)
    if config.function is not None:
        agent, actions = named_function(config.function), task.settings.actions
        judged[config.function] = Candidate(agent_handles(agent, actions, batched=False), task)
    tuned = {"adaptive_mpc": config.adaptive_mpc, "tracking": config.tracking}
    others = {x: Candidate(tuned.get(x) or baseline(x, seed), task) for x in names if x != "policy"}
    written = bool(legs) if config.trajectories is None else config.trajectories
    work = partial(_score_and_report, task, instances, judged, others, policies, written)
    return Job(replace(config, seed=seed), Inputs(legs), work)


def _named(policies: Sequence[StoredPolicy], task: DriveTask) -> dict[str, Candidate]:
    return {
        f"policy {each.name}" if len(policies) > 1 else "policy": policy_candidate(each, task)
        for each in policies
    }


def _score_and_report(
    task: DriveTask, instances: Sequence[Instance], judged: Mapping[str, Candidate],
    others: Mapping[str, Candidate], policies: Sequence[StoredPolicy], trajectories: bool,
    folder: RunFolder,
) -> None:  # fmt: skip
    """Without `judged` drivers, the criteria are the first other's."""
    scores = [
        score
        for name, each in {**judged, **others}.items()
        for score in score_handles(each.driver, each.task, instances, name)
    ]
    write_scores(folder.path, scores, task.settings.objective, trajectories)
    section = drive_section(scores, task, list(judged) or [*others][:1], learning_curves(policies))
    trips = f"{len(instances)} trips" if len(instances) > 1 else instances[0].name
    publish(folder, f"A train that is not its model: {trips}", [section], *drive_terminal(scores))


RECIPE = Recipe(
    Training(
        task=_task,
        learner=_learner,
        validator=_validator,
        comparison=_comparison,
        read=_read,
        headline=("gap_percent", "worst_gap_percent", "on_time_percent"),
        label="drive_{agent}",
    ),
    _evaluation,
)
