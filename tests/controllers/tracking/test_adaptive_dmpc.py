from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.controllers.tracking import Message, Spacing
from vcts.controllers.tracking.adaptive_dmpc import AdaptiveDmpcSettings
from vcts.controllers.tracking.adaptive_model import AdaptiveModel
from vcts.controllers.tracking.force_search import price
from vcts.controllers.tracking.guidance import Guidance
from vcts.convoy import ConvoySettings, Disturbance, Link, Start, run_convoy, timed_plan
from vcts.physics import CRH3C, InputError, Leg, Limit, Line, Stop
from vcts.physics.forces import resistance_slope
from vcts.physics.motion import step_time

MASS = CRH3C.inertia_kg
FAST = Leg(Line("fast", 80e3, (Stop(0), Stop(80e3)), (Limit(0, 310 / 3.6),)), CRH3C)


def posed(task, seen):
    controller = AdaptiveDmpcSettings()(task)
    return controller, controller.problem(seen, Guidance(task, 100)(seen))


def least_squares(ahead_m, faster_mps):
    """The best accelerations at the ends of ten steps, from a linear model in cycles of 0.1 s."""
    drag = resistance_slope(CRH3C.model, 25.0) / MASS

    def residuals(knots):
        knots, state, errors = np.append(0, knots), np.array([ahead_m, faster_mps]), []
        for part, rate in enumerate(np.interp(np.arange(1, 101) / 10, range(11), knots)):
            rate -= drag * state[1]
            state = state + 0.1 * np.array([state[1] + 0.05 * rate, rate])
            if part % 10 == 9:
                errors += list(np.sqrt([0.1, 0.7]) * state)
        return np.append(errors, np.sqrt(0.2) * np.diff(knots))

    free = residuals(np.zeros(10))
    effect = np.array([residuals(unit) - free for unit in np.eye(10)]).T
    best = np.linalg.lstsq(effect, -free)[0]
    return best, np.sum(residuals(best) ** 2)


@pytest.mark.parametrize("errors", [(0.3, 0.0), (-0.2, 0.1), (0.0, -0.2)])
def test_the_swarm_comes_near_the_least_squares_optimum(make_task, cruising, errors):
    best, least = least_squares(*errors)
    controller, problem = posed(make_task(), cruising(*errors))
    assert price(problem, MASS * best[None])[0] == pytest.approx(least, rel=0.01)
    found = [price(problem, controller.solve(problem)[None])[0] for _ in range(9)]
    assert min(found) > 0.99 * least
    assert np.median(found) < 1.05 * least


@given(st.floats(-100, 100), st.floats(-20, 4), st.integers(0, 1000))
def test_every_particle_keeps_the_force_and_rate_limits(make_task, cruising, ahead, faster, seed):
    task, seen = make_task(), cruising(ahead, faster)
    places = np.random.default_rng(seed).normal(0, 1e6, (5, 10))
    problem = posed(task, seen)[1]
    assert np.isfinite(price(problem, places)).all()
    commands = places + Guidance(task, 100)(seen)["demand"][9:100:10]
    assert commands.min() >= -536e3 - 1 and commands.max() <= 300e3 + 1
    assert np.abs(np.diff(commands, prepend=seen.command_n)).max() <= 0.75 * MASS + 1


@given(st.floats(0.01, 0.99), st.floats(-1e6, 1e6), st.floats(-2e5, 3e5))
def test_an_update_removes_two_lambda_of_the_error(make_task, cruising, rate, origin_m, force_n):
    """Wherever the line's chainage starts."""
    ends = (Stop(origin_m), Stop(origin_m + 2e4))
    leg = Leg(Line("far", origin_m + 2e4, ends, (Limit(origin_m, 50),)), CRH3C)
    model = AdaptiveModel(replace(make_task(), leg=leg), 1, rate)
    start = cruising(origin_m + 5e3)._replace(force_n=force_n)
    x, v = step_time(CRH3C.model, leg.track, start.position_m, 25.0, force_n - 2e4, 0.1)
    model.observe(start)
    model.observe(start._replace(position_m=x, speed_mps=v))
    learned = model.correction @ [start.position_m, 25.0, force_n, 1.0]
    assert model.errors[0][1] == pytest.approx(0.1 * 2e4 / MASS, rel=1e-3)
    assert learned == pytest.approx(-2 * rate * model.errors[0], rel=1e-6)


@pytest.mark.parametrize("adaptation", [True, False])
def test_the_prediction_error_follows_its_closed_form(adaptation):
    """Δc = 0.00005 N/kN per (km/h)², at 288 km/h, less a push of 0.01 m/s²."""
    wrong = Disturbance(davis_factors=(1, 1, 165 / 115), acceleration_bias_mps2=0.01)
    settings = ConvoySettings(followers=0, cycle_s=0.2, disturbance=wrong)
    plan = timed_plan([0, 30], [80, 80], cycle_s=0.2)
    run = run_convoy(FAST, plan, AdaptiveDmpcSettings(adaptation=adaptation), settings)
    reported = run.trains[0].diagnostics
    rates = (0.00005 * 288**2 * 9.81e-3 - 0.01) * (0.9 if adaptation else 1.0) ** np.arange(29)
    assert reported["speed_prediction_error_kmh"][::5] == pytest.approx(3.6 * rates, abs=0.002)
    assert reported["position_prediction_error_m"][::5] == pytest.approx(rates / 2, abs=0.0003)


def test_a_follower_heeds_the_train_behind_and_the_leader_does_not(make_task, cruising):
    def message(position_m):
        return Message(0.0, position_m, 25.0, np.array([[position_m, position_m + 2.5], [25, 25]]))

    def force_n(index, behind_m):
        seen = cruising()._replace(
            ahead=message(400.0) if index else None, behind=message(behind_m)
        )
        return AdaptiveDmpcSettings()(replace(make_task(), index=index, trains=3))(seen).force_n

    assert force_n(1, -400.4) < force_n(1, -400.0) - 50 < force_n(1, -399.6) - 100
    assert force_n(0, -400.4) == force_n(0, -399.6)


def test_the_gap_constraint_holds_back_a_follower_that_closes_up():
    spacing, plan = Spacing(250, braking_mps2=0.8), timed_plan([0, 40], [60, 60], cycle_s=0.2)
    settings = ConvoySettings(1, 0.2, spacing=spacing, start=Start(gaps_m=(300,)))
    held, free = (
        run_convoy(FAST, plan, AdaptiveDmpcSettings(breach_weight=weight), settings)
        for weight in (0.1, 0.0)
    )
    assert held.gap_m(1)[-1] < 285
    # The constraint holds at the ends of steps. Within one, 0.05 m/s is worth almost 4 m.
    assert held.spacing_error_m(1)[::5].min() > -3 > -6 > free.spacing_error_m(1)[::5].min()


@pytest.mark.parametrize(("cycle_s", "lag_s"), [(1.0, 0.0), (0.2, 0.4)])
def test_it_rides_the_gap_constraint_calmly_without_a_rate_limit(cycle_s, lag_s):
    settings = ConvoySettings(
        1, cycle_s, np.inf, spacing=Spacing(250, braking_mps2=0.8, ahead_braking_mps2=1.0),
        start=Start(gaps_m=(560,)), disturbance=Disturbance(lag_s=lag_s),
    )  # fmt: skip
    run = run_convoy(FAST, timed_plan([0, 60], [45, 45], 0, cycle_s), "adaptive_dmpc", settings)
    assert np.ptp(run.trains[1].trajectory.force_n[-100:]) < 0.02 * MASS
    assert abs(run.spacing_error_m(1)[-1]) < 2


@pytest.mark.parametrize("controller", ["adaptive_dmpc", "smc"])
@pytest.mark.parametrize("spacing", [Spacing(), Spacing(150, 1.5), Spacing(200, braking_mps2=0.8)])
def test_a_set_runs_from_rest_to_rest_over_a_poor_link(leg, controller, spacing):
    plan = timed_plan([0, 1, 20, 21, 30, 31, 50, 51], [0, 0.2, 7.8, 8, 8, 7.8, 0.2, 0])
    settings = ConvoySettings(spacing=spacing, link=Link(delay=0.5, loss=0.1))
    run = run_convoy(leg, plan, controller, settings)
    for index, train in enumerate(run.trains):
        assert train.trajectory.speed_mps[-1] == train.interventions == train.failed_solves == 0
        assert train.trajectory.position_m[-1] == pytest.approx(train.place_m, abs=0.1)
        assert index == 0 or np.abs(run.spacing_error_m(index)).mean() < 0.1


@pytest.mark.parametrize(
    ("key", "value"),
    [("adaptation_rate", 1.0), ("step_s", 0.0), ("particles", 1), ("own_pull", float("nan"))],
)
def test_a_senseless_setting_is_refused(key, value):
    with pytest.raises(InputError, match=key):
        AdaptiveDmpcSettings(**{key: value})
