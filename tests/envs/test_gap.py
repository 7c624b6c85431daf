from dataclasses import replace
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from stable_baselines3.common.env_checker import check_env as check_for_sb3

from vcts.convoy import ConvoySettings, Emergency, Link, Safety, Spacing
from vcts.envs import GapFollowerEnv, GapSettings, GapTask
from vcts.envs.gap.drivers import coast, planned_by
from vcts.envs.gap.env import PlannedGapVectorEnv
from vcts.envs.gap.layout import COAST, GAP_RATES_MPS, RETURN
from vcts.envs.gap.observations import COASTED_OFFSET, ahead
from vcts.formats import read_line, read_train
from vcts.physics import Gradient, InputError, Leg, Limit, Line, Stop
from vcts.reports import figures

ONE = ConvoySettings(followers=1)
REGIONAL = read_train("regional")
RIDGE = Line(
    "ridge",
    5000.0,
    (Stop(0.0), Stop(5000.0)),
    (Limit(0.0, 30.0), Limit(3000.0, 18.0), Limit(3600.0, 30.0)),
    (Gradient(0.0, 0.012), Gradient(1600.0, -0.012), Gradient(3200.0, 0.0)),
)
NEUTRAL = Path(__file__).parents[1] / "cases" / "neutral_sections.csv"


@pytest.fixture(scope="module")
def ridge():
    return GapTask(Leg(RIDGE, REGIONAL))


@pytest.fixture(scope="module")
def metro():
    """Two followers, a narrow window, a slow radio and the net energy."""
    convoy = ConvoySettings(followers=2, spacing=Spacing(window_m=(185, 220)), link=Link(delay=0.3))
    leg = Leg(read_line("metro"), read_train("metro"))
    return GapTask(leg, convoy=convoy, settings=GapSettings(decision_s=3, objective="net"))


@pytest.fixture(scope="module")
def neutral():
    return GapTask(Leg(read_line(str(NEUTRAL)), REGIONAL))


def erratic(seed):
    """Holds each random action for a while, which takes the gap much further than noise does."""
    rng = np.random.default_rng(seed)
    while True:
        yield from [int(rng.integers(len(GAP_RATES_MPS)))] * int(rng.integers(1, 12))


def episode(env, actions):
    env.reset(seed=0)
    steps = []
    while not (steps and steps[-1][2]):
        steps.append(env.step(next(actions)))
    return steps


def test_it_passes_both_checkers(metro):
    env = gymnasium.make("vcts/GapFollower-v0", task=metro, render_mode="rgb_array")
    check_env(env.unwrapped, skip_close_check=True)
    check_for_sb3(env)
    assert env.render().shape == (480, 800, 3)


@pytest.mark.parametrize("name", ["ridge", "metro", "neutral"])
def test_whatever_the_agent_asks_for_is_drivable_and_ends_on_time(name, request):
    task = request.getfixturevalue(name)
    twin, env = task.twin(task.times[0]), GapFollowerEnv(task, closed_loop=False)
    (least_m, most_m), reached = task.convoy.spacing.window_m, []
    for seed in range(12):
        steps = episode(env, erratic(seed))
        assert all(observation in env.observation_space for observation, *_ in steps)
        plan, gap_m = env.plan, 200 + twin.position_m - env.plan.position_m
        reached += [gap_m.min(), gap_m.max()]
        assert plan.arrival_cycle == twin.arrival_cycle
        assert plan.position_m[-1] == twin.position_m[-1]
        assert (plan.speed_mps <= task.leg.limit(plan.position_m)).all()
        assert np.diff(plan.position_m) == pytest.approx(0.1 * plan.speed_mps[1:], abs=0.08)
    assert least_m <= min(reached) < least_m + 10
    assert 210 < max(reached) <= most_m


@pytest.mark.parametrize(
    ("name", "seed"), [("ridge", 0), ("ridge", 1), ("metro", 2), ("neutral", 3)]
)
def test_pso_mpc_holds_the_gap_and_the_return_is_the_energy_saved(name, seed, request):
    task = request.getfixturevalue(name)
    env, (scheduled_s,) = GapFollowerEnv(task), task.times
    steps = episode(env, erratic(seed))
    run, last, info = env.convoy.result(), task.convoy.followers, steps[-1][-1]
    own, (least_m, most_m) = run.trains[last], task.convoy.spacing.window_m
    driven = figures(task.leg, own.trajectory, own.place_m)
    assert least_m <= run.gap_m(last).min() <= run.gap_m(last).max() <= most_m
    assert info["gap_m"] == pytest.approx(200, abs=0.05)
    assert abs(driven.stop_error_m) < 0.05
    assert driven.time_s == pytest.approx(scheduled_s, abs=0.5)
    assert (own.interventions, driven.overspeed_mps) == (0, 0)
    assert driven.peak_jerk_mps3 < 0.8

    constant = figures(task.leg, task.twin(scheduled_s).trajectory(task.leg))
    key = "net_kwh" if task.settings.objective == "net" else "energy_kwh"
    saved_kwh = getattr(constant, key) - getattr(driven, key)
    assert info["saved_kwh"] == pytest.approx(saved_kwh, abs=1e-3)
    returned = sum(reward for _, reward, *_ in steps)
    assert returned == pytest.approx(100 * saved_kwh / getattr(constant, key), abs=0.01)
    planned = episode(GapFollowerEnv(task, closed_loop=False), erratic(seed))
    assert sum(reward for _, reward, *_ in planned) == pytest.approx(returned, abs=0.3)


def test_the_first_action_is_the_constant_gap(ridge):
    chosen = planned_by(lambda _: RETURN, ridge, ridge.times[0])
    assert np.array_equal(chosen.plan.motion, ridge.twin(ridge.times[0]).motion)
    assert chosen[1:] == pytest.approx((0, 0), abs=1e-9)


def test_an_action_sets_the_rate_of_the_gap_and_coasting_goes_as_foreseen(ridge):
    env = GapFollowerEnv(ridge, closed_loop=False)
    env.reset()
    opening = GAP_RATES_MPS.index(0.3)
    steps = [env.step(opening) for _ in range(10)]
    assert steps[-1][-1]["gap_m"] - steps[-2][-1]["gap_m"] == pytest.approx(0.3 * 5, abs=0.2)
    env.step(COAST)
    foreseen_m = ahead(env.step(COAST)[0], COASTED_OFFSET, 10.0)
    env.step(COAST)
    assert env.step(COAST)[-1]["gap_m"] - 200 == pytest.approx(foreseen_m, abs=0.1)


def test_the_shield_keeps_a_follower_that_only_coasts_from_being_left_behind(ridge):
    chosen = planned_by(coast, ridge, ridge.times[0])
    offset_m = ridge.twin(ridge.times[0]).position_m - chosen.plan.position_m
    assert 190 < offset_m.max() <= 200
    assert offset_m[-1] == 0
    assert chosen.shielded > 0


def test_the_vector_environment_repeats_the_single_one_and_goes_on_from_its_state(ridge):
    single = episode(GapFollowerEnv(ridge, closed_loop=False), erratic(0))
    envs, actions = PlannedGapVectorEnv(2, ridge), erratic(0)
    first, _ = envs.reset(seed=0)
    for at, (observation, reward, ended, *_) in enumerate(single):
        if at == 20:
            state, envs = envs.state_dict(), PlannedGapVectorEnv(2, ridge)
            envs.load_state_dict(state)
        seen, rewards, terminated, *_ = envs.step([COAST, next(actions)])
        assert np.array_equal(seen[1], observation)
        assert (rewards[1], terminated[1]) == (reward, ended)
    assert np.array_equal(envs.step([0, 0])[0], first)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"followers": 0}, "followers is 0"),
        ({"safety": Safety(enabled=False)}, "safety.enabled"),
        ({"spacing": Spacing(headway_s=1)}, "headway_s"),
        ({"spacing": Spacing(window_m=(200, 200))}, "no gap to choose"),
        ({"emergency": Emergency(time_s=5)}, "emergency"),
    ],
)
def test_a_set_that_does_not_suit_is_refused(changes, named):
    with pytest.raises(InputError, match=named):
        GapTask(convoy=replace(ONE, **changes))


def test_misuse_is_refused(ridge):
    env = GapFollowerEnv(ridge, closed_loop=False)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)
    with pytest.raises(InputError, match=r"constant gap .* Allow at least"):
        env.reset(options={"scheduled_s": ridge.leg.fastest_s + 1})
    with pytest.raises(InputError, match="'leg'"):
        env.reset(options={"leg": 1})
    env.reset()
    for action in (-1, len(GAP_RATES_MPS), 0.5, [1, 2], "1"):
        with pytest.raises(InputError, match="whole number from 0 to 7"):
            env.step(action)
