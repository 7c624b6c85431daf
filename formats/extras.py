"""The libraries that only some users install."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..physics import InputError


@contextmanager
def needing(extra: str) -> Iterator[None]:
    """Inside, a failed import becomes an error that names the `extra` to install."""
    try:
        yield
    except ImportError as error:
        raise InputError(
            f"This needs the extra {extra!r}: run pip install '.[{extra}]' in the folder of "
            f"vcts-gym. {error}"
        ) from None
