"""`train.py env=gap_follower`: learn to choose the gap, and see how much that saves."""

from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path

from ..conf.gap_config import GapTrainConfig
from ..envs.gap.task import GapTask
from ..envs.gap.vector import PlannedGapVectorEnv
from ..formats.typed import flattened, plain
from ..physics import Leg
from ..store.run_folder import RunFolder
from ..store.saved_follower import GAP_WORKFLOW, open_gap_follower
from ..store.saved_run import drives_any_leg, load_policy
from ..trainers.devices import prepare_torch, require_device
from ..trainers.tensorboard_log import TensorBoardLog
from ..trainers.training import train_to_the_end
from .gap_comparison import compare_and_report
from .scenario import leg_and_run
from .train_follower import keep_leader, kept_leader
from .train_leader import reward_learner

_HEADLINE = ("validation/saved_percent", "validation/shielded_share")


def begin(config: GapTrainConfig) -> None:
    if config.out is not None:
        RunFolder.at(config.out).require_free(GAP_WORKFLOW)
    leg, leader = leg_and_run(config.scenario())
    task = gap_task(config, leg, config.env.times, leader)
    require_device(config.device)
    folder = RunFolder.for_output(config.out, "gap_follower")
    with folder.running(GAP_WORKFLOW, config, leg):
        keep_leader(folder, leader)
        _carry_out(folder, config, task)


def go_on(folder: RunFolder, config: GapTrainConfig) -> None:
    task = gap_task(config, folder.leg(), config.env.times, kept_leader(folder, config))
    _carry_out(folder, config, task)


def gap_task(
    config: GapTrainConfig, leg: Leg, times: Sequence[float], leader: Path | None
) -> GapTask:
    """A timetable that the set cannot keep is refused here, before any folder is made."""
    policy = load_policy(leader).on(leg, times, config.env.objective) if leader else None
    if policy and not times and not drives_any_leg(Path(str(leader))):
        times = policy.task.times
    task = config.task(leg, times, cache(policy) if policy else None)
    for time_s in task.times:
        task.constant(time_s)
    return task


def _carry_out(folder: RunFolder, config: GapTrainConfig, task: GapTask) -> None:
    from ..trainers.gap_validation import GapExaminer, training_times

    prepare_torch()
    envs = partial(PlannedGapVectorEnv, task=task, times=training_times(task))
    log = TensorBoardLog(folder.path / "tensorboard", flattened(plain(config)), _HEADLINE)
    train_to_the_end(folder.path, config, reward_learner(config, envs), GapExaminer(task), log)
    compare_and_report(folder, task, [open_gap_follower(folder, "best")])
