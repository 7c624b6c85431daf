"""The intrinsic curiosity module of Pathak et al. 2017 (Lin et al. 2025, Eq. 2).

The norm is taken between learned features, as in the paper's text, and a tanh bounds them. Its κ is
not given: `curiosity_scale` is tuned. The bonus is fixed when a step is stored.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from .networks import Perceptron

_WIDTH = 64


class Curiosity(nn.Module):
    """An inverse model shapes the features; a forward model's error in them is the surprise."""

    def __init__(self, inputs: int, actions: int, features: int) -> None:
        super().__init__()
        self.actions = actions
        self.encoder = Perceptron(inputs, _WIDTH, features)
        self.inverse_model = Perceptron(2 * features, _WIDTH, actions)
        self.forward_model = Perceptron(features + actions, _WIDTH, features)

    def surprise(self, observations: Tensor, actions: Tensor, successors: Tensor) -> Tensor:
        """‖f(Φ(s), a) − Φ(s′)‖², which times κ is the intrinsic reward."""
        error = self._forward_error(*self._encode(observations, successors), actions)
        return error.square().sum(dim=1)

    def losses(
        self, observations: Tensor, actions: Tensor, successors: Tensor
    ) -> tuple[Tensor, Tensor]:
        """The inverse and the forward model's loss."""
        before, after = self._encode(observations, successors)
        guessed = self.inverse_model(torch.cat([before, after], dim=1))
        # Detached, or the forward model would be served by features that say nothing.
        error = self._forward_error(before.detach(), after.detach(), actions)
        return functional.cross_entropy(guessed, actions), error.square().mean()

    def _encode(self, observations: Tensor, successors: Tensor) -> tuple[Tensor, Tensor]:
        # Bounded features bound the surprise, whatever the scale of the observations.
        before, after = torch.tanh(self.encoder(torch.cat([observations, successors]))).chunk(2)
        return before, after

    def _forward_error(self, before: Tensor, after: Tensor, actions: Tensor) -> Tensor:
        chosen = functional.one_hot(actions, self.actions)
        return before + self.forward_model(torch.cat([before, chosen], dim=1)) - after
