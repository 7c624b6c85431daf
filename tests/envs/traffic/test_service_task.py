import hashlib
import pickle
from dataclasses import replace

import numpy as np
import pytest
from pettingzoo.test import parallel_api_test, parallel_seed_test

from vcts.agents.evolution import Evolution
from vcts.agents.learner import Network
from vcts.agents.settings import EvolutionSettings
from vcts.envs import traffic
from vcts.envs.traffic.service.observations import NAMES
from vcts.envs.traffic.service.rollouts import ServiceRollouts, first_layers
from vcts.envs.traffic.service.splits import SPLITS, frozen_services, training_services, windows
from vcts.envs.traffic.service.task import Driving, ServiceTask
from vcts.envs.traffic.service.units import AgentDriver, adviser_alone
from vcts.physics import InputError
from vcts.planning.service.generator import generated_metro
from vcts.simulation.service import ServiceSettings, run_service
from vcts.simulation.settings import Safety

SMALL = {"networks": 3, "units": 4}
METRO = generated_metro(1, 4, 1.3)


def episode(envs, act, **options):
    """The rewards [step, agent] and the last info of the first world's first episode."""
    seen, info = envs.reset(seed=0, options=options)
    rewards, ends = [], np.zeros(seen.shape[1], int)
    while envs._batch.running[0]:
        assert envs.observation_space.contains(seen)
        assert (seen.any(axis=2) == info["active"]).all()
        before = info["active"]
        seen, reward, terminated, _, info = envs.step(act(seen))
        assert not reward[~before].any()
        rewards.append(reward[0])
        ends += terminated[0]
    return np.array(rewards), ends, info


@pytest.mark.filterwarnings("ignore:No agents present")
def test_pettingzoo_accepts_it():
    parallel_api_test(traffic.parallel_env("service", **SMALL), 1500)
    parallel_seed_test(lambda: traffic.parallel_env("service", actions="discrete", **SMALL), 50)
    env = traffic.parallel_env("service", render_mode="rgb_array", **SMALL)
    env.reset(seed=1)
    assert 0 < len(env.agents) < len(env.possible_agents) == 4
    assert env.state_space.contains(env.state())
    assert env.render().shape == (400, 800, 3)


@pytest.mark.parametrize(
    ("correcting", "level", "driver"), [(False, 1, "flat_out"), (True, 0, adviser_alone())]
)
def test_the_rewards_add_up_to_minus_the_cost_of_the_same_run(correcting, level, driver):
    envs = traffic.batch_env(
        "service", task=ServiceTask([METRO], driving=Driving(correcting=correcting))
    )
    rewards, ends, info = episode(envs, lambda _: np.full((1, 4, 1), level), dwell_seed=7)
    cost = run_service(METRO, ServiceSettings(), driver, 7).cost
    assert rewards.sum() == pytest.approx(-cost) == -info["cost"][0]
    assert ends.tolist() == [1] * 4
    assert len(rewards) * envs.decision_s == pytest.approx(info["time_s"][0], abs=4)


def test_a_handle_that_does_not_pull_holds_a_unit_for_a_minute_at_most():
    def act(seen):
        return 1 - seen[..., [NAMES.index("standing")]]

    alone, settings = METRO._replace(trips=METRO.trips[:1]), ServiceSettings(dwell_spread_s=0.0)
    run = run_service(alone, settings, AgentDriver(act, Driving()))
    planned_s = [call.departure_s - call.arrival_s for call in alone.trips[0].calls]
    assert (run.departures_s[0] - run.arrivals_s[0] - planned_s)[:-1] == pytest.approx(60, abs=0.5)


def test_a_collision_ends_the_episode_and_costs_more_than_any_run():
    crowded = generated_metro(1, 6, 3.0)
    task = ServiceTask([crowded], ServiceSettings(safety=Safety(False, 3.0)))
    rewards, _, info = episode(
        traffic.batch_env("service", task=task), lambda _: np.ones((1, 6, 1))
    )
    assert info["collided"][0] and info["failed"][0]
    assert rewards.sum() == pytest.approx(-(100 + 0.1 * 3600))


def test_worlds_are_independent_start_again_and_go_on_from_a_checkpoint():
    def make(worlds):
        return traffic.batch_env("service", worlds, conditions="usual", correcting=True, **SMALL)

    many, one, resumed = make(3), make(1), make(3)
    many.reset(seed=4), one.reset(seed=6), many.action_space.seed(0)
    times_s = []
    for step in range(900):
        actions = abs(many.action_space.sample())
        if step == 150:
            resumed.load_state_dict(pickle.loads(pickle.dumps(many.state_dict())))
        seen, rewards, *_, info = many.step(actions)
        own = one.step(actions[2:])
        assert (seen[2:] == own[0]).all() and (rewards[2:] == own[1]).all()
        assert step < 150 or (resumed.step(actions)[0] == seen).all()
        times_s.append(info["time_s"])
    assert (np.diff(times_s, axis=0) < 0).any()


def test_a_network_drives_alike_inside_the_kernel_and_from_python():
    task = ServiceTask([METRO], driving=Driving(correcting=True))
    rollouts, random = ServiceRollouts(task, 1), np.random.default_rng(0)
    start = Network(first_layers(sample := rollouts.sample(random), 8, 0.1, random), "relu")
    assert start(sample) == pytest.approx(0, abs=1e-12)
    learner = Evolution(rollouts, start, EvolutionSettings(pairs=1), 1, 0, sample)
    zero = learner.centre.copy()
    learner.centre += 0.1 * learner.scales * random.normal(size=len(zero))
    returns, _ = learner.trial(np.array([[zero, learner.centre]]), np.random.default_rng(2))
    _, seed, _ = rollouts.episodes.drawn(np.random.default_rng(2))
    drivers = adviser_alone(), AgentDriver(learner.policy(), task.driving)
    costs = [run_service(METRO, task.settings, each, seed).cost for each in drivers]
    assert np.expm1(-returns[0]) == pytest.approx(costs, rel=1e-6)
    assert abs(costs[0] - costs[1]) > 0.01


def test_the_splits_are_frozen_and_apart():
    instances = frozen_services("test", 8) + frozen_services("validation", 8)
    numbers = [
        (x.service.trips, x.service.network.track_lengths_m, x.service.train.mass_kg)
        for x in instances
    ]
    assert hashlib.sha256(repr(numbers).encode()).hexdigest()[:12] == "10197b32d734"
    assert not set(SPLITS["test"]) & set(SPLITS["validation"])
    networks = [x.service.network for x in instances] + [x.network for x in training_services(3, 4)]
    assert len({each.track_lengths_m for each in networks}) == len(networks)


def test_windows_of_a_service_begin_at_time_zero():
    found = windows(METRO, 3)
    assert [len(each.trips) for each in found] == [3, 3]
    assert [min(trip.calls[0].arrival_s for trip in x.trips) for x in found] == [0, 0]
    assert len(windows(METRO, 9)) == 1


def test_bad_input_is_named():
    with pytest.raises(InputError, match="service"):
        traffic.batch_env("servce")
    with pytest.raises(InputError, match="price_kwh_per_s"):
        traffic.parallel_env("service", price=0.2)
    with pytest.raises(InputError, match="actions is 'notches'"):
        replace(Driving(), actions="notches")
    envs = traffic.batch_env("service", 2, **SMALL)
    with pytest.raises(InputError, match="reset option 'service'"):
        envs.reset(options={"service": 3})
    envs.reset()
    with pytest.raises(InputError, match="a level from -1 to 1"):
        envs.step(np.full((2, 4, 1), np.nan))
