"""Checkpoint files: versioned, written whole or not at all, and read without running code."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..formats.atomic import replacing
from ..physics import InputError

FORMAT_VERSION = 1


def save(path: Path, state: dict[str, Any]) -> None:
    """Write `state`, which may hold arrays, numbers and text in dictionaries and lists."""
    import torch

    # Through memory, because torch reports a full disk as a fault of its own.
    buffer = io.BytesIO()
    stored = _mapped({"format_version": FORMAT_VERSION, **state}, np.ndarray, torch.from_numpy)
    torch.save(stored, buffer)
    with replacing(path) as file:
        file.write(buffer.getbuffer())


@contextmanager
def opened(path: Path) -> Iterator[dict[str, Any]]:
    """The saved state, with tensors for arrays. A part that does not fit counts as damage."""
    if not path.is_file():
        raise InputError(f"{path} is missing: restore it, or let the training run further.")
    with intact(path):
        # Torch writes checksums but does not read them.
        with zipfile.ZipFile(path) as archive:
            if archive.testzip() is not None:
                raise ValueError("a checksum is wrong")
        import torch

        state = torch.load(path, map_location="cpu", weights_only=True)
        if (version := state["format_version"]) != FORMAT_VERSION:
            raise InputError(f"{path} has format version {version}: upgrade vcts-gym to open it.")
        yield state


@contextmanager
def intact(path: Path) -> Iterator[None]:
    """Any error inside comes back as an `InputError`, which says that the checkpoint is damaged."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = (str(error).splitlines() or [type(error).__name__])[0][:100]
        raise InputError(
            f"The checkpoint {path} is damaged ({cause}): restore it from a copy, or train again."
        ) from None


def _mapped(value: Any, kind: type, convert: Any) -> Any:
    if isinstance(value, kind):
        return convert(value)
    if isinstance(value, dict):
        return {key: _mapped(item, kind, convert) for key, item in value.items()}
    if isinstance(value, list):
        return [_mapped(item, kind, convert) for item in value]
    return value
