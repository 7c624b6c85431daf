"""Li et al. 2014: the power units inside one train, as agents that track a speed together."""

from .gpc import Gpc, GpcSettings
from .identification import IdentificationSettings, ModelSet, identify
from .start import Pid, PidSettings, SmoothStart
from .task import UnitController, UnitTask

__all__ = [
    "Gpc",
    "GpcSettings",
    "IdentificationSettings",
    "ModelSet",
    "Pid",
    "PidSettings",
    "SmoothStart",
    "UnitController",
    "UnitTask",
    "identify",
]
