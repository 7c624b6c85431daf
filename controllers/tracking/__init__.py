"""Controllers that keep one train of a set on a plan or behind the train ahead."""

from .guidance import expected_motion
from .interface import (
    Command,
    Controller,
    ControllerFactory,
    Diagnostics,
    Message,
    Observation,
    Plan,
    Task,
)
from .names import CONTROLLERS, controller_named
from .spacing import Spacing, safe_distance_m

__all__ = [
    "CONTROLLERS",
    "Command",
    "Controller",
    "ControllerFactory",
    "Diagnostics",
    "Message",
    "Observation",
    "Plan",
    "Spacing",
    "Task",
    "controller_named",
    "expected_motion",
    "safe_distance_m",
]
