"""What the tasks' keywords have in common. All of them survive JSON."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ...formats.typed import typed, unknown
from ...physics import InputError
from ...simulation import CONDITIONS, Conditions
from ..shells.specs import task_of

Task = TypeVar("Task")


def conditions_of(given: str | Mapping[str, Any] | Conditions) -> Conditions:
    """By name, by their fields, or as they are."""
    if isinstance(given, str):
        if given not in CONDITIONS:
            raise unknown("conditions", given, CONDITIONS)
        return CONDITIONS[given]
    return given if isinstance(given, Conditions) else typed(Conditions, given, "conditions")


def task_or_keys(
    kind: type[Task], task: Task | None, keys: Mapping[str, Any], task_from: Callable[..., Task]
) -> Task:
    """The `task`, or else the one that `task_from` makes of the `keys`. Both are refused."""
    if task and keys:
        raise InputError(f"There are both a task and {next(iter(keys))!r}: put that in the task.")
    return task_of(kind, task) if task else task_from(**keys)
