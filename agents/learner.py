"""What a training run needs of an agent, and the policy that it gets back."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Network:
    """A trained perceptron as plain (weight, bias) arrays, whichever library trained it.

    It computes in float64, so that the best action does not depend on the batch or the machine.
    """

    layers: tuple[tuple[Array, Array], ...]
    activation: Literal["relu", "tanh"]

    def __call__(self, observations: ArrayLike) -> Array:
        values = np.asarray(observations, dtype=float)
        for weight, bias in self.layers[:-1]:
            values = values @ weight.T + bias
            values = np.tanh(values) if self.activation == "tanh" else np.maximum(values, 0.0)
        weight, bias = self.layers[-1]
        return values @ weight.T + bias

    def state_dict(self) -> dict[str, Any]:
        return {"layers": [list(layer) for layer in self.layers], "activation": self.activation}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Network":
        layers = tuple((np.asarray(weight), np.asarray(bias)) for weight, bias in state["layers"])
        return cls(layers, state["activation"])


class Learner(Protocol):
    """An agent in training."""

    @property
    def steps(self) -> int: ...

    def advance(self, until_step: int) -> None: ...

    def policy(self) -> Network:
        """A copy of the greedy policy as it stands."""
        ...

    def metrics(self) -> dict[str, float]:
        """Losses, and the mean return of the episodes since the last call."""
        ...

    def state_dict(self) -> dict[str, Any]: ...

    def load_state_dict(self, state: dict[str, Any]) -> None: ...


class EpisodeReturns:
    """Sums the rewards of several environments, episode by episode."""

    def __init__(self, environments: int) -> None:
        self.running = np.zeros(environments)
        self._sum, self._count = 0.0, 0

    def add(self, rewards: np.ndarray, ended: np.ndarray) -> None:
        self.running += rewards
        if ended.any():
            self._sum += self.running[ended].sum()
            self._count += ended.sum()
            self.running[ended] = 0.0

    def take(self) -> dict[str, float]:
        mean = {"train/return": float(self._sum / self._count)} if self._count else {}
        self._sum, self._count = 0.0, 0
        return mean


def as_arrays(modules: Iterable[Any]) -> list[tuple[Array, Array]]:
    """Copy the linear layers out of a sequence of torch modules."""
    return [
        (layer.weight.detach().cpu().double().numpy(), layer.bias.detach().cpu().double().numpy())
        for layer in modules
        if hasattr(layer, "weight")
    ]
