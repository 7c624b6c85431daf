"""One process at a time in a folder, on any file system, and no lock that outlives its holder."""

import errno
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..physics import InputError

LOCK_FILES = _LOCK, _LEASE = ".lock", ".lease"
_LEASE_S = 20.0
_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """The system drops a lock when its holder dies. Where it offers none, a lease runs out."""
    from filelock import FileLock, SoftFileLease, Timeout

    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            held = FileLock(folder / _LOCK, fallback_to_soft=False).acquire(blocking=False)
        except OSError as error:
            if error.errno not in _NO_FLOCK:
                raise
            if (folder / _LEASE).exists():
                warnings.warn(f"Waiting to see whether {folder} is still in use.", stacklevel=1)
            held = SoftFileLease(folder / _LEASE, lease_duration=_LEASE_S).acquire(1.5 * _LEASE_S)
    except Timeout:
        raise InputError(
            f"Another process is working in {folder}: wait for it, or give another folder."
        ) from None
    except (PermissionError, NotADirectoryError, FileNotFoundError) as error:
        raise InputError(
            f"Cannot write to {folder} ({error.strerror}): give another folder."
        ) from None
    with held:
        yield
