"""What each rung of the benchmark provides."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .entries import Entry

Figures = dict[str, dict[str, float]]
"""By instance, its `score`, its `forfeit`, the flags `late`, `unsafe` and `failed`, and any others.

The forfeit is the score of giving up. It must not depend on the entry.
"""


@dataclass(frozen=True)
class Rung:
    """An environment, its frozen instances and its baselines."""

    name: str
    measure: str
    """What a score is, with its unit."""
    env_id: str
    settings: type
    """The dataclass of the environment's settings."""
    task: Callable[[Any], Any] | None
    """From such settings to the task that is recorded. With many agents there is none."""
    run: Callable[[Entry | str, Any, str, slice], Figures]
    """Simulates an entry or a named baseline, with these settings, on a part of a split."""
    baselines: Sequence[str]
    """The last is the quickest to run."""
    pilot: Callable[[str, Any], Callable[[], float]] | None = None
    """From a baseline's name and the batch of a single environment that has just been reset, to
    what gives the handle's level at each decision."""
    fixed: Mapping[str, Any] = field(default_factory=dict)
    """The settings that an entry may not choose."""
    forfeiting: Sequence[str] = ("unsafe", "failed")
    """The flags that forfeit a run. The score itself charges for the others."""
    bounds: Sequence[str] = ()
    """The baselines that define the score's zero, and so are no rivals."""
