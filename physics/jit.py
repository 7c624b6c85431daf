"""Numba compilation with a disk cache that cannot go stale."""

import functools
import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.core.config

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function`. It may call kernels of `physics` and of its own folder, no others."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel for inner loops. It is inlined, counts no references and must create no array."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: Any) -> Function:
    config: Any = numba.core.config
    users_choice = config.CACHE_DIR
    folder = Path(inspect.getfile(function)).parent
    config.CACHE_DIR = str(Path(users_choice or folder / "__pycache__") / _cache_name(folder))
    try:
        return cast(Function, numba.njit(function, cache=True, error_model="numpy", **options))
    except RuntimeError:  # Nowhere is writable.
        return cast(Function, numba.njit(function, error_model="numpy", **options))
    finally:
        config.CACHE_DIR = users_choice


@functools.cache
def _cache_name(folder: Path) -> str:
    # Numba watches only a kernel's own file, so the name covers the files that it may call into.
    paths = sorted({*Path(__file__).parent.glob("*.py"), *folder.glob("*.py")})
    sources = [source for path in paths if b"kernel" in (source := path.read_bytes())]
    return "kernels-" + hashlib.sha256(b"".join(sources)).hexdigest()[:12]
