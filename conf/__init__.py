"""Hydra groups, and the typed schemas that make a misspelt key an error."""

from ..compat import forwarding

__getattr__ = forwarding(__name__)
