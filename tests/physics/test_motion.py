import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from vcts.physics import CRH3C, JINAN, JINAN_TSR, Gradient, InputError, Leg, Limit, Line, Stop
from vcts.physics.forces import max_brake, max_traction, resistance
from vcts.physics.motion import step_distance, step_time

G = 9.81
FRICTIONLESS = replace(
    CRH3C, davis_a_n=0.0, davis_b_ns_per_m=0.0, davis_c_ns2_per_m2=0.0, traction_power_w=None
)


def line(length, limits=((0, 50),), gradients=()):
    stops = (Stop(0), Stop(length))
    return Line(
        "test",
        length,
        stops,
        tuple(Limit(*each) for each in limits),
        tuple(Gradient(*each) for each in gradients),
    )


def work(trip):
    return trip.force_n[:-1] @ np.diff(trip.position_m)


def test_crh3c_resists_as_published_in_newtons_per_kilonewton_and_kmh():
    expected = (0.79 + 0.0064 * 200 + 0.000115 * 200**2) * 536 * G
    assert resistance(CRH3C.model, 200 / 3.6, 0.0) == pytest.approx(expected)
    assert max_traction(CRH3C.model, 10.0) == 300e3
    assert max_traction(CRH3C.model, 50.0) == pytest.approx(8800e3 / 50)


def test_force_curves_interpolate_and_hold_their_ends():
    traction, brake = ((1, 200e3), (10, 150e3), (20, 50e3), (30, 40e3)), ((0, 400e3), (40, 200e3))
    model = replace(CRH3C, traction_curve=traction, brake_curve=brake).model
    for speed in np.linspace(0, 50, 23):
        assert max_traction(model, speed) == pytest.approx(np.interp(speed, *np.array(traction).T))
        assert max_brake(model, speed, 0.0) == pytest.approx(np.interp(speed, *np.array(brake).T))


@pytest.mark.parametrize("slope", [0.0, 0.01, -0.02])
def test_fastest_run_is_the_trapezium_of_constant_forces(slope):
    train = replace(FRICTIONLESS, rotating_mass_factor=1.08)
    up = (300e3 - 536e3 * G * slope) / (1.08 * 536e3)
    down = (536e3 + 536e3 * G * slope) / (1.08 * 536e3)
    leg = Leg(line(10_000, gradients=[(0, slope)]), train)
    assert leg.fastest_s == pytest.approx(10_000 / 50 + 25 / up + 25 / down, abs=0.01)


def test_constant_power_follows_its_closed_form():
    model = replace(FRICTIONLESS, traction_power_w=4e6).model
    speed, time = 20.0, 0.0
    for _ in range(100):
        speed, _, _, duration = step_distance(model, speed, 1.0, 20.0, 0.0, math.inf)
        time += duration
    assert speed == pytest.approx((20**3 + 3 * 4e6 / 536e3 * 2000) ** (1 / 3), rel=1e-5)
    assert time == pytest.approx(536e3 * (speed**2 - 400) / (2 * 4e6), rel=1e-4)


def test_coasting_against_air_decays_exponentially_in_distance():
    train = replace(FRICTIONLESS, davis_c_ns2_per_m2=8.0)
    track, position, speed = Leg(JINAN, train).track, 0.0, 50.0
    for _ in range(2000):
        position, speed = step_time(train.model, track, position, speed, 0.0, 0.1)
    assert speed == pytest.approx(50 * math.exp(-8 * position / 536e3), rel=1e-7)


def test_time_stepper_matches_an_adaptive_solver():
    def derivative(_, state):
        kmh = state[1] * 3.6
        drag = (0.79 + 0.0064 * kmh + 0.000115 * kmh**2 + 5) * 536 * G
        return [state[1], (150e3 - drag) / 536e3]

    expected = solve_ivp(derivative, (0, 120), [0, 0], rtol=1e-10, atol=1e-10).y[:, -1]
    track, state = Leg(line(9000, gradients=[(0, 0.005)]), CRH3C).track, (0.0, 0.0)
    for _ in range(1200):
        state = step_time(CRH3C.model, track, *state, 150e3, 0.1)
    assert state == pytest.approx(expected, rel=1e-6)


def test_a_braked_train_stops_where_the_forces_say_and_stays():
    track = Leg(line(1000, gradients=[(0, 0.02)]), FRICTIONLESS).track
    position, speed = step_time(FRICTIONLESS.model, track, 0.0, 1.0, -536e3, 5.0)
    assert (position, speed) == (pytest.approx(0.5 / (1 + 0.02 * G)), 0.0)
    assert step_time(FRICTIONLESS.model, track, position, 0.0, 0.0, 5.0) == (position, 0.0)


@st.composite
def lines(draw):
    def sections(values):
        starts = draw(st.sets(st.integers(1, 5999), max_size=6))
        return [(float(start), draw(values)) for start in [0, *sorted(starts)]]

    return line(6000, sections(st.floats(8, 55)), sections(st.floats(-0.03, 0.03)))


@given(lines(), st.booleans())
def test_fastest_run_keeps_every_limit_and_stops_on_the_mark(track, averaged):
    leg = Leg(track, CRH3C, average_grade=averaged)
    trip = leg.fastest
    assert (trip.speed_mps[-1], trip.position_m[-1]) == (0, pytest.approx(6000, abs=1e-6))
    ends = [*(limit.start_m for limit in track.limits[1:]), math.inf]
    for (start, allowed), end in zip(track.limits, ends, strict=True):
        under_train = (trip.position_m >= start) & (trip.position_m <= end + 200)
        assert trip.speed_mps[under_train].max() <= allowed + 1e-9
    assert -536e3 <= trip.force_n.min() <= trip.force_n.max() <= 300e3


@given(lines())
def test_wheel_work_is_resistance_plus_height(track):
    trip = Leg(track, CRH3C).fastest
    kmh = 3.6 * trip.speed_mps
    drag = np.trapezoid((0.79 + 0.0064 * kmh + 0.000115 * kmh**2) * 536 * G, trip.position_m)
    assert work(trip) - 536e3 * G * track.altitude(6000) == pytest.approx(drag, rel=1e-3)


@given(lines())
def test_distance_and_time_steppers_agree(track):
    leg = Leg(track, CRH3C)
    cells = leg.cells(0.5, breaks=[each.start_m for each in track.gradients])
    trip, position, speed = leg.drive(cells), 0.0, 0.0
    for force, duration in zip(trip.force_n, np.diff(trip.time_s), strict=False):
        position, speed = step_time(CRH3C.model, leg.track, position, speed, force, duration)
    assert position == pytest.approx(6000, abs=0.5)
    assert speed == pytest.approx(0, abs=0.02)


def test_results_do_not_drift_with_the_step():
    leg = Leg(JINAN_TSR, CRH3C)
    coarse, fine = leg.drive(leg.cells(25.0)), leg.drive(leg.cells(0.5))
    assert coarse.time_s[-1] == pytest.approx(fine.time_s[-1], abs=0.02)
    assert work(coarse) == pytest.approx(work(fine), rel=1e-4)


def test_sections_shorter_than_a_step_still_count():
    bump = line(8000, [(0, 50), (4003, 10), (4004, 50)], [(2003, 0.03), (2005, 0.0)])
    trip = Leg(bump, replace(FRICTIONLESS, length_m=0.0)).fastest
    assert np.interp(4003.5, trip.position_m, trip.speed_mps) == pytest.approx(10)
    assert work(trip) == pytest.approx(536e3 * G * 0.06)


def test_braking_begins_however_far_ahead_it_must():
    weak = replace(FRICTIONLESS, brake_n=53.6e3)
    cells = Leg(line(30_000), weak).cells()
    assert cells.ceiling == pytest.approx(np.sqrt(0.2 * (30_000 - cells.edges)).clip(max=50))


def test_deceleration_cap_counts_resistance_and_gradient():
    train = replace(CRH3C, max_deceleration_mps2=0.5)
    trip = Leg(line(9000, gradients=[(0, 0.01)]), train).fastest
    assert (np.diff(trip.speed_mps) / np.diff(trip.time_s)).min() == pytest.approx(-0.5)


def test_a_train_that_cannot_start_is_refused():
    with pytest.raises(InputError, match=r"stalls .* at 0 m, on a grade of 70\.0 per mille"):
        Leg(line(5000, gradients=[(0, 0.07)]), CRH3C).require_feasible(900)


def test_momentum_carries_a_train_over_a_short_steep_grade_but_not_a_long_one():
    trip = Leg(line(20_000, gradients=[(6000, 0.07), (7000, 0.0)]), CRH3C).fastest
    before, after = np.interp([6000, 7000], trip.position_m, trip.speed_mps)
    assert 0 < after < before - 5
    with pytest.raises(InputError, match="stalls"):
        Leg(line(20_000, gradients=[(6000, 0.07)]), CRH3C).require_feasible(900)


def test_a_descent_that_beats_the_brakes_is_entered_slowly_or_refused():
    weak = replace(FRICTIONLESS, brake_n=536e3 * G * 0.02)
    trip = Leg(line(12_000, [(0, 30)], [(4000, -0.03), (6000, 0.0)]), weak).fastest
    entry = np.interp(4000, trip.position_m, trip.speed_mps)
    assert entry == pytest.approx(math.sqrt(900 - 2 * 0.01 * G * 2000), rel=1e-3)
    with pytest.raises(InputError, match=r"cannot hold it on the descent of 30\.0 per mille"):
        Leg(line(12_000, [(0, 30)], [(1000, -0.03), (9000, 0.0)]), weak).cells()
