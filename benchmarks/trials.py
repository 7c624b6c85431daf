"""The timed trials of `make bench`. Each maker sets up, and returns a function that measures."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import gymnasium
import numpy as np

from vcts.conf.train_config import AGENTS, TrainConfig
from vcts.convoy import ConvoySettings, drivable_plan, run_convoy
from vcts.envs import LeaderTask
from vcts.formats import read_train
from vcts.formats.typed import plain
from vcts.physics import CRH3C, JINAN, Gradient, Leg, Limit, Line, Stop
from vcts.planning.drivers import optimal
from vcts.trainers.validation import LeaderValidator
from vcts.workflows.tasks.leader import make_learner

Trial = Callable[[int], float]
"""Takes the number of the repeat, which is also its seed."""

RACE_LIMIT_S = 60.0
_JINAN = Leg(JINAN, CRH3C)


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def single_steps(name: str) -> Trial:
    """Microseconds for each step of random actions, resets included."""
    env = gymnasium.make(name)

    def trial(seed: int) -> float:
        actions = np.random.default_rng(seed).integers(env.action_space.n, size=40_000).tolist()
        env.reset(seed=seed)

        def work() -> None:
            for action in actions:
                _, _, terminated, truncated, _ = env.step(action)
                if terminated or truncated:
                    env.reset()

        return 1e6 * seconds(work) / len(actions)

    return trial


def vector_steps(trains: int, name: str = "vcts/Leader-v0") -> Trial:
    """Microseconds for each train's step of random actions, resets and new legs included."""
    envs = gymnasium.make_vec(name, trains)

    def trial(seed: int) -> float:
        actions = np.random.default_rng(seed).integers(11, size=(1000, trains))

        def work() -> None:
            envs.reset(seed=seed)
            for each in actions:
                envs.step(each)

        return 1e6 * seconds(work) / actions.size

    return trial


def race(agent: str) -> Trial:
    """Seconds of default training to 3% of mean excess energy, with every arrival within 5 s.

    The clock stops during validation. An agent that has not got there by the limit scores infinity.
    """
    task = LeaderTask()
    validator = LeaderValidator(task)
    config = TrainConfig(agent={"name": agent, **plain(AGENTS[agent])})
    make_learner(config, task).advance(10_000)

    def trial(seed: int) -> float:
        learner, spent = make_learner(replace(config, seed=seed), task), 0.0
        while spent < RACE_LIMIT_S and learner.steps < config.steps:
            spent += seconds(lambda: learner.advance(learner.steps + 10_000))
            scores = validator.scores(learner.policy())
            if scores["gap_percent"] <= 3 and scores["arrival_error_s"] <= 5:
                return spent
        return math.inf

    return trial


def controller_step(name: str) -> Trial:
    """Microseconds for each call of a follower's controller, over the first 30 s of `jinan`."""
    settings = ConvoySettings(followers=1, duration_s=30.0)
    plan = drivable_plan(_JINAN, optimal(_JINAN)(900).trajectory, settings)
    return lambda _: 1e6 * run_convoy(_JINAN, plan, name, settings, "mpc").trains[1].solve_s.mean()


def set_trip(followers: int, leg: Leg = _JINAN, scheduled_s: float = 900.0) -> Trial:
    settings = ConvoySettings(followers=followers)
    plan = drivable_plan(leg, optimal(leg)(scheduled_s).trajectory, settings)
    return lambda _: seconds(lambda: run_convoy(leg, plan, "mpc", settings))


def rolling_leg(length_km: int) -> Leg:
    """Made up: a new gradient every kilometre and a new limit every four."""
    generator, end_m = np.random.default_rng(0), 1000.0 * length_km
    starts = np.arange(0.0, end_m, 1000.0).tolist()
    gradients = tuple(Gradient(start, generator.uniform(-0.008, 0.008)) for start in starts)
    limits = tuple(
        Limit(start, (140, 120, 140, 100)[at % 4] / 3.6) for at, start in enumerate(starts[::4])
    )
    line = Line("rolling", end_m, (Stop(0.0), Stop(end_m)), limits, gradients)
    return Leg(line, read_train("regional"))


def usual_s(leg: Leg) -> float:
    return LeaderTask(leg).times[0]


def optimum(length_km: int) -> Trial:
    """Seconds to build and solve the programme, and to drive its plan."""
    scheduled_s = usual_s(rolling_leg(length_km))
    return lambda _: seconds(lambda: optimal(rolling_leg(length_km))(scheduled_s))


def leader_trips(length_km: int) -> Trial:
    """Seconds to lay out the environment for a new leg and drive it 100 times."""

    def work(seed: int) -> None:
        leg = rolling_leg(length_km)
        task = LeaderTask(leg, [usual_s(leg) + seed])  # A new timetable, so that no cache serves.
        envs = gymnasium.make_vec("vcts/Leader-v0", 100, task=task)
        envs.reset(seed=seed)
        for actions in np.random.default_rng(seed).integers(11, size=(100, 100)):
            envs.step(actions)

    return lambda seed: seconds(lambda: work(seed))
