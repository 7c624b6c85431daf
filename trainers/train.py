"""`train.py`: learn the leader's trip, judge it, and run a coupled set along it."""

from dataclasses import replace

from ..agents.learner import Learner
from ..agents.settings import QSettings
from ..conf.follower_config import WORKFLOW, FollowerTrainConfig
from ..conf.train_config import TrainConfig
from ..conf.typed import flattened, plain
from ..envs import LeaderEnv, LeaderTask
from ..envs.leader.vector import LeaderVectorEnv
from ..physics import InputError
from ..reports import write_report
from ..reports.leader.report import leader_section, leader_table
from ..reports.leader.results import write_leader
from .comparison import compare, learning_curves
from .console import results as terminal
from .devices import prepare_torch, require_device
from .run_folder import RunFolder
from .saved_run import open_policy
from .sets import follow_policy
from .tensorboard_log import TensorBoardLog
from .training import train_to_the_end

_DRIVERS = ("policy", "optimal", "full_power", "random")
_HEADLINE = ("validation/gap_percent", "validation/arrival_error_s", "validation/return")


def train(config: TrainConfig) -> None:
    if config.resume is not None:
        return resume(RunFolder.at(config.resume), config.device)
    if config.out is not None:
        RunFolder.at(config.out).require_free("train")
    task = config.env.task(config.env.read_leg())
    require_device(config.device)
    folder = RunFolder.for_output(config.out, config.agent["name"])
    with folder.running("train", config, task.leg):
        _carry_out(folder, config, task)


def resume(folder: RunFolder, device: str) -> None:
    schemas = {"train": TrainConfig, WORKFLOW: FollowerTrainConfig}
    if (workflow := folder.record()["workflow"]) not in schemas:
        raise InputError(f"resume={folder.path} holds no training: run its command again instead.")
    if folder.finished:
        terminal.print(f"The run in {folder.path} has finished already.", soft_wrap=True)
        return
    config = replace(folder.config(schemas[workflow]), device=device)
    require_device(device)
    with folder.locked():
        if folder.finished:
            return
        if isinstance(config, FollowerTrainConfig):
            from .train_follower import go_on

            go_on(folder, config)
        else:
            _carry_out(folder, config, config.env.task(folder.leg()))
        folder.finish()


def _carry_out(folder: RunFolder, config: TrainConfig, task: LeaderTask) -> None:
    from .validation import LeaderExaminer

    prepare_torch()
    log = TensorBoardLog(folder.path / "tensorboard", flattened(plain(config)), _HEADLINE)
    train_to_the_end(folder.path, config, make_learner(config, task), LeaderExaminer(task), log)

    policy = open_policy(folder, "best")
    results = compare(task, [policy], _DRIVERS, task.times, config.seed)
    write_leader(folder.path, results)
    sections = [leader_section(results, learning_curves([policy]))]
    terminal.print(leader_table(results))
    if config.followers:
        sections += follow_policy(folder.path, policy, config.followers, config.seed)
    title = f"{policy.agent} on {task.leg.line.name}"
    write_report(folder.path / "report.html", title, sections, folder.facts())
    terminal.print(f"Report: {folder.path / 'report.html'}", soft_wrap=True)


def make_learner(config: TrainConfig, task: LeaderTask) -> Learner:
    settings, rest = config.agent_settings(), (config.steps, config.seed, config.device)
    if isinstance(settings, QSettings):
        from ..agents.q_learning import QLearning

        return QLearning(LeaderVectorEnv(settings.environments, task), settings, *rest)
    from ..agents.stable_baselines import StableBaselines

    return StableBaselines(lambda: LeaderEnv(task), settings, *rest)
