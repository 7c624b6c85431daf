"""The leader's trip on one leg: learn it, judge it, and run a coupled set along it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean

from ...agents.learner import Learner
from ...conf.env_config import EnvConfig
from ...conf.evaluate_config import DRIVERS, EvaluateConfig
from ...conf.train_config import OWN_LINE, TrainConfig
from ...convoy import ConvoySettings, Safety
from ...envs import LeaderTask
from ...envs.leader.env import LeaderVectorEnv
from ...physics import InputError
from ...reports.console import notices
from ...reports.convoy.report import convoy_sections, convoy_tables
from ...reports.convoy.results import write_convoy
from ...reports.leader.report import leader_section, leader_table
from ...reports.leader.results import LeaderResult, write_leader
from ...store import Generalist, Policy, StoredPolicy
from ...store.run_folder import RunFolder
from ...store.saved_run import as_leader
from ...trainers.budget import MOST_TIMES, VALIDATIONS, steps_for
from ...trainers.training import Validator
from ..comparison import compare, leader_task, learning_curves
from ..sets import policy_sets, times_for_set
from .recipe import Inputs, Job, Recipe, Training, publish, reward_learner

_AFTER_TRAINING = ("policy", "optimal", "full_power", "random", "hold_coast")


def _settle(config: TrainConfig, inputs: Inputs) -> TrainConfig:
    """The default running times are lengthened to what the set can keep, and the budget is set."""
    task = leader_task(config.env, inputs.leg)
    if config.followers:
        times = times_for_set(task, _set_of(config), given=bool(config.env.times))
        if times != task.times:
            config = replace(config, env=replace(config.env, times=times))
    return budgeted(config, leader_task(config.env, inputs.leg))


def budgeted(config: TrainConfig, task: LeaderTask) -> TrainConfig:
    """Without `steps`, the settings with the budget that this task needs."""
    if config.steps is not None:
        return config
    steps = steps_for(len(task.course.stages) - 1, *task.trained_range)
    most_steps = config.most_steps or MOST_TIMES * steps
    every = config.validation_steps
    if every == TrainConfig.validation_steps:  # A long leg's validation takes as long as a round.
        every = max(every, steps // VALIDATIONS)
    steps = min(steps, most_steps)
    return replace(config, steps=steps, most_steps=most_steps, validation_steps=every)


def make_learner(config: TrainConfig, task: LeaderTask) -> Learner:
    """The agent of `config`, on a batch of `vcts/Leader-v0`."""
    return reward_learner(budgeted(config, task), partial(LeaderVectorEnv, task=task))


def _validator(_: TrainConfig, task: LeaderTask) -> Validator:
    from ...trainers.validation import LeaderValidator  # It loads SciPy, which evaluate need not.

    return LeaderValidator(task)


def _comparison(
    config: TrainConfig, task: LeaderTask, stored: Sequence[StoredPolicy], folder: RunFolder
) -> None:
    policy = as_leader(stored[0])
    results = compare(task, [policy], _AFTER_TRAINING, task.times, config.seed)
    write_leader(folder.path, results)
    sections = [leader_section(results, learning_curves([policy]))]
    if shortfall := _shortfall(config, policy, results):
        sections[0] = replace(sections[0], blocks=[shortfall, *sections[0].blocks])
    if sets := policy_sets(policy, _set_of(config)) if config.followers else []:
        write_convoy(folder.path, sets)
        sections += convoy_sections(sets)
    title = f"{policy.agent} on {task.leg.line.name}"
    publish(folder, title, sections, leader_table(results), *convoy_tables(sets))
    if shortfall:
        notices.print(f"Warning: {shortfall}")


def _shortfall(config: TrainConfig, policy: Policy, results: Sequence[LeaderResult]) -> str:
    """What to tell the user of a policy that is further from the optimum than the tolerance."""
    gap = fmean(each.gap_percent for each in results if each.learned)
    if gap <= config.tolerance_percent:
        return ""
    steps, settings = int(policy.history["step"][-1]), policy.task.settings
    remedies = [f"more steps (steps={2 * steps})", f"another seed (seed={config.seed + 1})"]
    if settings.supervision != "timed":
        remedies.append("env.supervision=timed")
    elif settings.reward != "guided":
        remedies.append("env.reward=guided")
    return (
        f"After {steps:,} steps the policy uses {gap:.2f}% more energy than the optimum, above the "
        f"tolerance of {config.tolerance_percent:g}%. Try {', '.join(remedies)}, or the shipped "
        "policy for any line (evaluate.py run=generalist)."
    )


def _set_of(config: TrainConfig) -> ConvoySettings:
    spacing = config.spacing.beyond(Safety().margin_m)
    return ConvoySettings(followers=config.followers, seed=config.seed, spacing=spacing)


def _evaluation(config: EvaluateConfig, stored: Sequence[StoredPolicy]) -> Job:
    policies, seed = [as_leader(each) for each in stored], config.seed_for(stored)
    task = _task_of(config.env, policies)
    policies = [each.on(task.leg, task.times, task.settings.objective) for each in policies]
    times = replace(task, times=config.env.times).times if config.env.times else task.times
    names = config.drivers or [name for name in DRIVERS if policies or name != "policy"]

    def work(folder: RunFolder) -> None:
        results = compare(task, policies, names, times, seed, config.mpc.horizon_m)
        write_leader(folder.path, results)
        section = leader_section(results, learning_curves(policies) if "policy" in names else ())
        publish(folder, f"Drivers on {task.leg.line.name}", [section], leader_table(results))

    return Job(replace(config, seed=seed), Inputs(task.leg), work)


def _task_of(env: EnvConfig, policies: list[Policy]) -> LeaderTask:
    """The policies' own task. Any line that `env` names must be theirs, unless they drive any."""
    unnamed = bool(policies) and replace(env, times=()) == EnvConfig()
    policies = [policy for policy in policies if not isinstance(policy, Generalist)]
    if not policies:
        return LeaderTask() if unnamed else leader_task(env, env.read_leg())
    first = policies[0]
    for policy in policies:
        other_leg = policy.task.leg != first.task.leg
        if other_leg or policy.task.settings.objective != first.task.settings.objective:
            raise InputError(
                f"The runs {first.name} and {policy.name} differ in their "
                f"{'line, leg or train' if other_leg else 'objective'}: evaluate them separately."
            )
    if not unnamed:
        asked = leader_task(env, env.read_leg()) if env.track else None
        # What `train.py env=line` chooses by itself need not be repeated.
        own = {key: getattr(first.task.settings, key) for key in OWN_LINE}
        settings = asked and replace(asked.settings, **own)
        if not asked or (asked.leg, settings) != (first.task.leg, first.task.settings):
            raise InputError(
                f"The policy in {first.name} drives only the line, train and settings that it "
                f"learned, on {first.task.leg.line.name!r}: with run=, set only env.times."
            )
    return first.task


RECIPE = Recipe(
    Training(
        task=lambda config, inputs: leader_task(config.env, inputs.leg),
        learner=make_learner,
        validator=_validator,
        comparison=_comparison,
        settle=_settle,
        headline=("gap_percent", "arrival_error_s", "return"),
        label="{agent}",
    ),
    _evaluation,
)
