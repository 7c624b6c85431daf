import subprocess
import sys
import warnings
from dataclasses import replace
from itertools import pairwise

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given
from hypothesis import strategies as st

from vcts.envs import LeaderEnv, LeaderSettings, LeaderTask, RewardVector, RewardWeights
from vcts.envs.leader.drivers import drive, full_power
from vcts.envs.leader.reference import remaining_time
from vcts.formats import read_line, read_train
from vcts.physics import (
    CRH3C,
    JINAN,
    JINAN_TSR,
    Gradient,
    InputError,
    Leg,
    Limit,
    Line,
    NeutralSection,
    Stop,
)
from vcts.physics.motion import step_distance
from vcts.reports import figures

LEGS = {
    "tsr": Leg(JINAN_TSR, CRH3C),
    "hilly": Leg(read_line("hilly"), read_train("regional")),
    "metro": Leg(read_line("metro"), read_train("regional"), 1),
}
TERMS = ("reward_stop", "reward_time", "reward_comfort", "reward_energy")
COAST, FULL = 5, 10


def task(leg=None, **settings):
    return LeaderTask(leg or Leg(JINAN, CRH3C), settings=LeaderSettings(**settings))


def episode(env, choose, **reset):
    observation, info = env.reset(**reset)
    steps, over = [(observation, 0.0, info)], False
    while not over:
        observation, reward, over, truncated, info = env.step(choose(len(steps) - 1))
        assert not truncated
        steps.append((observation, reward, info))
    return steps


@pytest.mark.parametrize("settings", [{}, {"observation": "paper", "reward": "sparse"}])
def test_both_checkers_pass_without_warnings(settings):
    from stable_baselines3.common.env_checker import check_env as check_for_sb3

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gymnasium.make("vcts/Leader-v0", task=task(**settings)).unwrapped)
        check_for_sb3(gymnasium.make("vcts/Leader-v0", task=task(**settings)))


def test_making_it_imports_neither_torch_nor_hydra(tmp_path):
    code = (
        "import sys, gymnasium; gymnasium.make('vcts.envs:vcts/Leader-v0').reset();"
        "print([name for name in ('torch', 'hydra', 'omegaconf') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).strip() == b"[]"


def test_vector_equals_single_across_resets():
    native = gymnasium.make_vec("vcts/Leader-v0", 3)
    singles = gymnasium.make_vec("vcts/Leader-v0", 3, vectorization_mode="sync")
    assert type(native).__name__ == "LeaderVectorEnv"
    np.testing.assert_equal(native.reset(seed=0), singles.reset(seed=0))
    for actions in np.random.default_rng(0).integers(11, size=(250, 3)):
        np.testing.assert_equal(native.step(actions), singles.step(actions))


@given(
    st.sampled_from(sorted(LEGS)),
    st.sampled_from(["protection", "reference", "timed"]),
    st.lists(st.integers(0, 10), min_size=1, max_size=30),
    st.integers(1, 9),
    st.integers(0, 99),
)
def test_no_notches_break_a_limit_or_pass_the_stop(name, supervision, notches, hold, seed):
    env = LeaderEnv(task(LEGS[name], supervision=supervision))
    steps = episode(env, lambda step: notches[step // hold % len(notches)], seed=seed)
    judged, last = figures(LEGS[name], env.trajectory()), steps[-1][2]
    assert judged.overspeed_mps < 1e-9
    assert judged.stop_error_m < 1e-6
    assert all(observation in env.observation_space for observation, _, _ in steps)
    assert judged.energy_kwh == pytest.approx(last["energy_kwh"])
    assert env.trajectory().time_s[-1] == pytest.approx(last["time_s"])
    if supervision != "protection":
        assert abs(judged.stop_error_m) < 1e-6
        assert judged.time_s < last["scheduled_s"] + 0.1
    if supervision == "timed":
        assert judged.time_s > last["scheduled_s"] - 1


@pytest.mark.parametrize("kind", ["fastest", "coasting"])
def test_tables_agree_with_driving_to_the_stop(kind):
    course = task(LEGS["tsr"]).course
    for stage, speed in [(3, 38.0), (41, 31.3), (77, 50.1), (98, 12.0)]:
        expected, cells = 0.0, course.cells[course.stages[stage].first_edge :]
        tabulated = getattr(remaining_time(course, stage, speed), kind)
        for cell, after in pairwise(cells):
            level = float(kind == "fastest")
            speed, _, _, taken = step_distance(
                CRH3C.model, speed, level, after.edge - cell.edge, cell, after.ceiling
            )
            expected += taken
        assert tabulated == pytest.approx(expected, abs=0.1)


def test_the_speed_band_is_that_of_equation_14():
    leg = LEGS["tsr"]
    _, info = LeaderEnv(task(leg)).reset(options={"scheduled_s": 600})
    soonest = np.interp(3200, leg.fastest.position_m, leg.fastest.time_s)
    assert info["band_high_mps"] == pytest.approx(3200 / soonest, rel=1e-3)
    assert info["band_low_mps"] == pytest.approx(3200 / (soonest + 600 - leg.fastest_s), rel=1e-3)


def test_the_traction_phase_lasts_until_the_mean_speed_still_needed():
    infos = [
        info for _, _, info in episode(LeaderEnv(), lambda _: COAST, options={"scheduled_s": 960})
    ]
    fast = [i["speed_mps"] >= (20_000 - i["position_m"]) / (960 - i["time_s"]) for i in infos[:50]]
    first = fast.index(True)
    assert [info["intervened"] for info in infos[1 : first + 2]] == [1] * first + [0]


def test_timed_full_power_is_nearly_optimal_on_the_level():
    judged = figures(Leg(JINAN, CRH3C), full_power(task(supervision="timed"))(900).trajectory)
    assert judged.time_s == pytest.approx(900, abs=0.35)
    assert 82.06 < judged.energy_kwh < 82.06 * 1.006


def test_under_protection_giving_up_is_worse_than_any_arrival():
    env = LeaderEnv(task(supervision="protection"))
    stays = episode(env, lambda _: COAST, seed=0)
    assert (len(stays), stays[-1][2]["position_m"]) == (2, 0)
    assert stays[-1][1] < sum(reward for _, reward, _ in episode(env, lambda _: FULL, seed=0))


@pytest.mark.parametrize("objective", ["traction", "net"])
def test_energy_reward_ranks_trips_by_the_objective(objective):
    leg = LEGS["hilly"]
    env, totals = LeaderEnv(task(leg, supervision="timed", objective=objective)), []
    for pattern in ([10], [7, 5], [10, 10, 3]):
        steps = episode(env, lambda step, notches=pattern: notches[step % len(notches)], seed=0)
        judged = figures(leg, env.trajectory())
        energy = judged.net_kwh if objective == "net" else judged.energy_kwh
        totals.append((energy, sum(info["reward_energy"] for _, _, info in steps)))
    slopes = np.diff(totals, axis=0) @ [0, 1] / (np.diff(totals, axis=0) @ [1, 0])
    assert slopes[0] == pytest.approx(slopes[1])
    assert slopes[0] < 0


@pytest.mark.parametrize("reward", ["dense", "sparse"])
def test_the_reward_is_the_weighted_sum_of_its_terms(reward):
    def terms(weights):
        env = LeaderEnv(task(supervision="protection", reward=reward, weights=weights))
        steps = episode(env, lambda step: FULL if step < 5 else 0, seed=0)
        for _, value, info in steps:
            assert value == pytest.approx(sum(info[key] for key in info if "reward_" in key))
        return np.array([sum(info[term] for _, _, info in steps) for term in TERMS])

    assert terms(RewardWeights(2, 3, 4, 5)) / terms(RewardWeights(1, 1, 1, 1)) == pytest.approx(
        [2, 3, 4, 5]
    )


def test_timetables_are_drawn_from_the_trained_range_and_seed_zero_is_a_seed():
    env = LeaderEnv()
    drawn = [env.reset(seed=seed)[1]["scheduled_s"] for seed in range(300)]
    assert 840 * 0.97 <= min(drawn) < 825
    assert 1040 < max(drawn) <= 1020 * 1.03
    assert env.reset(seed=0)[1]["scheduled_s"] == drawn[0]


def test_a_timetable_as_short_as_the_fastest_run_is_kept():
    leg = LEGS["metro"]
    trip = drive(LeaderTask(leg, [leg.fastest_s]), lambda _: 0, leg.fastest_s).trajectory
    assert trip.time_s[-1] == pytest.approx(leg.fastest_s, abs=0.05)


def test_the_picture_shows_the_train_moving():
    env = gymnasium.make("vcts/Leader-v0", render_mode="rgb_array")
    env.reset(seed=0)
    before = env.render()
    env.step(FULL)
    assert (before.shape, before.dtype) == ((400, 800, 3), np.uint8)
    assert (env.render() != before).any()


def test_misuse_is_refused():
    env = LeaderEnv()
    with pytest.raises(InputError, match="shorter than the fastest"):
        env.reset(options={"scheduled_s": 300})
    with pytest.raises(InputError, match="scheduled_s"):
        env.reset(options={"time": 900})
    episode(env, lambda _: FULL)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(FULL)
    env.reset()
    for action in (-1, 11, 2.5):
        with pytest.raises(InputError, match="notch from 0 to 10"):
            env.step(action)
    with pytest.raises(InputError, match="no traction efficiency"):
        task(objective="net")
    with pytest.raises(InputError, match="choose one of protection"):
        replace(LeaderSettings(), supervision="none")


def neutral_climb():
    """Whoever enters the neutral section under 18 m/s stalls in it."""
    line = Line(
        "climb",
        9000,
        (Stop(0), Stop(9000)),
        (Limit(0, 40),),
        (Gradient(4000, 0.02), Gradient(5000, 0.0)),
        neutral_sections=(NeutralSection(4100, 4900),),
    )
    return Leg(line, CRH3C)


@pytest.mark.parametrize("supervision", ["reference", "timed"])
@pytest.mark.parametrize("notch", [0, COAST, 6, FULL])
def test_supervision_carries_any_agent_through_a_neutral_section(supervision, notch):
    leg = neutral_climb()
    slow = LeaderTask(leg, [900], LeaderSettings(supervision=supervision))
    trip = drive(slow, lambda _: notch, 900).trajectory
    inside = (trip.position_m >= 4100) & (trip.position_m < 4900)
    assert trip.force_n[inside].max() <= 0
    assert trip.position_m[-1] == pytest.approx(9000)
    assert trip.time_s[-1] < 900.1


def test_a_continuous_level_drives_as_its_notch_and_between_notches():
    leg = LEGS["hilly"]
    notched, smooth = task(leg), task(leg, actions="continuous")

    def kwh(which, action):
        return figures(leg, drive(which, lambda _: action, 910).trajectory).energy_kwh

    assert kwh(smooth, np.array([0.6])) == kwh(notched, 8)
    assert kwh(smooth, [7.0]) == kwh(notched, FULL)
    assert kwh(notched, 8) < kwh(smooth, [0.7]) < kwh(notched, 9)
    check_env(gymnasium.make("vcts/Leader-v0", task=smooth).unwrapped)
    with pytest.raises(InputError, match="a level from -1 to 1"):
        kwh(smooth, [np.nan])


def test_cost_counts_prevented_overspeed_and_lateness_but_not_the_stop():
    def costs(choose, supervision="reference"):
        env = LeaderEnv(task(supervision=supervision))
        steps = episode(env, choose, options={"scheduled_s": 900})
        return [info for _, _, info in steps if info["cost"]], steps[-1][2]

    at_limit, _ = costs(lambda _: FULL)
    assert len(at_limit) > 10
    assert all(info["speed_mps"] == pytest.approx(200 / 3.6) for info in at_limit[:-1])
    assert len(costs(lambda _: COAST)[0]) > 5
    gentle, last = costs(lambda stage: FULL if stage < 25 else COAST)
    assert not gentle and last["intervened"] and last["time_s"] < 900


def test_the_reward_vector_sums_to_the_reward():
    plain = episode(LeaderEnv(), lambda stage: stage % 11, seed=3)
    wrapped = RewardVector(gymnasium.make("vcts/Leader-v0"))
    vectors = [reward for _, reward, _ in episode(wrapped, lambda stage: stage % 11, seed=3)[1:]]
    assert all(vector in wrapped.unwrapped.reward_space for vector in vectors)
    assert np.sum(vectors, axis=1) == pytest.approx([step[1] for step in plain[1:]], abs=1e-4)


@pytest.mark.parametrize("actions", ["discrete", "continuous"])
def test_make_vec_limits_and_draws_episodes_as_gymnasiums_own_vector_does(actions):
    options = {"task": task(actions=actions), "max_episode_steps": 3, "render_mode": "rgb_array"}
    ours, theirs = (
        gymnasium.make_vec("vcts/Leader-v0", 2, mode, **options) for mode in (None, "sync")
    )
    assert ours.reset(seed=1)[0] == pytest.approx(theirs.reset(seed=1)[0])
    ours.action_space.seed(0)
    truncations = 0
    for _ in range(10):
        action = ours.action_space.sample()
        step = ours.step(action)
        for mine, expected in zip(step[:4], theirs.step(action)[:4], strict=True):
            assert mine == pytest.approx(expected)
        truncations += step[3].sum()
    assert truncations == 4
    assert np.array_equal(ours.render(), theirs.render())


@pytest.mark.parametrize("name", ["vcts/Follower-v0", "vcts/PsoMpcFollower-v0"])
def test_make_vec_takes_the_same_arguments_for_followers(name):
    envs = gymnasium.make_vec(name, 2, max_episode_steps=1, render_mode="rgb_array")
    envs.reset(seed=0)
    assert envs.step(envs.action_space.sample())[3].all()
    assert len(envs.render()) == 2
