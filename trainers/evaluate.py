"""`evaluate.py`: saved policies and other drivers on one leg."""

from dataclasses import replace

from ..conf.env_config import EnvConfig
from ..conf.evaluate_config import DRIVERS, EvaluateConfig
from ..envs import LeaderTask
from ..physics import InputError
from ..reports import leader_section, leader_table, write_leader, write_report
from .comparison import compare, learning_curves
from .console import results as terminal
from .run_folder import RunFolder
from .saved_run import Policy, load_policy, training_runs


def evaluate(config: EvaluateConfig) -> None:
    if config.out is not None:
        RunFolder.at(config.out).require_free("evaluate")
    paths = dict.fromkeys(path for name in config.run for path in training_runs(name))
    policies = [load_policy(path, config.checkpoint) for path in paths]
    if len({policy.name for policy in policies}) < len(policies):
        policies = [
            replace(each, name=str(path)) for each, path in zip(policies, paths, strict=True)
        ]
    task = _task(config.env, policies)
    times = replace(task, times=config.env.times).times if config.env.times else task.times
    seed = config.seed if config.seed is not None else policies[0].seed if policies else 0
    names = config.drivers or [name for name in DRIVERS if policies or name != "policy"]

    folder = RunFolder.for_output(config.out, "evaluate")
    with folder.running("evaluate", replace(config, seed=seed), task.leg):
        results = compare(task, policies, names, times, seed)
        write_leader(folder.path, results)
        section = leader_section(results, learning_curves(policies) if "policy" in names else ())
        title = f"Drivers on {task.leg.line.name}"
        write_report(folder.path / "report.html", title, [section], folder.facts())
    terminal.print(leader_table(results))
    terminal.print(f"Report: {folder.path / 'report.html'}", soft_wrap=True)


def _task(env: EnvConfig, policies: list[Policy]) -> LeaderTask:
    """The policies' own task. Any line that `env` names must be theirs."""
    if not policies:
        if env.track is None and env.train is None and env.supervision == "reference":
            env = replace(env, track="jinan", train="crh3c")
        return env.task(env.read_leg())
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
    if replace(env, times=()) != EnvConfig():
        asked = env.task(env.read_leg()) if env.track else None
        if not asked or (asked.leg, asked.settings) != (first.task.leg, first.task.settings):
            raise InputError(
                f"The policy in {first.name} drives only the line, train and settings that it "
                f"learned, on {first.task.leg.line.name!r}: with run=, set no env key but env.times."
            )
    return first.task
