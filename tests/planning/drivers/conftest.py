import numpy as np
import pytest

from vcts.physics import Gradient, Limit, Line, Stop, Train, forces
from vcts.physics.motion import acceleration, midway_speed, step_distance
from vcts.physics.track import mean_grade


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
        run = drive.trajectory
        per_metre = run.force_n[:-1].clip(min=0)
        if objective == "net":
            cells = zip(run.speed_mps, run.speed_mps[1:], run.force_n, strict=False)
            model = leg.train.model
            per_metre = [forces.electrical_force(model, midway_speed(a, b), f) for a, b, f in cells]
        return float(np.diff(run.position_m) @ per_metre) / 3.6e6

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
            speed, grade = midway_speed(*v[row : row + 2]), mean_grade(leg.track, *x[row : row + 2])
            flat_out = step_distance(model, v[row], 1.0, lengths[row], grade, np.inf)
            if abs(force - flat_out[1]) < 1e-3:  # The stepper forecasts the midway speed for this.
                assert abs(v[row + 1] - flat_out[0]) < 1e-6
                continue
            rate = (v[row + 1] ** 2 - v[row] ** 2) / (2 * lengths[row])
            assert abs(rate - acceleration(model, speed, grade, force)) < 1e-6
            assert -1.001 * forces.max_brake(model, speed, grade) - 1 <= force
            assert force <= max(flat_out[1], forces.max_traction(model, speed)) * 1.001

    return check
