from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from vcts.emu.couplers import CoupledMotion, Formation
from vcts.physics import CRH3C, JINAN, Gradient, Leg
from vcts.physics.forces import max_brake, max_traction
from vcts.physics.motion import step_time

FORMATION = Formation(CRH3C, (3, 2, 3), 2e7, 5e6)
LEVEL = Leg(JINAN, CRH3C).track


def drive(formation, forces, speed, cycles, cycle_s=0.1, track=LEVEL):
    motion = CoupledMotion(formation, track, cycle_s)
    state = 1000 - formation.offsets_m, np.full(3, float(speed))
    for _ in range(cycles):
        state = motion.step(*state, np.array(forces, dtype=float))
    return state


def test_the_units_add_up_to_the_train():
    units = FORMATION.units
    assert sum(unit.mass_kg for unit in units) == CRH3C.mass_kg
    assert sum(unit.length_m for unit in units) == CRH3C.length_m
    assert sum(max_traction(unit.model, 70.0) for unit in units) == pytest.approx(8800e3 / 70)
    assert sum(max_brake(unit.model, 70.0, 0.0) for unit in units) == pytest.approx(536e3)


@pytest.mark.parametrize("damping", [5e6, 1e5])
def test_a_step_matches_a_stiff_solver_on_the_papers_equation(damping):
    forces, masses = np.array([120e3, -40e3, 10e3]), 536e3 * np.array([3, 2, 3]) / 8

    def rates(_, state):
        shift, speed = state[:3], state[3:]
        pull = -2e7 * np.diff(shift) - damping * np.diff(speed)
        kmh = 3.6 * speed
        drag = (0.79 + 0.0064 * kmh + 0.000115 * kmh**2) * 9.81e-3 * masses
        return [*speed, *(forces - drag + np.append(0, pull) - np.append(pull, 0)) / masses]

    exact = solve_ivp(rates, (0, 0.5), [0, 0, 0, 50, 50, 50], "Radau", rtol=1e-10, atol=1e-10).y
    positions, speeds = drive(replace(FORMATION, damping_ns_per_m=damping), forces, 50, 5)
    assert positions + FORMATION.offsets_m - 1000 == pytest.approx(exact[:3, -1], abs=2e-6)
    assert speeds == pytest.approx(exact[3:, -1], abs=1e-5)


def test_a_coupler_carries_the_share_of_the_units_behind_it():
    state = drive(FORMATION, [80e3, 0, 0], 30, 100)
    assert FORMATION.coupler_forces_n(*state) == pytest.approx([50e3, 30e3], rel=1e-4)
    assert FORMATION.stretches_m(state[0]) == pytest.approx([50e3 / 2e7, 30e3 / 2e7], rel=1e-4)


def test_a_climbing_front_unit_is_pushed():
    line = replace(JINAN, gradients=(Gradient(925.0, 0.01),))
    state = drive(FORMATION, 50e3 * FORMATION.shares, 0.01, 20, track=Leg(line, CRH3C).track)
    weight = 536e3 * 3 / 8 * 9.81 * 0.01
    assert FORMATION.coupler_forces_n(*state) == pytest.approx(
        [-weight * 5 / 8, -weight * 3 / 8], rel=0.01
    )


@given(
    stiffness=st.floats(1e6, 1e10),
    damping=st.floats(0, 1e9),
    cycle_s=st.floats(0.01, 1.0),
    forces=st.lists(st.floats(-5e4, 1e5), min_size=3, max_size=3),
)
def test_any_coupler_is_stable_and_leaves_the_whole_train_a_point_mass(
    stiffness, damping, cycle_s, forces
):
    formation = Formation(CRH3C, (3, 2, 3), stiffness, damping)
    positions, speeds = drive(formation, forces, 50, 40, cycle_s)
    point = 1000.0, 50.0
    for _ in range(40):
        point = step_time(CRH3C.model, LEVEL, *point, sum(forces), cycle_s)
    assert formation.shares @ (positions + formation.offsets_m) == pytest.approx(point[0], abs=0.01)
    assert formation.shares @ speeds == pytest.approx(point[1], abs=1e-3)
    assert np.abs(formation.stretches_m(positions)).max() * stiffness < 3e5


def test_a_braked_train_stops_where_a_point_mass_does_and_stays():
    positions, speeds = drive(FORMATION, -400e3 * FORMATION.shares, 2, 60)
    point = 1000.0, 2.0
    for _ in range(60):
        point = step_time(CRH3C.model, LEVEL, *point, -400e3, 0.1)
    assert positions[0] == pytest.approx(point[0], abs=1e-6)
    assert not speeds.any()
