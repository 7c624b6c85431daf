"""`evaluate.py env=lines`: policies, functions and other drivers on many legs."""

import importlib
import runpy
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from rich.markup import escape
from rich.progress import track

from ..conf.lines_config import LinesEvaluateConfig
from ..envs.leader.actions import action_of
from ..envs.leader.layout import NOTCHES
from ..envs.lines.drivers import Agent, agent_driver
from ..envs.lines.settings import LinesSettings
from ..envs.lines.splits import Exercise
from ..physics import InputError, Leg
from ..planning.drivers import Driver, Objective
from ..planning.drivers.receding import HORIZON_M
from ..reports import write_report
from ..reports.console import bars
from ..reports.console import results as terminal
from ..reports.lines.report import lines_section, lines_table
from ..reports.lines.scores import score_driver, write_scores
from ..store import Generalist, Policy
from ..store.run_folder import RunFolder
from .comparison import learning_curves, planners
from .evaluate import named_policies

WORKFLOW = "evaluate_lines"
_USUAL = ("policy", "hold_coast", "full_power")

Entrants = dict[str, Callable[[Leg], Driver]]


def evaluate_lines(config: LinesEvaluateConfig) -> None:
    if config.out is not None:
        RunFolder.at(config.out).require_free(WORKFLOW)
    env, names, seed = config.env, config.drivers or _USUAL, config.seed or 0
    legs = env.read_legs()
    exercises, policies = env.exercises(legs), named_policies(config)
    policies = policies if "policy" in names else []
    judged = policy_entrants(policies, env.objective)
    if config.function is not None:
        agent = _function(config.function)
        judged[config.function] = partial(agent_driver, agent=agent, settings=env.settings())
    names = [name for name in names if name != "policy"]
    others = usual_entrants(names, env.settings(), seed, config.mpc.horizon_m)

    folder = RunFolder.for_output(config.out, "evaluate")
    with folder.running(WORKFLOW, replace(config, seed=seed), legs):
        score_and_report(
            folder, exercises, env.objective, judged, others, policies, config.trajectories
        )


def policy_entrants(policies: Sequence[Policy], objective: Objective) -> Entrants:
    for policy in policies:
        if not isinstance(policy, Generalist):
            raise InputError(
                f"The policy in {policy.name} drives only the leg that it learned: leave out "
                "env=lines, or give run=generalist or a run of train.py env=lines."
            )
    if len(policies) == 1:
        return {"policy": partial(policies[0].on, objective=objective)}
    return {f"policy {each.name}": partial(each.on, objective=objective) for each in policies}


def usual_entrants(
    names: Sequence[str], settings: LinesSettings, seed: int, horizon_m: float = HORIZON_M
) -> Entrants:
    """`full_power` and `random` drive to the timetable, under the settings' supervision."""
    settings, random = replace(settings, priced=False), np.random.default_rng(seed)
    notches = {
        "full_power": lambda _: action_of(len(NOTCHES) - 1, settings.actions),
        "random": lambda _: action_of(int(random.integers(len(NOTCHES))), settings.actions),
    }
    known: Entrants = planners(settings.objective, horizon_m)
    known |= {
        name: partial(agent_driver, agent=x, settings=settings) for name, x in notches.items()
    }
    return {name: known[name] for name in names}


def score_and_report(
    folder: RunFolder,
    exercises: Sequence[Exercise],
    objective: Objective,
    judged: Entrants,
    others: Entrants,
    policies: Sequence[Policy],
    trajectories: bool = False,
) -> None:
    scores = []
    for name, driver_for in (judged | others).items():
        shown = track(
            exercises, escape(name), console=bars, transient=True, disable=not bars.is_terminal
        )
        scores += score_driver(driver_for, shown, name=name, objective=objective)
    write_scores(folder.path, scores, trajectories)
    section = lines_section(scores, list(judged), learning_curves(policies))
    title = f"Drivers on {len(exercises)} exercises"
    write_report(folder.path / "report.html", title, [section], folder.facts())
    terminal.print(lines_table(scores))
    terminal.print(f"Report: {folder.path / 'report.html'}", soft_wrap=True)


def _function(name: str) -> Agent:
    """Only the command line can name one: no run folder's config is ever loaded for this."""
    source, _, attribute = name.rpartition(":")
    if source.endswith(".py"):
        if not (file := Path(source).expanduser()).is_file():
            raise InputError(f"function={name}: there is no file {source}. Check its name.")
        found = runpy.run_path(str(file))
    else:
        try:
            found = vars(importlib.import_module(source))
        except (ImportError, ValueError, TypeError) as error:
            raise InputError(f"function={name}: {error}. Write function=FILE.py:NAME.") from None
    if not callable(agent := found.get(attribute)):
        raise InputError(f"function={name}: {source} has no function {attribute!r}.")
    return agent
