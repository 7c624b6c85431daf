"""Drivers of a single train that need no learning."""

from .conventional import cruise, fastest, hold_coast
from .driver import Drive, Driver, Objective
from .optimal import optimal
from .receding import mpc

__all__ = ["Drive", "Driver", "Objective", "cruise", "fastest", "hold_coast", "mpc", "optimal"]
