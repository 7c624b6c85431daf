"""The one thing that a family of environments implements: episodes side by side."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from gymnasium import Space
from numpy.typing import NDArray

from ...physics.errors import InputError, require_count
from ...physics.line import Array
from ...physics.records import Records

Flags = NDArray[np.bool_]
Worlds = NDArray[np.intp]
Options = dict[str, Any]
Pixels = NDArray[np.uint8]


class Batch(ABC):
    """`worlds` independent episodes. The spaces are those of one agent.

    Observations, actions, rewards and ends are arrays of `shape`: [world, agent] if `agents` has
    names, and otherwise [world]. A batch is pickled with its environment, so it keeps neither a
    closure nor a view of one of its arrays.
    """

    options: tuple[str, ...] = ()
    """The options that `reset` takes."""

    def __init__(
        self, worlds: int, observation_space: Space, action_space: Space, agents: Sequence[str] = ()
    ) -> None:
        require_count("num_envs", worlds, 1, 2**20)
        self.worlds, self.agents = worlds, tuple(agents)
        self.shape = (worlds, len(agents)) if agents else (worlds,)
        self.observation_space, self.action_space = observation_space, action_space
        self.observations = np.zeros(self.shape + (observation_space.shape or ()), np.float32)
        """The latest, which `start` and `step` overwrite."""
        self.generators: dict[int, np.random.Generator] = {}
        """Each world's random state."""
        # The shells keep these three.
        self.begun = False
        self.running = np.zeros(worlds, bool)
        self.steps = np.zeros(worlds, np.int64)

    @abstractmethod
    def start(self, worlds: Worlds, options: Options) -> None:
        """Begin an episode in each of `worlds`, and fill their `observations`."""

    @abstractmethod
    def step(self, actions: Any) -> tuple[Array, Flags, Flags]:
        """Check the actions, advance the worlds that are `running`, and fill their `observations`.

        Returns new arrays of rewards, terminations and truncations. The other worlds' are ignored.
        """

    @abstractmethod
    def draw(self, world: int) -> Pixels:
        """A picture of a world's episode so far: [height, width, 3]."""

    def info(self) -> dict[str, Any]:
        """The latest figures by name, as new arrays of [world] or [world, agent]."""
        return {}

    def infos(self) -> list[dict[str, Any]]:
        """The first world's `info` in Python's numbers: one dictionary for each agent."""
        count = len(self.agents) or 1
        figures = {
            key: each[0].tolist() if self.agents and each.ndim > 1 else [each[0].tolist()] * count
            for key, each in self.info().items()
        }
        return [{key: each[row] for key, each in figures.items()} for row in range(count)]

    def tables(self) -> dict[str, Any]:
        """The arrays that a checkpoint must hold, beside those of this class. It fills them."""
        raise NotImplementedError(f"{type(self).__name__} has no checkpoints.")

    def active(self) -> Flags:
        """Which agents act in the next step: [world, agent]. Each enters and leaves once."""
        return np.ones(self.shape, bool)

    def over(self, ended: Flags) -> Flags:
        """Which worlds' episodes are over, from the last step's terminations or truncations."""
        return np.logical_and.reduce(ended, axis=1) if self.agents else ended

    def seed(self, world: int, seed: int | None, generator: np.random.Generator) -> None:
        """Give a world its random state: a `generator` made from `seed`, if there was one."""
        self.generators[world] = generator

    def upgraded(self, state: dict[str, Any]) -> dict[str, Any]:
        """A checkpoint's state from before it had a version, as `checkpoints.load` takes it."""
        return state

    def restart(self, worlds: Worlds, options: Options | None = None) -> None:
        """For the shells: check the options' names, `start`, and note that the worlds run."""
        require_known_options(options, self.options)
        self.start(worlds, options or {})
        self.begun, self.running[worlds], self.steps[worlds] = True, True, 0

    def numbers(self, options: Options, key: str, worlds: Worlds) -> Array:
        """An option's value for each of `worlds`. It is one for all, or one for every world."""
        try:
            return np.broadcast_to(np.asarray(options[key], float), self.worlds)[worlds]
        except (TypeError, ValueError):
            raise InputError(
                f"The reset option {key!r} is {options[key]!r}: give one number, or one for each "
                "train or set."
            ) from None


def require_known_options(options: Options | None, known: Sequence[str]) -> None:
    """Refuse an option of `reset` that is not among the `known`."""
    if options and (unknown := [key for key in options if key not in known]):
        choices = f"choose from {', '.join(map(repr, known))}" if known else "there are none"
        raise InputError(f"This task has no reset option {unknown[0]!r}: {choices}.")


def columns(table: Records, names: Iterable[str]) -> dict[str, Any]:
    """Copies of some of a table's columns, for `Batch.info`."""
    # NumPy copies records field by field, and bytes at once.
    copied = np.ndarray(table.shape, table.dtype, bytearray(table.view(np.uint8)))
    return {name: copied[name] for name in names}
