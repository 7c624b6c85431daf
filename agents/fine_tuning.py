"""Fine-tuning on reward: evolution strategies shift where a trained policy's thresholds lie.

A candidate adds an offset to some inputs of the network. So one pass serves all candidates, and the
search has few dimensions.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .evolution import EvolutionSearch
from .learner import Array, Network
from .settings import EvolutionSettings

Episodes = Callable[[Network, Array, Sequence[int], np.random.Generator], tuple[Array, int]]
"""From a network, offsets [pair, 2, term, input] and their sources, to returns [pair, 2] and the
steps taken. The two of a pair must meet the same episodes, which the generator draws."""


@dataclass(frozen=True)
class FineTuningSettings:
    """Evolution strategies on offsets to a trained network's inputs."""

    pairs: int = 32
    """Mirrored pairs of candidates in a generation."""
    spread: float = 0.1
    """The standard deviation of a candidate's offsets around the centre."""
    learning_rate: float = 0.02
    """About how far a generation moves each offset, at the start of training."""
    final_learning_rate: float = 0.005
    """At the end of training."""

    def __post_init__(self) -> None:
        self.search()

    def search(self) -> EvolutionSettings:
        """The same, as `EvolutionSearch` takes them."""
        return EvolutionSettings(**vars(self))


class FineTuning(EvolutionSearch):
    """A `Learner` that searches offsets to the `columns` of what `start` sees.

    An offset has a constant term, and one that grows with each of the inputs `sources`. The
    first is varied `constant` times as much as the others.
    """

    def __init__(
        self, episodes: Episodes, start: Network, columns: Sequence[int],
        settings: FineTuningSettings, total_steps: int, seed: int, sources: Sequence[int] = (),
        constant: float = 1.0,
    ) -> None:  # fmt: skip
        self._start, self._spread = start, np.eye(start.layers[0][0].shape[1])[list(columns)]
        self._sources = list(sources)

        def trial(candidates: Array, generator: np.random.Generator) -> tuple[Array, int]:
            offsets = candidates.reshape(len(candidates), 2, -1, len(columns)) @ self._spread
            return episodes(start, offsets, self._sources, generator)

        scales = np.repeat([constant, *(1.0 for _ in sources)], len(columns))
        super().__init__(trial, np.zeros(len(scales)), scales, settings.search(), total_steps, seed)

    def policy(self) -> Network:
        """`start`, with the centre's offsets taken into its first layer."""
        (weight, bias), *rest = self._start.layers
        moved = weight @ (self.centre.reshape(-1, len(self._spread)) @ self._spread).T
        weight = weight.copy()
        weight[:, self._sources] += moved[:, 1:]
        return replace(self._start, layers=((weight, bias + moved[:, 0]), *rest))
