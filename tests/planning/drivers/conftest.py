import numpy as np
import pytest

from vcts.physics import Gradient, Limit, Line, Stop, Train, forces
from vcts.physics.motion import acceleration, midway_speed, step_distance
from vcts.physics.track import mean_ground
from vcts.reports import figures


@pytest.fixture(scope="session")
def line():
    """Builds a line of one leg from (start, slope) and (start, m/s) pairs."""

    def build(length_m, gradients=((0.0, 0.0),), limits=((0.0, 40.0),)):
        return Line(
            "test",
            end_m=length_m,
            stops=(Stop(0.0, "A"), Stop(length_m, "B")),
            limits=tuple(Limit(*row) for row in limits),
            gradients=tuple(Gradient(*row) for row in gradients),
        )

    return build


@pytest.fixture(scope="session")
def frictionless():
    """100 t that accelerate at 0.5 m/s² and brake at 1 m/s²."""
    return Train("frictionless", 100e3, 0.0, 60.0, 0.0, 0.0, 0.0, traction_n=50e3, brake_n=100e3)


@pytest.fixture(scope="session")
def energy_kwh():
    def energy(leg, drive, objective="traction"):
        judged = figures(leg, drive.trajectory)
        return (
            judged.net_kwh
            if objective == "net" and leg.train.traction_efficiency
            else judged.energy_kwh
        )

    return energy


@pytest.fixture(scope="session")
def check_trip():
    """Asserts that a trip is lawful, and that its forces alone give its speeds and times."""

    def check(leg, drive, scheduled_s):
        run, model = drive.trajectory, leg.train.model
        x, v, lengths = run.position_m, run.speed_mps, np.diff(run.position_m)
        assert (x[0], v[0], run.time_s[0]) == (leg.start_m, 0, 0)
        assert x[-1] == pytest.approx(leg.end_m, abs=1e-3)
        assert v[-1] < 1e-3
        assert run.time_s[-1] == pytest.approx(scheduled_s, abs=0.011)
        assert lengths.max() <= 25
        assert (np.maximum(v[1:], v[:-1]) <= leg.limit(x[:-1] + lengths / 2) + 1e-6).all()
        assert np.diff(run.time_s) == pytest.approx(2 * lengths / (v[1:] + v[:-1]), rel=1e-4)
        for row, force in enumerate(run.force_n[:-1]):
            speed, ground = (
                midway_speed(*v[row : row + 2]),
                mean_ground(leg.track, *x[row : row + 2]),
            )
            # For a handle's level the stepper forecasts the midway speed.
            level = max(force, 0) / max(forces.available_traction(model, speed, ground), 1)
            steps = [
                step_distance(model, v[row], x, lengths[row], ground, np.inf) for x in (1.0, level)
            ]
            flat_out = steps[0]
            if any(abs(force - f) < 1e-3 and abs(v[row + 1] - u) < 1e-6 for u, f, _, _ in steps):
                continue
            rate = (v[row + 1] ** 2 - v[row] ** 2) / (2 * lengths[row])
            assert abs(rate - acceleration(model, speed, ground, force)) < 1e-6
            assert -1.001 * forces.max_brake(model, speed, ground) - 1 <= force
            assert (
                force <= max(flat_out[1], forces.available_traction(model, speed, ground)) * 1.001
            )

    return check
