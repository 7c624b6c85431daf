"""Several trains in closed loop: the plan, the radio link, disturbances and the safety layer."""

from ..compat import forwarding
from ..planning.plan import Plan
from ..planning.sets.profiles import timed_plan
from ..planning.spacing import Spacing
from ..simulation.disturbance import DISTURBANCES, Disturbance
from ..simulation.link import Link
from .loop import Convoy, run_convoy
from .plan import drivable_plan, train_set
from .result import ConvoyRun, TrainRun
from .settings import ConvoySettings, Emergency, Reserve, Safety, Start

__all__ = [
    "DISTURBANCES",
    "Convoy",
    "ConvoyRun",
    "ConvoySettings",
    "Disturbance",
    "Emergency",
    "Link",
    "Plan",
    "Reserve",
    "Safety",
    "Spacing",
    "Start",
    "TrainRun",
    "drivable_plan",
    "run_convoy",
    "timed_plan",
    "train_set",
]

__getattr__ = forwarding(__name__)
