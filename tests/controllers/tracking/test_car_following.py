import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.controllers.tracking import CONTROLLERS, Spacing
from vcts.controllers.tracking.car_following import models, moth_flame, tuning
from vcts.controllers.tracking.car_following.horizon import Horizon
from vcts.controllers.tracking.car_following.prediction import cost, forecast
from vcts.convoy import (
    Convoy,
    ConvoySettings,
    Disturbance,
    Link,
    Safety,
    Start,
    drivable_plan,
    run_convoy,
    timed_plan,
)
from vcts.physics import CRH3C, Gradient, InputError, Leg, Limit, Line, Stop, Train

NAMES = ["idm", "cacc", "fvd", "mcf_dmpc", "opo_mcf_dmpc"]
THETA = np.array([1.4, 16.7, 0.35, 0.012, 0.015, 0.015, 4.3e-4])
PUBLISHED = {"parameters": (tuple(THETA),), "brake_share": 0.8}
MASS, CRUISE = 5e5, 220 / 3.6
TRAIN = Train("t", MASS, 203, 350 / 3.6, 1.18e-2 * MASS, 7.76e-4 * MASS, 1e-5 * MASS, MASS, MASS)
LEG = Leg(Line("l", 4e4, (Stop(0.0), Stop(4e4)), (Limit(0.0, 350 / 3.6),)), TRAIN)
PAIR = ConvoySettings(
    followers=1,
    cycle_s=1.0,
    max_jerk_mps3=np.inf,
    spacing=Spacing(145.0, 0.0, 0.8, 1.0, 0.3),
    safety=Safety(False, 145.0),
)


def drag(speed):
    return 1.18e-2 + 7.76e-4 * speed + 1e-5 * speed**2


def published_models(speed, ahead, spacing, expected, ahead_control):
    """Eqs. 8, 10 and 11 as printed."""
    t1, t2, t3, t4, t5, t6, t7 = THETA
    optimal = ahead * (ahead + spacing - expected) / speed
    return {
        models.IDM: 2 - (speed / ahead) ** t1 - (expected / spacing) ** t2,
        models.CACC: t3 * ahead_control + t4 * (spacing - expected) + t5 * (ahead - speed),
        models.FVD: t6 * (optimal - speed) + (t7 if spacing <= expected else 0) * (ahead - speed),
    }


def naive_cost(choices, gap, speed):
    """Eqs. 2, 5 and 14 to 20 behind a train at a steady speed. Returns the speeds too."""

    def expected(speed):
        return 145 + 203 + max(speed**2 / 1.6 - CRUISE**2 / 2, 0)

    spacing, before, total, speeds = gap + 203, drag(speed), 0.0, [speed]
    for choice in choices:
        control = published_models(speed, CRUISE, spacing, expected(speed), drag(CRUISE))[choice]
        control = min(max(control, -0.8), 1.0)
        spacing += CRUISE - speed - (control - drag(speed)) / 2
        speed += control - drag(speed)
        tracking = (speed - CRUISE) ** 2 + 0.05 * (spacing - expected(speed)) ** 2
        total += tracking + 200 * control**2 + 400 * (control - before) ** 2
        before = control
        speeds.append(speed)
    return total + 10 * tracking, speeds


def first_problem(horizon=60, gap=297.0, speed=200 / 3.6):
    settings, tasks = CONTROLLERS["mcf_dmpc"](horizon=horizon, **PUBLISHED), []
    start = Start(gaps_m=(gap,), speeds_mps=(CRUISE, speed))
    plan = timed_plan([0, 100], [CRUISE, CRUISE], 2000.0, 1.0)
    convoy = Convoy(LEG, plan, lambda task: tasks.append(task), replace(PAIR, start=start), "pid")
    return Horizon(tasks[-1], settings, settings.weights).pose(convoy.observations[1])


def answers(speed, ahead, error, expected=800.0, theta=THETA, ahead_control=0.1):
    return {
        models.IDM: models.idm(theta, speed, ahead, error, expected, 1.0),
        models.CACC: models.cacc(theta, speed, ahead, error, ahead_control),
        models.FVD: models.fvd(theta, speed, ahead, error),
    }


@given(st.floats(10, 90), st.floats(10, 90), st.integers(-300, 1500))
def test_the_models_are_the_published_equations(speed, ahead, error):
    printed = published_models(speed, ahead, 800.0 + error, 800.0, 0.1)
    assert answers(speed, ahead, float(error)) == pytest.approx(printed, abs=1e-9)


@given(st.floats(0, 10), st.floats(-800, 2000))
def test_at_a_standstill_the_models_move_off_only_to_close_a_gap(speed, error):
    for answer in answers(speed, speed, error, ahead_control=0.0).values():
        assert np.isfinite(answer)
        assert answer * error >= -1e-9
        assert abs(error) < 0.01 or answer != 0


@pytest.mark.parametrize("speed", [0.0, 25.0, 80.0])
def test_calibration_gives_the_three_models_the_same_gains(speed):
    theta = models.calibrated(speed, 400.0, 3.0, 0.0, 1.0, 1.0)
    on_error = answers(speed, speed, 1e-4, 400.0, theta, 0.0)
    on_speed = answers(speed, speed + 1e-4, 1e-12, 400.0, theta, 0.0)
    assert list(on_error.values()) == pytest.approx([0.2e-4] * 3, rel=1e-3)
    assert list(on_speed.values()) == pytest.approx([0.4e-4] * 3, rel=1e-3)


@pytest.mark.parametrize(("gap", "speed"), [(297.0, 200 / 3.6), (612.0, CRUISE), (620.0, 60.5)])
def test_the_cost_and_the_forecast_match_a_naive_twin(gap, speed):
    problem = first_problem(gap=gap, speed=speed)
    for choices in np.random.default_rng(0).integers(1, 4, (5, 60), dtype=np.int8):
        total, speeds = naive_cost(choices, gap, speed)
        assert cost(problem, THETA, choices) == pytest.approx(total, rel=1e-4)
        assert forecast(problem, THETA, choices, 1)[1][1] == pytest.approx(speeds, abs=1e-3)


def test_a_breach_of_the_safe_spacing_outweighs_all_else():
    choices = np.full(5, models.CACC, np.int8)
    problem = first_problem(5, gap=400.0, speed=70.0)  # It needs 145 + 583 m.
    assert cost(problem, THETA, choices) > 100 * naive_cost(choices, 400.0, 70.0)[0]


@pytest.mark.parametrize(("gap", "speed"), [(297.0, 200 / 3.6), (640.0, CRUISE), (590.0, 61.0)])
def test_msmfo_finds_what_full_enumeration_finds(gap, speed):
    problem = first_problem(8, gap, speed)
    everything = np.array(list(itertools.product((1, 2, 3), repeat=8)), np.int8)
    least = min(cost(problem, THETA, choices) for choices in everything)
    for seed in range(5):
        found = moth_flame.msmfo(
            problem, THETA, everything[:0], 50, 100, np.random.default_rng(seed)
        )
        assert found.cost == cost(problem, THETA, found.choices) == pytest.approx(least, rel=1e-12)


def test_msmfo_beats_mfo_over_seeds_and_ends_where_no_single_change_helps():
    problem, nothing = first_problem(), moth_flame.single_models(60)[:0]
    found = {
        name: [
            search(problem, THETA, nothing, 50, 100, np.random.default_rng(seed))
            for seed in range(8)
        ]
        for name, search in moth_flame.SEARCHES.items()
    }
    assert max(one.cost for one in found["msmfo"]) < min(one.cost for one in found["mfo"])
    for one in (*found["msmfo"], *found["mfo"]):
        assert (np.diff(one.history) <= 0).all()
        assert one.cost == cost(problem, THETA, one.choices) < one.history[0]
    best = found["msmfo"][0]
    for step, model in itertools.product(range(60), models.NAMES):
        changed = best.choices.copy()
        changed[step] = model
        assert cost(problem, THETA, changed) >= best.cost


@pytest.mark.parametrize("search", moth_flame.SEARCHES.values())
def test_a_search_from_the_single_models_does_no_worse_than_they(search):
    problem, singles = first_problem(gap=612.0, speed=CRUISE), moth_flame.single_models(60)
    found = search(problem, THETA, singles, 3, 1, np.random.default_rng(0))
    assert found.cost <= min(cost(problem, THETA, choices) for choices in singles)


def test_the_strategies_of_msmfo():
    places = (-0.5, 0.2, 1.0, 2.9, 3.9, 4.0, 5.5)
    assert [moth_flame.wrapped(place) for place in places] == [2, 3, 1, 2, 3, 1, 2]
    counts = [moth_flame.flame_count(50, step / 100) for step in range(101)]
    assert (counts[0], counts[50], counts[100]) == (49, 25, 1)
    assert counts == sorted(counts, reverse=True)


@pytest.mark.parametrize("seed", range(3))
def test_the_start_follows_the_logistic_tent_map(seed):
    chaos, r = np.random.default_rng(seed).random(2) * (1, 4)
    for (model,) in moth_flame.chaotic_start(20, 1, np.random.default_rng(seed)):
        chaos = r * chaos * (1 - chaos) + 0.5 * (4 - r) * (chaos if chaos < 0.5 else 1 - chaos)
        assert model == 1 + int(3 * chaos)


@pytest.mark.parametrize("model", models.NAMES)
def test_online_optimisation_does_as_well_as_a_grid(model):
    problem, bounds = first_problem(gap=620.0, speed=CRUISE), tuning.parameter_range(THETA, 2.0)
    alone, part = np.full(60, model, np.int8), models.PARAMETERS[model]
    theta, tried = tuning.optimised(problem, THETA, bounds), THETA.copy()
    grid = []
    for point in itertools.product(*np.linspace(*bounds[:, part], 9).T):
        tried[part] = point
        grid.append(cost(problem, tried, alone))
    assert ((bounds[0] <= theta) & (theta <= bounds[1] * (1 + 1e-12))).all()
    assert cost(problem, theta, alone) <= 1.01 * min(grid) < cost(problem, THETA, alone)


@pytest.mark.parametrize("offset", [False, True])
def test_the_lasting_error_is_what_it_takes_to_overcome_resistance(offset):
    plan = timed_plan([0, 200], [CRUISE, CRUISE], 2000.0, 1.0)
    run = run_convoy(LEG, plan, CONTROLLERS["cacc"](offset_resistance=offset, **PUBLISHED), PAIR)
    needed = 0.0 if offset else (1 - 0.35) * drag(CRUISE) / 0.012
    assert run.spacing_error_m(1)[-1] == pytest.approx(needed, abs=0.05)


def test_noise_on_the_acceleration_has_the_size_asked_for():
    settings = replace(PAIR, followers=0, disturbance=Disturbance(acceleration_noise_mps2=0.01))
    plan = timed_plan([0, 400], [CRUISE, CRUISE], 0.0, 1.0)
    trip = run_convoy(LEG, plan, "mpc", settings).trains[0].trajectory
    speeds = trip.speed_mps[::5]
    jolts = np.diff(speeds) - trip.force_n[:-1:5] / MASS + drag(speeds[:-1])
    assert jolts.std() == pytest.approx(0.01, rel=0.1)


CONDITIONS = {
    "constant gap, late radio": {"link": Link(delay=0.5, loss=0.1)},
    "time headway": {"spacing": Spacing(120.0, 2.0)},
    "braking distance": {"spacing": Spacing(150.0, 0.0, 0.8, 1.0)},
    "out of place": {"start": Start(gaps_m=(260.0, 170.0))},
}


@pytest.mark.parametrize("condition", CONDITIONS)
def test_without_given_parameters_all_drive_from_rest_to_rest(condition):
    limits, grades = (Limit(0.0, 22.0), Limit(900.0, 15.0)), (Gradient(300.0, -0.01),)
    leg = Leg(Line("hop", 1500.0, (Stop(0.0), Stop(1500.0)), limits, grades), CRH3C)
    settings = ConvoySettings(cycle_s=0.2, **CONDITIONS[condition])
    plan = drivable_plan(leg, leg.fastest, settings)
    for name in NAMES:
        quick = {"moths": 10, "iterations": 10} if "mcf" in name else {}
        run = run_convoy(leg, plan, CONTROLLERS[name](**quick), settings)
        for index, own in enumerate(run.trains[1:], start=1):
            trip = own.trajectory
            assert trip.position_m[-1] == pytest.approx(own.place_m, abs=1), name
            assert trip.time_s[-1] < plan.duration_s + 60, name
            assert run.safety_margin_m(index).min() > 0, name
            assert (trip.speed_mps <= leg.limit(trip.position_m)).all(), name
            assert own.failed_solves == 0, name
            assert own.interventions < 0.02 * len(trip.time_s), name


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("parameters", ((1.0, 2.0),)),
        ("parameters", ((1.0,) * 6 + (np.nan,),)),
        ("step_s", 0.0),
        ("horizon", 0),
        ("control_horizon", 61),
        ("brake_share", 1.5),
        ("spacing_weight", -1.0),
        ("search", "ga"),
        ("moths", 2),
        ("reach", 0.5),
    ],
)
def test_bad_settings_are_refused_by_name(key, value):
    with pytest.raises(InputError, match=key):
        CONTROLLERS["opo_mcf_dmpc"](**{key: value})


def test_a_model_cannot_lead(make_task):
    with pytest.raises(InputError, match="train ahead"):
        CONTROLLERS["idm"]()(make_task())
