"""A follower that drives by one car-following model."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..interface import Command, Controller, Observation, Task
from .horizon import CarFollowingSettings, Horizon
from .models import CACC, FVD, IDM


@dataclass(frozen=True)
class _OneModel(CarFollowingSettings):
    model: ClassVar[int]

    def __call__(self, task: Task) -> Controller:
        horizon, choices = Horizon(task, self), np.full(self.horizon, self.model, np.int8)

        def follow(seen: Observation) -> Command:
            problem = horizon.pose(seen)
            return horizon.command(seen, problem, horizon.parameters(problem), choices)

        return follow


@dataclass(frozen=True)
class IdmSettings(_OneModel):
    """The intelligent driver model, with the speed ahead as the desired one."""

    model = IDM


@dataclass(frozen=True)
class CaccSettings(_OneModel):
    """Cooperative adaptive cruise control."""

    model = CACC


@dataclass(frozen=True)
class FvdSettings(_OneModel):
    """The full velocity difference model."""

    model = FVD
