"""Option groups: a setting such as `spacing=elastic`, which stands for several keys at once."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ..formats.typed import unknown

Options = Mapping[str, dict[str, Any]]
"""By its name, the keys that each option lays over the field's default."""


def group(options: Options) -> dict[str, Options]:
    """The `metadata` of a dataclass's field that can also be set as FIELD=OPTION."""
    return {"options": options}


def groups_of(schema: Any) -> dict[str, Options]:
    """By the name of its field, each group that a schema declares."""
    return {x.name: x.metadata["options"] for x in fields(schema) if "options" in x.metadata}


def with_options(schema: Any, settings: dict[str, Any]) -> dict[str, Any]:
    """A file's settings, with each option that it names replaced by that option's keys."""
    for key, options in groups_of(schema).items():
        if isinstance(name := settings.get(key), str):
            if name not in options:
                raise unknown(key, name, options)
            settings = settings | {key: options[name]}
    return settings
