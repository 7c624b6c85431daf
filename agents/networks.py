"""The Q-networks."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from .learner import Array, Network, as_arrays


class Perceptron(nn.Module):
    """Linear layers of the given widths with a ReLU between each two."""

    def __init__(self, *widths: int) -> None:
        super().__init__()
        self.layers = nn.ModuleList(nn.Linear(*pair) for pair in pairwise(widths))
        # At this size, calling each layer as a module costs as much as its arithmetic.
        self._direct = [tuple(layer.parameters()) for layer in self.layers]

    def forward(self, values: Tensor) -> Tensor:
        """[batch, input] to [batch, output], with ReLU after all layers but the last."""
        for weight, bias in self._direct[:-1]:
            values = torch.relu_(functional.linear(values, weight, bias))
        return functional.linear(values, *self._direct[-1])


class QNetwork(Perceptron):
    """Action values from one stack of layers. With `dueling`, its last layer gives a value and the
    advantages, which have no streams of their own."""

    def __init__(self, inputs: int, hidden: Sequence[int], actions: int, dueling: bool) -> None:
        super().__init__(inputs, *hidden, actions + dueling)
        self.combine: Tensor | None
        self.register_buffer("combine", _combination(actions) if dueling else None, False)
        _start_at_zero(self)

    def forward(self, values: Tensor) -> Tensor:
        """Observations, [batch, feature], to Q-values, [batch, action]."""
        heads = super().forward(values)
        return heads if self.combine is None else heads @ self.combine

    def plain(self) -> Network:
        """The same function in NumPy, with dueling heads folded into its last layer."""
        return _plain(as_arrays(self.layers), self.combine)


class DuelingNetwork(nn.Module):
    """Q = V + A − mean(A), from a value stream and an advantage stream (Lin et al. 2025, Eq. 3).

    Each stream has half of the last hidden layer, so that the network is as wide as a plain one
    (Wang et al. 2016).
    """

    def __init__(self, inputs: int, hidden: Sequence[int], actions: int) -> None:
        super().__init__()
        *shared, last = inputs, *hidden
        self.shared = Perceptron(*shared)
        self.value = Perceptron(shared[-1], (last + 1) // 2, 1)
        self.advantage = Perceptron(shared[-1], (last + 1) // 2, actions)
        self.combine: Tensor
        self.register_buffer("combine", _combination(actions), persistent=False)
        _start_at_zero(self.value)
        _start_at_zero(self.advantage)

    def forward(self, values: Tensor) -> Tensor:
        """Q-values, [batch, action], from the streams of the value and the advantages."""
        if self.shared.layers:
            values = torch.relu_(self.shared.forward(values))
        heads = [self.value.forward(values), self.advantage.forward(values)]
        return torch.cat(heads, dim=1) @ self.combine

    def plain(self) -> Network:
        """Side by side, the two streams are one stack of layers."""
        first, last = zip(*map(as_arrays, (self.value.layers, self.advantage.layers)), strict=True)
        (value, value_bias), (advantage, advantage_bias) = last
        heads = np.block([[value, np.zeros_like(value)], [np.zeros_like(advantage), advantage]])
        weight, bias = map(np.concatenate, zip(*first, strict=True))
        streams = [(weight, bias), (heads, np.append(value_bias, advantage_bias))]
        return _plain(as_arrays(self.shared.layers) + streams, self.combine)


def _start_at_zero(stack: Perceptron) -> None:
    """So that no action starts out as the favourite."""
    for parameter in stack.layers[-1].parameters():
        nn.init.zeros_(parameter)


def _combination(actions: int) -> Tensor:
    """V + A − mean(A) is linear in the two heads, so one constant matrix applies it."""
    return torch.cat([torch.ones(1, actions), torch.eye(actions) - 1 / actions])


def _plain(layers: list[tuple[Array, Array]], combine: Tensor | None) -> Network:
    if combine is not None:
        matrix = combine.cpu().numpy().T
        layers[-1] = (matrix @ layers[-1][0], matrix @ layers[-1][1])
    return Network(tuple(layers), "relu")
