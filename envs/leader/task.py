"""The leader's task: a leg, the timetables to learn, and the settings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium.spaces import Box

from ...physics import CRH3C, JINAN, Leg
from ..shells.batch import require_known_options
from .actions import action_space
from .grid import lay_out
from .layout import DistanceGrid
from .observations import BOUND, observation_size
from .settings import LeaderSettings

_JINAN_TIMES = (840.0, 900.0, 960.0, 1020.0)
_MARGIN = 0.03
_USUAL_SUPPLEMENT = 0.15


@dataclass(frozen=True)
class LeaderTask:
    """Without `times`: the paper's four timetables on `jinan`, else the fastest run plus 15%."""

    leg: Leg = field(default_factory=lambda: Leg(JINAN, CRH3C))
    times: Sequence[float] = ()
    settings: LeaderSettings = field(default_factory=LeaderSettings)

    def __post_init__(self) -> None:
        leg, times = self.leg, tuple(dict.fromkeys(map(float, self.times)))
        if not times and leg == Leg(JINAN, CRH3C):
            times = _JINAN_TIMES
        elif not times:
            times = (float(math.ceil(leg.fastest_s * (1 + _USUAL_SUPPLEMENT))),)
        for scheduled_s in times:
            leg.require_feasible(scheduled_s)
        self.settings.require_suited(leg.train)
        object.__setattr__(self, "times", times)

    @cached_property
    def trained_range(self) -> tuple[float, float]:
        """Episodes draw their timetables evenly from this range, in seconds."""
        shortest = max(min(self.times) * (1 - _MARGIN), self.leg.fastest_s)
        return shortest, max(self.times) * (1 + _MARGIN)

    @cached_property
    def course(self) -> DistanceGrid:
        """The leg's distance grid, laid out for the middle of the trained running times."""
        return lay_out(self.leg, self.settings, sum(self.trained_range) / 2)

    def spaces(self) -> tuple[Box, Any]:
        """One train's observation space and action space."""
        shape = (observation_size(self.settings.observation),)
        return Box(-BOUND, BOUND, shape, np.float32), action_space(self.settings.actions)

    def fixed_timetables(self, options: dict[str, Any] | None) -> np.ndarray | None:
        """The checked `scheduled_s` among the options of a `reset`, if there is one."""
        require_known_options(options, ["scheduled_s"])
        if not options:
            return None
        times = np.asarray(options["scheduled_s"], dtype=float)
        for scheduled_s in times.flat:
            self.leg.require_feasible(scheduled_s)
        return times
