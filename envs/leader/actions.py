"""From an agent's action, a notch or a continuous level, to the level of the handle."""

import math
from typing import Any

import numpy as np
from gymnasium.spaces import Box, Discrete

from ...physics import InputError
from ...physics.line import Array
from .layout import NOTCHES

_LEVELS = np.array(NOTCHES)
_WANTED = {
    "discrete": f"a notch from 0 to {len(NOTCHES) - 1}",
    "continuous": "a level from -1 to 1",
}


def action_space(kind: str) -> Box | Discrete:
    """An index into `NOTCHES`, or a level from -1, full brake, to 1, full traction."""
    return Discrete(len(NOTCHES)) if kind == "discrete" else Box(-1.0, 1.0, (1,), np.float32)


def action_of(notch: int, kind: str) -> Any:
    """The action that sets the handle to a notch."""
    return notch if kind == "discrete" else _LEVELS[notch : notch + 1]


def handle_level(action: Any, kind: str) -> float:
    """A continuous level beyond the handle's ends is held at them, as Gaussian policies expect."""
    if kind == "discrete":
        if (notch := int(action)) == action and 0 <= notch < len(NOTCHES):
            return NOTCHES[notch]
    elif np.size(action) == 1 and math.isfinite(level := float(np.ravel(action)[0])):
        return min(max(level, -1.0), 1.0)
    raise InputError(f"The action is {action}: give {_WANTED[kind]}.")


def handle_levels(actions: Any, kind: str, count: int) -> Array:
    """`handle_level` for each of `count` trains."""
    if kind == "discrete":
        notches = np.asarray(actions).astype(np.int64, casting="same_kind")
        if notches.shape == (count,) and notches.min() >= 0 and notches.max() < len(NOTCHES):
            return _LEVELS[notches]
    elif (levels := np.ravel(actions).astype(float)).size == count and np.isfinite(levels).all():
        return levels.clip(-1.0, 1.0)
    raise InputError(f"The actions are {actions}: give each of {count} trains {_WANTED[kind]}.")


def answered_levels(actions: Any, kind: str, count: int) -> Array:
    """`handle_levels` of what a user's agent has returned, which may be anything."""
    try:
        return handle_levels(actions, kind, count)
    except (TypeError, ValueError):
        raise InputError(
            f"The agent answered {actions!r:.60}: let it return only "
            f"an action of {action_space(kind)}."
        ) from None
