"""Holding back Ctrl-C, SIGTERM and a scheduler's warning until the run has been saved."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_ENDING = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def deferred_signals() -> Iterator[list[int]]:
    """Collect signals in the list, and deliver them to their own handlers after the block.

    So Ctrl-C and SIGTERM still end the process, and submitit still requeues a pre-empted job.
    """
    caught: list[int] = []
    numbers = [each for each in _ENDING if signal.getsignal(each) is not signal.SIG_IGN]
    if (warning := getattr(signal, "SIGUSR2", None)) and callable(signal.getsignal(warning)):
        numbers.append(warning)
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    handlers = {each: signal.signal(each, lambda got, _: caught.append(got)) for each in numbers}
    try:
        yield caught
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    for number in dict.fromkeys(caught):
        signal.raise_signal(number)
