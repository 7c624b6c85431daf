"""What an hour of 80 units costs on the Y-shaped metro, and ten times as many."""

import tempfile
import time
import tracemalloc
from pathlib import Path

from vcts.envs import traffic
from vcts.formats import read_train
from vcts.formats.network import example_network
from vcts.physics.network import Service
from vcts.planning.service.timetable import RunningTimes, regular_trips
from vcts.simulation.service import ServiceSettings, run_service

from . import commands
from .trials import Trial

_PER_HOUR = 80


def simulation(hours: int, memory: bool = False) -> Trial:
    """Processor seconds for the trajectories under `coupled` and `rule`, or with `memory` MB."""
    network, train = example_network(), read_train("unit")
    trips = regular_trips(RunningTimes(network, train), _PER_HOUR, 60 * hours)

    def trial(seed: int) -> float:
        if memory:
            tracemalloc.start()
        began = time.process_time()
        run = run_service(Service(network, trips, train), ServiceSettings(), "rule", seed)
        spent_s, peak = time.process_time() - began, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        if run.failure:
            raise RuntimeError(f"The service failed: {run.failure}")
        return peak / 1e6 if memory else spent_s

    return trial


def batch(worlds: int = 64, steps: int = 1500) -> Trial:
    """The train-seconds that `service` simulates in a processor second, under random actions."""
    envs = traffic.batch_env("service", worlds)

    def trial(seed: int) -> float:
        _, info = envs.reset(seed=seed)
        envs.action_space.seed(seed)
        actions = [abs(envs.action_space.sample()) for _ in range(16)]
        began, decisions = time.process_time(), 0
        for step in range(steps):
            decisions += info["active"].sum()
            *_, info = envs.step(actions[step % len(actions)])
        return decisions * envs.decision_s / (time.process_time() - began)

    return trial


_FOLLOWERS = """
import time
from vcts.convoy import ConvoySettings
from vcts.envs import FollowersParallelEnv, FollowerTask

env = FollowersParallelEnv(FollowerTask(convoy=ConvoySettings(followers=8)))
for seed in (99, %d):
    env.reset(seed=seed)
    began = time.process_time()
    for step in range(200):
        env.step({agent: env.action_space(agent).sample() for agent in env.agents})
    print(200 * 9 * env.task.settings.decision_s / (time.process_time() - began))
"""


def followers(tree: Path) -> Trial:
    """As `batch`, for a leader and eight followers in a tree's own process, after a warm-up."""
    return lambda seed: float(commands.python(_FOLLOWERS % seed, tree=tree).split()[-1])


def command(hours: int, *words: str) -> commands.Cost:
    """All of `simulate.py scenario=service`, from its imports to its report."""
    with tempfile.TemporaryDirectory() as folder:
        given = f"service.minutes={60 * hours}", f"out={Path(folder, 'out')}"
        return commands.run("simulate", "scenario=service", *given, *words)
