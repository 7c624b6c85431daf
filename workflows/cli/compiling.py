"""A sign of life while Numba compiles: a spinner on a terminal, a line now and then in a log."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from ...physics import jit

_LINE_EVERY_S = 5.0


@contextmanager
def compiling_shown() -> Iterator[None]:
    """Inside, each kernel that has to be compiled is shown."""
    count, told = 0, 0.0

    @contextmanager
    def show(name: str) -> Iterator[None]:
        from ...reports.console import bars, notices

        nonlocal count, told
        count += 1
        text = f"Compiling {name} (kernel {count})"
        if count == 1:
            told = time.monotonic()
            notices.print("Compiling the physics. Later commands find it in a cache.")
        elif not bars.is_terminal and time.monotonic() - told >= _LINE_EVERY_S:
            told = time.monotonic()
            notices.print(text)
        with bars.status(text, spinner="line") if bars.is_terminal else nullcontext():
            yield

    before, jit.while_compiling = jit.while_compiling, show
    try:
        yield
    finally:
        jit.while_compiling = before
