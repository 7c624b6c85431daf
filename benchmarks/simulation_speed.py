"""How many trains the compiled step advances, under protection and automatic train operation."""

import time

import numpy as np

from vcts.formats import read_line, read_train
from vcts.physics import Leg
from vcts.physics.jit import kernel
from vcts.simulation import CONDITIONS
from vcts.simulation.ato import BRAKE_SHARE, operate
from vcts.simulation.settings import SimulationSettings
from vcts.simulation.simulator import Simulator
from vcts.simulation.step import Worlds, step

from .trials import Trial

WORLDS, TRAINS = 64, 9


def train_steps(conditions: str) -> Trial:
    """Processor microseconds for a train's step, in sets that drive `hilly` flat out."""
    leg = Leg(read_line("hilly"), read_train("regional"))
    settings = SimulationSettings(conditions=CONDITIONS[conditions])
    simulator, cycles = Simulator([leg], settings, WORLDS, TRAINS), int(2 * leg.fastest_s)
    behind_m = (leg.train.length_m + 200) * np.arange(TRAINS)

    def trial(seed: int) -> float:
        for world in range(WORLDS):
            places = leg.start_m - behind_m, np.zeros(TRAINS)
            simulator.start_set(world, WORLDS * seed + world, [0] * TRAINS, *places)
        simulator.cabs["stop"] = leg.end_m - behind_m
        began = time.process_time()
        _drive(simulator.state, cycles)
        return 1e6 * (time.process_time() - began) / (WORLDS * TRAINS * cycles)

    return trial


@kernel
def _drive(worlds: Worlds, cycles: int) -> None:
    for _ in range(cycles):
        for world in range(WORLDS):
            for train in range(TRAINS):
                asked = operate(worlds.cabs, world, train, 1.0, BRAKE_SHARE)
                worlds.cabs.trains[world, train].asked = asked
            step(worlds, None, world)
