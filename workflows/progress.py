"""How far a long command has come."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.markup import escape
from rich.progress import Progress

from ..reports.console import bars

_LINES_APART_S = 5.0

Progressing = Callable[[str, float], None]
"""Is told what is being done, and what share of the work is over."""


@contextmanager
def progressing(in_lines: bool = False) -> Iterator[Progressing]:
    """Shows a bar on a terminal. Elsewhere, `in_lines`, it writes a line now and then."""
    with Progress(console=bars, transient=True, disable=not bars.is_terminal) as progress:
        bar, told_s = progress.add_task("", total=1), time.monotonic()

        def show(label: str, share: float) -> None:
            nonlocal told_s
            progress.update(bar, description=escape(label), completed=share)
            if in_lines and not bars.is_terminal and time.monotonic() > told_s + _LINES_APART_S:
                told_s = time.monotonic()
                bars.print(escape(f"{label}: {share:.0%}"), highlight=False)

        yield show


def part_of(progress: Progressing, part: int, parts: int) -> Progressing:
    """The progress of one of several equal parts, counted from 0."""
    return lambda label, share: progress(label, (part + share) / parts)
