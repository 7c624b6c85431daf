import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.controllers.tracking import Message
from vcts.convoy import (
    DISTURBANCES,
    ConvoySettings,
    Disturbance,
    Emergency,
    Link,
    Safety,
    Spacing,
    run_convoy,
    timed_plan,
)
from vcts.convoy.safety import SafetyLayer
from vcts.physics import CRH3C, JINAN, Gradient, Leg, Limit, Line, Stop

FRICTIONLESS = replace(CRH3C, davis_a_n=0.0, davis_b_ns_per_m=0.0, davis_c_ns2_per_m2=0.0)


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "safety_campaign.py"))


class WorstOrder(Disturbance):
    """Each light train with much resistance is followed by a heavy one with little."""

    def draw(self, model, index, rng):
        side = 1 if index % 2 else -1
        return self.varied(model, side, -side)


def full_power(task):
    return lambda seen: seen.max_force_n


def least_gap_m(disturbance, speed, age_s):
    """The gap down to which the layer lets a frictionless train coast."""
    settings = ConvoySettings(disturbance=disturbance)
    layer = SafetyLayer(Leg(JINAN, FRICTIONLESS), settings, 0.0, 20_000.0)
    for gap_m in np.arange(100, 700, 0.25):
        ahead = Message(0.0, 5000 + 200 + gap_m - speed * age_s, speed, None)
        if layer(age_s, 5000.0, speed, 0.0, ahead, 0.0)[0] == 0:
            return gap_m


@pytest.mark.parametrize(("age_s", "lag_s", "spread"), [(0, 0, 0), (2, 0, 0), (0.5, 0.4, 0.05)])
def test_the_least_gap_against_its_closed_form(age_s, lag_s, spread):
    speed = 50.0  # The brake gives 1 m/s² at the model's mass.
    exact = 100 + speed * (age_s + 0.1 + lag_s) + speed**2 / 2 * 2 * spread
    found = least_gap_m(Disturbance(mass_spread=spread, lag_s=lag_s), speed, age_s)
    assert exact <= found <= exact + 4


@given(
    slopes=st.lists(st.floats(-0.035, 0.03), min_size=3, max_size=3),
    slow_m=st.floats(1, 400),
    cap=st.sampled_from([None, 0.6]),
    disturbance=st.sampled_from([*DISTURBANCES.values(), Disturbance(lag_s=1.5, wind_mps2=0.1)]),
    cycle_s=st.sampled_from([0.2, 0.5, 1.0]),
    delay=st.floats(0, 2),
    stop_s=st.floats(20, 90),
    seed=st.integers(0, 1000),
)
def test_trains_at_full_power_keep_the_margin_and_the_limits(
    script, slopes, slow_m, cap, disturbance, cycle_s, delay, stop_s, seed
):
    limits = (Limit(0.0, 40.0), Limit(900.0, 12.0), Limit(900 + slow_m, 30.0))
    gradients = tuple(map(Gradient, (0.0, 600.0, 1300.0), slopes))
    line = Line("drawn", 5000.0, (Stop(0.0), Stop(5000.0)), limits, gradients)
    settings = ConvoySettings(
        cycle_s=cycle_s,
        max_jerk_mps3=np.inf,
        duration_s=stop_s + 90,
        seed=seed,
        spacing=Spacing(101.0),
        link=Link(delay=delay, loss=0.2),
        disturbance=WorstOrder(**vars(disturbance)),
        emergency=Emergency(stop_s),
    )
    leg = Leg(line, replace(CRH3C, max_deceleration_mps2=cap))
    run = run_convoy(leg, timed_plan([0, 999], [0, 1], 0, cycle_s), full_power, settings)
    worst = script["judge"](run)
    assert worst.min_gap_m >= 100
    assert worst.overspeed_mps == 0
    assert worst.interventions > 0


def test_the_gap_opens_while_the_radio_is_silent_and_closes_after(jinan):
    plan = timed_plan([0, 300], [25, 25])
    settings = ConvoySettings(followers=1, link=Link(blackout_starts_s=(5.0,), blackout_s=12.0))
    guarded = run_convoy(jinan, plan, "mpc", settings)
    assert guarded.gap_m(1).max() > 250
    assert guarded.trains[1].interventions > 0
    assert guarded.gap_m(1)[-1] < guarded.gap_m(1).max() - 50
    unguarded = run_convoy(jinan, plan, "mpc", replace(settings, safety=Safety(enabled=False)))
    assert unguarded.gap_m(1).max() < 201
    assert unguarded.trains[1].interventions == 0


def test_unequal_brakes_widen_the_gap_at_top_speed(jinan):
    settings = ConvoySettings(followers=1, disturbance=Disturbance(mass_spread=0.05))
    run = run_convoy(jinan, timed_plan([0, 80, 200], [20, 54, 54]), "mpc", settings)
    assert 240 < run.gap_m(1)[-1] < 280
    assert run.trains[1].interventions == 0  # The controller took the layer's advice in time.


@pytest.mark.parametrize("seed", [244, 733, 950])
def test_a_capped_brake_across_a_change_of_gradient(script, seed):
    _, leg, plan, settings = script["episode"](seed)
    assert leg.train.max_deceleration_mps2 and len(leg.line.gradients) > 1
    run = run_convoy(leg, plan, script["RandomFollower"], settings)
    assert 100 <= script["judge"](run).min_gap_m < 102


def test_a_slice_of_the_campaign(script):
    seeds = range(len(script["CONTROLLERS"]) + 3)
    guarded = script["campaign"](seeds)
    assert set(guarded) == {*script["CONTROLLERS"], "random", "all"}
    assert guarded["all"].gap_breaches == guarded["all"].speed_breaches == 0
    unguarded = script["campaign"](seeds[-4:], layer=False)["all"]
    assert unguarded.gap_breaches > 0
    assert unguarded.speed_breaches > 0
