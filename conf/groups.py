"""Option groups: a setting such as `spacing=elastic`, which stands for several keys at once."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from ..formats.typed import unknown


class Group(NamedTuple):
    """The keys that each option sets, and the option that holds if none is chosen."""

    options: Mapping[str, dict[str, Any]]
    default: str | None = None


def group(options: Mapping[str, dict[str, Any]], default: str | None = None) -> dict[str, Group]:
    """The `metadata` of a dataclass's field that can also be set as FIELD=OPTION."""
    return {"group": Group(options, default)}


def groups_of(schema: Any) -> dict[str, Group]:
    """By the name of its field, each group that a schema declares."""
    return {x.name: x.metadata["group"] for x in fields(schema) if "group" in x.metadata}


def with_options(schema: Any, settings: dict[str, Any]) -> dict[str, Any]:
    """A file's settings, with each option that it names replaced by that option's keys."""
    for key, (options, _) in groups_of(schema).items():
        if isinstance(name := settings.get(key), str):
            if name not in options:
                raise unknown(key, name, options)
            settings = settings | {key: options[name]}
    return settings
