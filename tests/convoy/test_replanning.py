"""An elastic set under a disturbance."""

from dataclasses import replace

import numpy as np
import pytest

from vcts.convoy import (
    DISTURBANCES,
    ConvoySettings,
    Disturbance,
    Spacing,
    run_convoy,
    timed_plan,
    train_set,
)
from vcts.convoy.tolerances import tracking_tolerances
from vcts.physics import CRH3C, Leg, Limit, Line, Stop
from vcts.planning.sets import SetPlanner
from vcts.reports.convoy.marks import usual_marks
from vcts.simulation.bounds import separation

DRAGGY = replace(CRH3C, davis_a_n=12e3)
LEG = Leg(Line("level", 6000.0, (Stop(0.0), Stop(6000.0)), (Limit(0.0, 40.0),)), DRAGGY)
HEAVY = ConvoySettings(
    cycle_s=0.2, spacing=Spacing(window_m=(150, 400)), disturbance=DISTURBANCES["heavy"]
)


@pytest.fixture(scope="module")
def plan():
    return SetPlanner(train_set(LEG, HEAVY)).optimum(360.0)


@pytest.mark.parametrize("seed", [0, 3])
def test_the_set_comes_near_its_true_trains_own_optima(plan, seed, best_run, figures, energy_kwh):
    run = run_convoy(LEG, plan, "mpc", replace(HEAVY, seed=seed))
    least = sum(energy_kwh(best_run(replace(LEG, train=t.train), 360)) for t in run.trains)
    seen, marks = figures(run), usual_marks(HEAVY, True)
    assert seen.energy_kwh.sum() <= 1.06 * least
    assert seen.stop_m.max() <= 0.1
    assert np.abs(seen.arrival_s - 360).max() <= marks.arrival_error_s
    assert seen.jerk_mps3.max() <= marks.peak_jerk_mps3
    assert not seen.interventions.any()
    gaps = np.array([run.gap_m(1), run.gap_m(2)])
    assert gaps.min() >= 150 and gaps.max() <= 400 and np.ptp(gaps) > 15

    rigid = replace(HEAVY, seed=seed, spacing=Spacing())
    held = figures(run_convoy(LEG, replace(plan, followers=()), "mpc", rigid))
    assert seen.energy_kwh.sum() < 0.98 * held.energy_kwh.sum()


def test_a_coasting_train_is_left_alone_by_its_noisy_sensors(plan):
    noisy = Disturbance(lag_s=0.4, position_noise_m=0.05, speed_noise_mps=0.02)
    run = run_convoy(LEG, plan, "mpc", replace(HEAVY, disturbance=noisy))
    for each in run.trains:
        trip = each.trajectory
        assert np.median(np.abs(trip.force_n[(trip.time_s > 150) & (trip.time_s < 300)])) < 10


def test_the_resistance_factor_is_that_of_the_true_train(plan):
    run = run_convoy(LEG, plan, "pid", replace(HEAVY, duration_s=5.0))
    factors = [each.train.davis_a_n / DRAGGY.davis_a_n for each in run.trains]
    assert np.ptp(factors) > 0.1
    assert [each.resistance_factor for each in run.trains] == pytest.approx(factors)


def test_neighbours_at_the_ends_of_their_leeways_keep_the_window_and_the_safe_distance():
    plan = timed_plan([0, 100], [10, 38], 2000.0, 0.2).spread([450.0, 950.0])
    plan = plan.for_set(HEAVY.spacing, [200.0] * 3)
    behind, ahead = np.transpose(tracking_tolerances(plan, [LEG] * 3, HEAVY), (2, 0, 1))
    fronts = np.array([plan.of(train).position_m for train in range(3)])
    assert 395 < ((fronts + ahead)[:-1] - 200 - (fronts - behind)[1:]).max() < 400
    assert 150 < ((fronts - behind)[:-1] - 200 - (fronts + ahead)[1:]).min() < 155
    rule, speeds = separation(LEG, LEG, HEAVY), plan.speed_mps
    told = fronts[0] - behind[0] - rule.age_s * speeds
    room_m = rule.room_m(fronts[1] + ahead[1], speeds, 0.0, told, speeds)
    assert 0 < room_m.min() < 25
    assert tracking_tolerances(plan, [LEG] * 3, replace(HEAVY, disturbance=Disturbance())) == ()
