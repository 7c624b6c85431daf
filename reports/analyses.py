"""The further analyses that a scenario can name in `analyses`."""

from collections.abc import Callable, Sequence

from .cases import Analysis, CaseResult

ANALYSES: dict[str, Callable[[Sequence[CaseResult]], Analysis]] = {}
"""Each takes all the runs. Its rows go to `<name>.csv`, and its first table is printed."""
