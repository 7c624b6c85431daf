"""The `env` group of the leader: a leg, its running times, and how it is learned."""

from dataclasses import dataclass

from ..envs import LeaderSettings, LeaderTask
from ..physics import InputError, Leg
from .leg_config import LegConfig, part


@dataclass(frozen=True)
class EnvConfig(LeaderSettings, LegConfig):
    """A leg, and the settings of `vcts/Leader-v0` on it."""

    def task(self, leg: Leg, *times: float) -> LeaderTask:
        """For these running times in s, or else the configured ones."""
        try:
            return LeaderTask(leg, times or self.times, part(LeaderSettings, self))
        except InputError as error:
            raise InputError(f"In env: {error}") from None
