"""The training loop: a Q-agent on any Gymnasium vector environment with discrete actions."""

from typing import Any

import numpy as np
from gymnasium.spaces import Box, Discrete, flatdim, flatten
from gymnasium.vector import VectorEnv
from gymnasium.vector.utils import iterate

from ..physics.errors import InputError
from .learner import EpisodeReturns, Network, require_fit
from .q_agent import QAgent
from .replay import Singles, Step
from .settings import QSettings


class QLearning:
    """Trains for `total_steps` transitions in all, in as many calls to `advance` as suit.

    Where the environments' `info` has "active", as in `SharedAgents`, only those rows count.
    """

    def __init__(
        self, envs: VectorEnv, settings: QSettings, total_steps: int, seed: int, device: str = "cpu"
    ) -> None:
        actions = envs.single_action_space
        if not isinstance(actions, Discrete):
            raise InputError(f"The action space is {actions}: Q-learning needs a Discrete one.")
        require_fit(envs, settings.environments)
        inputs = flatdim(envs.single_observation_space)
        self.agent = QAgent(inputs, int(actions.n), settings, seed, device)
        self.envs, self.total_steps, self.steps = envs, total_steps, 0
        self._first_action = int(actions.start)
        seen, info = envs.reset(seed=seed)
        self._observations = self._flat(seen)
        self._resetting = ~info.get("active", np.ones(envs.num_envs, bool))
        self._idle_steps = settings.warmup_steps
        self._returns = EpisodeReturns(envs.num_envs)

    def advance(self, until_step: int) -> None:
        """Act, store and update until `steps` reaches `until_step`, or the end of the training."""
        agent, settings = self.agent, self.agent.settings
        while self.steps < min(until_step, self.total_steps):
            progress = self.steps / self.total_steps
            actions, explored = agent.act(self._observations, progress)
            seen, rewards, terminated, truncated, info = self.envs.step(
                actions + self._first_action
            )
            step = Step(
                *(self._observations, actions, np.asarray(rewards, float), self._flat(seen)),
                *(terminated, truncated, explored, ~self._resetting),
            )
            agent.remember(step)
            self._returns.add(step.rewards, terminated | truncated)
            self._returns.add_interventions(info, step.valid)
            self._observations = step.successors
            self._resetting = ~info.get("active", ~(terminated | truncated))
            self.steps += int(step.valid.sum()) if "active" in info else self.envs.num_envs
            due = (self.steps - self._idle_steps) // settings.steps_per_update - agent.updates
            if due > 0 and not agent.replay.empty:
                agent.learn(due, progress)

    def policy(self) -> Network:
        """The running average of the Q-network's weights, in NumPy."""
        return self.agent.averaged.plain()

    def metrics(self) -> dict[str, float]:
        """Losses, exploration and the returns since the last call, by TensorBoard tag."""
        agent = self.agent
        metrics = {f"loss/{name}": value for name, value in agent.losses.items()}
        metrics["train/epsilon"] = agent.exploration.epsilon(self.steps / self.total_steps)
        if agent.settings.curiosity:
            metrics["train/curiosity_share"] = agent.take_curiosity_share()
        return metrics | agent.diagnostics() | self._returns.take()

    def state_dict(self) -> dict[str, Any]:
        """With an environment that has a `state_dict` too, enough to go on exactly.

        Any other goes on with new episodes.
        """
        envs: Any = self.envs
        return {
            "agent": self.agent.state_dict(),
            "envs": envs.state_dict() if hasattr(envs, "state_dict") else None,
            "steps": self.steps,
            "idle_steps": self._idle_steps,
            "returns": self._returns.running,
            "observations": self._observations,
            "resetting": self._resetting,
        }

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Go on from a `state_dict`: within the same episodes, if it holds them."""
        envs: Any = self.envs
        self.agent.load_state_dict(state["agent"])
        self.steps = state["steps"]
        if state["envs"] is not None:
            envs.load_state_dict(state["envs"])
            self._returns.running[:] = state["returns"]
            self._observations = np.asarray(state["observations"])
            self._resetting = np.asarray(state["resetting"])
        warmup = self.agent.settings.warmup_steps
        # A replay that was dropped has to warm up again.
        self._idle_steps = state.get("idle_steps", warmup) + warmup * self.agent.replay.empty

    def _flat(self, observations: Any) -> Singles:
        space = self.envs.single_observation_space
        if not isinstance(space, Box):
            each = iterate(self.envs.observation_space, observations)
            observations = [flatten(space, observation) for observation in each]
        return np.array(observations, np.float32).reshape(self.envs.num_envs, -1)
