"""The benchmark: score any entry on any rung, and compare the results."""

from .results import Result, load_result

__all__ = ["Result", "load_result"]
