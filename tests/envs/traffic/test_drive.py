import json
import pickle
from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import check_env

from benchmarks.drive_safety import campaign, imbalance_percent, overspeed_mps
from vcts.agents.imitation import Imitation
from vcts.agents.settings import ImitationSettings
from vcts.envs import DriveEnv, DriveTask, TrafficSettings
from vcts.envs.traffic.advice import SPEED
from vcts.envs.traffic.drive.baselines import baseline
from vcts.envs.traffic.drive.expert import vetoes
from vcts.envs.traffic.drive.optimum import clairvoyant
from vcts.envs.traffic.drive.runs import agent_handles, full_power, run_trips, start_trips
from vcts.envs.traffic.drive.task import Instance, drive_split
from vcts.envs.traffic.guide import plan
from vcts.envs.traffic.observations import COLUMNS, NAMES
from vcts.formats import read_line, read_train
from vcts.physics import CRH3C, Gradient, InputError, Leg, Limit, Line, Stop
from vcts.planning.drivers import optimal
from vcts.reports import figures
from vcts.reports.drive.scores import score_drive, summarise
from vcts.simulation import CONDITIONS, Truth
from vcts.simulation.bounds import scaled

METRO = Leg(read_line("metro"), read_train("metro"))
HILLY = Leg(read_line("hilly"), read_train("regional"))
ON_METRO = {"track": "metro", "train": "metro", "leg": 0, "times": [130]}


def trip(env, policy, seed=0):
    observation, info = env.reset(seed=seed)
    rewards, done = [], False
    while not done:
        observation, reward, done, _, info = env.step(policy(observation))
        assert observation in env.observation_space
        rewards.append(reward)
    return np.array(rewards), info


def as_advised(observation):
    return 10 if observation[NAMES.index("advised_near")] > 0 else 5


@pytest.mark.parametrize("actions", ["discrete", "continuous"])
def test_it_is_a_gymnasium_environment_whose_spec_survives_json(actions):
    keys = {"actions": actions, "conditions": {"lag_s": [0.2, 0.4]}, "truth": {"lag_s": 0.3}}
    env = gymnasium.make("vcts/Drive-v0", **ON_METRO, **keys)
    check_env(env.unwrapped, skip_render_check=True)
    again = gymnasium.make(EnvSpec.from_json(json.dumps(json.loads(env.spec.to_json()))))
    assert again.unwrapped.task == env.unwrapped.task
    assert again.reset(seed=0)[1]["lag_s"] == 0.3


def test_a_vector_repeats_single_environments_and_goes_on_from_its_state():
    keys = {"conditions": "hard", "decision_s": 10.0}
    envs, copy = (gymnasium.make_vec("vcts/Drive-v0", 3, **keys) for _ in range(2))
    single, full = gymnasium.make("vcts/Drive-v0", **keys), np.full(3, 10)
    assert (envs.reset(seed=4)[0][1] == single.reset(seed=5)[0]).all()
    assert (envs.step(full)[0][1] == single.step(10)[0]).all()
    copy.load_state_dict(pickle.loads(pickle.dumps(envs.state_dict())))
    steps = [(envs.step(full), copy.step(full)) for _ in range(500)]
    assert sum(own[2].sum() for own, _ in steps) > 8
    assert all((own[0] == other[0]).all() and (own[1] == other[1]).all() for own, other in steps)


def test_the_truth_is_in_the_info_and_shows_only_in_the_motion():
    light, heavy = (DriveEnv(**ON_METRO, truth={"mass_factor": each}) for each in (0.9, 1.15))
    (first, info), (other, _) = light.reset(seed=1), heavy.reset(seed=1)
    assert (first == other).all() and info["mass_factor"] == 0.9
    later = [[env.step(10) for _ in range(20)][-1][0] for env in (light, heavy)]
    assert later[0][NAMES.index("gain")] > later[1][NAMES.index("gain")] + 0.5


def test_the_return_is_the_cost_and_shaping_adds_a_constant():
    free = {"weights": dict.fromkeys(("time", "stop", "comfort", "protection"), 0.0)}
    plain, shaped = (DriveEnv(**ON_METRO, **free, shaping=each) for each in (False, True))
    policies = as_advised, lambda _: 10
    (slow, slow_info), (fast, fast_info) = (trip(plain, each) for each in policies)
    assert slow.sum() / fast.sum() == pytest.approx(
        slow_info["energy_kwh"] / fast_info["energy_kwh"]
    )
    assert figures(METRO, plain.trajectory()).energy_kwh == pytest.approx(fast_info["energy_kwh"])
    added = [
        trip(shaped, x)[0].sum() - own.sum() for x, own in zip(policies, (slow, fast), strict=True)
    ]
    assert added[0] == pytest.approx(added[1]) and added[0] > 0


def test_keeping_time_pays_more_than_hurrying_and_standing_pays_least():
    env = DriveEnv(**ON_METRO, shaping=False)
    (timed, info), (hurried, _), (idle, ended) = (
        trip(env, each) for each in (as_advised, lambda _: 10, lambda _: 0)
    )
    assert abs(info["time_s"] - 130) < 5 and abs(info["stop_error_m"]) < 0.3
    assert timed.sum() > hurried.sum() > idle.sum()
    assert ended["time_s"] == 60 and not ended["arrived"]


def test_without_assistance_only_protection_stops_the_train_and_without_advice_none_shows():
    env = DriveEnv(**ON_METRO, assisted_stop=False, advice=False)
    _, info = trip(env, lambda _: 10)
    assert 3 < info["stop_error_m"] <= 10 and info["overrun_m"] == 0
    assert not env.reset(seed=0)[0][[NAMES.index(name) for name in COLUMNS["advice"]]].any()


def test_the_switching_speeds_on_level_track_against_pontryagins_hold_speed():
    """There v² R′(v) is the price of time, and the prices rise by a constant ratio."""
    leg = Leg(Line("level", 150e3, (Stop(0), Stop(150e3)), (Limit(0, 90),)), CRH3C)
    batch = start_trips(DriveTask(conditions=CONDITIONS["exact"]), [Instance(leg, 4000)], False)
    plan(batch.simulator.state.cabs, batch.guides, 0, 0, speeds=256)
    speeds = batch.guides.advice[0, 0, 40, :, SPEED].astype(float)
    watts = speeds**2 * (CRH3C.davis_b_ns_per_m + 2 * CRH3C.davis_c_ns2_per_m2 * speeds)
    prices = batch.guides.trains[0, 0].usual_power * np.geomspace(0.002, 150, 16)
    held = (speeds > 20) & (speeds < 80)
    assert held.sum() >= 4
    assert watts[held] / CRH3C.inertia_kg == pytest.approx(prices[held], rel=0.06)


@pytest.mark.parametrize("favourite", [0, 5, 10])
def test_whatever_notch_a_student_has_learned_its_vetoes_bring_it_to_the_stop(favourite):
    """It would brake, coast or pull all the way. The leg needs no traction after its crest."""
    slopes = Gradient(0, 0.004), Gradient(30, -0.02)
    leg = Leg(Line("brow", 200, (Stop(0), Stop(200)), (Limit(0, 15),), slopes), METRO.train)
    student = Imitation(None, len(NAMES), 11, ImitationSettings((4, 4)), 1, 0, vetoes=vetoes())
    network = student.policy()
    network.layers[-1][1][favourite] += 100
    driver = agent_handles(lambda seen: network(seen).argmax(axis=1), "discrete")
    (run,) = run_trips(driver, DriveTask(), [Instance(leg, 300)])
    assert run.trip.arrived and abs(run.trip.stop_error_m) < 0.3
    assert run.column("force_n")[run.column("position_m") > 60].max() < 0.01 * leg.train.mass_kg


def test_a_train_must_pull_on_level_ground_in_a_stage_that_falls_in_the_mean():
    slopes = Gradient(0, 0.0), Gradient(0.05, -0.03)
    leg = Leg(Line("lip", 2000, (Stop(0), Stop(2000)), (Limit(0, 15),), slopes), METRO.train)
    batch = start_trips(DriveTask(), [Instance(leg, 600)], False)
    assert batch.guides.stages[0, 0, 0].grade < -0.01
    assert batch.observations[0, NAMES.index("pull")] == 1


def test_the_ato_needs_no_protection_where_the_gradient_falls():
    slopes = Gradient(0, 0.01), Gradient(1500, -0.015), Gradient(2500, 0.005)
    line = Line("brow", 4000, (Stop(0), Stop(4000)), (Limit(0, 15),), slopes)
    trips = [Instance(Leg(line, HILLY.train), 400, seed) for seed in range(8)]
    for run in run_trips(full_power, DriveTask(), trips):
        held = (run.column("position_m") > 1000) & (run.column("position_m") < 3500)
        assert run.column("speed_mps")[held].min() > 14.3


def test_events_come_on_a_third_of_the_trips_whoever_drives_and_can_be_kept():
    task = DriveTask(conditions=CONDITIONS["hard"], settings=TrafficSettings(decision_s=10.0))
    trips = [Instance(HILLY, 1000, seed) for seed in range(48)]
    fast, slow = (run_trips(baseline(name), task, trips) for name in ("full_power", "random"))
    assert [run.event for run in fast] == [run.event for run in slow]
    limited = [run for run in fast if run.event.limit_speed < np.inf]
    moved = [run for run in fast if run.event.later_s]
    assert len(limited) > 3 and len(moved) > 3 and 10 <= len(limited) + len(moved) <= 23
    for run in limited:
        within = run.column("position_m").clip(run.event.limit_start, run.event.limit_end)
        reached = run.column("speed_mps")[within == run.column("position_m")].max()
        assert overspeed_mps(run) == 0 and reached > 0.8 * run.event.limit_speed
    assert all(run.trip.scheduled_s == 1000 + run.event.later_s for run in moved)


@pytest.mark.parametrize("driver", ["random", "full_power"])
def test_protection_holds_within_its_bounds_and_not_outside(driver):
    within, outside = (campaign(driver, x, 12, 3000) for x in (Truth(), Truth(brake_factor=0.5)))
    assert within["overspeeds"] == within["overruns"] == 0 and within["reached_the_stop"] > 9
    assert outside["overruns"] > 0
    assert within["worst_imbalance_percent"] < 0.5


def test_the_energy_balance_notices_a_wrong_mass():
    (run,) = run_trips(full_power, DriveTask(), [Instance(HILLY, 1000)])
    assert imbalance_percent(run) < 0.1
    run.truth.mass_factor *= 1.05
    assert imbalance_percent(run) > 0.5


def test_the_clairvoyant_optimum_is_the_true_trains_plus_a_small_reserve():
    known = Truth(1.12, 1.2, 0.0, 1.0, 1.0, 0.2, 0.3, 1.0)
    scheduled_s = round(1.25 * HILLY.fastest_s)
    (found,) = clairvoyant(DriveTask(truth=known), [Instance(HILLY, scheduled_s)])
    true_leg = replace(HILLY, train=scaled(HILLY.train, 1.12, 1.2))
    least_kwh = figures(true_leg, optimal(true_leg)(scheduled_s).trajectory).energy_kwh
    assert least_kwh < found.energy_kwh < 1.04 * least_kwh
    assert figures(true_leg, found.trajectory).energy_kwh == pytest.approx(found.energy_kwh)


def test_the_baselines_are_on_time_and_adapting_pays():
    trips = [each for each in drive_split("validation") if each.scheduled_s < 400][:8]
    mpc, tracking, idle = (
        summarise(score_drive(each, instances=trips))[0]
        for each in ("adaptive_mpc", "tracking", lambda seen: np.zeros(len(seen), int))
    )
    assert 0 < mpc.mean_excess_percent < min(3, tracking.mean_excess_percent)
    assert mpc.on_time_percent == tracking.on_time_percent == mpc.stopped_percent == 100
    assert idle.mean_excess_percent > 30 and idle.stopped_percent == 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"conditions": "harsh"}, "Unknown conditions 'harsh'"),
        ({"decision_s": 0.7}, "multiple of 0.5"),
        ({"track": "metro"}, "both track and train"),
        ({"times": [100]}, "line of your own"),
        ({"split": "test", **ON_METRO}, "both legs and the split"),
        ({"asisted_stop": False}, "Did you mean 'assisted_stop'"),
    ],
)
def test_bad_arguments_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        DriveEnv(**keys)
