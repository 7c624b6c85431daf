"""How a command ends: an exit code, and a few lines in place of a traceback."""

import errno
import traceback
import warnings
from collections.abc import Callable

from ..physics import InputError
from ..reports.console import notices

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def reported(work: Callable[[], int | None], prefix: str = "") -> int:
    """Do the work, print its warnings and any failure, and return the exit code."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: notices.print(f"Warning: {prefix}{message}")
        try:
            return work() or 0
        except InputError as error:
            notices.print(f"Error: {prefix}{error}")
            return BAD_INPUT
        except OSError as error:
            full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
            remedy = "Make room on the disk" if full else "Put that right"
            notices.print(
                f"Error: {prefix}{error}. Everything saved earlier is intact. {remedy}, then go on "
                "with resume=DIR after a training, or else run the command again."
            )
            return FAILED
        except Exception:  # A fault of ours: show where, and let a sweep's other jobs go on.
            notices.print(f"{prefix}{traceback.format_exc()}")
            return FAILED
