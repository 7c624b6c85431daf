"""Agents in PyTorch. They know Gymnasium and nothing of trains."""

from typing import TYPE_CHECKING, Any

from .settings import QSettings

if TYPE_CHECKING:
    from .q_learning import QLearning

__all__ = ["QLearning", "QSettings"]


def __getattr__(name: str) -> Any:
    # Torch takes seconds to import, which a command that only reads settings should not pay.
    if name == "QLearning":
        from .q_learning import QLearning

        return QLearning
    raise AttributeError(name)
