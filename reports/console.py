"""The terminal. Results go to standard output, all else to standard error. Text stays text."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console

results = Console(markup=False, emoji=False, highlight=False)
bars = Console(stderr=True)
notices = Console(markup=False, emoji=False, highlight=False, stderr=True, soft_wrap=True)


@contextmanager
def quiet() -> Iterator[None]:
    """No tables and no progress bars, which the jobs of a sweep would write over each other."""
    results.quiet = bars.quiet = True
    try:
        yield
    finally:
        results.quiet = bars.quiet = False
