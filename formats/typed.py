"""Plain config data into frozen dataclasses. An unknown key or a wrong type is an error.

OmegaConf's structured configs refuse `Literal` and nested tuples, and turn tuples into lists.
"""

import dataclasses
import difflib
import types
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from ..physics.errors import InputError
from .command_line import parse_mapping

T = TypeVar("T")

_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "a name"}


def typed(schema: type[T], value: Any, key: str = "") -> T:
    """Check `value` against `schema`. `key` is its place in the config, for messages."""
    return _convert(schema, value, key)


def plain(value: Any) -> Any:
    """The inverse of `typed`: dictionaries, lists and scalars."""
    if dataclasses.is_dataclass(value):
        return {each.name: plain(getattr(value, each.name)) for each in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, tuple | list) else value


def flattened(data: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested dictionaries as one, with dotted keys as on the command line."""
    flat = {}
    for key, value in data.items():
        name = f"{prefix}{key}"
        flat |= flattened(value, f"{name}.") if isinstance(value, dict) else {name: value}
    return flat


def unknown(kind: str, name: Any, known: Iterable[str]) -> InputError:
    """An error that offers the nearest name, or else all of them."""
    names = list(known)
    near = difflib.get_close_matches(str(name), names, n=1, cutoff=0.75)
    remedy = f"Did you mean {near[0]!r}?" if near else f"Choose from {', '.join(names)}."
    return InputError(f"Unknown {kind} {name!r}. {remedy}")


def named_in(kind: str, names: Collection[str]) -> Callable[[str, Any], None]:
    """The range of a `Checked` field that holds one of these names."""

    def check(_: str, name: Any) -> None:
        if name not in names:
            raise unknown(kind, name, names)

    return check


def _convert(schema: Any, value: Any, key: str) -> Any:
    origin, arguments = get_origin(schema), get_args(schema)
    if schema is Any:
        return value
    if origin in (types.UnionType, Union):
        return None if value is None else _convert(arguments[0], value, key)
    if origin is Literal:
        if value not in arguments:
            raise unknown(key, value, map(str, arguments))
        return value
    if origin is Sequence:
        return _convert(tuple[arguments[0], ...], value, key)
    if hasattr(schema, "_fields"):  # A named tuple.
        return schema(*_convert(tuple[*get_type_hints(schema).values()], value, key))
    if origin is tuple:
        items = value if isinstance(value, list | tuple) else [value]
        schemas = arguments[:1] * len(items) if arguments[-1] is ... else arguments
        if len(schemas) != len(items):
            raise InputError(f"{key} is {value!r}: give a list of {len(schemas)} values.")
        pairs = enumerate(zip(schemas, items, strict=True))
        return tuple(_convert(each, item, f"{key}[{at}]") for at, (each, item) in pairs)
    if schema in _WORDS:
        if type(value) is schema or (type(value) is int and schema in (float, str)):
            return schema(value)
        if schema is int and type(value) is float and value.is_integer():
            return int(value)
        raise InputError(f"{key} is {value!r}: give {_WORDS[schema]}.")
    if origin is dict and isinstance(value, str):
        value = parse_mapping(key, value)
    if not isinstance(value, dict):
        raise InputError(f"{key or 'The config'} is {value!r}: give a mapping of settings.")
    if origin is dict:
        return {
            str(name): _convert(arguments[1], each, f"{key}.{name}") for name, each in value.items()
        }
    return _dataclass(schema, value, f"{key}." if key else "")


def _dataclass(schema: Any, data: dict[str, Any], prefix: str) -> Any:
    hints, fields = get_type_hints(schema), dataclasses.fields(schema)
    names = [field.name for field in fields]
    for name in data:
        if name not in names:
            raise unknown("setting", f"{prefix}{name}", (prefix + each for each in names))
    for field in fields:
        if field.name not in data and field.default is field.default_factory is dataclasses.MISSING:
            raise InputError(f"{prefix}{field.name} is missing: give it a value.")
    values = {name: _convert(hints[name], value, prefix + name) for name, value in data.items()}
    try:
        return schema(**values)
    except InputError as error:
        if not prefix or prefix in str(error):
            raise
        raise InputError(f"In {prefix[:-1]}: {error}") from None
