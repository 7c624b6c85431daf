"""ICM-PER-D3QN (Lin et al. 2025, section 3.1), and its parts as switches."""

import copy
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import huber_loss

from .curiosity import Curiosity
from .descent import Descent
from .exploration import Exploration
from .networks import DuelingNetwork, QNetwork
from .replay import Flags, Minibatch, Replay, Singles, Step
from .settings import QSettings
from .sum_tree import Indices

_DIAGNOSED = 1024  # Transitions.
_WIDEST_GAP = 1.0  # A plainly bad action needs no widening.
_LARGEST_RESCALED = 30.0  # Its sinh is far beyond any return, and still finite.


class QAgent:
    """Acts, remembers and learns. `progress` is the share of training done, from 0 to 1."""

    def __init__(
        self, inputs: int, actions: int, settings: QSettings, seed: int, device: str = "cpu"
    ) -> None:
        self.settings, self._device = settings, torch.device(device)
        self.exploration = Exploration(actions, settings)
        self._generator = np.random.default_rng([seed, 1])  # Apart from the environments' streams.
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(seed)
            self.network = _network(inputs, actions, settings).to(device)
            self._curiosity = Curiosity(inputs, actions, settings.curiosity_features).to(device)
        self._target = copy.deepcopy(self.network).requires_grad_(False)
        self.averaged = copy.deepcopy(self._target) if settings.averaging else self.network
        """The network that is handed out as the policy."""
        self._weights, self._target_weights, self._averaged_weights = (
            [weight.detach() for weight in network.parameters()]
            for network in (self.network, self._target, self.averaged)
        )
        self._descent = Descent(self.network, settings.optimizer)
        self._curiosity_descent = Descent(self._curiosity, settings.optimizer)
        self.replay = Replay(
            settings.replay_capacity,
            settings.environments,
            inputs,
            return_steps=settings.return_steps,
            discount=settings.discount,
            exponent=settings.priority_exponent if settings.prioritized else 0.0,
        )
        self.updates = 0
        self.losses: dict[str, float] = {}
        self._intrinsic = self._extrinsic = 0.0

    def greedy(self, observations: Singles) -> Indices:
        """The action of the highest Q-value for each row of `observations`."""
        return self._values(observations).argmax(axis=1)

    def act(self, observations: Singles, progress: float) -> tuple[Indices, Flags]:
        """Exploring actions, and which of them are not the greedy ones."""
        values = self._values(observations)
        favoured = self.exploration.favoured(values, self._generator)
        actions = self.exploration.choose(favoured, progress, self._generator)
        return actions, actions != values.argmax(axis=1)

    def remember(self, step: Step) -> None:
        """Store a step in the replay, with its rewards scaled and curiosity's bonus added."""
        rewards = step.rewards * self.settings.reward_scale
        if self.settings.curiosity:
            with torch.inference_mode():
                transition = map(self._tensor, (step.observations, step.actions, step.successors))
                surprise = self._curiosity.surprise(*transition).cpu().numpy()
            bonus = self.settings.curiosity_scale * surprise
            self._intrinsic += float(bonus @ step.valid)
            self._extrinsic += float(np.abs(rewards).sum())
            rewards += bonus
        self.replay.add(step._replace(rewards=rewards))

    def take_curiosity_share(self) -> float:
        """The intrinsic reward's share of the size of all rewards since the last call."""
        share = self._intrinsic / (self._intrinsic + self._extrinsic or 1.0)
        self._intrinsic = self._extrinsic = 0.0
        return share

    def diagnostics(self) -> dict[str, float]:
        """What shows an unstable training: the network's values beside the returns that followed,
        in the network's units, the priorities, and the size of the gradient."""
        if self.replay.empty or not self.losses:
            return {}
        figures = {"train/gradient_norm": self._descent.gradient_norm()}
        if self.settings.prioritized:
            figures |= self.replay.priority_metrics()
        observations, actions, returns = self.replay.outcomes(_DIAGNOSED)
        if len(returns):
            estimates = self._values(observations)[np.arange(len(actions)), actions]
            returns = np.arcsinh(returns) if self.settings.value_rescaling else returns
            figures["value/estimate"] = float(estimates.mean())
            figures["value/return"] = float(returns.mean())
            figures["value/error"] = float(np.abs(estimates - returns).mean())
        return figures

    def learn(self, updates: int, progress: float) -> None:
        """Take `updates` gradient steps. Their batches are drawn and their targets found at once,
        because with small networks a torch call costs more than its arithmetic."""
        settings = self.settings
        importance = _between(settings.initial_importance_exponent, 1.0, progress)
        rate = _between(settings.learning_rate, settings.final_learning_rate, progress)
        batch = self.replay.sample(updates * settings.batch_size, importance, self._generator)
        observations, actions = self._tensor(batch.observations), self._tensor(batch.actions)
        targets, weights = self._targets(batch), self._tensor(batch.weights)
        if settings.gap_share:
            targets -= settings.gap_share * self._gaps(observations, actions)
        errors = torch.empty_like(targets)
        for update in range(updates):
            part = slice(update, None, updates)
            values = self.network.forward(observations[part]).gather(1, actions[part, None])[:, 0]
            loss = weighted_loss(values, targets[part], weights[part], settings.huber_delta)
            self._descent.step(loss, rate)
            errors[part] = values.detach() - targets[part]

            if settings.curiosity and self.updates % settings.curiosity_period == 0:
                self._learn_curiosity(batch, part, rate)
            self.updates += 1
            if self.updates % settings.target_period == 0:
                _move(self._target_weights, self._weights, 1.0)
            if settings.averaging:
                share = max(1 - settings.averaging, 1 / self.updates)
                _move(self._averaged_weights, self._weights, share)
        self.losses["td_error"] = errors.abs().mean().item()
        if settings.prioritized:
            self.replay.prioritize(batch.indices, errors.cpu().numpy())

    def state_dict(self) -> dict[str, Any]:
        """The networks, optimisers, replay and random state, for a checkpoint."""
        state = {name: part.state_dict() for name, part in self._parts().items()}
        return state | {"generator": self._generator.bit_generator.state, "updates": self.updates}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Go on from a `state_dict`, which may have had its replay dropped."""
        for name, part in self._parts().items():
            if name != "replay" or name in state:
                part.load_state_dict(state[name])
        self._generator.bit_generator.state, self.updates = state["generator"], state["updates"]

    @torch.inference_mode()
    def _values(self, observations: Singles) -> np.ndarray:
        return self.network.forward(self._tensor(observations)).cpu().numpy()

    @torch.no_grad()
    def _targets(self, batch: Minibatch) -> Tensor:
        """y = r + γ Q′(s′, argmax Q(s′, ·)), with an n-step return for r. Without `double`, the
        target network Q′ also chooses the action. With `value_rescaling`, networks hold asinh Q."""
        horizons, returns, discounts = map(
            self._tensor, (batch.horizons, batch.returns, batch.discounts)
        )
        values = self._target.forward(horizons)
        judge = self.network.forward(horizons) if self.settings.double else values
        best = values.gather(1, judge.argmax(dim=1, keepdim=True))[:, 0]
        if not self.settings.value_rescaling:
            return returns + discounts * best
        return (
            returns + discounts * best.clamp(-_LARGEST_RESCALED, _LARGEST_RESCALED).sinh()
        ).asinh()

    @torch.no_grad()
    def _gaps(self, observations: Tensor, actions: Tensor) -> Tensor:
        """max Q′(s, ·) − Q′(s, a). Taking a share of it off the target keeps the best action and
        its value, and lowers the others (Baird 1999, Bellemare et al. 2016)."""
        values = self._target.forward(observations)
        return (values.amax(dim=1) - values.gather(1, actions[:, None])[:, 0]).clamp(
            max=_WIDEST_GAP
        )

    def _learn_curiosity(self, batch: Minibatch, part: slice, rate: float) -> None:
        indices = np.arange(len(batch.indices))[part]
        count = max(round(self.settings.curiosity_batch_share * len(indices)), 1)
        rows = indices[np.linspace(0, len(indices), count, endpoint=False, dtype=int)]
        successors = self.replay.successors(batch.indices[rows])
        transitions = batch.observations[rows], batch.actions[rows], successors
        inverse, forward = self._curiosity.losses(*map(self._tensor, transitions))
        self._curiosity_descent.step(inverse + forward, rate)
        self.losses.update(inverse_model=inverse.item(), forward_model=forward.item())

    def _parts(self) -> dict[str, Any]:
        averaged = {"averaged": self.averaged} if self.settings.averaging else {}
        return averaged | {
            "network": self.network,
            "target": self._target,
            "optimizer": self._descent,
            "curiosity": self._curiosity,
            "curiosity_optimizer": self._curiosity_descent,
            "replay": self.replay,
            "exploration": self.exploration,
        }

    def _tensor(self, array: np.ndarray) -> Tensor:
        return torch.from_numpy(array).to(self._device)


def weighted_loss(values: Tensor, targets: Tensor, weights: Tensor, huber_delta: float) -> Tensor:
    """The mean of w Huber(y − Q(s, a)), where w undoes the bias of prioritized replay (Eq. 3)."""
    return (weights * huber_loss(values, targets, reduction="none", delta=huber_delta)).mean()


def _between(first: float, last: float, share: float) -> float:
    return first + share * (last - first)


def _network(inputs: int, actions: int, settings: QSettings) -> DuelingNetwork | QNetwork:
    if settings.dueling and settings.streams and settings.hidden:
        return DuelingNetwork(inputs, settings.hidden, actions)
    return QNetwork(inputs, settings.hidden, actions, settings.dueling)


def _move(weights: list[Tensor], towards: list[Tensor], share: float) -> None:
    for weight, goal in zip(weights, towards, strict=True):
        weight.lerp_(goal, share)
