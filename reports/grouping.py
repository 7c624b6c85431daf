"""Results in groups, each in the order in which they came."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Result = TypeVar("Result")
Key = TypeVar("Key", bound=Hashable)


def grouped(results: Iterable[Result], key: Callable[[Result], Key]) -> dict[Key, list[Result]]:
    """The results that share each value of `key`."""
    groups: dict[Key, list[Result]] = {}
    for result in results:
        groups.setdefault(key(result), []).append(result)
    return groups
