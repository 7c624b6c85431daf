"""`train.py env=lines`: learn to drive any leg, and score the result."""

from collections.abc import Sequence
from functools import partial

from ..agents.learner import Learner
from ..agents.settings import ImitationSettings
from ..conf.lines_config import LinesTrainConfig
from ..envs.lines.env import LinesVectorEnv
from ..envs.lines.splits import frozen_split
from ..envs.lines.task import LinesTask
from ..envs.lines.teacher import Teacher
from ..formats.typed import flattened, plain
from ..physics import Leg
from ..store.run_folder import RunFolder
from ..store.saved_run import ON_LINES, open_policy
from ..trainers.devices import prepare_torch, require_device
from ..trainers.tensorboard_log import TensorBoardLog
from ..trainers.training import train_to_the_end
from .evaluate_lines import policy_entrants, score_and_report, usual_entrants
from .train_leader import reward_learner

_HEADLINE = tuple(f"validation/{each}gap_percent" for each in ("", "p95_", "worst_"))


def begin(config: LinesTrainConfig) -> None:
    if config.out is not None:
        RunFolder.at(config.out).require_free(ON_LINES)
    legs = config.env.read_legs()
    config.env.exercises(legs)  # A timetable that cannot be kept is refused before the training.
    require_device(config.device)
    learner = make_learner(config, legs)
    folder = RunFolder.for_output(config.out, f"lines_{config.agent['name']}")
    with folder.running(ON_LINES, config, legs):
        _carry_out(folder, config, learner, legs)


def go_on(folder: RunFolder, config: LinesTrainConfig) -> None:
    legs = folder.legs()
    _carry_out(folder, config, make_learner(config, legs), legs)


def make_learner(config: LinesTrainConfig, legs: Sequence[Leg] = ()) -> Learner:
    prepare_torch()
    task, settings = LinesTask(legs, config.env.settings()), config.agent_settings()
    if not isinstance(settings, ImitationSettings):
        return reward_learner(config, partial(LinesVectorEnv, task=task))
    from ..agents.imitation import Imitation

    lessons, (observations, actions) = Teacher(task, settings.lesson_steps).lesson, task.spaces()
    sizes = (observations.shape[0], int(actions.n))
    return Imitation(lessons, *sizes, settings, config.steps, config.seed, config.device)


def _carry_out(
    folder: RunFolder, config: LinesTrainConfig, learner: Learner, legs: Sequence[Leg]
) -> None:
    from ..trainers.lines_validation import LinesExaminer

    env = config.env
    examiner = LinesExaminer(env.settings(), frozen_split("validation")[: env.first])
    log = TensorBoardLog(folder.path / "tensorboard", flattened(plain(config)), _HEADLINE)
    train_to_the_end(folder.path, config, learner, examiner, log)

    policies = [open_policy(folder, "best")]
    entrants = policy_entrants(policies, env.objective)
    baseline = usual_entrants(["hold_coast"], env.settings(), config.seed)
    score_and_report(folder, env.exercises(legs), env.objective, entrants, baseline, policies)
