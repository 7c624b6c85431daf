"""A follower: learn to follow, then drive a set beside PSO-MPC and random actions."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from ...agents.learner import Learner
from ...conf.follower_config import BehindLeaderConfig, FollowerTrainConfig
from ...conf.journey_config import JourneyConfig
from ...conf.leg_config import LegConfig, part
from ...conf.simulate_config import LEARNED, SimulateConfig
from ...convoy import Convoy
from ...envs import FollowerSettings, FollowerTask
from ...envs.follower.controllers import random_follower
from ...physics import Leg
from ...planning.drivers import Driver, optimal
from ...reports import Axis, Plot, Section, Series
from ...reports.convoy.marks import usual_marks
from ...reports.convoy.report import convoy_sections, convoy_tables
from ...reports.convoy.results import write_convoy
from ...store import StoredPolicy
from ...store.run_folder import RunFolder
from ...store.saved_follower import LEADER, as_follower
from ...store.saved_run import load_policy
from ...trainers.follower_validation import FollowerValidator, follower_env
from ..plans import TripPlanner
from ..scenario import leg_and_run
from ..sets import Departure, run_sets
from .recipe import Inputs, Recipe, Training, publish


def scenario_of(config: BehindLeaderConfig) -> SimulateConfig:
    """The line and the leader, as `simulate.py` would be told of them."""
    return SimulateConfig(env=JourneyConfig(**vars(part(LegConfig, config.env))), run=config.run)


def read_line_and_leader(scenario: SimulateConfig) -> Inputs:
    """The leg, and the trained leader if `run` names one."""
    leg, leader = leg_and_run(scenario)
    return Inputs(leg, {LEADER: leader} if leader else {})


def follower_task(
    config: FollowerTrainConfig, leg: Leg, times: Sequence[float], leader: Driver | None
) -> FollowerTask:
    """One follower behind `leader`, at these running times in s."""
    return FollowerTask(leg, times, leader, config.convoy(1), part(FollowerSettings, config.env))


def _task(config: FollowerTrainConfig, inputs: Inputs) -> FollowerTask:
    leg, leader = inputs.leg, inputs.run(LEADER) if config.run else None
    policy = load_policy(leader).on(leg, config.env.times, config.env.objective) if leader else None
    driver: Driver = cache(policy or optimal(leg, config.env.objective))
    task = follower_task(
        config, leg, config.env.times or (policy.task.times if policy else ()), driver
    )
    # A set that cannot keep together on this line is refused before the training, not after it.
    replace(task, convoy=config.convoy(config.followers)).plan(min(task.times))
    return task


def _learner(config: FollowerTrainConfig, task: FollowerTask) -> Learner:
    from ...agents.stable_baselines import StableBaselines

    env = partial(follower_env, task, config.env.assisted)
    return StableBaselines(env, config.agent_settings(), config.steps, config.seed, config.device)


def _validator(config: FollowerTrainConfig, task: FollowerTask) -> FollowerValidator:
    return FollowerValidator(task, config.convoy(min(config.followers, 2)), config.env.assisted)


def _comparison(
    config: FollowerTrainConfig,
    task: FollowerTask,
    stored: Sequence[StoredPolicy],
    folder: RunFolder,
) -> None:
    controllers = {
        LEARNED: as_follower(stored[0]),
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
    sections = [*convoy_sections(results), _training_section(stored[0].history)]
    learned = "A correction to PSO-MPC" if config.env.assisted else "A follower"
    publish(folder, f"{learned} on {leg.line.name}", sections, *convoy_tables(results))


def _training_section(history: dict[str, list[float]]) -> Section:
    curves = {"mean spacing error": "mean_spacing_error_m", "stop error": "stop_error_m"}
    plot = Plot(
        "Errors during training",
        Axis("Experience", "decisions"),
        Axis("Error", "m", low=0, log_beyond=0.01),
        [Series(label, history["step"], history[key]) for label, key in curves.items()],
        "On a whole trip in a running time that is neither trained nor reported.",
    )
    return Section("Training", [plot])


RECIPE = Recipe(
    Training(
        task=_task,
        learner=_learner,
        validator=_validator,
        comparison=_comparison,
        read=lambda config: read_line_and_leader(scenario_of(config)),
        headline=("mean_spacing_error_m", "stop_error_m", "return"),
    )
)
