"""The `env` group of the leader: a leg, its timetables, and how it is learned."""

from dataclasses import dataclass, fields

from ..envs import LeaderSettings, LeaderTask
from ..physics import InputError, Leg
from .leg_config import LegConfig


@dataclass(frozen=True)
class EnvConfig(LeaderSettings, LegConfig):
    def task(self, leg: Leg, *times: float) -> LeaderTask:
        """For these timetables, or else the configured ones."""
        settings = {each.name: getattr(self, each.name) for each in fields(LeaderSettings)}
        try:
            return LeaderTask(leg, times or self.times, LeaderSettings(**settings))
        except InputError as error:
            raise InputError(f"In env: {error}") from None
