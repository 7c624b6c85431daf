import math
from dataclasses import replace

import numpy as np
import pytest

from vcts.controllers.tracking import Command
from vcts.convoy import (
    DISTURBANCES,
    Convoy,
    ConvoySettings,
    Disturbance,
    Emergency,
    Link,
    Reserve,
    Safety,
    Spacing,
    Start,
    drivable_plan,
    run_convoy,
    timed_plan,
)
from vcts.physics import CRH3C, InputError
from vcts.physics.forces import resistance

CRUISE = timed_plan([0, 20], [20, 20], start_m=2000)
ROUGH = ConvoySettings(disturbance=DISTURBANCES["heavy"], link=Link(0.2, 0.3, 0.1))
ALONE = ConvoySettings(followers=0)


def forces(run):
    return np.array([each.trajectory.force_n for each in run.trains])


def test_a_seed_repeats_and_another_differs(jinan):
    first, again, other = (
        forces(run_convoy(jinan, CRUISE, "pso_mpc", replace(ROUGH, seed=seed)))
        for seed in (0, 0, 1)
    )
    assert (first == again).all()
    assert (first != other).mean() > 0.99


def test_passing_a_controller_its_own_proposal_changes_nothing(jinan):
    convoy = Convoy(jinan, CRUISE, "dmpc", ROUGH)
    while not convoy.done:
        convoy.step({1: convoy.proposal_n(1)})
    assert (forces(convoy.result()) == forces(run_convoy(jinan, CRUISE, "dmpc", ROUGH))).all()


def test_a_force_from_outside_passes_the_limits_and_the_layer(jinan):
    convoy = Convoy(jinan, CRUISE, "mpc", ConvoySettings(followers=1, duration_s=60))
    while not convoy.done:
        convoy.step({1: 1e9})
    run = convoy.result()
    pulled = run.trains[1].trajectory.force_n
    assert np.diff(pulled).max() == pytest.approx(0.75 * 0.1 * CRH3C.inertia_kg)
    assert pulled.max() == CRH3C.traction_n
    assert 0 <= run.safety_margin_m(1).min() < 20
    assert convoy.interventions[1] > 0
    assert len(run.trains[1].solve_s) == 0


@pytest.mark.parametrize("answer", [Command(3e5, failed=True), math.nan])
def test_a_failed_solve_is_counted_and_brakes_gently(jinan, answer):
    leader = run_convoy(jinan, CRUISE, lambda task: lambda seen: answer, ALONE).trains[0]
    assert leader.failed_solves == 200
    assert leader.trajectory.speed_mps[-1] == pytest.approx(20 - 0.3 * 20, abs=0.1)


def test_a_controller_of_the_users_own(short):
    class Spring:
        leads = False

        def __init__(self, task):
            self.inertia_kg, self.gaps = task.leg.train.inertia_kg, []

        def __call__(self, seen):
            ahead = seen.ahead
            rear_m = ahead.position_m + ahead.speed_mps * (seen.time_s - ahead.sent_s) - 200
            self.gaps.append(rear_m - seen.position_m)
            pull = 0.2 * (self.gaps[-1] - 200) + ahead.speed_mps - seen.speed_mps
            return self.inertia_kg * pull

        def diagnostics(self):
            return {"gap_m": np.array(self.gaps)}

    run = run_convoy(short, timed_plan([0, 50, 100, 150], [0, 15, 15, 0], 1000), Spring)
    assert run.trains[0].diagnostics == {}
    assert run.trains[1].diagnostics["gap_m"][:1000] == pytest.approx(run.gap_m(1)[:1000], abs=0.01)
    assert np.abs(run.spacing_error_m(2)).max() < 10
    assert run.trains[2].trajectory.speed_mps[-1] == 0


def test_the_trajectory_balances_its_energy_for_the_true_train(short, energy_kwh):
    settings = ConvoySettings(disturbance=replace(DISTURBANCES["heavy"], gust_mps=0.0))
    run = run_convoy(short, drivable_plan(short, short.fastest, settings), "mpc", settings)
    assert len({each.train.mass_kg for each in run.trains}) == 3
    for each in run.trains:
        trip = each.trajectory
        drag = [
            resistance(each.train.model, v, 0.0)
            for v in (trip.speed_mps[1:] + trip.speed_mps[:-1]) / 2
        ]
        assert abs(
            (trip.force_n[:-1] - drag) @ np.diff(trip.position_m)
        ) < 1e-4 * 3.6e6 * energy_kwh(trip)


def test_the_filter_finds_the_true_mass_and_beats_the_sensor(jinan):
    settings = ConvoySettings(disturbance=DISTURBANCES["heavy"])
    convoy, errors = Convoy(jinan, timed_plan([0, 40, 60], [0, 18, 18]), "mpc", settings), []
    while not convoy.done:
        convoy.step()
        errors.append([seen.position_m for seen in convoy.observations] - convoy.position_m)
    assert np.std(errors) < 0.05 / 2
    for seen, each in zip(convoy.observations, convoy.result().trains, strict=True):
        assert seen.gain == pytest.approx(CRH3C.mass_kg / each.train.mass_kg, abs=0.015)


def test_lag_and_wind_against_their_closed_forms(jinan):
    smooth = replace(CRH3C, davis_a_n=0.0, davis_b_ns_per_m=0.0, davis_c_ns2_per_m2=0.0)
    disturbance = Disturbance(lag_s=0.4, wind_mps2=0.1, wind_period_s=40.0)
    settings = replace(ALONE, disturbance=disturbance, max_jerk_mps3=math.inf)
    run = run_convoy(
        replace(jinan, train=smooth), CRUISE, lambda task: lambda seen: 53.6e3, settings
    )
    gained = 0.1 * (20 - 0.4) + 0.1 * 40 / math.pi
    assert run.trains[0].trajectory.speed_mps[-1] == pytest.approx(20 + gained, abs=1e-3)


def test_a_long_cycle_still_gives_rows_close_together(jinan):
    settings = ConvoySettings(cycle_s=1.0, start=Start((3000, 2500, 2000), (), (20, 21, 19)))
    run = run_convoy(jinan, timed_plan([0, 10], [20, 20], 3000, 1.0), "mpc", settings)
    assert run.trains[2].trajectory.time_s == pytest.approx(np.linspace(0, 10, 51))
    assert [each.trajectory.speed_mps[0] for each in run.trains] == [20, 21, 19]
    assert run.gap_m(2)[0] == 300


@pytest.mark.parametrize(
    ("build", "named"),
    [
        (lambda: Link(delay=-0.1), "link.delay is -0.1"),
        (lambda: Link(loss=1.5), "link.loss is 1.5"),
        (lambda: Link(loss=math.nan), "link.loss is nan"),
        (lambda: Disturbance(mass_spread=5), "mass_spread is 5"),
        (lambda: Disturbance(traction_shares=(0,)), "traction_shares is 0"),
        (lambda: Disturbance(davis_factors=(1,)), "davis_factors"),
        (lambda: Reserve(brake=1), "reserve.brake"),
        (lambda: Safety(margin_m=-1), "margin_m"),
        (lambda: Spacing(ahead_braking_mps2=1), "braking_mps2 too"),
        (lambda: ConvoySettings(followers=-1), "followers is -1"),
        (lambda: ConvoySettings(cycle_s=0), "cycle_s is 0"),
        (lambda: ConvoySettings(emergency=Emergency(1, train=3)), "emergency.train is 3"),
        (lambda: ConvoySettings(spacing=Spacing(99)), "99 m, below the fixed margin of 100"),
        (lambda: ConvoySettings(start=Start(gaps_m=(200, 50))), "50 m, below the fixed margin"),
        (lambda: ConvoySettings(start=Start(speeds_mps=(1, 2))), "followers=2 needs 3"),
    ],
)
def test_bad_settings_are_refused(build, named):
    with pytest.raises(InputError, match=named):
        build()


def test_bad_runs_are_refused(jinan):
    with pytest.raises(InputError, match=r"no controller 'mcp'.*pso_mpc"):
        Convoy(jinan, CRUISE, "mcp")
    with pytest.raises(InputError, match="train 2 is 60 m, below the fixed margin"):
        Convoy(jinan, CRUISE, "pid", ConvoySettings(start=Start(positions_m=(900, 500, 240))))
    with pytest.raises(InputError, match=r"cycle_s is 0\.2"):
        Convoy(jinan, CRUISE, "pid", ConvoySettings(cycle_s=0.2))
    with pytest.raises(InputError, match="nan N"):
        Convoy(jinan, CRUISE, "pid").step({1: math.nan})
    with pytest.raises(InputError, match="forecast"):
        run_convoy(jinan, CRUISE, lambda task: lambda seen: Command(0.0, np.zeros(3)))
