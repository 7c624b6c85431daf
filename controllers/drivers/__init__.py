"""Drivers of a single train that need no learning."""

from .conventional import cruise, fastest
from .driver import Drive, Driver, Objective
from .optimal import optimal

__all__ = ["Drive", "Driver", "Objective", "cruise", "fastest", "optimal"]
