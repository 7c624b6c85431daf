"""Run folders, checkpoints, and saved and shipped policies."""

from .saved_follower import load_follower
from .saved_run import Policy, load_policy

__all__ = ["Policy", "load_follower", "load_policy"]
