"""The further analyses that a scenario can name in `analyses`."""

from collections.abc import Callable, Sequence

from ..convoy.results import ConvoyResult
from .analysis import Analysis
from .coupling import coupling, speed_change
from .cruise import cruise
from .metro import metro
from .whole_set import own_optimum, string_stability

ANALYSES: dict[str, Callable[[Sequence[ConvoyResult]], Analysis | None]] = {
    "string_stability": string_stability,
    "own_optimum": own_optimum,
    "cruise": cruise,
    "metro": metro,
    "coupling": coupling,
    "speed_change": speed_change,
}
"""Each takes all the runs, and answers None if it has nothing to say about them.

Its rows go to `<name>.csv`, and its first table is printed.
"""
