"""The terminal. Results go to standard output, all else to standard error. Text stays text."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console

from ..formats.streams import Forgiving


class _Console(Console):
    @Console.file.getter
    def file(self) -> Any:
        return Forgiving(super().file)


results = _Console(markup=False, emoji=False, highlight=False)
bars = _Console(stderr=True)
notices = _Console(markup=False, emoji=False, highlight=False, stderr=True, soft_wrap=True)


@contextmanager
def quiet() -> Iterator[None]:
    """No tables and no progress bars, which the jobs of a sweep would write over each other."""
    results.quiet = bars.quiet = True
    try:
        yield
    finally:
        results.quiet = bars.quiet = False
