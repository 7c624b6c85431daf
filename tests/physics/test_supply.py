"""Neutral sections, tunnels by cross section and the cap on acceleration, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.physics import (
    CRH3C,
    CrossSection,
    Gradient,
    InputError,
    Leg,
    Limit,
    Line,
    NeutralSection,
    Stop,
    Tunnel,
    symbolic,
)
from vcts.physics.forces import Ground, available_traction, max_brake, resistance
from vcts.physics.track import ground_at, mean_ground
from vcts.reports import figures

SMOOTH = replace(
    CRH3C, davis_a_n=0.0, davis_b_ns_per_m=0.0, davis_c_ns2_per_m2=0.0, traction_power_w=None
)
ELECTRIC = replace(
    SMOOTH, regenerative_n=200e3, traction_efficiency=0.9, regenerative_efficiency=0.8
)


def line(**tables):
    return Line("test", 10_000, (Stop(0), Stop(10_000)), (Limit(0, 50),), **tables)


def test_a_train_coasts_through_a_neutral_section():
    rate = 300e3 / 536e3
    entry = math.sqrt(2 * rate * 500)
    leg = Leg(line(neutral_sections=(NeutralSection(500, 1203),)), SMOOTH)
    lost_s = 703 / entry - 703 / 50
    assert leg.fastest_s == pytest.approx(Leg(line(), SMOOTH).fastest_s + lost_s, abs=0.01)


def test_a_neutral_section_takes_the_regenerative_brake_and_its_energy():
    dead = Leg(line(neutral_sections=(NeutralSection(8000, 10_000),)), ELECTRIC)
    live = Leg(line(), ELECTRIC)
    assert dead.fastest_s - live.fastest_s == pytest.approx(25 * (1 - 536 / 736), abs=0.01)
    kinetic_kwh = 536e3 * 50**2 / 2 / 3.6e6
    assert figures(dead, dead.fastest).net_kwh == pytest.approx(kinetic_kwh / 0.9, rel=1e-6)
    regained = 0.8 * 200 / 736  # And a little more in the cell that brakes only in part.
    assert figures(live, live.fastest).net_kwh == pytest.approx(
        kinetic_kwh * (1 / 0.9 - regained), rel=4e-3
    )


@pytest.mark.parametrize(("start_m", "place"), [(0, "at 0 m"), (100, "at 38")])
def test_a_stall_without_power_is_refused_with_its_place(start_m, place):
    dead = line(neutral_sections=(NeutralSection(start_m, 900),), gradients=(Gradient(100, 0.02),))
    with pytest.raises(InputError, match=f"{place}.* neutral section from {start_m} to 900 m"):
        Leg(dead, SMOOTH).fastest  # noqa: B018


@given(st.floats(0, 9000), st.floats(0.01, 900))
def test_a_stretch_has_power_only_if_all_of_it_has(start, length):
    sections = (NeutralSection(2000, 2003), NeutralSection(5000, 6000), NeutralSection(5500, 6100))
    track = Leg(line(neutral_sections=sections), CRH3C).track
    overlap = max(min(start + length, end) - max(start, begin) for begin, end in sections)
    if abs(overlap) > 1e-3:
        assert mean_ground(track, start, start + length).powered == (overlap < 0)


def test_a_cross_section_replaces_the_length_rule_for_a_train_that_knows_its_drag():
    bored = line(tunnels=(Tunnel(1000, 3000),), cross_sections=(CrossSection(1000, 3000, 45),))
    train = replace(SMOOTH, tunnel_drag=((40.0, 10.0), (60.0, 6.0)))
    track = Leg(bored, train).track
    assert resistance(train.model, 30.0, ground_at(track, 2000.0)) == pytest.approx(9 * 30**2)
    assert mean_ground(track, 900.0, 1100.0).drag == pytest.approx(4.5)
    assert ground_at(Leg(bored, SMOOTH).track, 2000.0) == pytest.approx((0.00026, 0, True))


@pytest.mark.parametrize("slope", [0.0, 0.01, -0.01])
def test_the_cap_holds_the_acceleration_whatever_the_gradient(slope):
    leg = Leg(line(gradients=(Gradient(0, slope),)), replace(SMOOTH, max_acceleration_mps2=0.3))
    reached = np.interp(1000, leg.fastest.position_m, leg.fastest.speed_mps**2)
    assert reached == pytest.approx(2 * 0.3 * 1000)


def test_the_reverse_direction_mirrors_sections_and_tunnels():
    there = line(neutral_sections=(NeutralSection(1, 3),), cross_sections=(CrossSection(5, 9, 40),))
    assert there.reversed().neutral_sections == ((9997, 9999),)
    assert there.reversed().cross_sections == ((9991, 9995, 40),)


@given(st.floats(0, 90), st.floats(-0.04, 0.04), st.floats(0, 20), st.booleans())
def test_the_symbolic_forces_are_the_kernels(speed, grade, drag, powered):
    model = replace(ELECTRIC, max_acceleration_mps2=0.5, max_deceleration_mps2=1.1).model
    ground = Ground(grade, drag, powered)
    for kernel in (resistance, available_traction, max_brake):
        twin = getattr(symbolic, kernel.__name__)
        assert float(twin(model, speed, ground)) == pytest.approx(kernel(model, speed, ground))
