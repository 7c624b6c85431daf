from functools import cache, partial

import numpy as np
import pytest

from vcts.controllers.tracking import CONTROLLERS, qp
from vcts.controllers.tracking.linear import ErrorModel, Weights, regulator
from vcts.controllers.tracking.pso_mpc import choose_horizons, phase_bounds, roll_out
from vcts.controllers.tracking.swarm import search
from vcts.convoy import ConvoySettings, Disturbance, Start, run_convoy, timed_plan
from vcts.physics import CRH3C, InputError

TRIP = timed_plan([0, 40, 100, 125], [0, 20, 20, 0])


def test_the_regulator_against_value_iteration():
    model, weights = ErrorModel(0.1, 0.2, 0.001), Weights(1.0, 2.0, 3.0)
    (a, b), (q, r) = model.matrices(), model.costs(weights)
    cost = q
    for _ in range(2000):
        gain = np.linalg.solve(r + b.T @ cost @ b, b.T @ cost @ a)
        cost = q + a.T @ cost @ (a - b @ gain)
    assert regulator(model, weights)[1] == pytest.approx(gain[0], rel=1e-6)


@pytest.mark.parametrize("lag_s", [0.0, 0.4])
@pytest.mark.parametrize(
    "settings",
    [
        {"horizon": 1, "control_horizon": 1},
        {"horizon": 20, "control_horizon": 20},
        {"horizon": 250, "control_horizon": 250, "terminal_cost": False},
    ],
)
def test_mpc_equals_lqr_where_no_limit_binds(leg, settings, lag_s):
    scenario = ConvoySettings(
        followers=0, start=Start((-0.3,), (), (24.95,)), disturbance=Disturbance(lag_s=lag_s)
    )
    mpc, lqr = (
        run_convoy(leg, timed_plan([0, 8], [25, 25]), controller, scenario).trains[0].trajectory
        for controller in (CONTROLLERS["mpc"](**settings), "lqr")
    )
    assert np.ptp(lqr.force_n) > 10e3
    assert mpc.force_n == pytest.approx(lqr.force_n, abs=1.0)


@pytest.mark.parametrize("error", [(0.1, -0.02), (-0.4, -3.0), (0.3, 2.0)])
def test_mpc_agrees_with_the_nonlinear_programme(make_task, cruising, error):
    task, seen = make_task(lag_s=0.4), cruising(*error)
    linear, nonlinear = (CONTROLLERS[name]()(task)(seen) for name in ("mpc", "nmpc"))
    assert not nonlinear.failed
    assert linear.force_n == pytest.approx(nonlinear.force_n, abs=100)
    assert linear.forecast == pytest.approx(nonlinear.forecast, abs=5e-3)


def test_the_whole_prediction_keeps_the_force_and_rate_limits(make_task, cruising):
    task, seen = make_task(), cruising(-0.4, -5.0)
    answer = CONTROLLERS["mpc"](control_horizon=20)(task)(seen)
    rates = np.diff(answer.forecast[1]) / 0.1
    assert answer.force_n == pytest.approx(seen.command_n + task.max_change_n)
    assert np.abs(np.diff(rates)).max() <= 0.075 + 1e-4
    assert rates.max() == pytest.approx((300e3 - seen.force_n) / CRH3C.inertia_kg, abs=0.005)


def test_the_speed_limit_binds_in_the_prediction(make_task, cruising):
    def easing_n(ceiling_mps):
        controller = CONTROLLERS["mpc"]()(make_task(ceiling_mps=ceiling_mps))
        controller(cruising())
        return 1.5e5 - controller(cruising()._replace(force_n=1.5e5, command_n=1.5e5)).force_n

    assert easing_n(25.0) == pytest.approx(make_task().max_change_n)
    assert easing_n(50.0) < 0.8 * make_task().max_change_n


def test_a_solver_that_fails_is_reported(make_task, cruising, monkeypatch):
    monkeypatch.setattr(qp.daqp, "solve", lambda *_: (np.full(13, 9.0), 0.0, -1, {}))
    assert CONTROLLERS["mpc"]()(make_task())(cruising(0, -5)).failed
    assert CONTROLLERS["nmpc"](max_iterations=1)(make_task())(cruising(0, -5)).failed


def every_pair(longest):
    """The control horizon is the shorter one, so 20 cycles leave 190 pairs."""
    return [(horizon, moves) for horizon in range(2, longest + 1) for moves in range(1, horizon)]


def test_the_phases_of_a_trip():
    assert phase_bounds(TRIP) == [0, 400, 1000, 1250]
    assert phase_bounds(timed_plan([0, 10], [5, 5])) == [0, 0, 100, 100]


@pytest.mark.parametrize(("phase", "terminal_cost"), [(0, True), (1, True), (2, True), (1, False)])
def test_the_swarm_against_trying_every_pair_of_horizons(make_task, phase, terminal_cost):
    task, settings = make_task(TRIP, lag_s=0.4), CONTROLLERS["pso_mpc"](terminal_cost=terminal_cost)
    cost = cache(partial(roll_out, task, settings, (200, 700, 1125)[phase]))
    costs = [cost(pair) for pair in every_pair(20)]
    assert len(costs) == 190
    assert max(costs) > 1.1 * min(costs)
    assert cost(choose_horizons(task, settings, phase)) <= 1.001 * min(costs)


@pytest.mark.parametrize("best", [(2, 1), (20, 19), (20, 1), (11, 4)])
def test_the_swarm_prices_only_valid_pairs_and_each_once(best):
    priced = []

    def distance(pair):
        priced.append(pair)
        return np.hypot(*np.subtract(pair, best))

    assert search(distance, 20, 20, 20, np.random.default_rng(0)) == best
    assert len(priced) == len(set(priced))
    assert set(priced) < set(every_pair(20))


def test_pso_mpc_uses_the_horizons_that_it_reports(make_task, cruising):
    controller = CONTROLLERS["pso_mpc"]()(make_task(TRIP))
    for phase, cycle in (("traction", 399), ("running", 400), ("braking", 1001)):
        position_m, speed_mps = TRIP.motion[:, cycle]
        seen = cruising()._replace(time_s=cycle * 0.1, position_m=position_m, speed_mps=speed_mps)
        horizon = controller.diagnostics()[f"{phase}_prediction_horizon_cycles"]
        assert controller(seen).forecast.shape == (2, horizon + 1)


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("mpc", "horizon", 0),
        ("mpc", "control_horizon", 2.5),
        ("lqr", "jerk_weight", 0),
        ("dmpc", "behind_weight", -1),
        ("pso_mpc", "particles", 0),
        ("pid", "derivative_per_s", -1),
    ],
)
def test_bad_settings_are_refused(name, key, value):
    with pytest.raises(InputError, match=f"{key} is {value}"):
        CONTROLLERS[name](**{key: value})
