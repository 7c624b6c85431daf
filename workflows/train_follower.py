"""`train.py env=follower`: learn to follow, then drive a set beside PSO-MPC and random actions."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from ..agents.settings import Sb3PpoSettings
from ..conf.follower_config import BehindLeaderConfig, FollowerTrainConfig
from ..conf.simulate_config import LEARNED
from ..convoy import Convoy
from ..envs import FollowerTask
from ..envs.follower.controllers import random_follower
from ..formats.atomic import replacing
from ..formats.typed import flattened, plain
from ..physics import Leg
from ..planning.drivers import Driver, optimal
from ..reports import Axis, Plot, Section, Series, write_report
from ..reports.console import results as terminal
from ..reports.convoy.marks import usual_marks
from ..reports.convoy.report import convoy_sections, convoy_tables
from ..reports.convoy.results import write_convoy
from ..store.run_folder import RunFolder
from ..store.saved_follower import LEADER, WORKFLOW, open_follower
from ..store.saved_run import load_policy
from ..trainers.devices import prepare_torch, require_device
from ..trainers.tensorboard_log import TensorBoardLog
from ..trainers.training import train_to_the_end
from .plans import TripPlanner
from .scenario import leg_and_run
from .sets import Departure, run_sets

_HEADLINE = ("validation/mean_spacing_error_m", "validation/stop_error_m", "validation/return")
_OF_A_LEADER = ("run.json", "config.yaml", "leg.json", "checkpoints/best.pt")


def begin(config: FollowerTrainConfig) -> None:
    if config.out is not None:
        RunFolder.at(config.out).require_free(WORKFLOW)
    leg, leader = leg_and_run(config.scenario())
    task = _task(config, leg, leader)
    require_device(config.device)
    folder = RunFolder.for_output(config.out, "follower")
    with folder.running(WORKFLOW, config, leg):
        keep_leader(folder, leader)
        _carry_out(folder, config, task)


def go_on(folder: RunFolder, config: FollowerTrainConfig) -> None:
    """From what the folder holds, whatever has become of the files that the run was given."""
    _carry_out(folder, config, _task(config, folder.leg(), kept_leader(folder, config)))


def keep_leader(folder: RunFolder, leader: Path | None) -> None:
    """Copy a trained leader into a follower's run, which then depends on no other."""
    for name in _OF_A_LEADER if leader else ():
        if (source := Path(str(leader), name)).exists():  # A generalist has no leg.
            with replacing(folder.path / LEADER / name) as file:
                file.write(source.read_bytes())


def kept_leader(folder: RunFolder, config: BehindLeaderConfig) -> Path | None:
    return folder.path / LEADER if config.run else None


def _task(config: FollowerTrainConfig, leg: Leg, leader: Path | None) -> FollowerTask:
    policy = load_policy(leader).on(leg, config.env.times, config.env.objective) if leader else None
    driver: Driver = cache(policy or optimal(leg, config.env.objective))
    task = config.task(leg, config.env.times or (policy.task.times if policy else ()), driver)
    # A set that cannot keep together on this line is refused before the training, not after it.
    replace(task, convoy=config.convoy(config.followers)).plan(min(task.times))
    return task


def _carry_out(folder: RunFolder, config: FollowerTrainConfig, task: FollowerTask) -> None:
    from ..agents.stable_baselines import StableBaselines
    from ..trainers.follower_validation import FollowerExaminer, follower_env

    prepare_torch()
    assisted, settings = config.env.assisted, config.agent_settings()
    assert isinstance(settings, Sb3PpoSettings)
    learner = StableBaselines(
        lambda: follower_env(task, assisted), settings, config.steps, config.seed, config.device
    )
    examiner = FollowerExaminer(task, config.convoy(min(config.followers, 2)), assisted)
    log = TensorBoardLog(folder.path / "tensorboard", flattened(plain(config)), _HEADLINE)
    train_to_the_end(folder.path, config, learner, examiner, log)
    _report(folder, config, task)


def _report(folder: RunFolder, config: FollowerTrainConfig, task: FollowerTask) -> None:
    follower, history = open_follower(folder, "best")
    controllers = {
        LEARNED: follower,
        "pso_mpc": "pso_mpc",
        "random": random_follower(task.settings, config.env.assisted),
    }
    leg, settings, departures = task.leg, config.convoy(config.followers), []
    marks = usual_marks(settings, drivable_trip=False)  # Safety alone: all three must keep it.
    planner = TripPlanner(leg, settings, (), config.env.objective)
    follow = planner.driven if config.run else planner.best
    assert task.leader is not None
    for time_s in task.times:
        trip = follow(task.leader(time_s).trajectory, time_s)
        departures += [
            Departure(name, trip, Convoy(leg, trip.plan, controller, settings), marks)
            for name, controller in controllers.items()
        ]
    results = run_sets(departures)
    write_convoy(folder.path, results)
    sections = [*convoy_sections(results), _training_section(history)]
    title = (
        f"{'A correction to PSO-MPC' if config.env.assisted else 'A follower'} on {leg.line.name}"
    )
    write_report(folder.path / "report.html", title, sections, folder.facts())
    terminal.print(*convoy_tables(results))
    terminal.print(f"Report: {folder.path / 'report.html'}", soft_wrap=True)


def _training_section(history: dict[str, list[float]]) -> Section:
    curves = {"mean spacing error": "mean_spacing_error_m", "stop error": "stop_error_m"}
    plot = Plot(
        "Errors during training",
        Axis("Experience", "decisions"),
        Axis("Error", "m", low=0, log_beyond=0.01),
        [Series(label, history["step"], history[key]) for label, key in curves.items()],
        "On a whole trip to a timetable that is neither trained nor reported.",
    )
    return Section("Training", [plot])
