"""What every driver of a single train looks like, learned or not."""

from dataclasses import dataclass
from typing import Literal, Protocol

from ...physics import Trajectory

Objective = Literal["traction", "net"]
"""Which energy to save: traction work at the wheel, or net electrical energy."""


@dataclass(frozen=True)
class Drive:
    """A trip, and the share of its decisions that supervision or a fallback overruled."""

    trajectory: Trajectory
    intervention_share: float = 0.0


class Driver(Protocol):
    """Drives the leg that it was built for, from rest to rest, to a timetable."""

    def __call__(self, scheduled_s: float, /) -> Drive: ...
