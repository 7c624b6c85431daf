"""The Q-network."""

from collections.abc import Sequence
from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional


class Perceptron(nn.Module):
    """Linear layers of the given widths with a ReLU between each two."""

    def __init__(self, *widths: int) -> None:
        super().__init__()
        self.layers = nn.ModuleList(nn.Linear(*pair) for pair in pairwise(widths))
        # At this size, calling each layer as a module costs as much as its arithmetic.
        self._direct = [tuple(layer.parameters()) for layer in self.layers]

    def forward(self, values: Tensor) -> Tensor:
        for weight, bias in self._direct[:-1]:
            values = torch.relu_(functional.linear(values, weight, bias))
        return functional.linear(values, *self._direct[-1])


class QNetwork(Perceptron):
    """Action values. With `dueling`, a value plus centred advantages (Lin et al. 2025, Eq. 3)."""

    def __init__(self, inputs: int, hidden: Sequence[int], actions: int, dueling: bool) -> None:
        super().__init__(inputs, *hidden, actions + dueling)
        # V + A - mean(A) is linear in the two heads, so one constant matrix applies it.
        combine = torch.cat([torch.ones(1, actions), torch.eye(actions) - 1 / actions])
        self.combine: Tensor | None
        self.register_buffer("combine", combine if dueling else None, persistent=False)

    def forward(self, values: Tensor) -> Tensor:
        heads = super().forward(values)
        return heads if self.combine is None else heads @ self.combine
