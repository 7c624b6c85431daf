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
from vcts.physics import CRH3C, JINAN, Gradient, Leg, Limit, Line, NeutralSection, Stop
from vcts.simulation.bounds import separation

FRICTIONLESS = replace(CRH3C, davis_a_n=0.0, davis_b_ns_per_m=0.0, davis_c_ns2_per_m2=0.0)
LEVEL = Leg(JINAN, FRICTIONLESS)
DEAD_WIRE = replace(JINAN, neutral_sections=(NeutralSection(5100.0, 5300.0),))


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


def least_gap_m(disturbance, speed, age_s, leg=LEVEL, ahead=LEVEL, **settings):
    """The gap down to which the layer lets a frictionless train coast."""
    settings = ConvoySettings(disturbance=disturbance, **settings)
    layer = SafetyLayer(leg, settings, 0.0, 20_000.0, ahead)
    for gap_m in np.arange(100, 2000, 0.25):
        front_m = 5000 + ahead.train.length_m + gap_m - speed * age_s
        if layer(age_s, 5000.0, speed, 0.0, Message(0.0, front_m, speed, None), 0.0)[0] == 0:
            return gap_m


def level(line=JINAN, **changes):
    return Leg(line, replace(FRICTIONLESS, **changes))


@pytest.mark.parametrize(
    ("own", "ahead", "hardest", "own_m", "ahead_m"),
    [
        (LEVEL, LEVEL, 1.5, 800, 800 / 1.5),
        (LEVEL, LEVEL, 0.5, 800, 800),
        (LEVEL, level(emergency_brake_mps2=1.25, length_m=50.0), None, 800, 640),
        (LEVEL, level(emergency_brake_mps2=1.25), 2.0, 800, 400),
        (LEVEL, level(brake_n=670e3), None, 800, 640),
        (level(brake_build_up_s=3.5), LEVEL, None, 140 + 800, 800),
        (level(guaranteed_brake=((0.0, 0.8),)), LEVEL, None, 1000, 800),
        (level(guaranteed_brake=((0.0, 1.5),)), LEVEL, None, 800, 800),
        # Half of the brake is regenerative, and is lost for 200 m.
        (level(DEAD_WIRE, brake_n=268e3, regenerative_n=268e3), LEVEL, None, 900, 800),
    ],
)
def test_unequal_brakes_against_their_stopping_distances(own, ahead, hardest, own_m, ahead_m):
    """At 40 m/s. The service brake gives 1 m/s², and stops a train in 800 m."""
    exact = 100 + 40 * 0.1 + own_m - ahead_m
    found = least_gap_m(Disturbance(), 40.0, 0.0, own, ahead, safety=Safety(True, 100.0, hardest))
    assert exact <= found <= exact + 3


def test_a_guaranteed_rate_that_falls_with_speed():
    exact = 100 + 4 + (40**2 - 20**2) / (2 * 0.5) + 20**2 / (2 * 0.8) - 800
    found = least_gap_m(Disturbance(), 40.0, 0.0, level(guaranteed_brake=((0, 0.8), (20, 0.5))))
    assert exact <= found <= exact + 30


@pytest.mark.parametrize("seed", range(12))
def test_the_planners_rule_is_the_layers(script, seed):
    rng = np.random.default_rng(seed)
    own, ahead = (Leg(script["UNPOWERED"], script["TRAINS"][at]) for at in rng.integers(4, size=2))
    settings = ConvoySettings(link=Link(rng.uniform(0, 2)))
    position, speed, ahead_speed = rng.uniform((5000, 1, 0), (7500, 20, 30))
    rule, layer = separation(own, ahead, settings), SafetyLayer(own, settings, 4000, 9000, ahead)
    fronts = position + np.arange(0, 1500, 25.0)
    passed = [
        layer(rule.age_s, position, speed, 0.0, Message(0.0, front, ahead_speed, None), 0.0)[0] == 0
        for front in fronts
    ]
    assert passed == list(rule.room_m(position, speed, 0.0, fronts, ahead_speed) >= 0)
    assert any(passed) and not all(passed)


@pytest.mark.parametrize(("allowed", "kept"), [(2.0, True), (1.5, False), (None, False)])
def test_a_hard_stop_keeps_the_margin_only_if_it_was_allowed_for(jinan, allowed, kept):
    settings = ConvoySettings(
        followers=1,
        cycle_s=0.2,
        safety=Safety(ahead_brake_mps2=allowed),
        emergency=Emergency(100.0, brake_mps2=2.0),
    )
    run = run_convoy(jinan, timed_plan([0, 80, 200], [10, 40, 40], 0, 0.2), "mpc", settings)
    leader = run.trains[0].trajectory
    assert np.diff(leader.speed_mps[500:590]) == pytest.approx(-0.4, abs=1e-3)
    assert (run.gap_m(1).min() >= 100) == (run.safety_margin_m(1).min() >= 0) == kept


def test_an_emergency_stop_uses_the_trains_own_emergency_brake():
    settings = ConvoySettings(followers=0, emergency=Emergency(0.0))
    run = run_convoy(
        level(emergency_brake_mps2=1.25), timed_plan([0, 60], [20, 20]), "pid", settings
    )
    assert run.trains[0].trajectory.position_m[-1] == pytest.approx(20**2 / 2.5)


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


def test_a_capped_brake_across_changes_of_gradient(script):
    leg = Leg(script["DESCENT"], script["REGIONAL"])
    for start_m in (3600.0, 4800.0, 5500.0):
        plan = timed_plan([0, 70], [20, 20], start_m, 0.2)
        settings = ConvoySettings(1, 0.2, duration_s=70.0, emergency=Emergency(15.0))
        run = run_convoy(leg, plan, full_power, settings, "mpc")
        assert 100 <= script["judge"](run).min_gap_m < 102


def test_a_slice_of_the_campaign(script):
    seeds = range(len(script["CONTROLLERS"]) + 3)
    guarded = script["campaign"](seeds)
    assert set(guarded) == {*script["CONTROLLERS"], "random", "all"}
    assert guarded["all"].gap_breaches == guarded["all"].speed_breaches == 0
    assert guarded["all"].neutral_breaches == 0
    assert script["campaign"](seeds[-4:], harder=2.0)["all"].gap_breaches > 0
    unguarded = script["campaign"](seeds[-4:], layer=False)["all"]
    assert unguarded.gap_breaches > 0
    assert unguarded.speed_breaches > 0
