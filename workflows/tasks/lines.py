"""One policy for any leg: learn it, and score policies, functions and other drivers on many."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from rich.markup import escape
from rich.progress import track

from ...agents.learner import Learner
from ...agents.settings import ImitationSettings
from ...conf.lines_config import LinesEvaluateConfig, LinesTrainConfig
from ...envs.leader.actions import action_of
from ...envs.leader.layout import NOTCHES
from ...envs.lines.drivers import agent_driver
from ...envs.lines.env import LinesVectorEnv
from ...envs.lines.expert import Expert
from ...envs.lines.settings import LinesSettings
from ...envs.lines.splits import Exercise, frozen_split
from ...envs.lines.task import LinesTask
from ...envs.shells.statements import require_same, stated_settings
from ...physics import InputError, Leg
from ...planning.drivers import Driver, Objective
from ...planning.drivers.receding import HORIZON_M
from ...reports.console import bars
from ...reports.failures import failure_alarm
from ...reports.lines.report import lines_section, lines_table, named_failures
from ...reports.lines.scores import score_driver, write_scores
from ...scoring.entries import named_function
from ...store import Generalist, Policy, StoredPolicy
from ...store.run_folder import RunFolder
from ...store.saved_run import as_leader
from ...trainers.devices import prepare_torch
from ...trainers.lines_validation import LinesValidator
from ..comparison import learning_curves, planners
from .recipe import Inputs, Job, Recipe, Training, publish, reward_learner

_USUAL = ("policy", "hold_coast", "full_power")

Candidates = dict[str, Callable[[Leg], Driver]]
"""By its name, what makes each driver for a leg."""


def _read(config: LinesTrainConfig) -> Inputs:
    legs = config.env.read_legs()
    config.env.exercises(legs)  # A running time that cannot be kept is refused before the training.
    return Inputs(legs)


def make_learner(config: LinesTrainConfig, legs: Sequence[Leg] = ()) -> Learner:
    """The agent of `config` on these legs, or without any on generated ones."""
    prepare_torch()
    task, settings = LinesTask(legs, config.env.settings()), config.agent_settings()
    if not isinstance(settings, ImitationSettings):
        return reward_learner(config, partial(LinesVectorEnv, task=task))
    from ...agents.imitation import Imitation

    batches = Expert(task, settings.lesson_steps).dagger_batch
    observations, actions = task.spaces()
    sizes = (observations.shape[0], int(actions.n))
    return Imitation(batches, *sizes, settings, config.steps, config.seed, config.device)


def _validator(config: LinesTrainConfig, _: Sequence[Leg]) -> LinesValidator:
    return LinesValidator(config.env.settings(), frozen_split("validation")[: config.env.first])


def _comparison(
    config: LinesTrainConfig, legs: Sequence[Leg], stored: Sequence[StoredPolicy], folder: RunFolder
) -> None:
    env, policies = config.env, [as_leader(each) for each in stored]
    judged = policy_candidates(policies, env.objective)
    baseline = usual_candidates(["hold_coast"], env.settings(), config.seed)
    score_and_report(folder, env.exercises(legs), env.objective, judged, baseline, policies)


def _evaluation(config: LinesEvaluateConfig, stored: Sequence[StoredPolicy]) -> Job:
    env, names, seed = config.env, config.drivers or _USUAL, config.seed or 0
    exercises = env.exercises(legs := env.read_legs())
    policies = [as_leader(each) for each in stored if "policy" in names]
    judged = policy_candidates(policies, env.objective)
    if config.function is not None:
        agent = named_function(config.function)
        if (stated := stated_settings(agent)) is not None:
            require_same(config.function, stated, env.settings(), "the keys under env give")
        elif env.settings() == LinesSettings():
            warnings.warn(
                f"{config.function} does not state its settings, and is scored with "
                "env.priced=false. If it learned with a price, give env.priced=true.",
                stacklevel=2,
            )
        judged[config.function] = partial(agent_driver, agent=agent, settings=env.settings())
    names = [name for name in names if name != "policy"]
    others = usual_candidates(names, env.settings(), seed, config.mpc.horizon_m)

    def work(folder: RunFolder) -> None:
        score_and_report(
            folder, exercises, env.objective, judged, others, policies, config.trajectories
        )

    return Job(replace(config, seed=seed), Inputs(legs), work)


def policy_candidates(policies: Sequence[Policy], objective: Objective) -> Candidates:
    """Each generalist as a driver of any leg. Another policy is refused."""
    for policy in policies:
        if not isinstance(policy, Generalist):
            raise InputError(
                f"The policy in {policy.name} drives only the leg that it learned: leave out "
                "env=lines, or give run=generalist or a run of train.py env=lines."
            )
    if len(policies) == 1:
        return {"policy": partial(policies[0].on, objective=objective)}
    return {f"policy {each.name}": partial(each.on, objective=objective) for each in policies}


def usual_candidates(
    names: Sequence[str], settings: LinesSettings, seed: int, horizon_m: float = HORIZON_M
) -> Candidates:
    """`full_power` and `random` drive to the timetable, under the settings' supervision."""
    settings, random = replace(settings, priced=False), np.random.default_rng(seed)
    notches = {
        "full_power": lambda _: action_of(len(NOTCHES) - 1, settings.actions),
        "random": lambda _: action_of(int(random.integers(len(NOTCHES))), settings.actions),
    }
    known: Candidates = planners(settings.objective, horizon_m)
    known |= {
        name: partial(agent_driver, agent=x, settings=settings) for name, x in notches.items()
    }
    return {name: known[name] for name in names}


def score_and_report(
    folder: RunFolder,
    exercises: Sequence[Exercise],
    objective: Objective,
    judged: Candidates,
    others: Candidates,
    policies: Sequence[Policy],
    trajectories: bool = False,
) -> None:
    """Write the scores and the page. Only the `judged` drivers are held to the criteria."""
    scores = []
    for name, driver_for in (judged | others).items():
        shown = track(
            exercises, escape(name), console=bars, transient=True, disable=not bars.is_terminal
        )
        scores += score_driver(driver_for, shown, name=name, objective=objective)
    write_scores(folder.path, scores, trajectories)
    section = lines_section(scores, list(judged), learning_curves(policies))
    printed = *failure_alarm(named_failures(scores)), lines_table(scores)
    publish(folder, f"Drivers on {len(exercises)} trips", [section], *printed)


RECIPE = Recipe(
    Training(
        task=lambda _, inputs: inputs.legs,
        learner=make_learner,
        validator=_validator,
        comparison=_comparison,
        read=_read,
        headline=("gap_percent", "p95_gap_percent", "worst_gap_percent"),
        label="lines_{agent}",
    ),
    _evaluation,
)
