"""Training loops and validation."""

from ..compat import forwarding
from ..store import Policy, load_follower, load_policy

__all__ = ["Policy", "load_follower", "load_policy"]

__getattr__ = forwarding(__name__)
