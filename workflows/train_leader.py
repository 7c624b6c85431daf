"""`train.py`: learn the leader's trip, judge it, and run a coupled set along it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from gymnasium.vector import VectorEnv

from ..agents.learner import Learner
from ..agents.settings import QSettings
from ..conf.train_config import TrainConfig
from ..convoy import ConvoySettings, Safety
from ..envs import LeaderTask
from ..envs.leader.vector import LeaderVectorEnv
from ..formats.typed import flattened, plain
from ..reports import write_report
from ..reports.console import results as terminal
from ..reports.convoy.report import convoy_sections, convoy_tables
from ..reports.convoy.results import write_convoy
from ..reports.leader.report import leader_section, leader_table
from ..reports.leader.results import write_leader
from ..store.run_folder import RunFolder
from ..store.saved_run import open_policy
from ..trainers.devices import prepare_torch, require_device
from ..trainers.tensorboard_log import TensorBoardLog
from ..trainers.training import train_to_the_end
from .comparison import compare, learning_curves
from .sets import policy_sets, times_for_set

_DRIVERS = ("policy", "optimal", "full_power", "random", "hold_coast")
_HEADLINE = ("validation/gap_percent", "validation/arrival_error_s", "validation/return")


def begin(config: TrainConfig) -> None:
    if config.out is not None:
        RunFolder.at(config.out).require_free("train")
    task = config.env.task(config.env.read_leg())
    require_device(config.device)
    if config.followers:
        times = times_for_set(task, _set_of(config), given=bool(config.env.times))
        if times != task.times:
            config = replace(config, env=replace(config.env, times=times))
            task = config.env.task(task.leg)
    folder = RunFolder.for_output(config.out, config.agent["name"])
    with folder.running("train", config, task.leg):
        _carry_out(folder, config, task)


def go_on(folder: RunFolder, config: TrainConfig) -> None:
    _carry_out(folder, config, config.env.task(folder.leg()))


def _carry_out(folder: RunFolder, config: TrainConfig, task: LeaderTask) -> None:
    from ..trainers.validation import LeaderExaminer

    prepare_torch()
    log = TensorBoardLog(folder.path / "tensorboard", flattened(plain(config)), _HEADLINE)
    train_to_the_end(folder.path, config, make_learner(config, task), LeaderExaminer(task), log)

    policy = open_policy(folder, "best")
    results = compare(task, [policy], _DRIVERS, task.times, config.seed)
    write_leader(folder.path, results)
    sections = [leader_section(results, learning_curves([policy]))]
    if sets := policy_sets(policy, _set_of(config)) if config.followers else []:
        write_convoy(folder.path, sets)
        sections += convoy_sections(sets)
    title = f"{policy.agent} on {task.leg.line.name}"
    write_report(folder.path / "report.html", title, sections, folder.facts())
    terminal.print(leader_table(results), *convoy_tables(sets))
    terminal.print(f"Report: {folder.path / 'report.html'}", soft_wrap=True)


def _set_of(config: TrainConfig) -> ConvoySettings:
    spacing = config.spacing.beyond(Safety().margin_m)
    return ConvoySettings(followers=config.followers, seed=config.seed, spacing=spacing)


def make_learner(config: TrainConfig, task: LeaderTask) -> Learner:
    return reward_learner(config, partial(LeaderVectorEnv, task=task))


def reward_learner(config: TrainConfig, make_envs: Callable[[int], VectorEnv]) -> Learner:
    settings, rest = config.agent_settings(), (config.steps, config.seed, config.device)
    envs = make_envs(settings.environments)
    if isinstance(settings, QSettings):
        from ..agents.q_learning import QLearning

        return QLearning(envs, settings, *rest)
    from ..agents.stable_baselines import StableBaselines

    return StableBaselines(envs, settings, *rest)
