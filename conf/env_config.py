"""The `env` group of the leader: a leg, its running times, and how it is learned."""

from dataclasses import dataclass

from ..compat import former_method
from ..envs import LeaderSettings
from .leg_config import LegConfig


@dataclass(frozen=True)
class EnvConfig(LeaderSettings, LegConfig):
    """A leg, and the settings of `vcts/Leader-v0` on it."""

    task = former_method("workflows.comparison:leader_task")
