"""Neutral sections, tunnels and the cap on acceleration, and the jerk that they might cause."""

import math
from dataclasses import replace

import numpy as np
import pytest

from vcts.controllers.tracking import CONTROLLERS
from vcts.convoy import (
    DISTURBANCES,
    Convoy,
    ConvoySettings,
    Emergency,
    Safety,
    Spacing,
    run_convoy,
    timed_plan,
    train_set,
)
from vcts.physics import CRH3C, CrossSection, Gradient, Leg, Limit, Line, NeutralSection, Stop
from vcts.planning.sets import SetPlanner

TRAIN = replace(CRH3C, brake_n=300e3, regenerative_n=236e3, tunnel_drag=((40.0, 60.0),))
HILL = Line(
    "hill", 3000.0, (Stop(0.0), Stop(3000.0)), (Limit(0.0, 30.0),),
    (Gradient(0.0, 0.015), Gradient(1500.0, -0.01)),
    neutral_sections=(NeutralSection(900.0, 1000.0),),
)  # fmt: skip
LEG = Leg(HILL, TRAIN)
HEEDLESS = timed_plan([0, 100], [20, 20], 700.0, 0.2)  # It asks for 0.16 m/s² of traction there.


def unpowered_n(run):
    trips = [each.trajectory for each in run.trains]
    return np.concatenate([t.force_n[(t.position_m >= 900) & (t.position_m < 1000)] for t in trips])


def jerk_mps3(run):
    """While a train moves. The holding brake of a parked one is felt by nobody."""
    trips = [each.trajectory for each in run.trains]
    changes = [np.abs(np.diff(t.force_n))[t.speed_mps[1:] > 0.05].max() for t in trips]
    return max(changes) / TRAIN.inertia_kg / run.settings.cycle_s


@pytest.mark.parametrize("name", ["mpc", "dmpc", "pid", "lqr", "smc", "adaptive_dmpc", "cacc"])
def test_a_set_eases_off_for_a_neutral_section_and_makes_up_for_it_after(name):
    settings = ConvoySettings(followers=1, cycle_s=0.2, disturbance=DISTURBANCES["heavy"])
    run = run_convoy(LEG, HEEDLESS, name, settings)
    assert len(unpowered_n(run)) > 40 and unpowered_n(run).max() <= 0
    assert jerk_mps3(run) <= 0.75
    lead_m = run.trains[0].trajectory.position_m - HEEDLESS.position_m
    assert np.ptp(lead_m) > 1 and lead_m[100:].max() < 0.5 and abs(lead_m[-1]) < 0.3


@pytest.mark.parametrize("name", ["mpc", "nmpc", "adaptive_dmpc"])
def test_a_forecast_knows_of_the_neutral_section_ahead(name):
    answers = []

    def recorded(task):
        controller = CONTROLLERS[name]()(task)
        return lambda seen: answers.append(controller(seen)) or answers[-1]

    settings = ConvoySettings(followers=0, cycle_s=0.2, duration_s=4.0)
    run = run_convoy(LEG, timed_plan([0, 9], [20, 20], 870.0, 0.2), recorded, settings)
    driven = run.trains[0].trajectory.speed_mps
    assert driven[20] < 19.8
    assert answers[0].forecast[1, 20] == pytest.approx(driven[20], abs=0.1)


@pytest.mark.parametrize("force_n", [1e9, -1e9])
def test_any_command_is_held_to_what_the_supply_gives_without_a_jolt(force_n):
    plan = timed_plan([0, 9], [28, 28], 820.0)
    run = run_convoy(LEG, plan, lambda _: lambda _: force_n, ConvoySettings(followers=0))
    assert np.abs(unpowered_n(run)).max() == (0 if force_n > 0 else 300e3)
    assert np.abs(run.trains[0].trajectory.force_n).max() == (300e3 if force_n > 0 else 536e3)
    assert jerk_mps3(run) <= 0.75 + 1e-9


@pytest.mark.parametrize("guarded", [True, False])
def test_a_train_too_slow_for_a_neutral_section_is_given_the_speed_for_it(guarded):
    """At 3 m/s, a train coasts 30 m up this hill. The section is 100 m long."""
    settings = ConvoySettings(
        followers=0, cycle_s=0.2, disturbance=DISTURBANCES["heavy"], safety=Safety(guarded)
    )
    run = run_convoy(LEG, timed_plan([0, 120], [3, 3], 750.0, 0.2), "mpc", settings)
    trip = run.trains[0].trajectory
    slowest_mps = trip.speed_mps[trip.position_m < 1000].min()
    assert (trip.position_m[-1] > 1000) == (slowest_mps > 1) == guarded
    assert unpowered_n(run).max() <= 0 and jerk_mps3(run) <= 0.75 + 1e-9


def test_a_train_still_stops_in_a_neutral_section_at_its_place_or_behind_another():
    plan = timed_plan([0, 9, 11, 39, 41], [15, 15, 14.5, 0.5, 0], 599.5, 0.2)
    run = run_convoy(LEG, plan, "mpc", ConvoySettings(followers=0, cycle_s=0.2))
    assert run.trains[0].trajectory.position_m[-1] == pytest.approx(974.5, abs=0.05)
    settings = ConvoySettings(followers=1, cycle_s=0.2, emergency=Emergency(0.0))
    run = run_convoy(LEG, timed_plan([0, 60], [15, 15], 1250.0, 0.2), "mpc", settings)
    trip = run.trains[1].trajectory
    assert 900 < trip.position_m[-1] < 1000 and trip.speed_mps[-1] == 0
    assert run.gap_m(1).min() >= 100


def test_the_filter_and_the_feed_forward_know_the_tunnel_and_the_cap():
    bore = (CrossSection(100.0, 900.0, 40.0),)
    line = Line("bore", 3000.0, HILL.stops, HILL.limits, cross_sections=bore)
    leg = Leg(line, replace(TRAIN, max_acceleration_mps2=0.3))
    convoy = Convoy(leg, timed_plan([0, 15], [25, 25]), "lqr", ConvoySettings(followers=0))
    before_n = convoy.force_n[0]
    while not convoy.done:
        convoy.step()
    seen = convoy.observations[0]
    assert convoy.force_n[0] - before_n == pytest.approx(60 * 25**2, rel=0.01)
    assert seen.max_force_n - seen.force_n == pytest.approx(0.3 * TRAIN.inertia_kg, rel=0.01)
    assert abs(seen.disturbance_n) < 10 and seen.position_m == pytest.approx(375, abs=0.01)


@pytest.fixture(scope="module", params=[None, (150, 400)], ids=["constant", "elastic"])
def planned(request):
    settings = ConvoySettings(
        followers=1,
        cycle_s=0.2,
        spacing=Spacing(window_m=request.param),
        disturbance=DISTURBANCES["light"],
    )
    return SetPlanner(train_set(LEG, settings)).optimum(200.0), settings


@pytest.mark.parametrize("name", ["dmpc", "lqr", "adaptive_dmpc", "cacc"])
def test_a_controllers_own_commands_keep_the_limit_on_jerk(planned, name):
    """The train's clamp is lifted, and only the controller is told of the limit."""
    plan, settings = planned

    def told(factory):
        return lambda task: factory(replace(task, max_jerk_mps3=0.75))

    factory, leader = told(CONTROLLERS[name]()), told(CONTROLLERS["mpc"]())
    run = run_convoy(LEG, plan, factory, replace(settings, max_jerk_mps3=math.inf), leader)
    assert 0.3 < jerk_mps3(run) <= 0.8
    assert unpowered_n(run).max() <= 0
    assert max(abs(t.trajectory.position_m[-1] - t.place_m) for t in run.trains) < 0.3
