"""A task as it comes back from an environment's spec, which holds it as JSON."""

from collections.abc import Mapping
from typing import Any, TypeVar

from ...formats.typed import typed

Task = TypeVar("Task")


def task_of(kind: type[Task], task: Task | Mapping[str, Any] | None) -> Task:
    """The task itself, the default one, or the one that these plain fields describe."""
    if isinstance(task, Mapping):
        return typed(kind, dict(task), "task")
    return kind() if task is None else task
