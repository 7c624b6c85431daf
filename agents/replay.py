"""Prioritized experience replay (Schaul et al. 2016) with multi-step returns."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..physics.jit import kernel
from .sum_tree import Floats, Indices, SumTree

Singles = NDArray[np.float32]
Flags = NDArray[np.bool_]

_LEAST_ERROR = 1e-3  # Keeps a transition that is predicted perfectly in play.
_LONGEST_RETURN, _NEGLIGIBLE = 2000, 0.01


class Step(NamedTuple):
    """One step of every environment."""

    observations: Singles
    actions: Indices
    rewards: Floats
    successors: Singles
    terminated: Flags
    truncated: Flags
    explored: Flags
    """The action was not the greedy one."""
    valid: Flags
    """False where the step only reset its environment."""


class Minibatch(NamedTuple):
    """Drawn transitions, one a row, with their multi-step returns and importance weights."""

    indices: Indices
    observations: Singles
    actions: Indices
    returns: Singles
    discounts: Singles
    """What the value of `horizons` is to be multiplied by: zero after a termination."""
    horizons: Singles
    weights: Singles


class Replay:
    """A ring of steps. With `exponent` zero, sampling is uniform and every weight is one.

    A return sums up to `return_steps` rewards. It ends with its episode, and before an exploratory
    action, whose cost says nothing about the greedy policy (Watkins 1989).
    """

    def __init__(
        self,
        capacity: int,
        environments: int,
        inputs: int,
        *,
        return_steps: int,
        discount: float,
        exponent: float,
    ) -> None:
        size = capacity // environments * environments
        self._slots = np.arange(environments)
        self._return_steps, self._discount, self._exponent = return_steps, discount, exponent
        self._steps = Step(
            observations=np.zeros((size, inputs), np.float32),
            actions=np.zeros(size, np.int64),
            rewards=np.zeros(size),
            successors=np.zeros((size, inputs), np.float32),
            terminated=np.zeros(size, bool),
            truncated=np.zeros(size, bool),
            explored=np.zeros(size, bool),
            valid=np.zeros(size, bool),
        )
        self._tree = SumTree(size)
        self._head, self._highest = 0, 1.0

    @property
    def empty(self) -> bool:
        """Whether there is no transition to draw."""
        return self._tree.total == 0

    def add(self, step: Step) -> None:
        """Store one step of every environment over the oldest, at the highest priority so far."""
        end = self._head + len(self._slots)
        for store, values in zip(self._steps, step, strict=True):
            store[self._head : end] = values
        self._tree.set(self._head + self._slots, np.where(step.valid, self._highest, 0.0))
        self._head = end % len(self._steps.actions)

    def sample(self, count: int, importance: float, generator: np.random.Generator) -> Minibatch:
        """Draw one transition from each of `count` equal shares of the total priority."""
        steps, tree = self._steps, self._tree
        indices = tree.find((np.arange(count) + generator.random(count)) * (tree.total / count))
        returns, discounts, ends = _returns(
            steps, indices, len(self._slots), self._head, self._return_steps, self._discount
        )
        priorities = tree.get(indices)
        weights = ((priorities.min() / priorities) ** importance).astype(np.float32)
        observations, horizons = steps.observations.take(indices, 0), steps.successors.take(ends, 0)
        actions = steps.actions[indices]
        return Minibatch(indices, observations, actions, returns, discounts, horizons, weights)

    def outcomes(self, count: int) -> tuple[Singles, Indices, Singles]:
        """The observations, actions and whole discounted returns of up to `count` evenly spread
        transitions. Those whose return is still open are left out."""
        steps = self._steps._replace(explored=np.zeros_like(self._steps.explored))
        held = np.flatnonzero(steps.valid)
        indices = held[np.linspace(0, len(held), min(count, len(held)), False, dtype=np.int64)]
        returns, discounts, _ = _returns(
            steps, indices, len(self._slots), self._head, _LONGEST_RETURN, self._discount
        )
        known = discounts < _NEGLIGIBLE
        return steps.observations[indices[known]], steps.actions[indices[known]], returns[known]

    def priority_metrics(self) -> dict[str, float]:
        """The mean and the highest priority, and Kish's effective share of the transitions."""
        priorities = self._tree.get(np.flatnonzero(self._steps.valid))
        mean = priorities.mean()
        return {
            "replay/mean_priority": float(mean),
            "replay/highest_priority": float(priorities.max()),
            "replay/effective_share": float(mean**2 / np.square(priorities).mean()),
        }

    def successors(self, indices: Indices) -> Singles:
        """The observations one step after these transitions: [index, feature]."""
        return self._steps.successors[indices]

    def prioritize(self, indices: Indices, errors: Singles) -> None:
        """Takes the unweighted TD errors."""
        priorities = (np.abs(errors, dtype=float) + _LEAST_ERROR) ** self._exponent
        self._highest = max(self._highest, float(priorities.max()))
        self._tree.set(indices, priorities)

    def state_dict(self) -> dict[str, Any]:
        """The transitions, their priorities and the place to write next, for a checkpoint."""
        position = {"head": self._head, "highest": self._highest}
        return self._steps._asdict() | {"tree": self._tree.nodes} | position

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Fill a replay of the same capacity from a `state_dict`."""
        for name, store in self._steps._asdict().items():
            store[:] = state[name]
        self._tree.nodes[:] = state["tree"]
        self._head, self._highest = state["head"], state["highest"]


@kernel
def _returns(
    steps: Step, indices: Indices, stride: int, head: int, most: int, discount: float
) -> tuple[Singles, Singles, Indices]:
    returns, discounts = np.empty(len(indices), np.float32), np.empty(len(indices), np.float32)
    ends = indices.copy()
    for sample in range(len(indices)):
        at = indices[sample]
        total, factor = steps.rewards[at], discount
        for _ in range(most - 1):
            after = (at + stride) % len(steps.rewards)
            newest = head <= after < head + stride
            if newest or steps.terminated[at] or steps.truncated[at] or steps.explored[after]:
                break
            at = after
            total += factor * steps.rewards[at]
            factor *= discount
        returns[sample], ends[sample] = total, at
        discounts[sample] = 0.0 if steps.terminated[at] else factor
    return returns, discounts, ends
