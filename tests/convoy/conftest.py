from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from vcts.physics import CRH3C, JINAN, Leg, Limit, Line, Stop
from vcts.planning.drivers import optimal


@pytest.fixture(scope="session")
def jinan():
    return Leg(JINAN, CRH3C)


@pytest.fixture(scope="session")
def short():
    """3 km that start away from zero, for tests that need a whole trip but not a long one."""
    stops = (Stop(1000.0), Stop(4000.0))
    return Leg(Line("short", 4000.0, stops, (Limit(1000.0, 30.0),)), CRH3C)


@pytest.fixture(scope="session")
def best_run():
    return cache(lambda leg, scheduled_s: optimal(leg)(scheduled_s).trajectory)


@pytest.fixture(scope="session")
def energy_kwh():
    return lambda run: run.force_n[:-1].clip(min=0) @ np.diff(run.position_m) / 3.6e6


@pytest.fixture(scope="session")
def figures(energy_kwh):
    """A run's figures, each as an array with one value for each train or follower."""

    def measure(run):
        trips, followers = [each.trajectory for each in run.trains], range(1, len(run.trains))
        errors = [np.abs(run.spacing_error_m(index)) for index in followers]
        jerks = [
            np.abs(np.diff(t.trajectory.force_n)).max() / t.train.inertia_kg for t in run.trains
        ]
        columns = {
            "stop_m": [abs(t.trajectory.position_m[-1] - t.place_m) for t in run.trains],
            "arrival_s": [t.time_s[t.speed_mps >= 0.01][-1] + run.settings.cycle_s for t in trips],
            "energy_kwh": [energy_kwh(trip) for trip in trips],
            "jerk_mps3": np.divide(jerks, run.settings.cycle_s),
            "overspeed_mps": [(t.speed_mps - run.leg.limit(t.position_m)).max() for t in trips],
            "interventions": [each.interventions for each in run.trains],
            "mean_error_m": [error.mean() for error in errors],
            "peak_error_m": [error.max() for error in errors],
            "margin_m": [run.safety_margin_m(index).min() for index in followers],
        }
        return SimpleNamespace(**{name: np.array(values) for name, values in columns.items()})

    return measure
