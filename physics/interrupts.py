"""Ctrl-C, SIGTERM and a scheduler's warning: held back until a run is saved, and never lost."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_ENDING = (signal.SIGINT, signal.SIGTERM)
_SIGNALS = (*_ENDING, *filter(None, [getattr(signal, "SIGUSR2", None)]))


@contextmanager
def deferred_signals() -> Iterator[list[int]]:
    """Collect signals in the list, and deliver them to their own handlers after the block.

    So Ctrl-C and SIGTERM still end the process, and submitit still requeues a pre-empted job.
    """
    caught: list[int] = []
    own = _handlers()
    fatal = [each for each in own if each in _ENDING and own[each] is not signal.SIG_IGN]
    held = {each: own[each] for each in own if each in fatal or callable(own[each])}
    with _replaced(held, lambda number, _: caught.append(number)):
        yield caught
    for number in dict.fromkeys(caught):
        signal.raise_signal(number)


@contextmanager
def interruptible(kind: type[BaseException] = BaseException) -> Iterator[None]:
    """End with any `kind` that a signal's handler raises in the block, even if that catches it.

    CasADi turns Ctrl-C into a failed solve or another error, and LLVM's callbacks drop it. As a
    decorator, this belongs on every function that calls CasADi.
    """
    raised: list[BaseException] = []
    own = {number: each for number, each in _handlers().items() if callable(each)}

    def noting(number: int, frame: Any) -> None:
        try:
            own[number](number, frame)
        except kind as error:
            raised.append(error)
            raise

    try:
        with _replaced(own, noting):
            yield
    finally:
        if raised:
            raise raised[0] from None


def _handlers() -> dict[int, Any]:
    """None outside the main thread, which alone gets signals."""
    main = threading.current_thread() is threading.main_thread()
    return {number: signal.getsignal(number) for number in _SIGNALS if main}


@contextmanager
def _replaced(handlers: dict[int, Any], by: Callable[[int, Any], None]) -> Iterator[None]:
    try:
        for number in handlers:
            signal.signal(number, by)
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
