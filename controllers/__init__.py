"""What tracks a plan or a train ahead, cycle by cycle."""

from ..compat import forwarding

__getattr__ = forwarding(__name__)
