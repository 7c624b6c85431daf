"""The benchmark: score any entry on any rung, and compare the results."""

from .comparison import Comparison, Standing, compare, published
from .results import Result, load_result
from .scorer import score

__all__ = ["Comparison", "Result", "Standing", "compare", "load_result", "published", "score"]
