import numpy as np
import pytest

from vcts.physics.jit import kernel
from vcts.simulation.ato import BRAKE_SHARE, operate
from vcts.simulation.step import step


@pytest.fixture(scope="session")
def drive():
    """Steps a simulator, and returns the true [cycle, world, train] records."""

    def run(simulator, cycles, ask):
        rows = []
        for cycle in range(cycles):
            simulator.cabs["asked"] = ask(cycle)
            simulator.step()
            rows.append(simulator.truth.copy())
        return np.array(rows)

    return run
