from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from gymnasium.spaces import Box, Discrete

from vcts.agents.evolution import EvolutionSearch
from vcts.agents.mappo import Mappo, advantages
from vcts.agents.q_learning import QLearning
from vcts.agents.settings import EvolutionSettings, MappoSettings, QSettings
from vcts.agents.sharing import SharedAgents
from vcts.envs.shells.batch import Batch
from vcts.envs.shells.vector import VectorShell

MAPPO = MappoSettings(
    (16,), 0.01, environments=16, rollout_steps=8, batch_size=64, initial_spread=0.4
)


class Relay(Batch):
    """Agent N is there in steps N and N + 1. It sees ±1, and pays for missing half of that."""

    def __init__(self, worlds, actions):
        super().__init__(worlds, Box(-1, 1, (1,)), actions, ("a", "b", "c"))
        self.time = np.zeros(worlds, int)

    def start(self, worlds, options):
        self.time[worlds] = 0
        for world in worlds:
            self.observations[world, :, 0] = self.generators[world].choice([-1, 1], 3)

    def active(self):
        return np.isin(self.time[:, None] - np.arange(3), (0, 1))

    def step(self, actions):
        levels = actions[..., 0] if actions.ndim == 3 else (actions - 1) / 2
        rewards = -1.0 * self.active() * (levels - self.observations[..., 0] / 2) ** 2
        self.time += 1
        return rewards, self.time[:, None] == np.arange(3) + 2, np.zeros(self.shape, bool)

    def over(self, ended):
        return self.time >= 4

    def info(self):
        return {"active": self.active()}

    def tables(self):
        return {"time": self.time}

    def draw(self, world):
        raise NotImplementedError


def mappo():
    return Mappo(VectorShell(Relay(16, Box(-1, 1, (1,)))), MAPPO, 6000, 0)


def search():
    def trial(candidates, generator):
        luck = 100 * generator.normal(size=(len(candidates), 1))  # Common to a pair.
        return luck - ((candidates - [1.0, -20.0]) ** 2 / [1, 400]).sum(axis=2), 1

    settings = EvolutionSettings(pairs=4, learning_rate=0.05, final_learning_rate=0.001)
    return EvolutionSearch(trial, np.zeros(2), np.array([1.0, 20.0]), settings, 200, 0)


def test_a_search_finds_the_peak_under_common_noise():
    (learner := search()).advance(200)
    assert learner.centre == pytest.approx([1, -20], rel=0.02)


def test_mappo_learns_while_agents_enter_and_leave():
    (learner := mappo()).advance(6000)
    assert learner.policy()([[-1], [1]]).ravel() == pytest.approx([-0.5, 0.5], abs=0.1)


@pytest.mark.parametrize(("make", "steps"), [(search, 5), (mappo, 300)])
def test_a_learner_goes_on_exactly_from_its_state(make, steps):
    whole, resumed = make(), make()
    whole.advance(steps)
    resumed.load_state_dict(deepcopy(whole.state_dict()))
    found = []
    for each in (whole, resumed):
        each.advance(3 * steps)
        found.append(each.centre if make is search else each.policy()([1.0]))
    assert (found[0] == found[1]).all()


def test_a_q_agent_shares_its_parameters_and_counts_only_decisions():
    rows = SharedAgents(VectorShell(Relay(8, Discrete(3))))
    settings = QSettings(hidden=(16,), environments=24, warmup_steps=100, batch_size=32)
    learner = QLearning(rows, replace(settings, reward_scale=1.0, learning_rate=0.01), 3000, 0)
    learner.advance(48)
    assert learner.steps == 48  # An episode in each world.
    learner.advance(3000)
    assert learner.policy().actions([[-1], [1]], Discrete(3)).tolist() == [0, 2]


def test_advantages_are_returns_less_values_and_end_with_an_episode():
    rewards, values = np.array([1.0, 2.0, 4.0]), np.array([0.5, 0.25, 3.0, 10.0])
    going_on = np.array([True, False, True])
    assert advantages(rewards, values, going_on, 0.5, 1.0).tolist() == [1.5, 1.75, 6.0]
    assert advantages(rewards, values, going_on, 0.5, 0.0).tolist() == [0.625, 1.75, 6.0]
