"""What an hour of 80 units costs on the Y-shaped metro, and ten times as many."""

import tempfile
import time
import tracemalloc
from pathlib import Path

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


def command(hours: int, *words: str) -> commands.Cost:
    """All of `simulate.py scenario=service`, from its imports to its report."""
    with tempfile.TemporaryDirectory() as folder:
        given = f"service.minutes={60 * hours}", f"out={Path(folder, 'out')}"
        return commands.run("simulate", "scenario=service", *given, *words)
