"""How a command ends: an exit code, and a few lines in place of a traceback."""

import errno
import sys
import traceback
import warnings
from collections.abc import Callable

from ...formats.streams import Forgiving
from ...physics.errors import InputError, SolverError
from ...physics.interrupts import interruptible
from .compiling import compiling_shown

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def tell(text: str) -> None:
    """A line on standard error. A refusal should not wait for the consoles of `reports`."""
    Forgiving(sys.stderr).write(f"{text}\n")


def reported(work: Callable[[], int | None], prefix: str = "") -> int:
    """Do the work, print its warnings and any failure, and return the exit code."""
    with warnings.catch_warnings(), compiling_shown():
        warnings.showwarning = lambda message, *_: tell(f"Warning: {prefix}{message}")
        try:
            with interruptible(KeyboardInterrupt):  # Whatever a library has made of it.
                return work() or 0
        except InputError as error:
            tell(f"Error: {prefix}{error}")
            return BAD_INPUT
        except SolverError as error:
            tell(" ".join([f"Error: {prefix}{error}", *getattr(error, "__notes__", ())]))
        except OSError as error:
            full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
            remedy = "Make room on the disk" if full else "Put that right"
            tell(
                f"Error: {prefix}{error}. Everything saved earlier is intact. {remedy}, then go on "
                "with resume=DIR after a training, or else run the command again."
            )
        except Exception:  # A fault of ours: show where, and let a sweep's other jobs go on.
            tell(f"{prefix}{traceback.format_exc()}")
        return FAILED
