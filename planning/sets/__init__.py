"""Plans for a whole set, at a constant or an elastic gap."""

from .planner import SetPlanner
from .train_set import TrainSet

__all__ = ["SetPlanner", "TrainSet"]
