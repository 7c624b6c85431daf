"""Keeps released import paths working. Importing this package serves the table in `moved`."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any, cast

from .moved import MOVED

_LOSERS = {"vcts." + old.rpartition(":" if ":" in old else ".")[0] for old in MOVED}


def forwarding(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that has lost names or submodules.

    A top folder states it, which imports this package. The modules within are given it.
    """

    def find(name: str) -> Any:
        if (key := f"{module}:{name}".removeprefix("vcts.")) in MOVED:
            return resolve_name(f"vcts.{MOVED[key]}")
        if key.replace(":", ".") in MOVED:
            return import_module(f"{module}.{name}")
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


def former_method(path: str) -> Any:
    """A released method that is now the function "module:name", which takes the instance first."""
    return lambda *given, **named: resolve_name(f"vcts.{path}")(*given, **named)


def former_offsets(module: str, record: Any) -> Callable[[str], Any]:
    """The `__getattr__` that lets `model.inertia` read the field that took the offset's place."""
    fields = {field.upper(): field for field in record.layout.names}
    return lambda name: fields.get(name) or forwarding(module)(name)


def new_path(module: str) -> str | None:
    """Where a module has gone, by itself or with a package around it."""
    old = inner = module.removeprefix("vcts.")
    while old and old not in MOVED:
        old = old.rpartition(".")[0]
    return f"vcts.{MOVED[old]}{inner.removeprefix(old)}" if old and inner != module else None


class _Forwarding(SourceFileLoader):
    """Loads a module that has lost names. One that has a `__getattr__` of its own keeps it."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarding(module.__name__)
        super().exec_module(module)


class _Aliases:
    """An old path yields the very same module, so classes, patches and pickles agree."""

    def find_spec(self, name: str, path: Any, *_: Any) -> ModuleSpec | None:
        if new_path(name):
            return ModuleSpec(name, cast(Any, self))
        if name in _LOSERS and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _Forwarding(name, str(spec.origin))
            return spec
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old, new = module.__name__, str(new_path(module.__name__))
        sys.modules[old] = import_module(new)
        # Importing one of these later would replace a function of its name, such as `optimal`.
        for name in [name for name in sys.modules if name.startswith(f"{new}.")]:
            if new_path(alias := old + name.removeprefix(new)) == name:
                sys.modules[alias] = sys.modules[name]


sys.meta_path.insert(0, _Aliases())
