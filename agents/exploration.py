"""Epsilon-greedy exploration whose random actions can last (Dabney et al. 2021), and Boltzmann
exploration between them."""

from typing import Any

import numpy as np

from .settings import QSettings
from .sum_tree import Indices


class Exploration:
    """A random action is held for a heavy-tailed number of steps, at most `longest_hold`.

    Single random steps cancel out, and so never find a gain that takes many steps alike.
    """

    def __init__(self, actions: int, settings: QSettings) -> None:
        self._actions, self._settings = actions, settings
        self._held = np.zeros(settings.environments, np.int64)
        self._left = np.zeros(settings.environments, np.int64)

    def epsilon(self, progress: float) -> float:
        """The chance that a random action begins. It falls linearly with `progress`, 0 to 1."""
        settings = self._settings
        done = min(progress / max(settings.exploration_share, 1e-9), 1.0)
        return settings.initial_epsilon + done * (settings.final_epsilon - settings.initial_epsilon)

    def favoured(self, values: np.ndarray, generator: np.random.Generator) -> Indices:
        """Draw from the softmax of the action values. Close calls are then tried often, at little
        cost, while random actions are nearly all spent on what is plainly bad."""
        if temperature := self._settings.temperature:
            values = values + temperature * generator.gumbel(size=values.shape)
        return values.argmax(axis=1)

    def choose(self, greedy: Indices, progress: float, generator: np.random.Generator) -> Indices:
        """The actions, [environment]: `greedy`, but where a random one begins or is held."""
        chance, action, length = generator.random((3, len(greedy)))
        begins = (self._left == 0) & (chance < self.epsilon(progress))
        self._held[begins] = self._actions * action[begins]
        self._left[begins] = np.minimum(1 / (1 - length[begins]), self._settings.longest_hold)
        exploring = self._left > 0
        self._left -= exploring
        return np.where(exploring, self._held, greedy)

    def state_dict(self) -> dict[str, Any]:
        """Each environment's held action, and the steps that it has left."""
        return {"held": self._held, "left": self._left}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Go on holding the actions of a `state_dict`."""
        self._held[:], self._left[:] = state["held"], state["left"]
