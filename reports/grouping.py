"""Results in groups, each in the order in which they came."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Result = TypeVar("Result")
Key = TypeVar("Key", bound=Hashable)
ALL = "all"


def grouped(results: Iterable[Result], key: Callable[[Result], Key]) -> dict[Key, list[Result]]:
    """The results that share each value of `key`."""
    groups: dict[Key, list[Result]] = {}
    for result in results:
        groups.setdefault(key(result), []).append(result)
    return groups


def by_kind(results: list[Result], kind: Callable[[Result], str]) -> dict[str, list[Result]]:
    """`ALL` the results and then, if there are several kinds, those of each."""
    kinds = grouped(results, kind)
    return {ALL: results} | (kinds if len(kinds) > 1 else {})
