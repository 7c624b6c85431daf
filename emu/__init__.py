"""Li et al. 2014: the power units inside one train, as agents that track a speed together."""

from ..compat import forwarding

__getattr__ = forwarding(__name__)
