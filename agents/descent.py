"""One step down the gradient of a loss, by the optimiser that the settings name."""

import math
from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor, nn

from .soap import Soap


class Descent:
    """SOAP or Adam on one module's parameters, with a learning rate that is given at each step."""

    def __init__(self, module: nn.Module, optimizer: str) -> None:
        self._parameters = list(module.parameters())
        self._optimizer = (
            Soap(self._parameters)
            if optimizer == "soap"
            else torch.optim.Adam(self._parameters, fused=True)
        )
        self._gradients: Sequence[Tensor] = ()

    def gradient_norm(self) -> float:
        """The Euclidean norm of the last step's gradient."""
        return math.hypot(*(gradient.norm().item() for gradient in self._gradients))

    def step(self, loss: Tensor, rate: float) -> None:
        """Descend on the scalar `loss` with the learning rate `rate`."""
        self._gradients = gradients = torch.autograd.grad(loss, self._parameters)
        if isinstance(self._optimizer, Soap):
            self._optimizer.step(gradients, rate)
            return
        for parameter, gradient in zip(self._parameters, gradients, strict=True):
            parameter.grad = gradient
        self._optimizer.param_groups[0]["lr"] = rate
        self._optimizer.step()

    def state_dict(self) -> dict[str, Any]:
        """The optimiser's moments, for a checkpoint."""
        return self._optimizer.state_dict()

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Go on with the moments of a `state_dict`."""
        self._optimizer.load_state_dict(state)
