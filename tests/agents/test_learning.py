from dataclasses import replace

import gymnasium
import numpy as np
import pytest
import torch
from gymnasium.spaces import Box, Discrete
from gymnasium.vector import SyncVectorEnv

from vcts.agents import QLearning, QSettings
from vcts.agents.curiosity import Curiosity
from vcts.agents.descent import Descent
from vcts.agents.exploration import Exploration
from vcts.agents.learner import EpisodeReturns, Network
from vcts.agents.networks import DuelingNetwork, QNetwork
from vcts.agents.q_agent import QAgent
from vcts.agents.replay import Minibatch, Step
from vcts.agents.settings import Sb3DqnSettings, Sb3PpoSettings, Sb3SacSettings
from vcts.agents.stable_baselines import StableBaselines
from vcts.agents.stable_baselines_envs import ScaledEnvs
from vcts.conf.train_config import AGENTS
from vcts.physics import InputError

SMALL = {
    "hidden": (32,),
    "environments": 8,
    "steps_per_update": 8,
    "batch_size": 32,
    "warmup_steps": 64,
    "replay_capacity": 4000,
    "target_period": 10,
    "discount": 0.9,
    "reward_scale": 1.0,
    "learning_rate": 0.01,
}
SMALL_Q = SMALL | {"exploration_share": 0.6}
PLACES = np.eye(5, dtype=np.float32)


class Corridor(gymnasium.Env):
    """Four steps to the right earn 1. Leaving at once earns 0.2."""

    observation_space, action_space = Box(0, 1, (5,)), Discrete(2)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.place = 0
        return PLACES[0], {}

    def step(self, action):
        self.place += action
        reward = 0.2 if action == 0 else float(self.place == 4)
        return PLACES[self.place], reward, bool(reward), False, {}


class Treadmill(gymnasium.Env):
    """Earns 1 for ever, but is cut off after each step. Its spaces are the unusual ones."""

    observation_space, action_space = Discrete(2), Discrete(2, start=5)

    def reset(self, *, seed=None, options=None):
        return 0, {}

    def step(self, action):
        assert action in (5, 6)
        return 0, 1.0, False, True, {}


class Dial(gymnasium.Env):
    """A dial reads from 1 to 5. In one place it pays to turn it up, and in the other down."""

    observation_space, action_space = Box(0, 1, (5,)), Box(1, 5, (1,))

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.place = self.np_random.integers(2)
        return PLACES[self.place], {}

    def step(self, action):
        return PLACES[2], (action[0] - 3) * (1 - 2 * self.place), True, False, {}


def trained(env, settings, steps, seed=0):
    learning = QLearning(SyncVectorEnv([env] * settings.environments), settings, steps, seed)
    learning.advance(steps)
    return learning


@pytest.mark.parametrize("name", ["icm_per_d3qn", "per_d3qn", "d3qn", "dqn"])
def test_each_variant_learns_the_corridors_true_values(name):
    learning = trained(Corridor, replace(AGENTS[name], **SMALL_Q, curiosity_scale=0.001), 2400)
    expected = [[0.2, 0.9**3], [0.2, 0.9**2], [0.2, 0.9], [0.2, 1]]
    assert np.sinh(learning.policy()(PLACES[:4])) == pytest.approx(np.array(expected), abs=0.03)


@pytest.mark.parametrize(
    "settings",
    [
        Sb3DqnSettings(**SMALL, exploration_steps=2400),
        Sb3PpoSettings(environments=8, rollout_steps=32, batch_size=128, reward_scale=1.0),
    ],
)
def test_stable_baselines_learn_the_corridor_and_export_their_own_policy(settings):
    learner = StableBaselines(SyncVectorEnv([Corridor] * 8), settings, 4000, seed=0)
    learner.advance(2000)
    learner.advance(4000)
    assert learner.policy()(PLACES[:4]).argmax(axis=1).tolist() == [1, 1, 1, 1]
    others = np.random.default_rng(0).normal(0, 3, (200, 5)).astype(np.float32)
    theirs, _ = learner._model.predict(others, deterministic=True)
    assert (learner.policy()(others).argmax(axis=1) == theirs).all()


def test_sac_learns_a_continuous_action_and_exports_its_own_policy():
    small = {key: value for key, value in SMALL.items() if key != "target_period"}
    learner = StableBaselines(Dial, Sb3SacSettings(**small), 800, seed=0)
    learner.advance(800)
    policy = Network.from_state(learner.policy().state_dict())
    assert policy.actions(PLACES[:2], Dial.action_space)[:, 0] == pytest.approx([5, 1], abs=0.3)
    others = np.random.default_rng(0).normal(0, 3, (200, 5)).astype(np.float32)
    theirs, _ = learner._model.predict(others, deterministic=True)
    assert policy.actions(others, Dial.action_space) == pytest.approx(theirs, abs=1e-4)


def test_ppo_starts_from_the_given_action_and_exports_its_own_policy():
    settings = Sb3PpoSettings(environments=4, initial_action=3.0, initial_spread=0.25)
    learner = StableBaselines(Dial, settings, 800, seed=0)
    drawn, _ = learner._model.predict(np.tile(PLACES[0], (2000, 1)))
    assert (drawn.mean(), drawn.std()) == pytest.approx((3.0, 0.25), abs=0.03)
    theirs, _ = learner._model.predict(PLACES, deterministic=True)
    assert learner.policy().actions(PLACES, Dial.action_space) == pytest.approx(theirs, abs=1e-4)


@pytest.mark.parametrize(("env", "action", "cut"), [(Corridor, 0, False), (Treadmill, 5, True)])
def test_a_vector_environments_reset_is_an_episode_of_its_own(env, action, cut):
    envs = ScaledEnvs(SyncVectorEnv([env]), 1, scale=10)
    envs.reset()
    steps = [envs.step(np.array([action])) for _ in range(4)]
    earned = 1.0 if cut else 0.2
    assert [rewards[0] for _, rewards, _, _ in steps] == [10 * earned, 0] * 2
    assert all(ended[0] and infos[0]["TimeLimit.truncated"] is cut for *_, ended, infos in steps)
    assert envs.returns.take() == {"train/return": earned}


def test_boltzmann_exploration_draws_from_the_softmax():
    values = np.array([0.0, -0.1, -0.2, -3.0])
    exploration = Exploration(4, QSettings(temperature=0.1))
    drawn = exploration.favoured(np.tile(values, (20_000, 1)), np.random.default_rng(0))
    expected = np.exp(values / 0.1) / np.exp(values / 0.1).sum()
    assert np.bincount(drawn, minlength=4) / 20_000 == pytest.approx(expected, abs=0.01)


def test_soap_solves_a_badly_conditioned_regression_that_adam_cannot():
    def error(optimizer):
        torch.manual_seed(0)
        rotation = torch.linalg.qr(torch.randn(8, 8)).Q
        basis, layer = torch.randn(256, 8), torch.nn.Linear(8, 3)
        inputs, wanted = basis * torch.logspace(0, -1.5, 8) @ rotation, basis[:, -3:] / 20
        descent = Descent(layer, optimizer)
        for step in range(200):
            descent.step(loss := (layer(inputs) - wanted).square().mean(), 0.05 * (1 - step / 200))
        return loss.item()

    assert error("soap") < min(1e-6, error("adam") / 100)


def test_the_policy_is_the_moving_average_of_the_weights():
    settings = QSettings(**SMALL_Q | {"hidden": (), "dueling": False, "averaging": 0.75})
    learning, weights = trained(Corridor, settings, 64), []
    learning.total_steps = 1000
    for _ in range(6):
        learning.advance(learning.steps + 8)
        weights.append(learning.agent.network.plain().layers[0][0])
    expected = 0.75**2 * np.mean(weights[:4], axis=0) + 0.75 * 0.25 * weights[4] + 0.25 * weights[5]
    assert learning.policy().layers[0][0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("longest", [1, 8])
def test_random_actions_last_as_their_distribution_says(longest):
    exploration = Exploration(1000, QSettings(environments=2000, longest_hold=longest))
    generator, greedy = np.random.default_rng(0), np.full(2000, -1)
    actions = np.array([exploration.choose(greedy, 0.0, generator) for _ in range(10)])
    lasting = np.cumprod(actions == actions[0], axis=0).mean(axis=1)
    assert lasting == pytest.approx([(n <= longest) / n for n in range(1, 11)], abs=0.03)


def test_advantage_learning_keeps_the_best_values_and_widens_the_gaps():
    settings = QSettings(**SMALL_Q | {"curiosity": False, "gap_share": 0.3, "final_epsilon": 0.2})
    values, best = trained(Corridor, settings, 3200).policy()(PLACES[:4]), 0.9 ** np.arange(4)[::-1]
    assert values[:, 1] == pytest.approx(best, abs=0.03)
    assert values[:, 0] == pytest.approx(best - (best - 0.2) / 0.7, abs=0.05)


def test_the_diagnostics_set_values_beside_the_returns_that_followed():
    metrics = trained(Treadmill, QSettings(**SMALL_Q | {"discount": 0.0}), 1600).metrics()
    assert metrics["value/return"] == pytest.approx(1, abs=0.01)
    assert metrics["value/error"] < 0.02
    assert 0 < metrics["replay/effective_share"] <= 1


def test_interventions_are_counted_among_the_decisions_alone():
    returns = EpisodeReturns(3)
    returns.add_interventions({"intervened": np.array([1.0, 0, 1])}, np.array([True, True, False]))
    assert returns.take() == {"train/intervention_share": 0.5}


def test_truncation_bootstraps():
    settings = QSettings(**SMALL_Q | {"discount": 0.5, "curiosity": False})
    assert trained(Treadmill, settings, 3000).policy()([1, 0]).max() == pytest.approx(2, abs=0.02)


def test_a_seed_repeats_and_another_differs():
    first, again, other = (
        trained(Corridor, QSettings(**SMALL_Q), 400, seed).policy()(PLACES) for seed in (0, 0, 1)
    )
    assert (first == again).all()
    assert (first != other).any()


@pytest.mark.parametrize("name", ["d3qn", "dqn"])
def test_no_ablation_starts_with_a_favourite_action(name):
    assert not QAgent(5, 3, AGENTS[name], seed=0).network.plain()(PLACES).any()


def test_dueling_head_is_value_plus_centred_advantage():
    network, inputs = QNetwork(3, (), 4, dueling=True), torch.randn(5, 3)
    torch.nn.init.normal_(network.layers[0].weight)
    value, advantage = network.layers[0](inputs).split([1, 4], dim=1)
    expected = value + advantage - advantage.mean(dim=1, keepdim=True)
    torch.testing.assert_close(network(inputs), expected)


@pytest.mark.parametrize("hidden", [(7,), (6, 8)])
def test_the_two_streams_make_the_values_and_export_as_one_stack(hidden):
    network, inputs = DuelingNetwork(3, hidden, 4), torch.randn(5, 3)
    for parameter in network.parameters():
        torch.nn.init.normal_(parameter)
    features = network.shared(inputs).relu() if hidden[1:] else inputs
    value, advantage = network.value(features), network.advantage(features)
    expected = value + advantage - advantage.mean(dim=1, keepdim=True)
    torch.testing.assert_close(network(inputs), expected)
    assert network.plain()(inputs) == pytest.approx(expected.detach().numpy(), abs=1e-4)


def test_the_bonus_is_kappa_times_the_squared_norm_and_its_share_is_logged():
    settings = QSettings(environments=1, curiosity_scale=2.0, reward_scale=0.5)
    agent, yes = QAgent(5, 2, settings, seed=0), np.ones(1, bool)
    agent.remember(Step(PLACES[:1], np.array([1]), -np.ones(1), PLACES[1:2], yes, ~yes, ~yes, yes))
    before, after = agent._curiosity.encoder(torch.from_numpy(PLACES[:2])).tanh()
    guess = before + agent._curiosity.forward_model(torch.cat([before, torch.tensor([0.0, 1.0])]))
    bonus = 2.0 * torch.linalg.norm(guess - after).item() ** 2
    assert agent.replay.sample(1, 1.0, np.random.default_rng(0)).returns == pytest.approx(
        [bonus - 0.5], abs=1e-6
    )
    assert agent.take_curiosity_share() == pytest.approx(bonus / (bonus + 0.5))


@pytest.mark.parametrize(("double", "expected"), [(True, 1 + 0.5 * 10), (False, 1 + 0.5 * 20)])
def test_double_q_values_the_online_choice_with_the_target(double, expected):
    agent = QAgent(1, 2, QSettings(hidden=(), dueling=False, double=double), seed=0)
    with torch.no_grad():
        agent.network.layers[0].bias[:] = torch.tensor([2.0, 1.0])
        agent._target.layers[0].bias[:] = torch.tensor([10.0, 20.0])
    zero, one = np.zeros((1, 1), np.float32), np.ones(1, np.float32)
    assert agent._targets(Minibatch(None, zero, None, one, one / 2, zero, one)).item() == expected


def test_curiosity_fades_for_the_familiar_only():
    torch.manual_seed(0)
    module, places = Curiosity(5, 2, 8), torch.from_numpy(PLACES)
    known = (places[[0, 0, 1, 1]], torch.tensor([0, 1, 0, 1]), places[[0, 1, 1, 2]])
    optimizer = torch.optim.Adam(module.parameters(), 0.01)
    for _ in range(200):
        optimizer.zero_grad()
        sum(losses := module.losses(*known)).backward()
        optimizer.step()
    assert losses[0] < 0.01
    novel = module.surprise(places[[1]], torch.tensor([1]), places[[4]])
    assert novel > 100 * module.surprise(*known).max()


def test_continuous_actions_are_refused():
    with pytest.raises(InputError, match="Discrete"):
        QLearning(gymnasium.make_vec("Pendulum-v1", 8), QSettings(**SMALL_Q), 10, 0)


@pytest.mark.parametrize(
    ("agent", "key", "value"),
    [
        ("dqn", "hidden", (8, 0)),
        ("dqn", "optimizer", "sgd"),
        ("dqn", "replay_capacity", 10),
        ("sb3_dqn", "discount", 1.5),
        ("sb3_ppo", "batch_size", 1),
        ("sb3_sac", "initial_temperature", 0.0),
    ],
)
def test_a_setting_out_of_range_is_named(agent, key, value):
    with pytest.raises(InputError, match=key):
        replace(AGENTS[agent], **{key: value})
