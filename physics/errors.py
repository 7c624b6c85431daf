"""The exceptions that a command explains in a line, without a traceback."""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from numbers import Integral


class InputError(ValueError):
    """Bad input. The message names the place, the offending value and the remedy."""


class SolverError(RuntimeError):
    """The input is sound, but every way of solving it has failed."""


@contextmanager
def placed(place: object) -> Iterator[None]:
    """An `InputError` from inside gets this file or setting in front of its message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def require_positive(name: str, value: float, *, or_zero: bool = False) -> None:
    """Refuse a value that is negative, NaN or infinite, and zero unless `or_zero`."""
    if not math.isfinite(value) or value < 0 or (value == 0 and not or_zero):
        wanted = "zero or more" if or_zero else "above zero"
        raise InputError(f"{name} is {value:g}: give a finite number {wanted}.")


def require_choice(name: str, value: str, choices: Collection[str]) -> None:
    """Refuse a value that is not among the `choices`, and list them."""
    if value not in choices:
        raise InputError(f"{name} is {value!r}: choose one of {', '.join(choices)}.")


def require_count(name: str, value: int, least: int, most: int) -> None:
    """Refuse all but a whole number from `least` to `most`. The error calls it `name`."""
    if not (isinstance(value, Integral) and least <= value <= most):
        raise InputError(f"{name} is {value}: give a whole number from {least} to {most}.")
