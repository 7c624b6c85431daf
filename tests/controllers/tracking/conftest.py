import numpy as np
import pytest

from vcts.controllers.tracking import Observation, Spacing, Task
from vcts.convoy import timed_plan
from vcts.physics import CRH3C, JINAN, Leg
from vcts.physics.forces import resistance


@pytest.fixture(scope="session")
def leg():
    return Leg(JINAN, CRH3C)


@pytest.fixture(scope="session")
def make_task(leg):
    """A leader's task, by default to cruise at 25 m/s from the origin."""

    def make(plan=None, lag_s=0.0, ceiling_mps=50.0):
        ceiling = np.array([[0.0, 1.0], [ceiling_mps, ceiling_mps]])
        plan = plan or timed_plan([0, 60], [25, 25])
        return Task(leg, plan, 0, 1, Spacing(), 100.0, 0.75, lag_s, ceiling, 0)

    return make


@pytest.fixture(scope="session")
def cruising():
    """What that leader observes at the start, with errors in position and speed."""

    def observe(ahead_m=0.0, faster_mps=0.0):
        force_n = resistance(CRH3C.model, 25.0, 0.0)
        return Observation(0.0, ahead_m, 25 + faster_mps, force_n, force_n, -536e3, 300e3)

    return observe
