"""SOAP (Vyas et al. 2024): Adam in the eigenbasis of each layer's gradients.

It needs several times fewer updates than Adam, and on small networks an update costs mostly its
calls into torch. That is also why it is written here: the libraries treat each weight and each
bias apart, and `torch.optim.Optimizer` takes seconds to import torch's compiler.
"""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor

_MOMENTUM, _MEMORY = 0.9, 0.95  # Adam's β₁ and β₂.
_REFRESH = 40  # Updates between eigendecompositions.
_EPSILON = 1e-10
_FLOOR = 1e-15  # Keeps a dead unit's moments from decaying into denormal numbers, which are slow.


class Soap:
    """For linear layers: `parameters` holds each layer's weight and then its bias."""

    def __init__(self, parameters: Sequence[Tensor]) -> None:
        pairs = zip(parameters[::2], parameters[1::2], strict=True)
        self._layers = [_Layer(weight.detach(), bias.detach()) for weight, bias in pairs]
        self._updates = 0

    def step(self, gradients: Sequence[Tensor], rate: float) -> None:
        """Update every layer in place. `gradients` alternate between weights and biases."""
        refresh = self._updates % _REFRESH == 0
        self._updates += 1
        rate *= (1 - _MEMORY**self._updates) ** 0.5 / (1 - _MOMENTUM**self._updates)
        for layer, weight, bias in zip(self._layers, gradients[::2], gradients[1::2], strict=True):
            layer.step(torch.column_stack([weight, bias]).add_(_FLOOR), rate, refresh)

    def state_dict(self) -> dict[str, Any]:
        """Each layer's moments and bases, and the count of updates, for a checkpoint."""
        return {"updates": self._updates, "layers": [layer.state for layer in self._layers]}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Go on from the `state_dict` of a network of the same shape."""
        self._updates = state["updates"]
        for layer, saved in zip(self._layers, state["layers"], strict=True):
            for tensor, values in zip(layer.state, saved, strict=True):
                tensor.copy_(values)


class _Layer:
    """The bias counts as one more column of the weight."""

    def __init__(self, weight: Tensor, bias: Tensor) -> None:
        self._weight, self._bias = weight, bias
        shape = (len(weight), weight.shape[1] + 1)
        moments = [weight.new_zeros(shape) for _ in range(2)]
        covariances = [weight.new_zeros(size, size) for size in shape]
        bases = [torch.eye(size, device=weight.device) for size in shape]
        self.state = [*moments, *covariances, *bases]

    def step(self, gradient: Tensor, rate: float, refresh: bool) -> None:
        mean, square, of_rows, of_columns, left, right = self.state
        of_rows.addmm_(gradient, gradient.T, beta=_MEMORY)
        of_columns.addmm_(gradient.T, gradient, beta=_MEMORY)
        if refresh:
            new_left, new_right = _eigenvectors(of_rows), _eigenvectors(of_columns)
            square.copy_((new_left.T @ left).square() @ square @ (right.T @ new_right).square())
            left.copy_(new_left)
            right.copy_(new_right)
        inward = left.T
        mean.lerp_(gradient, 1 - _MOMENTUM)
        square.lerp_((inward @ gradient @ right).square_(), 1 - _MEMORY)
        change = left @ (inward @ mean @ right).div_(square.sqrt().add_(_EPSILON)) @ right.T
        self._weight.sub_(change[:, :-1], alpha=rate)
        self._bias.sub_(change[:, -1], alpha=rate)


def _eigenvectors(covariance: Tensor) -> Tensor:
    # In double precision, where the decomposition of a singular matrix does not fail.
    return torch.linalg.eigh(covariance.nan_to_num().double()).eigenvectors.float()
