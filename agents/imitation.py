"""Cost-sensitive imitation: a policy learns on its own states what an expert's regrets say."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.linalg import block_diag
from torch import Tensor

from .descent import Descent
from .learner import Array, Network, as_arrays
from .networks import Perceptron
from .settings import ImitationSettings

Singles = NDArray[np.float32]
Student = Callable[[Singles], NDArray[np.intp]]

Vetoes = tuple[Array, Array, Array]
"""Weights [veto, input] and biases [veto], and the actions [veto, action] that each rules out
where weights @ observation + bias > 0."""

_VETO = 1e4  # Far more than any two logits differ by.
_WARM_UP = 0.02  # The share of training over which the learning rate rises.


class DaggerBatches(Protocol):
    """The source of DAgger batches: the student drives, and an expert labels its states."""

    def __call__(self, student: Student, seed: int, steps: int, /) -> tuple[Singles, Singles]:
        """Up to `steps` observations that `student` has met, and every action's regret in each."""
        ...


class Imitation:
    """A step is one labelled decision. Each batch is new and then forgotten, so a checkpoint is
    small, and a resumed run is exactly the run that would have been."""

    def __init__(
        self,
        batches: DaggerBatches,
        inputs: int,
        actions: int,
        settings: ImitationSettings,
        total_steps: int,
        seed: int,
        device: str = "cpu",
        vetoes: Vetoes | None = None,
    ) -> None:
        self._vetoes = vetoes or (np.zeros((0, inputs)), np.zeros(0), np.zeros((0, actions)))
        self._batches, self._settings, self._device = batches, settings, torch.device(device)
        self.total_steps, self._seed, self.steps = total_steps, seed, 0
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(seed)
            self._network = Perceptron(inputs, *settings.hidden, actions).to(device)
        self._optimizer = Descent(self._network, settings.optimizer)
        self._metrics: dict[str, float] = {}

    def advance(self, until_step: int) -> None:
        """Gather and fit DAgger batches until `until_step` observations have been labelled."""
        while self.steps < min(until_step, self.total_steps):
            random = np.random.default_rng([self._seed, self.steps])
            wanted = min(self._settings.lesson_steps, self.total_steps - self.steps)
            batch = self._batches(self._greedy, int(random.integers(2**63)), wanted)
            seen, regrets = (torch.from_numpy(each).to(self._device) for each in batch)
            self._study(seen, regrets, random)
            self.steps += len(seen)

    def policy(self) -> Network:
        """The student as it is now, in NumPy. Each veto is one more unit in each hidden layer."""
        weights, biases, actions = self._vetoes
        (first, first_bias), *middle, (last, last_bias) = as_arrays(self._network.layers)
        layers = (
            (np.vstack([first, weights]), np.append(first_bias, biases)),
            *((block_diag(x, np.eye(len(biases))), np.append(y, 0 * biases)) for x, y in middle),
            (np.hstack([last, -_VETO * actions.T]), last_bias),
        )
        return Network(layers, "relu")  # pyright: ignore[reportArgumentType]

    def metrics(self) -> dict[str, float]:
        """The figures of the last fit, by TensorBoard tag."""
        return self._metrics

    def state_dict(self) -> dict[str, Any]:
        """The network, its optimiser and the count of steps, for a checkpoint."""
        parts = {"network": self._network, "optimizer": self._optimizer}
        return {name: part.state_dict() for name, part in parts.items()} | {"steps": self.steps}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Go on from a `state_dict`."""
        self._network.load_state_dict(state["network"])
        self._optimizer.load_state_dict(state["optimizer"])
        self.steps = state["steps"]

    @torch.inference_mode()
    def _greedy(self, observations: Singles) -> NDArray[np.intp]:
        logits = self._network.forward(torch.from_numpy(observations).to(self._device))
        weights, biases, actions = self._vetoes
        vetoed = np.maximum(observations @ weights.T + biases, 0.0) @ actions
        return (logits.cpu().numpy() - _VETO * vetoed).argmax(axis=1)

    def _study(self, observations: Tensor, regrets: Tensor, random: np.random.Generator) -> None:
        settings, count = self._settings, len(observations)
        regrets = regrets.clamp(max=settings.worst_regret)
        targets = torch.softmax(-regrets / settings.temperature, dim=1)
        # The regret on states that it has not yet studied tells how well the policy generalises.
        unseen = slice(0, 4096)
        chosen = torch.from_numpy(self._greedy(observations[unseen].cpu().numpy()))
        fresh = regrets[unseen].cpu().gather(1, chosen[:, None]).mean().item()

        order = np.concatenate([random.permutation(count) for _ in range(settings.epochs)])
        batches = torch.from_numpy(order).to(self._device).split(settings.batch_size)
        total = 0.0
        for number, rows in enumerate(batches):
            progress = (self.steps + count * (number + 1) / len(batches)) / self.total_steps
            rate = settings.learning_rate * min(progress / _WARM_UP, 1 - progress)
            logits = self._network.forward(observations[rows])
            loss = imitation_loss(logits, regrets[rows], targets[rows], settings.likeness_weight)
            self._optimizer.step(loss, max(rate, settings.final_learning_rate))
            total += loss.item()
        self._metrics = {"loss/imitation": total / len(batches), "train/regret": fresh}


def imitation_loss(logits: Tensor, regrets: Tensor, targets: Tensor, weight: float) -> Tensor:
    """Σₐ π(a|s) regret(s, a), plus a little cross-entropy to the expert's soft choice.

    The first is what the policy loses. The second keeps a gradient where π has ruled out the best.
    """
    log_policy = torch.log_softmax(logits, dim=1)
    return (log_policy.exp() * regrets - weight * targets * log_policy).sum(dim=1).mean()
