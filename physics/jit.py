"""Numba compilation, begun at a kernel's first call, with a disk cache that cannot go stale."""

import contextlib
import functools
import hashlib
import warnings
from collections.abc import Callable, Iterator
from operator import attrgetter
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np

from .interrupts import interruptible

Function = TypeVar("Function", bound=Callable[..., Any])


while_compiling: Callable[[str], contextlib.AbstractContextManager[Any]] = contextlib.nullcontext
"""Given a kernel's name, it is entered while that kernel is compiled rather than loaded."""


def kernel(function: Function) -> Function:
    """Compile `function`. It may call other kernels, and read constants from any module."""
    return cast(Function, _Kernel(function))


def lean_kernel(function: Function) -> Function:
    """A kernel for inner loops. It is inlined, counts no references and must create no array."""
    return cast(Function, _Kernel(function, _nrt=False, forceinline=True))


def tight_kernel(function: Function) -> Function:
    """A `lean_kernel` that is called and not inlined: for a long one that has many callers."""
    return cast(Function, _Kernel(function, _nrt=False, forceinline=False))


def pasted_kernel(function: Function) -> Function:
    """A kernel that is pasted into its callers, so it alone may return records in a tuple.

    Python calls its `py_func`.
    """
    return cast(Function, _Kernel(function, inline="always"))


class _Kernel:
    """Stands in for Numba's dispatcher, so that a command which runs no kernel never imports it."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        functools.update_wrapper(cast(Any, self), function)
        self.py_func, self.options = function, options

    @functools.cached_property
    def dispatcher(self) -> Any:
        numba = _numba()
        dispatcher = numba.njit(self.py_func, error_model="numpy", **self.options)
        try:
            cache = numba.core.caching.FunctionCache(self.py_func)
        except RuntimeError:
            if Path(self.py_func.__code__.co_filename).is_file():
                _warn_of_no_cache()
        else:
            # Numba watches only the kernel's own file, and freezes whatever it reads elsewhere.
            key, contents = cache._index_key, self.fingerprint
            cache._index_key = lambda *signature: (*key(*signature), contents)
            index = cache._cache_file
            index._load_index = functools.partial(_readable_index, index._load_index)
            dispatcher._cache = cache
        return dispatcher

    @functools.cached_property
    def fingerprint(self) -> str:
        """A hash of the code, and of every constant and kernel that it reads."""
        function = self.py_func
        parts = [self.options, function.__defaults__]
        parts += _contents(function.__code__, function.__globals__)
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    # Properties, so that a call passes through no Python frame.
    __call__ = property(attrgetter("dispatcher"))  # pyright: ignore[reportAssignmentType]
    targetoptions = property(attrgetter("options"))
    _numba_type_ = property(attrgetter("dispatcher._numba_type_"))

    def __reduce__(self) -> str:
        return self.py_func.__qualname__


def _readable_index(load: Callable[[], dict[Any, str]]) -> dict[Any, str]:
    """An index names its arguments' classes, which an upgrade may have renamed or moved."""
    try:
        return load()
    except (AttributeError, ImportError):
        return {}


def _contents(code: CodeType, scope: dict[str, Any]) -> Iterator[object]:
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        yield from _contents(constant, scope) if isinstance(constant, CodeType) else [constant]
    for name in code.co_names:
        if name in scope:
            yield _frozen(scope[name], code.co_names)


def _frozen(value: Any, attributes: tuple[str, ...]) -> object:
    """What compiled code keeps of a global, of which it may read `attributes`."""
    if isinstance(value, _Kernel):
        return value.fingerprint
    if isinstance(value, ModuleType):
        return [_frozen(vars(value)[name], ()) for name in attributes if name in vars(value)]
    if isinstance(value, np.ndarray):
        return value.dtype.descr, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_frozen(each, attributes) for each in value]
    if callable(value):
        members = getattr(value, "__members__", None)
        return [
            getattr(value, name, members) for name in ("__name__", "_fields", "_field_defaults")
        ]
    return value


@functools.cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "Neither the install nor your home is writable, so the physics is compiled at every start: "
        "set NUMBA_CACHE_DIR to a folder that is.",
        stacklevel=1,
    )


@functools.cache
def _numba() -> Any:
    import numba
    import numba.core.caching
    from numba.core import event
    from numba.extending import overload_attribute

    class Watch(event.Listener):
        def __init__(self) -> None:
            self.under_way: list[contextlib.ExitStack] = []

        def on_start(self, event: Any) -> None:
            self.under_way.append(contextlib.ExitStack())
            if len(self.under_way) == 1:  # The others are kernels that this one calls.
                name = event.data["dispatcher"].py_func.__name__
                self.under_way[0].enter_context(interruptible())
                self.under_way[0].enter_context(while_compiling(name))

        def on_end(self, event: Any) -> None:
            self.under_way.pop().close()

    event.register("numba:compile", Watch())

    # A bare number may stand for a `forces.Ground`: open track of that grade, with power.
    overload_attribute(numba.types.Number, "grade")(lambda number: lambda number: number)
    overload_attribute(numba.types.Number, "drag")(lambda number: lambda number: 0.0)
    overload_attribute(numba.types.Number, "powered")(lambda number: lambda number: True)
    return numba
