"""Lines, trains and their motion: the only place where Newton's law is written. SI throughout."""

from ..compat import forwarding
from .catalogue import CRH3C, JINAN, JINAN_TSR
from .errors import InputError
from .leg import Leg
from .line import (
    CrossSection,
    Curve,
    Dwell,
    Gradient,
    Limit,
    Line,
    NeutralSection,
    Platform,
    Stop,
    Tunnel,
)
from .timetable import Timetable, TimingPoint
from .train import Train
from .trajectory import Trajectory

__all__ = [
    "CRH3C",
    "JINAN",
    "JINAN_TSR",
    "CrossSection",
    "Curve",
    "Dwell",
    "Gradient",
    "InputError",
    "Leg",
    "Limit",
    "Line",
    "NeutralSection",
    "Platform",
    "Stop",
    "Timetable",
    "TimingPoint",
    "Train",
    "Trajectory",
    "Tunnel",
]

__getattr__ = forwarding(__name__)
