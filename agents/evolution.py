"""Evolution strategies (Salimans et al. 2017), with mirrored pairs on common random numbers."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from .learner import Array, Network
from .settings import EvolutionSettings

Trial = Callable[[Array, np.random.Generator], tuple[Array, int]]
"""From candidates [pair, 2, size] to their returns [pair, 2], and the steps that were taken.

The two of a pair must meet the same episode, which the generator draws.
"""

_MOMENTUM, _MEMORY, _SMALL_VARIANCE = 0.8, 0.95, 0.01


class EvolutionSearch:
    """Raises the mean return of a vector. Each entry is varied in units of its `scales`."""

    def __init__(
        self, trial: Trial, start: Array, scales: Array, settings: EvolutionSettings,
        total_steps: int, seed: int,
    ) -> None:  # fmt: skip
        self.trial, self.scales, self.settings = trial, scales, settings
        self.total_steps, self.steps, self.generations = total_steps, 0, 0
        self.centre, self._velocity = start.astype(float), np.zeros(len(start))
        self._generator = np.random.default_rng([seed, 2])
        self._square, self._returns = 0.0, []

    def advance(self, until_step: int) -> None:
        """Make whole generations, until `steps` has come this far."""
        settings = self.settings
        while self.steps < min(until_step, self.total_steps):
            noise = self._generator.standard_normal((settings.pairs, len(self.centre)))
            moves = settings.spread * self.scales * np.stack([noise, -noise], axis=1)
            returns, steps = self.trial(self.centre + moves, self._generator)
            differences = returns[:, 0] - returns[:, 1]
            self.generations += 1
            share = max(1 - _MEMORY, 1 / self.generations)
            self._square += share * (float(np.mean(differences**2)) - self._square)
            differences /= np.sqrt(self._square) or 1.0
            weights = differences.clip(-settings.largest_difference, settings.largest_difference)
            # Each entry of this is about 1 in size, if the differences are noise.
            gradient = weights @ noise / np.sqrt(settings.pairs)
            self._velocity += (1 - _MOMENTUM) * (gradient - self._velocity)
            rates = settings.learning_rate, settings.final_learning_rate
            rate = np.interp(self.steps, (0, self.total_steps), rates)
            self.centre += rate * self.scales * self._velocity
            self.steps += steps
            self._returns.append(returns.mean())

    def metrics(self) -> dict[str, float]:
        """The candidates' mean return since the last call, and how much a pair's differ."""
        returns, self._returns = self._returns, []
        mean = {"train/return": float(np.mean(returns))} if returns else {}
        return mean | {"train/pair_difference": self._square**0.5}

    def state_dict(self) -> dict[str, Any]:
        """Everything needed to go on exactly from here."""
        kept = "steps", "generations", "centre", "_velocity", "_square"
        return {name: getattr(self, name) for name in kept} | {
            "generator": self._generator.bit_generator.state
        }

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Go on from a `state_dict`."""
        state = dict(state)
        self._generator.bit_generator.state = state.pop("generator")
        for name, value in state.items():
            setattr(self, name, np.array(value) if np.ndim(value) else value)


class Rollouts(Protocol):
    """A task that runs networks itself. Each has one hidden layer, and sees only some columns."""

    columns: slice
    """Of an observation."""

    def __call__(self, candidates: Array, generator: np.random.Generator) -> tuple[Array, int]:
        """A `Trial`. A candidate holds each layer's weights by row, and then its biases."""
        ...


class Evolution(EvolutionSearch):
    """A `Learner` that searches the weights of `start`, a network with one hidden layer.

    Given a `sample` of observations, it varies each hidden unit in the whitened inputs of those
    that switch the unit on. Otherwise what all observations have in common would take up nearly
    all of the variation, and a rare input none.
    """

    def __init__(
        self, rollouts: Rollouts, start: Network, settings: EvolutionSettings, total_steps: int,
        seed: int, sample: Array | None = None,
    ) -> None:  # fmt: skip
        (weight, bias), (last, last_bias) = start.layers
        self._start, self._rollouts = start, rollouts
        hidden = np.column_stack([weight[:, rollouts.columns], bias])
        self._bases = np.tile(np.eye(hidden.shape[1]), (len(hidden), 1, 1))
        for unit in range(len(hidden)):
            if sample is not None and len(on := sample[sample @ weight[unit] + bias[unit] > 0]) > 1:
                self._bases[unit] = _whitening(on[:, rollouts.columns])
        self._origin = hidden, np.append(last, last_bias)
        scales = np.repeat([1.0, settings.output_scale], [each.size for each in self._origin])
        super().__init__(self._tried, np.zeros(len(scales)), scales, settings, total_steps, seed)

    def policy(self) -> Network:
        """The centre of the search, as a network on whole observations."""
        hidden, last = self._layers(self.centre)
        weight, outputs = np.zeros_like(self._start.layers[0][0]), len(self._start.layers[1][1])
        weight[:, self._rollouts.columns] = hidden[:, :-1]
        output = last[:-outputs].reshape(outputs, -1), last[-outputs:]
        return replace(self._start, layers=((weight, hidden[:, -1].copy()), output))

    def _layers(self, vectors: Array) -> tuple[Array, Array]:
        """The hidden layer [..., unit, input and bias], and the last one's numbers [..., all]."""
        hidden, last = self._origin
        moves = vectors[..., : hidden.size].reshape(*vectors.shape[:-1], len(hidden), 1, -1)
        return hidden + (moves @ self._bases)[..., 0, :], last + vectors[..., hidden.size :]

    def _tried(self, candidates: Array, generator: np.random.Generator) -> tuple[Array, int]:
        hidden, last = self._layers(candidates)
        parts = hidden[..., :-1].reshape(*last.shape[:-1], -1), hidden[..., -1], last
        return self._rollouts(np.concatenate(parts, axis=-1), generator)


def _whitening(inputs: Array) -> Array:
    """Rows of weights and a bias, whose outputs are uncorrelated and have a variance of about 1.

    The last is the bias alone. An input that never varies gets no weight.
    """
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(inputs.T)))
    variances = variances.clip(0)
    weights = axes * (np.sqrt(variances) / (variances + _SMALL_VARIANCE)) @ axes.T
    basis = np.eye(len(weights) + 1)
    basis[:-1] = np.column_stack([weights, -weights @ inputs.mean(axis=0)])
    return basis
