"""The settings that an agent says it was trained with."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...formats.typed import flattened, plain
from ...physics import InputError

TRAINING_ONLY = ("reward", "weights", "shaping", "descent_share")
"""These change neither what an agent sees nor what its actions do."""


def stated_settings(agent: Any) -> Any:
    """The `settings` of a function or of a method's object, else those of its module's `TASK`."""
    task = getattr(agent, "__globals__", {}).get("TASK")
    holders: tuple[Any, ...] = (agent, getattr(agent, "__self__", None), task)
    return next((x.settings for x in holders if hasattr(x, "settings")), None)


def require_same(name: str, trained: Any, wanted: Any, whose: str) -> None:
    """Refuse settings that differ in a key that both have. Each is a dataclass or a mapping."""
    ours, theirs = (flattened(plain(_as_dict(each))) for each in (trained, wanted))
    keys = [key for key in ours if key.partition(".")[0] not in TRAINING_ONLY]
    if differing := [key for key in keys if theirs.get(key, ours[key]) != ours[key]]:
        raise InputError(
            f"{name} was trained with {_words(ours, differing)}, but {whose} "
            f"{_words(theirs, differing)}: make them the same."
        )


def _as_dict(settings: Any) -> Any:
    return dict(settings) if isinstance(settings, Mapping) else settings


def _words(settings: Mapping[str, Any], keys: Iterable[str]) -> str:
    return ", ".join(f"{key}={settings[key]}" for key in keys)
