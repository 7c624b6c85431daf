"""Agents in PyTorch. They know Gymnasium and nothing of trains."""

from typing import TYPE_CHECKING, Any

from .settings import QSettings

if TYPE_CHECKING:
    from .q_learning import QLearning
    from .stable_baselines_envs import Sb3VecEnv

__all__ = ["QLearning", "QSettings", "Sb3VecEnv"]


def __getattr__(name: str) -> Any:
    # Torch takes seconds to import, which a command that only reads settings should not pay.
    if name == "QLearning":
        from .q_learning import QLearning

        return QLearning
    if name == "Sb3VecEnv":
        from .stable_baselines_envs import Sb3VecEnv

        return Sb3VecEnv
    raise AttributeError(name)
