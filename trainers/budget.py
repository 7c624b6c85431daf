"""How long a training lasts: a fixed number of steps, or more while validation asks for them."""

import math
from collections.abc import Mapping, Sequence
from typing import Protocol

MOST_TIMES, VALIDATIONS = 4, 25
"""For a budget that follows the leg: how far it may grow, and the validations in its first part."""
_TRIPS, _USUAL_SPREAD, _ROUNDED = 5000, 0.06, 10_000
_PROGRESS = 0.9
"""A training still improves if its second half has cut the best gap to this share."""


class Intervals(Protocol):
    """How long to train, and how often to validate and to save.

    It may also have `most_steps` and `tolerance_percent`, which `extended` reads.
    """

    @property
    def steps(self) -> int | None:
        """None leaves it to the learner."""

    @property
    def validation_steps(self) -> int:
        """The environment steps between two validations."""
        ...

    @property
    def checkpoint_seconds(self) -> float:
        """The time on the clock between two checkpoints."""
        ...


def steps_for(decisions: int, shortest_s: float, longest_s: float) -> int:
    """A first budget for a leg of so many `decisions`, with running times in this range.

    One running time gets 5,000 trips, and a wide range up to twice as many.
    """
    spread = math.log(longest_s / shortest_s) / _USUAL_SPREAD
    trips = _TRIPS * min(max(spread, 1.0) ** (1 / 3), 2.0)
    return _ROUNDED * max(round(trips * decisions / _ROUNDED), 1)


def extended(config: Intervals, total_steps: int, history: Mapping[str, Sequence[float]]) -> int:
    """The budget for a training that has used its `total_steps`.

    It doubles, up to `config.most_steps`, if the best policy's `gap_percent` in the validation
    `history` is above `config.tolerance_percent` and still improves.
    """
    most_steps = getattr(config, "most_steps", None) or 0
    if most_steps <= total_steps:
        return total_steps
    rows = list(zip(history["score"], history["gap_percent"], history["step"], strict=True))
    _, gap, _ = max(rows)
    _, earlier, _ = max([row for row in rows if row[2] <= total_steps / 2] or rows[:1])
    if getattr(config, "tolerance_percent", 0.0) < gap <= _PROGRESS * earlier:
        return min(2 * total_steps, most_steps)
    return total_steps
