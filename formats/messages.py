"""Quoting users' values in errors and warnings, which must stay a few lines long."""

import difflib
import warnings
from collections.abc import Iterable


def show(value: object) -> str:
    """A value as a message quotes it: at most 60 characters, and a container by its size."""
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, list | dict):
        return f"a {'list' if isinstance(value, list) else 'mapping'} of {len(value)}"
    text = "nothing" if value is None else repr(value)
    return text if len(text) <= 60 else f"{text[:56]}...{text[-1]}"


def listing(values: Iterable[object], most: int = 12) -> str:
    """The first `most` values with commas between them, and a count of the rest."""
    values = list(values)
    more = f" and {len(values) - most} more" if len(values) > most else ""
    return ", ".join(map(show, values[:most])) + more


def nearest(word: str, known: Iterable[str], cutoff: float = 0.8) -> str | None:
    """The known word of which `word` looks like a misspelling."""
    return next(iter(difflib.get_close_matches(word[:100], list(known), 1, cutoff)), None)


def remark(text: str) -> None:
    """Warn the user of something in a file that does not stop its reading."""
    warnings.warn(text, stacklevel=2)
