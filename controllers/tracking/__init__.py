"""Controllers that keep one train of a set on a plan or behind the train ahead."""

from ...planning.plan import Plan
from ...planning.spacing import Spacing, safe_distance_m
from .interface import (
    Command,
    Controller,
    ControllerFactory,
    Diagnostics,
    Message,
    Observation,
    Task,
)
from .names import CONTROLLERS, controller_named
from .neighbours import expected_motion, neighbour_motion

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
    "neighbour_motion",
    "safe_distance_m",
]
