"""What decides a run beforehand, without learning."""

from ..compat import forwarding
from .headway import Headway, HeadwaySettings, headways
from .journey import Journey
from .schedule import Schedule, plan_journey

__all__ = ["Headway", "HeadwaySettings", "Journey", "Schedule", "headways", "plan_journey"]

__getattr__ = forwarding(__name__)
