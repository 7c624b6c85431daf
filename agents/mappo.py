"""MAPPO (Yu et al. 2022): PPO for agents that share one actor, with a central critic."""

from typing import Any, NamedTuple

import numpy as np
import torch
from gymnasium.spaces import Box
from gymnasium.vector import VectorEnv
from torch import Tensor, nn

from ..physics.errors import InputError
from .descent import Descent
from .learner import Array, EpisodeReturns, Network, as_arrays, require_fit
from .networks import Perceptron
from .settings import MappoSettings


class Rollout(NamedTuple):
    """Each is [step, world, agent, ...]. The first two have one more step, for what came last."""

    observations: np.ndarray
    active: np.ndarray
    actions: np.ndarray
    rewards: Array
    terminated: np.ndarray


class _Actor(nn.Module):
    def __init__(self, mean: Perceptron, spread: float) -> None:
        super().__init__()
        self.mean = mean
        self.log_spread = nn.Parameter(torch.full((len(mean.layers[-1].bias),), spread).log())  # pyright: ignore[reportArgumentType]

    def log_density(self, observations: Tensor, actions: Tensor) -> Tensor:
        """Up to a constant."""
        off = (actions - self.mean.forward(observations)) / self.log_spread.exp()
        return -(off.square() / 2 + self.log_spread).sum(dim=1)


class Mappo:
    """A `Learner` on a vector environment of [world, agent, ...] whose `info` has "active".

    The critic sees an agent's observation and the mean of all that are active, so any number of
    agents suits it. A step is one decision of one agent. The actor may `start` as a ReLU network.
    """

    def __init__(
        self, envs: VectorEnv, settings: MappoSettings, total_steps: int, seed: int,
        device: str = "cpu", start: Network | None = None,
    ) -> None:  # fmt: skip
        seen, actions = envs.single_observation_space, envs.single_action_space
        if not (isinstance(actions, Box) and isinstance(seen, Box)):
            raise InputError(f"The action space is {actions}: MAPPO needs continuous actions.")
        require_fit(envs, settings.environments)
        self.envs, self.settings, self._device = envs, settings, torch.device(device)
        self.total_steps, self.steps, inputs = total_steps, 0, seen.shape[-1]
        hidden = [len(bias) for _, bias in start.layers[:-1]] if start else settings.hidden
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(seed)
            mean = Perceptron(inputs, *hidden, actions.shape[-1])
            self._critic = Perceptron(2 * inputs, *settings.hidden, 1).to(device)
        given = [x for layer in start.layers for x in layer] if start else [0.0, 0.0]
        with torch.no_grad():
            for own, value in zip([*mean.parameters()][-len(given) :], given, strict=True):
                own.copy_(torch.as_tensor(value))
        self._actor = _Actor(mean, settings.initial_spread).to(device)
        self._descents = [Descent(each, "adam") for each in (self._actor, self._critic)]
        self._generator = np.random.default_rng([seed, 1])
        self._observations, info = envs.reset(seed=seed)
        self._active, self._unit = info["active"], 0.0  # The critic's values are in this unit.
        self._returns, self._losses = EpisodeReturns(self._active.size), {}

    def advance(self, until_step: int) -> None:
        """Make whole rollouts and their updates, until `steps` has come this far."""
        while self.steps < min(until_step, self.total_steps):
            rates = self.settings.learning_rate, self.settings.final_learning_rate
            rate = float(np.interp(self.steps, (0, self.total_steps), rates))
            rollout = self._roll_out()
            if rollout.active[:-1].sum() > 1:
                self._learn(rollout, rate)

    def policy(self) -> Network:
        """The actor's mean."""
        return Network(tuple(as_arrays(self._actor.mean.layers)), "relu")

    def metrics(self) -> dict[str, float]:
        """Losses, the actions' spread, and the mean return of the agents that have left."""
        spread = {"train/spread": self._actor.log_spread.exp().mean().item()}
        return self._losses | spread | self._returns.take()

    def state_dict(self) -> dict[str, Any]:
        """Everything needed to go on exactly from here."""
        return {name: part.state_dict() for name, part in self._parts().items()} | {
            "steps": self.steps,
            "unit": self._unit,
            "generator": self._generator.bit_generator.state,
            "returns": self._returns.running,
            "observations": self._observations,
            "active": self._active,
        }

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Go on from a `state_dict`."""
        for name, part in self._parts().items():
            part.load_state_dict(state[name])
        self.steps, self._unit = state["steps"], state["unit"]
        self._generator.bit_generator.state = state["generator"]
        self._returns.running[:] = state["returns"]
        self._observations, self._active = map(np.asarray, (state["observations"], state["active"]))

    def _parts(self) -> dict[str, Any]:
        descents = dict(zip(("actor_descent", "critic_descent"), self._descents, strict=True))
        return {"actor": self._actor, "critic": self._critic, "envs": self.envs} | descents

    @torch.no_grad()
    def _roll_out(self) -> Rollout:
        spread, steps = self._actor.log_spread.exp().cpu().numpy(), []
        for _ in range(self.settings.rollout_steps):
            seen, active = self._observations, self._active
            actions = np.zeros((*active.shape, len(spread)), np.float32)
            means = self._actor.mean.forward(self._tensor(seen[active])).cpu().numpy()
            actions[active] = means + spread * self._generator.standard_normal(means.shape)
            self._observations, rewards, terminated, truncated, info = self.envs.step(actions)
            self._active = info["active"]
            self._returns.add(rewards.ravel(), (terminated | truncated).ravel())
            self.steps += len(means)
            steps.append((seen, active, actions, rewards, terminated))
        seen, active, *rest = zip(*steps, strict=True)
        return Rollout(
            *map(np.stack, ((*seen, self._observations), (*active, self._active), *rest))
        )

    def _learn(self, rollout: Rollout, rate: float) -> None:
        settings, active, seen = self.settings, rollout.active, rollout.observations
        shares = (active / active.sum(axis=2, keepdims=True).clip(1)).astype(np.float32)
        team = np.broadcast_to(shares[:, :, None] @ seen, seen.shape)
        states, values = (
            self._tensor(np.hstack([seen[active], team[active]])),
            np.zeros(active.shape),
        )
        with torch.no_grad():
            values[active] = self._unit * self._critic.forward(states)[:, 0].cpu().numpy()
        rewards = rollout.rewards
        rewards = rewards + settings.team_share * (rewards.sum(axis=2, keepdims=True) - rewards)
        going_on = active[1:] & ~rollout.terminated
        gains = advantages(rewards, values, going_on, settings.discount, settings.gae_lambda)
        acted = active[:-1]
        gains, returns = gains[acted], (gains + values[:-1])[acted]
        # Returns grow to some times this as the critic learns to look further ahead.
        self._unit = self._unit or 3 * float(np.abs(returns).mean()) or 1.0
        gains = self._tensor((gains - gains.mean()) / (gains.std() or 1.0))
        targets, actions = self._tensor(returns / self._unit), self._tensor(rollout.actions[acted])
        own = states[: len(gains), : seen.shape[-1]]
        with torch.no_grad():
            before = self._actor.log_density(own, actions)
        for _ in range(settings.epochs):
            for part in (
                self._tensor(self._generator.permutation(len(gains)))
                .long()
                .split(settings.batch_size)
            ):
                ratio = (self._actor.log_density(own[part], actions[part]) - before[part]).exp()
                clipped = ratio.clamp(1 - settings.clip_range, 1 + settings.clip_range)
                actor = -torch.minimum(ratio * gains[part], clipped * gains[part]).mean()
                critic = (self._critic.forward(states[part])[:, 0] - targets[part]).square().mean()
                for descent, loss in zip(self._descents, (actor, critic), strict=True):
                    descent.step(loss, rate)
                self._losses = {"loss/actor": actor.item(), "loss/critic": critic.item()}

    def _tensor(self, array: np.ndarray) -> Tensor:
        return torch.as_tensor(array, dtype=torch.float32, device=self._device)


def advantages(
    rewards: Array, values: Array, going_on: np.ndarray, discount: float, gae_lambda: float
) -> Array:
    """Generalised advantage estimates (Schulman et al. 2016): [step, ...], like `rewards`.

    `values` has one more step. `going_on` is False where an agent's episode ends with the step.
    """
    found, onward = np.zeros_like(rewards), 0.0
    for step in reversed(range(len(rewards))):
        later = discount * going_on[step] * (values[step + 1] + gae_lambda * onward)
        found[step] = onward = rewards[step] + later - values[step]
    return found
