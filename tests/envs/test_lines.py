from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from stable_baselines3.common.env_checker import check_env as check_sb3_env

from vcts.envs import (
    LeaderEnv,
    LeaderSettings,
    LeaderTask,
    LinesEnv,
    LinesSettings,
    LinesTask,
    RewardVector,
)
from vcts.envs.lines.coverage import INVENTED, beyond, coverage_of
from vcts.envs.lines.discretise import FIRST_TRAINING_SEED
from vcts.envs.lines.expert import Expert
from vcts.envs.lines.splits import checksum, frozen_split
from vcts.formats import read_line, read_train
from vcts.physics import Gradient, InputError, Leg, Limit, Line, NeutralSection, Stop, Train
from vcts.physics.line import CrossSection, Tunnel
from vcts.planning.drivers import optimal
from vcts.reports import figures

PRICED = LinesSettings(priced=True)
HILLY = Leg(read_line("hilly"), read_train("regional"))


def trip(env, choose, **reset):
    """Every observation, reward and info of one episode."""
    observation, info = env.reset(**reset)
    steps, arrived = [(observation, 0.0, info)], False
    while not arrived:
        observation, reward, arrived, _, info = env.step(choose(observation))
        steps.append((observation, reward, info))
    observations, rewards, infos = zip(*steps, strict=True)
    return np.array(observations), np.array(rewards), infos


def at_random(seed, lowest=0):
    random = np.random.default_rng(seed)
    return lambda _: int(random.integers(lowest, 11))


@pytest.mark.parametrize("settings", [LinesSettings(), PRICED, LinesSettings(actions="continuous")])
def test_the_checkers_pass(settings):
    env = gymnasium.make("vcts/Lines-v0", task=LinesTask(settings=settings))
    check_env(env.unwrapped, skip_render_check=True)
    check_sb3_env(env)


def test_it_draws_its_trip():
    env = gymnasium.make("vcts/Lines-v0", render_mode="rgb_array")
    env.reset(seed=0)
    env.step(10)
    assert env.render().shape == (400, 800, 3)


@pytest.mark.parametrize("settings", [LinesSettings(), LinesSettings("reference"), PRICED])
def test_random_notches_arrive_safely_on_every_invented_leg(settings):
    """The judge works on the `Leg`, and so knows nothing of the compiled layout."""
    env, kinds = LinesEnv(LinesTask(settings=settings)), set()
    for seed in range(40):
        observations, _, infos = trip(env, at_random(seed, 5 * (seed % 2)), seed=seed)
        judged, end = figures(env.leg, env.trajectory()), infos[-1]
        assert all(each in env.observation_space for each in observations[::7])
        assert abs(judged.stop_error_m) < 1e-3
        assert judged.overspeed_mps < 1e-6
        assert judged.energy_kwh == pytest.approx(end["energy_kwh"], rel=1e-4)
        assert settings.priced or end["time_s"] < end["scheduled_s"] + 0.1
        kinds.add(env.leg.line.name)
    assert len(kinds) == 4


def test_descents_are_drawn_only_on_request_and_are_the_legs_that_they_name():
    env, falls = LinesEnv(LinesTask(settings=replace(PRICED, descent_share=0.5))), 0
    for seed in range(16):
        *_, infos = trip(env, at_random(seed, 5), seed=seed)
        judged = figures(env.leg, env.trajectory())
        assert judged.energy_kwh == pytest.approx(infos[-1]["energy_kwh"], rel=1e-4)
        falls += max(each.slope for each in env.leg.line.gradients) <= 0
    assert 4 <= falls <= 13


def test_each_train_of_the_vector_form_repeats_a_single_one_and_meets_new_legs():
    envs, single = gymnasium.make_vec("vcts/Lines-v0", 3), LinesEnv()
    assert (envs.reset(seed=5)[0][2] == single.reset(seed=7)[0]).all()
    legs, over = {single.leg}, False
    for actions in np.random.default_rng(0).integers(11, size=(900, 3)):
        observations, rewards, arrived, _, info = envs.step(actions)
        if over:
            seen, reward, over = single.reset()[0], 0.0, False
            legs.add(single.leg)
        else:
            seen, reward, over, _, own = single.step(actions[2])
            assert own == {key: info[key][2] for key in own}
        assert (observations[2] == seen).all()
        assert (rewards[2], arrived[2]) == (reward, over)
    assert len(legs) > 3
    assert (envs.unwrapped._batch.leg_table.legs["seed"] >= FIRST_TRAINING_SEED).all()


def test_the_vector_form_goes_on_exactly_from_its_state():
    first, second = (gymnasium.make_vec("vcts/Lines-v0", 2) for _ in range(2))
    first.reset(seed=1)
    actions = np.random.default_rng(0).integers(4, 11, size=(400, 2))
    for each in actions[:50]:
        first.step(each)
    second.load_state_dict(first.state_dict())
    for each in actions[50:]:
        assert (first.step(each)[0] == second.step(each)[0]).all()


def test_a_state_of_other_settings_is_refused():
    envs = gymnasium.make_vec("vcts/Lines-v0", 1)
    state = envs.state_dict()
    with pytest.raises(InputError, match="trains do not fit"):
        envs.load_state_dict(state | {"trains": state["trains"][:-8]})


@pytest.mark.parametrize("settings", [LinesSettings(), PRICED])
def test_observations_and_rewards_are_the_same_on_a_scale_model(settings):
    def model(speed, mass):
        """Lengths go with the speed squared, so that accelerations and gradients stay."""
        metre = speed**2
        line = Line(
            "model",
            9000 * metre,
            (Stop(0.0), Stop(9000 * metre)),
            (
                Limit(0.0, 33 * speed),
                Limit(4010 * metre, 18 * speed),
                Limit(5030 * metre, 30 * speed),
            ),
            (Gradient(1000 * metre, 0.012), Gradient(3300 * metre, -0.008)),
            neutral_sections=(NeutralSection(2020 * metre, 2150 * metre),),
        )
        davis = (2e3 * mass, 50 * mass / speed, 6 * mass / metre)
        forces = (150e3 * mass, 160e3 * mass, 2e6 * mass * speed)
        leg = Leg(line, Train("model", 2e5 * mass, 80 * metre, 40 * speed, *davis, *forces))
        env = LinesEnv(LinesTask([leg], replace(settings, cell_m=18 * metre)))
        options = {"price": 1.2} if settings.priced else {"scheduled_s": 440 * speed}
        notches = iter([10] * 12 + [6] * 75 + [10] * 15 + [5] * 58)
        return trip(env, lambda _: next(notches), options=options)

    (observations, rewards, _), (small, small_rewards, _) = model(1, 1), model(0.6, 3)
    np.testing.assert_allclose(small[:60], observations[:60], atol=1e-4)
    np.testing.assert_allclose(small_rewards[:60], rewards[:60], atol=1e-4)


def test_rolled_out_supervision_agrees_with_the_leaders_tables():
    leader = LeaderEnv(LeaderTask(HILLY, [910], LeaderSettings("timed")))
    lines = LinesEnv(LinesTask([HILLY], LinesSettings(step_m=HILLY.length_m / 100)))
    for notch in (0, 6, 10):
        ours, theirs = (
            trip(env, lambda _, notch=notch: notch, options={"scheduled_s": 910})[2][-1]
            for env in (lines, leader)
        )
        assert ours["time_s"] == pytest.approx(theirs["time_s"], abs=0.3)
        assert ours["energy_kwh"] == pytest.approx(theirs["energy_kwh"], rel=2e-3)


def test_a_priced_return_is_energy_and_time_up_to_a_constant():
    settings = replace(PRICED, weights=replace(PRICED.weights, comfort=0))
    env = RewardVector(LinesEnv(LinesTask([HILLY], settings)))
    speed, train = HILLY.length_m / HILLY.fastest_s, HILLY.train
    drag = train.davis_a_n + train.davis_b_ns_per_m * speed + train.davis_c_ns2_per_m2 * speed**2
    usual_kwh = (drag * HILLY.length_m + train.inertia_kg * speed**2 / 2) / 3.6e6
    constants = []
    for seed in range(3):
        env.reset(options={"price": 2.0})
        total, arrived, choose = 0.0, False, at_random(seed, 4)
        while not arrived:
            _, terms, arrived, _, info = env.step(choose(None))
            total += terms.sum()
        cost = info["energy_kwh"] / usual_kwh + 2.0 * info["time_s"] / HILLY.fastest_s
        constants.append(total + 100 * cost)
    assert np.ptp(constants) < 0.05


@pytest.mark.parametrize("objective", ["traction", "net"])
def test_following_the_teacher_is_all_but_optimal(objective):
    expert = Expert(LinesTask([HILLY], replace(PRICED, objective=objective)), 600)
    seen, regrets = expert.dagger_batch(lambda _: expert.regrets().argmin(axis=1), 3, 600)
    assert seen.shape == (600, 98)
    assert (regrets.min(axis=1) == 0).all()
    ratios, energy = [], "net_kwh" if objective == "net" else "energy_kwh"
    for without_slips in range(3):  # Each has its own price.
        run = figures(HILLY, expert.batch.trajectory(without_slips))
        best = figures(HILLY, optimal(HILLY, objective)(run.time_s).trajectory)
        ratios.append(getattr(run, energy) / getattr(best, energy))
    assert min(ratios) > 0.998
    assert np.mean(ratios) < 1.01


def test_a_tunnel_lowers_the_best_steady_speed_as_a_train_with_more_drag_would():
    train = replace(HILLY.train, tunnel_drag=((40.0, 9.0),))
    line = Line("open", 9000.0, (Stop(0.0), Stop(9000.0)), (Limit(0.0, 40.0),))
    bore = {"tunnels": (Tunnel(0.0, 9000.0),), "cross_sections": (CrossSection(0.0, 9000.0, 40.0),)}
    draggy = replace(train, davis_c_ns2_per_m2=train.davis_c_ns2_per_m2 + 9.0)
    seen = []
    for leg in (Leg(replace(line, **bore), train), Leg(line, draggy)):
        env = LinesEnv(LinesTask([leg], PRICED))
        seen.append(trip(env, lambda _: 8, options={"price": 1.0})[0][:-1, 1])
    np.testing.assert_allclose(*seen, atol=1e-3)


def test_the_splits_are_frozen():
    test, validation = frozen_split("test"), frozen_split("validation")
    assert (len(test), len(validation)) == (200, 48)
    assert checksum(test) == "dcfcdad790b7283592e8a6cb6b760a286e19cd02fb058dc2f6ac00f2019117d7"
    assert (
        checksum(validation) == "83dd2ca563d3541a36e76c9f0ba5c0a4ddc77fd85ea43729ca2bdfd34a64fc4a"
    )
    assert (
        checksum(frozen_split("hard"))
        == "c4fe9ef853357e83a4b734fd079fd5ea97550eadaaa228a454033da1092a178c"
    )
    assert checksum([replace(test[0], scheduled_s=1.0), *test[1:]]) != checksum(test)
    assert not {each.leg for each in test} & {each.leg for each in validation}
    assert not [phrase for each in test for phrase in beyond(INVENTED, each.leg)]
    for feature in ("tunnels", "neutral_sections"):
        assert sum(bool(getattr(each.leg.line, feature)) for each in test) > 30


def test_the_stored_optima_are_those_of_the_optimal_driver():
    for each in frozen_split("test")[::23]:
        found = figures(each.leg, optimal(each.leg)(each.scheduled_s).trajectory)
        assert found.energy_kwh == pytest.approx(each.optimum_kwh, rel=1e-3)


def test_an_episode_of_a_frozen_split_has_its_leg_and_timetable():
    env, exercise = LinesEnv(LinesTask(split="validation")), frozen_split("validation")[7]
    _, info = env.reset(options={"leg": 7})
    assert (env.leg, info["scheduled_s"]) == (exercise.leg, exercise.scheduled_s)


def test_training_on_own_legs_covers_only_their_like():
    coverage = coverage_of([HILLY])
    assert beyond(coverage, HILLY) == []
    heavy = Leg(HILLY.line, replace(HILLY.train, mass_kg=3e5))
    assert any("starting acceleration" in phrase for phrase in beyond(coverage, heavy))


@pytest.mark.parametrize(
    ("task", "options", "message"),
    [
        ({}, {"leg": 0}, "no reset option 'leg'"),
        ({}, {"price": 1}, "needs priced=True"),
        ({"settings": PRICED}, {"price": -1}, "The price is -1"),
        ({"settings": PRICED}, {"price": [1, 2]}, "one for each train"),
        ({"legs": [HILLY]}, {"leg": 1}, "from 0 to 0"),
        ({"legs": [HILLY]}, {"scheduled_s": 10}, "shorter than the fastest run"),
        ({"legs": [HILLY, HILLY]}, {"scheduled_s": 900}, "belongs to one leg"),
        ({"split": "tset"}, {}, "choose one of train, test, validation"),
        ({"legs": [HILLY], "split": "test"}, {}, "give only one"),
        ({"settings": LeaderSettings()}, {}, "give LinesSettings"),
        ({"settings": LinesSettings(step_m=1)}, {}, "give 30 m or more"),
    ],
)
def test_mistakes_are_explained(task, options, message):
    with pytest.raises(InputError, match=message):
        LinesEnv(LinesTask(**task)).reset(options=options)
