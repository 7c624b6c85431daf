from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.convoy import ConvoySettings, Plan, drivable_plan, timed_plan
from vcts.physics import CRH3C, Gradient, InputError, Leg, Limit, Line, Stop
from vcts.physics.forces import clip_force
from vcts.physics.track import grade_at

TRAINS = (
    CRH3C,
    replace(CRH3C, length_m=0.0, rotating_mass_factor=1.1, max_deceleration_mps2=0.5),
    replace(CRH3C, traction_curve=((0.0, 300e3), (10.0, 280e3), (40.0, 120e3))),
)


@given(
    train=st.sampled_from(TRAINS),
    length_m=st.floats(300, 6000),
    limits=st.lists(st.floats(8, 45), min_size=1, max_size=4),
    slopes=st.lists(st.floats(-0.02, 0.02), min_size=1, max_size=4),
    followers=st.integers(0, 4),
    slack=st.floats(1, 2),
)
def test_every_train_can_drive_the_plan(train, length_m, limits, slopes, followers, slack):
    def spread(kind, values):
        return tuple(kind(500 + length_m * i / len(values), x) for i, x in enumerate(values))

    stops = (Stop(500.0), Stop(500 + length_m))
    line = Line("drawn", 500 + length_m, stops, spread(Limit, limits), spread(Gradient, slopes))
    leg, settings = Leg(line, train), ConvoySettings(followers=followers)
    soonest_s = drivable_plan(leg, leg.fastest, settings).duration_s
    plan = drivable_plan(leg, leg.fastest, settings, arrival_s=slack * leg.fastest_s)

    assert soonest_s > leg.fastest_s
    assert plan.duration_s == pytest.approx(max(slack * leg.fastest_s, soonest_s), abs=1.0)
    assert plan.position_m[[0, -1]] == pytest.approx([leg.start_m, leg.end_m], abs=1e-6)
    assert plan.speed_mps[0] == plan.speed_mps[-1] == 0
    assert np.abs(np.diff(plan.speed_mps, 2)).max() / 0.1**2 <= 0.75
    for index in range(followers + 1):
        behind = Plan(0.1, plan.position_m - index * (200 + train.length_m), plan.speed_mps)
        trip = behind.trajectory(leg)
        assert (trip.speed_mps <= leg.limit(trip.position_m)).all()
        for x, v, force in zip(
            trip.position_m[::7], trip.speed_mps[::7], trip.force_n[::7], strict=True
        ):
            assert clip_force(train.model, v, grade_at(leg.track, x), force) == pytest.approx(
                force, rel=0.01
            )


def test_a_plan_costs_little_more_than_the_optimum(jinan, best_run, energy_kwh):
    best = best_run(jinan, 900)
    plan = drivable_plan(jinan, best)
    assert plan.duration_s == pytest.approx(900, abs=0.1)
    assert 1 < energy_kwh(plan.trajectory(jinan)) / energy_kwh(best) < 1.01


def test_a_climb_that_only_momentum_passes_is_planned_for_the_leader(short):
    hump = (Gradient(1000.0, 0.0), Gradient(2200.0, 0.08), Gradient(2700.0, 0.0))
    leg = replace(short, line=replace(short.line, gradients=hump))
    with pytest.warns(UserWarning, match="no reserve"):
        plan = drivable_plan(leg, leg.fastest, ConvoySettings(followers=4))
    assert plan.position_m[-1] == pytest.approx(leg.end_m)


def test_a_run_from_another_line_is_refused(jinan, short):
    with pytest.raises(InputError, match=r"1000 to 4000 m.*'jinan'"):
        drivable_plan(jinan, short.fastest)


def test_a_timed_profile_keeps_its_corners():
    plan = timed_plan([0, 10, 30], [0, 6, 6], start_m=50)
    assert plan.speed_mps[[50, 100, 101]] == pytest.approx([3, 6, 6])
    assert plan.position_m[-1] == pytest.approx(50 + 30 + 120)


@pytest.mark.parametrize(
    ("times", "speeds"),
    [([0], [1]), ([0, 1], [1]), ([1, 2], [0, 0]), ([0, 0], [0, 0]), ([0, 1], [0, -1])],
)
def test_a_bad_profile_is_refused(times, speeds):
    with pytest.raises(InputError, match="profile"):
        timed_plan(times, speeds)
