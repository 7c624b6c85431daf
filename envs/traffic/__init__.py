"""Trains that are not their models, stepped in time.

Its tasks share `settings`, `handle`, `observations` and `rewards`. `preview` and `advice` are what
a cab works out about its leg.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .teams import batch_env, parallel_env

__all__ = ["batch_env", "parallel_env"]


def __getattr__(name: str) -> Any:
    # Someone who trains a lone train should not wait for PettingZoo.
    if name in __all__:
        from . import teams

        return getattr(teams, name)
    raise AttributeError(name)
