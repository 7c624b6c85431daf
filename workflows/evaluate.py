"""`evaluate.py`: saved policies and other drivers on one leg."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..conf.env_config import EnvConfig
from ..conf.evaluate_config import DRIVERS, EvaluateConfig
from ..envs import LeaderTask
from ..formats.typed import flattened
from ..physics import InputError
from ..reports import write_report
from ..reports.console import results as terminal
from ..reports.leader.report import leader_section, leader_table
from ..reports.leader.results import write_leader
from ..store import Generalist
from ..store.run_folder import RunFolder
from ..store.saved_follower import holds_gap_follower
from ..store.saved_run import Policy, load_policy, training_runs
from .comparison import compare, learning_curves

# These do not change what is learned. The line and the train are compared as they were read.
_NO_MATTER = (
    "seed",
    "out",
    "resume",
    "device",
    "followers",
    "checkpoint_",
    "env.track",
    "env.train",
    "env.path",
    "env.units",
)


def evaluate(config: EvaluateConfig) -> None:
    if config.out is not None:
        RunFolder.at(config.out).require_free("evaluate")
    runs = list(dict.fromkeys(path for name in config.run for path in training_runs(name)))
    if any(holds_gap_follower(RunFolder(run)) for run in runs):
        from .evaluate_gap import evaluate_gap

        return evaluate_gap(config, runs)
    policies = named_policies(config)
    task = _task(config.env, policies)
    policies = [each.on(task.leg, task.times, task.settings.objective) for each in policies]
    times = replace(task, times=config.env.times).times if config.env.times else task.times
    seed = config.seed if config.seed is not None else policies[0].seed if policies else 0
    names = config.drivers or [name for name in DRIVERS if policies or name != "policy"]

    folder = RunFolder.for_output(config.out, "evaluate")
    with folder.running("evaluate", replace(config, seed=seed), task.leg):
        results = compare(task, policies, names, times, seed, config.mpc.horizon_m)
        write_leader(folder.path, results)
        section = leader_section(results, learning_curves(policies) if "policy" in names else ())
        title = f"Drivers on {task.leg.line.name}"
        write_report(folder.path / "report.html", title, [section], folder.facts())
    terminal.print(leader_table(results))
    terminal.print(f"Report: {folder.path / 'report.html'}", soft_wrap=True)


def named_policies(config: EvaluateConfig, no_matter: tuple[str, ...] = ()) -> list[Policy]:
    """Runs that differ only in the settings `no_matter` are of one agent."""
    paths = dict.fromkeys(path for name in config.run for path in training_runs(name))
    policies = {path: load_policy(path, config.checkpoint) for path in paths}
    return _told_apart(policies, _NO_MATTER + no_matter)


def _told_apart(policies: dict[Path, Policy], no_matter: tuple[str, ...]) -> list[Policy]:
    """Runs count as seeds of one agent only if their settings are the same."""
    settings = {path: flattened(RunFolder(path).config(dict[str, Any])) for path in policies}
    names = Counter(policy.name for policy in policies.values())
    labelled = []
    for path, policy in policies.items():
        own = settings[path]
        kin = {
            other: settings[other] for other, each in policies.items() if each.agent == policy.agent
        }
        keys = [
            key
            for key in own
            if not key.startswith(no_matter)
            and any(each.get(key) != own[key] for each in kin.values())
        ]
        variant = [f"{key.rpartition('.')[2]}={own[key]}" for key in keys]
        if len(keys) > 2:
            first = next(
                other
                for other, each in kin.items()
                if all(each.get(key) == own[key] for key in keys)
            )
            variant = ["like", str(first)]
        name = policy.name if names[policy.name] == 1 else str(path)
        labelled.append(replace(policy, name=name, agent=" ".join([policy.agent, *variant])))
    return labelled


def _task(env: EnvConfig, policies: list[Policy]) -> LeaderTask:
    """The policies' own task. Any line that `env` names must be theirs, unless they drive any."""
    unnamed = bool(policies) and replace(env, times=()) == EnvConfig()
    policies = [policy for policy in policies if not isinstance(policy, Generalist)]
    if not policies:
        return LeaderTask() if unnamed else env.task(env.read_leg())
    first = policies[0]
    for policy in policies:
        if policy.task.leg != first.task.leg:
            raise InputError(
                f"The runs {first.name} and {policy.name} differ in their line, leg or train: "
                "evaluate them separately."
            )
        if policy.task.settings.objective != first.task.settings.objective:
            raise InputError(
                f"The runs {first.name} and {policy.name} differ in their objective: "
                "evaluate them separately."
            )
    if not unnamed:
        asked = env.task(env.read_leg()) if env.track else None
        if not asked or (asked.leg, asked.settings) != (first.task.leg, first.task.settings):
            raise InputError(
                f"The policy in {first.name} drives only the line, train and settings that it "
                f"learned, on {first.task.leg.line.name!r}: with run=, set only env.times."
            )
    return first.task
