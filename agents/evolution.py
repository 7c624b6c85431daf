"""Evolution strategies (Salimans et al. 2017), with mirrored pairs on common random numbers."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from .learner import Array, Network
from .settings import EvolutionSettings

Trial = Callable[[Array, np.random.Generator], tuple[Array, int]]
"""From candidates [pair, 2, size] to their returns [pair, 2], and the steps that were taken.

The two of a pair must meet the same episode, which the generator draws.
"""

_MOMENTUM, _MEMORY = 0.8, 0.95
_LARGEST_DIFFERENCE = 3.0  # In root mean squares. One freak episode must not steer a generation.


class Search:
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
            weights = differences.clip(-_LARGEST_DIFFERENCE, _LARGEST_DIFFERENCE)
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


class Evolution(Search):
    """A `Learner` that searches the weights of `start`, a network with one hidden layer."""

    def __init__(
        self, rollouts: Rollouts, start: Network, settings: EvolutionSettings, total_steps: int,
        seed: int,
    ) -> None:  # fmt: skip
        (weight, bias), last = start.layers
        self._start, self._columns = start, rollouts.columns
        parts = weight[:, rollouts.columns], bias, *last
        self._shapes = [part.shape for part in parts]
        sizes = [part.size for part in parts]
        scales = np.repeat([1.0, 1.0, settings.output_scale, settings.output_scale], sizes)
        vector = np.concatenate([part.ravel() for part in parts])
        super().__init__(rollouts, vector, scales, settings, total_steps, seed)

    def policy(self) -> Network:
        """The centre of the search, as a network on whole observations."""
        ends = pairwise(np.cumsum([0, *map(np.prod, self._shapes)]))
        own, bias, *last = (
            self.centre[first:end].reshape(shape).copy()
            for (first, end), shape in zip(ends, self._shapes, strict=True)
        )
        weight = np.zeros_like(self._start.layers[0][0])
        weight[:, self._columns] = own
        return replace(self._start, layers=((weight, bias), tuple(last)))
