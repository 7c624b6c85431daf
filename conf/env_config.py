"""The `env` group of the leader: a leg, its timetables, and how it is learned."""

from dataclasses import dataclass

from ..envs import LeaderSettings, LeaderTask
from ..physics import InputError, Leg
from .leg_config import LegConfig, part


@dataclass(frozen=True)
class EnvConfig(LeaderSettings, LegConfig):
    def task(self, leg: Leg, *times: float) -> LeaderTask:
        """For these timetables, or else the configured ones."""
        try:
            return LeaderTask(leg, times or self.times, part(LeaderSettings, self))
        except InputError as error:
            raise InputError(f"In env: {error}") from None
