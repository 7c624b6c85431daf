import numpy as np
import pytest

from vcts.controllers.tracking.smc import SmcSettings
from vcts.physics import CRH3C, InputError
from vcts.physics.motion import step_time


@pytest.fixture
def drive(make_task, cruising, leg):
    """The position errors and forces of 30 s, under a drag that the controller does not know."""

    def drive(settings, ahead_m=0.0, faster_mps=0.0, drag_mps2=0.0):
        controller, seen, rows = settings(make_task()), cruising(ahead_m, faster_mps), []
        for cycle in range(1, 301):
            force_n = controller(seen)
            rows.append((seen.position_m - 25 * seen.time_s, force_n))
            felt_n = force_n - drag_mps2 * CRH3C.inertia_kg
            x, v = step_time(CRH3C.model, leg.track, seen.position_m, seen.speed_mps, felt_n, 0.1)
            seen = seen._replace(time_s=cycle / 10, position_m=x, speed_mps=v)
        return np.array(rows).T

    return drive


def test_on_the_surface_the_error_decays_at_its_slope(drive):
    errors, _ = drive(SmcSettings(slope_per_s=0.25), ahead_m=0.4, faster_mps=-0.1)
    assert errors == pytest.approx(0.4 * np.exp(-0.25 * np.arange(300) / 10), abs=0.002)


def test_a_steady_drag_leaves_the_boundary_layers_offset(drive):
    errors, forces = drive(SmcSettings(0.4, 0.4, 0.1, 0.1), drag_mps2=0.05)
    assert errors[-1] == pytest.approx(-0.05 / (0.4 + 0.1 / 0.1) / 0.4, rel=0.01)
    assert np.ptp(forces[-50:]) < 10


def test_without_a_boundary_layer_it_rejects_the_drag_and_chatters(drive):
    errors, forces = drive(SmcSettings(0.4, 0.4, 0.1, 0.0), drag_mps2=0.05)
    assert np.abs(errors).max() < 0.02
    assert np.ptp(forces[-50:]) > 0.19 * CRH3C.inertia_kg


def test_a_negative_gain_is_refused():
    with pytest.raises(InputError, match="switching_mps2"):
        SmcSettings(switching_mps2=-1)
