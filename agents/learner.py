"""What a training run needs of an agent, and the policy that it gets back."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np
from gymnasium.spaces import Box, Discrete
from gymnasium.vector import AutoresetMode, VectorEnv
from numpy.typing import ArrayLike, NDArray

from ..physics.errors import InputError

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Network:
    """A trained perceptron as plain (weight, bias) arrays, whichever library trained it.

    It computes in float64, so that the best action does not depend on the batch or the machine.
    """

    layers: tuple[tuple[Array, Array], ...]
    activation: Literal["relu", "tanh"]
    squashed: bool = False
    """A tanh follows the last layer, and -1 to 1 stands for the whole range of an action."""

    def __call__(self, observations: ArrayLike) -> Array:
        values = np.asarray(observations, dtype=float)
        for weight, bias in self.layers[:-1]:
            values = values @ weight.T + bias
            values = np.tanh(values) if self.activation == "tanh" else np.maximum(values, 0.0)
        weight, bias = self.layers[-1]
        values = values @ weight.T + bias
        return np.tanh(values) if self.squashed else values

    def actions(self, observations: ArrayLike, space: Box | Discrete) -> Any:
        """The policy's action in `space`, for one observation or for each of a batch."""
        outputs = self(observations)
        if isinstance(space, Discrete):
            return space.start + outputs.argmax(axis=-1)
        if self.squashed:
            outputs = space.low + (outputs + 1) / 2 * (space.high - space.low)
        return outputs.clip(space.low, space.high)

    def state_dict(self) -> dict[str, Any]:
        """The weights and the activation as plain data, which `from_state` reads."""
        return vars(self) | {"layers": [list(layer) for layer in self.layers]}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Network":
        """The network of a `state_dict`, whose weights may be arrays or tensors."""
        layers = tuple((np.asarray(weight), np.asarray(bias)) for weight, bias in state["layers"])
        return cls(layers, state["activation"], state.get("squashed", False))


class Learner(Protocol):
    """An agent in training."""

    total_steps: int
    """Its schedules run over this span, which may be lengthened on the way."""

    @property
    def steps(self) -> int:
        """The environment steps taken so far."""
        ...

    def advance(self, until_step: int) -> None:
        """Train until `steps` reaches `until_step`, or the end of the training."""
        ...

    def policy(self) -> Network:
        """A copy of the greedy policy as it stands."""
        ...

    def metrics(self) -> dict[str, float]:
        """Losses, and the mean return of the episodes since the last call."""
        ...

    def state_dict(self) -> dict[str, Any]:
        """All that is needed to go on, for a checkpoint."""
        ...

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Also takes a state that has been through `without_replay`."""
        ...


def without_replay(state: dict[str, Any]) -> dict[str, Any]:
    """A learner's state less every entry called "replay", which is nearly all of its size."""
    return {
        name: without_replay(part) if isinstance(part, dict) else part
        for name, part in state.items()
        if name != "replay"
    }


def require_fit(envs: VectorEnv, environments: int) -> None:
    """Refuse a vector environment of another size, or one that does not reset on the next step."""
    if envs.metadata.get("autoreset_mode", AutoresetMode.NEXT_STEP) != AutoresetMode.NEXT_STEP:
        raise InputError("The vector environment must reset on the next step, the default.")
    if envs.num_envs != environments:
        raise InputError(
            f"There are {envs.num_envs} environments, but the settings say "
            f"{environments}: set environments={envs.num_envs}."
        )


class EpisodeReturns:
    """Sums the rewards of several environments, episode by episode, and counts how often a shield
    overruled the agent, where an environment's `info` has "intervened"."""

    def __init__(self, environments: int) -> None:
        self.running = np.zeros(environments)
        self._sum, self._count = 0.0, 0
        self._overruled, self._decisions = 0, 0

    def add_interventions(self, info: Mapping[str, Any], decided: np.ndarray) -> None:
        """From a vector environment's `info`. `decided` is False where the step was a reset."""
        if "intervened" in info:
            self._overruled += np.count_nonzero(np.asarray(info["intervened"])[decided])
            self._decisions += np.count_nonzero(decided)

    def add(self, rewards: np.ndarray, ended: np.ndarray) -> None:
        """Count a step's rewards, and close the episodes that `ended`. Both are [environment]."""
        self.running += rewards
        if ended.any():
            self._sum += self.running[ended].sum()
            self._count += ended.sum()
            self.running[ended] = 0.0

    def take(self) -> dict[str, float]:
        """The mean return and share of interventions since the last call, by TensorBoard tag."""
        mean = {"train/return": float(self._sum / self._count)} if self._count else {}
        if self._decisions:
            mean["train/intervention_share"] = float(self._overruled / self._decisions)
        self._sum, self._count, self._overruled, self._decisions = 0.0, 0, 0, 0
        return mean


def as_arrays(modules: Iterable[Any]) -> list[tuple[Array, Array]]:
    """Copy the linear layers out of a sequence of torch modules."""
    return [
        (layer.weight.detach().cpu().double().numpy(), layer.bias.detach().cpu().double().numpy())
        for layer in modules
        if hasattr(layer, "weight")
    ]
