import math

import numpy as np
import pytest

from vcts.controllers.tracking import Message, Spacing, expected_motion, safe_distance_m
from vcts.convoy import Convoy, ConvoySettings, Start, run_convoy, timed_plan
from vcts.physics import CRH3C

QUICK = ["pso_mpc", "mpc", "dmpc", "pid", "lqr"]
SPEED_CHANGE = timed_plan([0, 5, 25, 45, 60, 80], [20, 20, 28, 28, 22, 22])
POLICIES = {
    "constant": (Spacing(), lambda v, ahead: 200),
    "headway": (Spacing(150, 2.0), lambda v, ahead: 150 + 2 * v),
    "relative": (
        Spacing(150, 1.0, 0.8),
        lambda v, ahead: 150 + v + np.maximum(v**2 - ahead**2, 0) / 1.6,
    ),
    "absolute": (Spacing(120, 0.0, 1.0, math.inf), lambda v, ahead: 120 + v**2 / 2),
}


def worst_error_m(leg, controller, policy, **settings):
    spacing, wanted = POLICIES[policy]
    run = run_convoy(leg, SPEED_CHANGE, controller, ConvoySettings(spacing=spacing, **settings))
    ahead, own = (each.trajectory for each in run.trains[-2:])
    error = ahead.position_m - 200 - own.position_m - wanted(own.speed_mps, ahead.speed_mps)
    assert run.spacing_error_m(len(run.trains) - 1) == pytest.approx(error, abs=1e-6)
    assert not any(each.failed_solves for each in run.trains)
    return np.abs(error).max()


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("controller", QUICK)
def test_every_controller_honours_every_spacing_policy(leg, controller, policy):
    # The policies differ by tens of metres. At the profile's corners, 0.1 m/s makes up to 3.5 m.
    assert worst_error_m(leg, controller, policy) < (3.0 if policy == "relative" else 1.0)


def test_so_does_the_nonlinear_one(leg):
    assert worst_error_m(leg, "nmpc", "headway", followers=1, duration_s=15) < 0.2


@pytest.mark.parametrize("controller", QUICK)
def test_a_large_gap_is_closed_gently_and_under_the_limit(leg, controller):
    settings = ConvoySettings(followers=1, start=Start(gaps_m=(400,)))
    run = run_convoy(leg, timed_plan([0, 180], [53, 53]), controller, settings)
    assert 55 < run.trains[1].trajectory.speed_mps.max() <= 200 / 3.6
    assert run.spacing_error_m(1).min() > -0.5
    assert abs(run.spacing_error_m(1)[-1]) < 0.05


@pytest.mark.parametrize("controller", ["pid", "lqr", "mpc"])
def test_no_controller_winds_up_while_its_force_is_saturated(leg, controller):
    settings = ConvoySettings(followers=0, start=Start(speeds_mps=(10,)))
    run = run_convoy(leg, timed_plan([0, 200], [20, 20]), controller, settings)
    lead_m = run.trains[0].trajectory.position_m - run.plan.position_m
    assert lead_m.min() < -80
    assert lead_m.max() < 0.2
    assert abs(lead_m[-1]) < 0.05


def test_only_dmpc_waits_for_the_train_behind(leg):
    def leaders_lead_m(controller):
        convoy = Convoy(leg, timed_plan([0, 15], [20, 20]), controller, ConvoySettings(followers=1))
        while not convoy.done:
            convoy.step({1: 0.0})
        return convoy.position_m[0] - 300

    assert leaders_lead_m("mpc") == pytest.approx(0, abs=1e-3)
    assert -0.15 < leaders_lead_m("dmpc") < -0.05


def test_an_old_message_goes_on_with_the_plan_unless_its_sender_had_left_it():
    on_plan = Message(4.0, 0, 0, SPEED_CHANGE.motion[:, 40:43] - [[400], [0]])
    expected = SPEED_CHANGE.motion[:, 60:81] - [[400], [0]]
    assert expected_motion(on_plan, SPEED_CHANGE, 6.0, 20) == pytest.approx(expected)
    braking = Message(4.0, 0, 0, np.array([[0, 1.995], [20, 19.9]]))
    assert expected_motion(braking, SPEED_CHANGE, 30.0, 0)[:, 0] == pytest.approx([200, 0])


def test_the_safe_distance_grows_only_for_a_faster_follower():
    own, ahead = np.array([30.0, 20.0, 20.0]), np.array([20.0, 20.0, 30.0])
    assert safe_distance_m(CRH3C, 100, own, ahead) == pytest.approx([350, 100, 100])
