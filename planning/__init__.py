"""What decides a run beforehand, without learning."""

from ..compat import forwarding

__getattr__ = forwarding(__name__)
