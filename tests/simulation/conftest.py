import numpy as np
import pytest

from vcts.formats import read_train
from vcts.physics import Gradient, Leg, Limit, Line, NeutralSection, Stop
from vcts.simulation import CONDITIONS, Truth
from vcts.simulation.settings import Safety, SimulationSettings
from vcts.simulation.simulator import Simulator


@pytest.fixture(scope="session")
def ridge():
    limits = (Limit(0, 22), Limit(700, 9), Limit(760, 22), Limit(1500, 14))
    slopes = (Gradient(0, 0.01), Gradient(400, -0.025), Gradient(1100, 0.02), Gradient(1700, -0.02))
    dead = (NeutralSection(560, 620),)
    line = Line("ridge", 2200, (Stop(0), Stop(2000)), limits, slopes, neutral_sections=dead)
    return Leg(line, read_train("unit"))


@pytest.fixture(scope="session")
def standing():
    """A simulator whose trains stand 5 m apart at the start of a leg, with a margin of 3 m."""

    def make(leg, conditions="exact", worlds=1, trains=1, protected=True, link=None, **truth):
        given = {"link": link} if link else {}
        settings = SimulationSettings(
            0.5, CONDITIONS[conditions], Truth(**truth), safety=Safety(protected, 3.0), **given
        )
        simulator = Simulator([leg], settings, worlds, trains)
        behind_m = (leg.train.length_m + 5) * np.arange(trains)
        for world in range(worlds):
            simulator.start_set(world, world, [0] * trains, leg.start_m - behind_m, [0] * trains)
        simulator.cabs["stop"] = leg.end_m - behind_m
        simulator.cabs["authority"] = leg.end_m + 5
        return simulator

    return make


@pytest.fixture(scope="session")
def drive():
    """Steps a simulator, and returns the true records as [cycle, world, train]."""

    def run(simulator, cycles, ask):
        rows = []
        for cycle in range(cycles):
            simulator.cabs["asked"] = ask(cycle)
            simulator.step()
            rows.append(simulator.truth.copy())
        return np.array(rows)

    return run
