import pickle
from dataclasses import replace

import numpy as np
import pytest

from vcts.physics import CRH3C, JINAN, InputError, Leg
from vcts.simulation import CONDITIONS, Conditions, Truth
from vcts.simulation.conditions import DRAWN

FREE = Leg(JINAN, replace(CRH3C, davis_a_n=0.0, davis_b_ns_per_m=0.0, davis_c_ns2_per_m2=0.0))


def test_mass_force_dead_time_and_lag_against_their_closed_form(standing, drive):
    truth = {"mass_factor": 1.25, "traction_factor": 0.9, "delay_s": 0.7, "lag_s": 0.4}
    rows = drive(standing(FREE, protected=False, **truth), 40, lambda _: 2e5)[:, 0, 0]
    assert rows["force"][0] == 0
    assert rows["speed"][-1] == pytest.approx(0.9 * 2e5 / (1.25 * 536e3) * (20 - 0.7 - 0.4))


def test_a_wheel_passes_no_more_than_its_adhesion(standing, drive):
    rows = drive(standing(FREE, protected=False, adhesion_factor=0.1), 40, lambda _: 3e5)[:, 0, 0]
    grip = 0.1 * (0.161 + 7.5 / (44 + 3.6 * rows["speed"][:-1])) * 536e3 * 9.81
    assert rows["force"][1:] == pytest.approx(grip)


def test_a_head_wind_slows_and_a_tail_wind_speeds(standing, drive):
    def speed(wind_mps):
        simulator = standing(Leg(JINAN, CRH3C), protected=False, wind_mps=wind_mps)
        return drive(simulator, 200, lambda _: 2e5)["speed"][-1, 0, 0]

    assert speed(10.0) < speed(0.0) < speed(-10.0)


def test_the_truth_is_drawn_evenly_from_its_ranges(standing, ridge):
    truth = standing(ridge, "hard", worlds=400, mass_factor=1.1).truth
    assert (truth["mass_factor"] == 1.1).all()
    for name in set(DRAWN) - {"mass_factor"}:
        low, high = getattr(CONDITIONS["hard"], name)
        shares = np.sort(truth[name].ravel() - low) / (high - low)
        assert shares == pytest.approx(np.linspace(0, 1, 400), abs=0.1), name


def test_the_estimates_find_the_train_and_the_bounds_hold_it(standing, drive, ridge):
    simulator = standing(ridge, "hard", worlds=30)
    cabs, truth = simulator.cabs, simulator.truth
    prior = cabs["least_brake"].copy()
    for _ in range(300):
        drive(simulator, 1, lambda _: 1.6e5)
        assert (abs(cabs["position"] - truth["position"]) <= cabs["position_error"]).all()
        assert (abs(cabs["speed"] - truth["speed"]) <= cabs["speed_error"] + 1e-9).all()
    pull, brake = (truth[f"{name}_factor"] / truth["mass_factor"] for name in ("traction", "brake"))
    assert cabs["estimator"]["mean"][..., 3] == pytest.approx(pull, abs=0.03)
    assert (cabs["least_brake"] <= brake).all() and (cabs["most_traction"] >= pull).all()
    assert np.median((brake - cabs["least_brake"]) / (brake - prior)) < 1 / 3


def test_a_world_goes_on_alike_in_a_copy_and_whatever_its_neighbours_do(standing, drive, ridge):
    both = standing(ridge, "hard", worlds=2, trains=2)
    drive(both, 30, lambda _: 1e5)
    copy = pickle.loads(pickle.dumps(both))
    first = drive(both, 30, lambda _: 1e5)["position"]
    second = drive(copy, 30, lambda _: [[1e5], [0.0]])["position"]
    assert (first[:, 0] == second[:, 0]).all() and (first[-1, 1] > second[-1, 1]).all()


def test_bad_values_are_named():
    with pytest.raises(InputError, match=r"truth\.odometry_factor is 0\.01.*1\.01"):
        Truth(odometry_factor=0.01)
    with pytest.raises(InputError, match=r"conditions\.mass_factor is \[1\.2, 0\.9\]"):
        Conditions(mass_factor=(1.2, 0.9))
    with pytest.warns(UserWarning, match=r"truth\.mass_factor is 1\.2.*0\.9 to 1\.15.*not cover"):
        Truth(mass_factor=1.2).warn_if_outside(CONDITIONS["usual"])
