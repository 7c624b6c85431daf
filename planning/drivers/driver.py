"""What every driver of a single train looks like, learned or not."""

from dataclasses import dataclass
from typing import Literal, Protocol

from ...physics import InputError, Train, Trajectory

Objective = Literal["traction", "net"]
"""Which energy to save: traction work at the wheel, or net electrical energy."""

ENERGY_NAMES = {"traction": "traction work", "net": "net electrical energy"}
"""What reports call each objective's energy."""


def require_objective(objective: Objective, train: Train) -> None:
    """Refuse the net objective for a train that has no traction efficiency."""
    if objective == "net" and train.traction_efficiency is None:
        raise InputError(
            f"objective is 'net', but train {train.name!r} has no traction efficiency: "
            "add one to the train's file, or choose the objective 'traction'."
        )


@dataclass(frozen=True)
class Drive:
    """A trip, and the share of its decisions that supervision or a fallback overruled."""

    trajectory: Trajectory
    intervention_share: float = 0.0


class Driver(Protocol):
    """Drives the leg that it was built for, from rest to rest, to a timetable."""

    def __call__(self, scheduled_s: float, /) -> Drive: ...
