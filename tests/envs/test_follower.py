import subprocess
import sys
import warnings
from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given, settings
from hypothesis import strategies as st

from vcts.controllers.tracking.pso_mpc import PSO_MPC_V0
from vcts.convoy import DISTURBANCES, ConvoySettings, Emergency, Link, Safety, run_convoy
from vcts.envs import (
    AgentFollower,
    FollowerEnv,
    FollowerSettings,
    FollowersParallelEnv,
    FollowerTask,
    PsoMpcCorrection,
)
from vcts.envs.follower.observations import SCALES
from vcts.envs.follower.rewards import TERMS
from vcts.physics import CRH3C, Gradient, InputError, Leg, Limit, Line, Stop
from vcts.planning.drivers import cruise

LEG = Leg(
    Line(
        "short",
        1200.0,
        (Stop(0.0), Stop(1200.0)),
        (Limit(0.0, 22.0),),
        (Gradient(0.0, 0.004), Gradient(500.0, -0.008)),
    ),
    CRH3C,
)
TASK = FollowerTask(LEG, [110], cruise(LEG))
ROUGH = {"link": Link(delay=0.5, jitter_s=0.2, loss=0.1), "disturbance": DISTURBANCES["heavy"]}


def task(followers=1, posed=None, **convoy):
    return replace(
        TASK, convoy=ConvoySettings(followers, **convoy), settings=posed or TASK.settings
    )


def by_hand(observation):
    return np.array([observation[:6] @ (0.3, 0.3, 0.2, 0.2, 0.2, 0.0)])


def episode(env, act, **reset):
    observation, info = env.reset(**reset)
    steps, ends = [(observation, 0.0, info)], [False]
    while not any(ends):
        observation, reward, *ends, info = env.step(act(observation))
        steps.append((observation, reward, info))
    return steps, ends


def assert_same_run(one, other):
    for ours, theirs in zip(one.trains, other.trains, strict=True):
        np.testing.assert_array_equal(ours.trajectory.force_n, theirs.trajectory.force_n)
        np.testing.assert_array_equal(ours.trajectory.position_m, theirs.trajectory.position_m)


@pytest.mark.parametrize("name", ["vcts/Follower-v0", "vcts/PsoMpcFollower-v0"])
def test_both_checkers_pass_without_arguments_or_warnings(name):
    from stable_baselines3.common.env_checker import check_env as check_for_sb3

    env = gymnasium.make(name)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env.unwrapped, skip_render_check=env.unwrapped.assisted)
        check_for_sb3(env)


def test_gymnasium_remarks_only_that_the_wrapper_is_one():
    env = gymnasium.make("vcts/PsoMpcFollower-v0", task=TASK)
    assert isinstance(env, PsoMpcCorrection)
    with pytest.warns(UserWarning, match="different from the unwrapped") as caught:
        check_env(env, skip_render_check=True)
    assert len(caught) == 1


def test_pettingzoo_checkers_pass_without_warnings():
    from pettingzoo.test import parallel_api_test, parallel_seed_test

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        parallel_api_test(FollowersParallelEnv(), num_cycles=20)
        parallel_api_test(FollowersParallelEnv(task(3, FollowerSettings(episode_s=10))))
        parallel_seed_test(lambda: FollowersParallelEnv(task(2, **ROUGH)), num_cycles=20)


def test_registering_loads_neither_the_convoy_nor_a_heavy_library():
    code = (
        "import sys, gymnasium; gymnasium.make('vcts.envs:vcts/Leader-v0');"
        "gymnasium.spec('vcts/PsoMpcFollower-v0');"
        "assert not {'torch', 'hydra', 'pettingzoo', 'vcts.convoy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("convoy", [{}, {"followers": 2, **ROUGH}])
def test_no_correction_is_exactly_pso_mpc(convoy):
    env = gymnasium.make("vcts/PsoMpcFollower-v0", task=task(**convoy))
    _, ends = episode(env, lambda _: np.zeros(1, np.float32), seed=1)
    run = env.unwrapped.convoy.result()
    assert ends == [True, False]
    assert_same_run(run, run_convoy(LEG, run.plan, PSO_MPC_V0, run.settings))


def test_a_correction_shifts_the_follower_its_way():
    env = PsoMpcCorrection(FollowerEnv(TASK))
    closer, further = (episode(env, lambda _, a=a: [a])[0][100][2] for a in (1, -1))
    assert closer["spacing_error_m"] < -0.05 < 0.05 < further["spacing_error_m"]


def test_an_action_changes_the_force_at_its_share_of_the_rate():
    env = FollowerEnv(TASK)
    before = env.reset(seed=0)[1]["force_n"]
    after = env.step([0.4])[4]["force_n"]
    assert after - before == pytest.approx(0.4 * 0.75 * 0.5 * 536e3)
    assert env.step([0.0])[4]["force_n"] == after
    assert env.step([-7.0])[4]["force_n"] == pytest.approx(after - 0.75 * 0.5 * 536e3)


@pytest.mark.parametrize("assisted", [False, True])
def test_as_a_controller_an_agent_drives_as_in_its_environment(assisted):
    env = FollowerEnv(task(**ROUGH))
    act = (lambda seen: by_hand(seen) + seen[-1] / 9) if assisted else by_hand
    episode(PsoMpcCorrection(env) if assisted else env, act, seed=2)
    run, agent = env.convoy.result(), AgentFollower(act, assisted=assisted)
    assert_same_run(run, run_convoy(LEG, run.plan, agent, run.settings, leader=PSO_MPC_V0))


def test_parallel_agents_drive_as_the_same_controller_on_every_follower():
    env = FollowersParallelEnv(task(3, **ROUGH))
    observations, _ = env.reset(seed=0)
    while env.agents:
        observations, _, ended, *_ = env.step({k: by_hand(v) for k, v in observations.items()})
        assert env.state() in env.state_space
    run = env.convoy.result()
    assert ended == {"follower_1": True, "follower_2": True, "follower_3": True}
    assert_same_run(
        run, run_convoy(LEG, run.plan, AgentFollower(by_hand), run.settings, PSO_MPC_V0)
    )


def test_an_agent_learns_of_an_emergency_only_when_the_message_arrives():
    def seen(**emergency):
        env = FollowerEnv(task(link=Link(delay=2.0), duration_s=45, **emergency))
        return np.array([step[0] for step in episode(env, by_hand, seed=0)[0]])

    differs = (seen() != seen(emergency=Emergency(time_s=40.0))).any(axis=1)
    assert 0.5 * np.argmax(differs) == 42.0


def test_only_the_safety_layer_keeps_full_power_off_the_train_ahead():
    def flat_out(enabled):
        halt = {"emergency": Emergency(time_s=40.0), "duration_s": 90}
        env = FollowerEnv(task(safety=Safety(enabled), **halt))
        infos = [step[2] for step in episode(env, lambda _: [1.0], seed=0)[0]]
        return min(info["gap_m"] for info in infos), sum(info["reward_safety"] for info in infos)

    gap_m, charged = flat_out(True)
    assert gap_m >= 100 and charged < 0
    assert flat_out(False)[0] < 100


STRETCHES = task(2, FollowerSettings(episode_s=10, start_error_m=5000), **ROUGH)


@settings(max_examples=6)
@given(st.integers(0, 1000), st.lists(st.floats(-2, 2), min_size=1, max_size=4))
def test_observations_stay_in_their_space_and_terms_sum_to_the_reward(seed, actions):
    env, rng = PsoMpcCorrection(FollowerEnv(STRETCHES)), np.random.default_rng(seed)
    env = env if seed % 2 else FollowerEnv(STRETCHES)
    for observation, reward, info in episode(env, lambda _: [rng.choice(actions)], seed=seed)[0]:
        assert observation in env.observation_space
        assert reward == pytest.approx(sum(info[term] for term in TERMS))
        assert reward <= 0


def test_a_stretch_starts_off_its_place_and_is_truncated():
    env = FollowerEnv(task(posed=FollowerSettings(episode_s=5)))
    steps, ends = episode(env, by_hand, seed=3)
    observation, _, info = steps[0]
    error_m, difference_mps = np.sinh(observation[:2]) * list(SCALES.values())[:2]
    assert (len(steps), ends) == (11, [False, True])
    assert info["speed_mps"] > 0 and 0 < abs(info["spacing_error_m"]) <= 30
    assert error_m == pytest.approx(info["spacing_error_m"], rel=1e-4)
    assert difference_mps == pytest.approx(info["speed_difference_mps"], rel=1e-4)


def test_the_leader_drives_its_drivers_profile_to_the_chosen_timetable():
    tops = []
    for leader in (cruise(LEG), None):
        env = FollowerEnv(FollowerTask(LEG, [110], leader))
        env.reset(options={"scheduled_s": 150})
        assert env.convoy.plan.duration_s == pytest.approx(150, abs=0.5)
        tops.append(env.convoy.plan.speed_mps.max())
    assert tops[0] == pytest.approx(cruise(LEG)(150).trajectory.speed_mps.max(), rel=0.02)
    assert tops[1] != pytest.approx(tops[0], rel=0.02)


def test_the_parallel_environment_renders():
    env = FollowersParallelEnv(task(2), render_mode="rgb_array")
    env.reset(seed=0)
    first = env.render()
    env.step(dict.fromkeys(env.agents, (1.0,)))
    assert (first.shape, first.dtype) == ((480, 800, 3), np.uint8)
    assert (env.render() != first).any()


def test_mistakes_are_named():
    env, parallel = FollowerEnv(TASK), FollowersParallelEnv(task(2))
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step([0.0])
    env.reset()
    parallel.reset()
    for mistake, named in (
        (lambda: env.step([np.nan]), "one number"),
        (lambda: env.step([0.0, 0.0]), "one number"),
        (lambda: env.reset(options={"time": 110}), "scheduled_s"),
        (lambda: env.reset(options={"scheduled_s": 10}), "fastest run"),
        (lambda: parallel.step({"follower_1": [0.0]}), "follower_2"),
        (lambda: task(0), "followers is 0"),
        (lambda: FollowerSettings(decision_s=0), "decision_s"),
    ):
        with pytest.raises(InputError, match=named):
            mistake()
