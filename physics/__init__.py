"""Lines, trains and their motion: the only place where Newton's law is written. SI throughout."""

from ..compat import forwarding
from .catalogue import CRH3C, JINAN, JINAN_TSR
from .errors import InputError
from .leg import Leg
from .line import Curve, Gradient, Limit, Line, Stop, Tunnel
from .train import Train
from .trajectory import Trajectory

__all__ = [
    "CRH3C",
    "JINAN",
    "JINAN_TSR",
    "Curve",
    "Gradient",
    "InputError",
    "Leg",
    "Limit",
    "Line",
    "Stop",
    "Train",
    "Trajectory",
    "Tunnel",
]

__getattr__ = forwarding(__name__)
