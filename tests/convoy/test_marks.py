"""Whole trips, against the marks that the set is built to."""

from dataclasses import replace

import numpy as np
import pytest

from vcts.convoy import (
    DISTURBANCES,
    ConvoySettings,
    Disturbance,
    Emergency,
    Link,
    Start,
    drivable_plan,
    run_convoy,
)
from vcts.physics import CRH3C, JINAN_TSR, Gradient, Leg

POOR_RADIO = ConvoySettings(link=Link(delay=0.5, loss=0.1))


def test_the_set_follows_a_run_that_dithers_between_notches(jinan, figures, energy_kwh):
    cells = jinan.cells(breaks=np.arange(0, 20_000, 200))
    notches = np.random.default_rng(0).choice([-0.2, 0, 0.2], 100, p=[0.03, 0.85, 0.12])
    notches[:4] = 1
    learned = jinan.drive(cells, notches[(cells.edges[:-1] // 200).astype(int)])
    seen = figures(run_convoy(jinan, drivable_plan(jinan, learned), "pso_mpc"))
    assert seen.stop_m.max() <= 0.05
    assert np.abs(seen.arrival_s - learned.time_s[-1]).max() <= 0.5
    assert seen.energy_kwh.max() <= 1.03 * energy_kwh(learned)
    assert seen.jerk_mps3.max() < 0.8
    assert seen.mean_error_m.max() <= 0.05
    assert seen.margin_m.min() > 0
    assert not seen.interventions.any()


def keeps_the_marks(seen, scheduled_s):
    assert max(seen.mean_error_m.max(), seen.stop_m.max()) <= 0.1
    assert np.abs(seen.arrival_s - scheduled_s).max() <= 5
    assert seen.overspeed_mps.max() <= 0


def test_a_poor_radio_under_temporary_limits(best_run, figures, energy_kwh):
    leg = Leg(JINAN_TSR, CRH3C)
    seen = figures(run_convoy(leg, drivable_plan(leg, best_run(leg, 600)), "pso_mpc", POOR_RADIO))
    keeps_the_marks(seen, 600)
    assert seen.energy_kwh.max() <= 1.03 * energy_kwh(best_run(leg, 600))


def test_a_poor_radio_on_gradients(short, best_run, figures):
    hills = (Gradient(1000.0, 0.0), Gradient(1800.0, -0.006), Gradient(2600.0, 0.006))
    leg = Leg(replace(short.line, gradients=hills), CRH3C)
    run = run_convoy(leg, drivable_plan(leg, best_run(leg, 220)), "dmpc", POOR_RADIO)
    keeps_the_marks(figures(run), 220)


@pytest.mark.parametrize("controller", ["mpc", "dmpc"])
def test_ten_followers_are_no_worse_than_one(controller, short, best_run, figures):
    settings = replace(POOR_RADIO, followers=10, cycle_s=0.2)
    plan = drivable_plan(short, best_run(short, 220), settings)
    seen = figures(run_convoy(short, plan, controller, settings))
    keeps_the_marks(seen, 220)
    assert (seen.peak_error_m <= np.minimum.accumulate(seen.peak_error_m) + 0.02).all()
    assert seen.energy_kwh[-1] <= 1.03 * seen.energy_kwh[0]


def test_noise_does_not_grow_along_a_long_set(short, best_run, figures):
    noisy = Disturbance(lag_s=0.4, position_noise_m=0.05, speed_noise_mps=0.02)
    settings = replace(POOR_RADIO, followers=10, disturbance=noisy)
    plan = drivable_plan(short, best_run(short, 220), settings)
    errors = figures(run_convoy(short, plan, "mpc", settings)).mean_error_m
    assert errors[-3:].mean() < 1.5 * errors[:3].mean()


def test_heavy_disturbance(jinan, best_run, figures, energy_kwh):
    settings = ConvoySettings(cycle_s=0.2, disturbance=DISTURBANCES["heavy"])
    plan = drivable_plan(jinan, best_run(jinan, 900), settings)
    for seed in (0, 4):
        run = run_convoy(jinan, plan, "pso_mpc", replace(settings, seed=seed))
        seen = figures(run)
        least = [energy_kwh(best_run(replace(jinan, train=each.train), 900)) for each in run.trains]
        assert seen.stop_m.max() <= 0.3
        assert (seen.energy_kwh <= 1.15 * np.array(least)).all()


def test_a_weak_train_holds_the_leader_back_only_if_it_can_tell_it(short, best_run, figures):
    weak = ConvoySettings(disturbance=Disturbance(traction_shares=(1, 1, 0.7)))
    plan = drivable_plan(short, best_run(short, 220))
    told = figures(run_convoy(short, plan, "mpc", weak))
    assert told.peak_error_m.max() < 0.5
    assert told.stop_m.max() < 0.05
    deaf = replace(weak, link=Link(loss=1.0), duration_s=15.0)
    assert figures(run_convoy(short, plan, "mpc", deaf)).peak_error_m.max() > 10


def test_an_emergency_stop_at_top_speed(jinan, figures):
    settings = replace(POOR_RADIO, emergency=Emergency(leg_share=0.5))
    run = run_convoy(jinan, drivable_plan(jinan, jinan.fastest), "pso_mpc", settings)
    leader = run.trains[0].trajectory
    braking = leader.time_s >= run.emergency_s - 1e-9
    assert leader.position_m[braking][0] == pytest.approx(10_000, abs=6)
    assert (leader.force_n[braking] == -CRH3C.brake_n).all()
    assert all(each.trajectory.speed_mps[-1] == 0 for each in run.trains)
    assert figures(run).margin_m.min() >= 0


def test_a_follower_that_is_still_closing_up_stops_at_its_place(short, figures):
    leg = replace(short, train=replace(CRH3C, max_deceleration_mps2=0.3))
    settings = ConvoySettings(followers=1, start=Start(gaps_m=(900,)))
    run = run_convoy(leg, drivable_plan(leg, leg.fastest), "mpc", settings)
    assert (
        run.spacing_error_m(1)[run.trains[0].trajectory.time_s > run.plan.duration_s - 30][0] > 50
    )
    assert figures(run).stop_m.max() < 0.1
