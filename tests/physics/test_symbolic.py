from dataclasses import replace

import casadi
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.physics import CRH3C, JINAN, Leg, forces, motion, symbolic

TABULATED = replace(
    CRH3C,
    traction_curve=((2.0, 320e3), (10.0, 250e3), (30.0, 240e3), (60.0, 90e3)),
    brake_curve=((0.0, 600e3), (50.0, 200e3)),
    regenerative_n=150e3,
    regenerative_power_w=3e6,
    max_deceleration_mps2=0.9,
    rotating_mass_factor=1.06,
)
trains = st.sampled_from([CRH3C, TABULATED, replace(CRH3C, traction_power_w=None)])


def evaluated(function, model, *values):
    symbols = [casadi.SX.sym("x") for _ in values]
    return float(casadi.Function("f", symbols, [function(model, *symbols)])(*values))


@given(trains, st.floats(0, 90), st.floats(-0.05, 0.12), st.floats(-1, 1))
def test_expressions_equal_the_kernels(train, speed, grade, rate):
    for expression, kernel, values in [
        (symbolic.resistance, forces.resistance, (speed, grade)),
        (symbolic.max_traction, forces.max_traction, (speed,)),
        (symbolic.available_traction, forces.available_traction, (speed, grade)),
        (symbolic.max_regenerative, forces.max_regenerative, (speed,)),
        (symbolic.max_brake, forces.max_brake, (speed, grade)),
        (symbolic.acceleration, motion.acceleration, (speed, grade, 3e5 * rate)),
        (symbolic.force_for, motion.force_for, (speed, grade, rate)),
    ]:
        expected = kernel(train.model, *values)
        assert evaluated(expression, train.model, *values) == pytest.approx(expected, abs=1e-6)


@given(st.floats(1, 90), st.floats(-5e5, 3e5))
def test_step_equals_the_kernel(speed, force):
    expected = motion.step_time(CRH3C.model, Leg(JINAN, CRH3C).track, 100.0, speed, force, 0.5)
    assert symbolic.step_time(CRH3C.model, 100.0, speed, 0.0, force, 0.5) == pytest.approx(expected)
