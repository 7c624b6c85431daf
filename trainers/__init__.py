"""The three workflows, run folders and the command line."""

from .saved_follower import load_follower
from .saved_run import Policy, load_policy

__all__ = ["Policy", "load_follower", "load_policy"]
