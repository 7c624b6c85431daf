"""YAML, built from the parser's events so that every bound holds before memory is spent.

Scalars stay text until a reader asks for a number. So `1e3`, `010`, `no` and `2022.10` mean what
they say, which they do not in PyYAML's own YAML 1.1.
"""

import re
from typing import Any

import yaml

from ..physics import InputError
from .bounds import MAX_ALIASED_VALUES, MAX_DEPTH, MAX_SECTIONS, MAX_VALUES
from .documents import Node, new_key, too_deep, too_long
from .messages import show

_NULLS = ("", "~", "null", "Null", "NULL")


def parse_yaml(text: str, source: str) -> Node:
    """The root of the one document in `text`. Errors name `source` and the line."""
    # Text pasted from a web page is indented with no-break spaces.
    text = re.sub("[\xa0\u3000]", " ", text)
    try:
        documents = _Builder(text, source).documents()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        lines = text.rstrip().split("\n")
        number = min(mark.line + 1, len(lines)) if mark else 0
        place = f"{source}, line {number}, {show(lines[number - 1].strip())}" if mark else source
        problem = getattr(error, "problem", None) or getattr(error, "reason", "")
        if "nesting depth" in problem:  # The scanner looks ahead, and has a bound of its own.
            raise too_deep(place) from None
        raise InputError(
            f"{place}: not valid YAML ({problem}). Mend it there, indent with spaces and not "
            "with tabs, or copy the file again if it is cut off."
        ) from None
    if len(documents) != 1:
        raise InputError(f"{source} holds {len(documents)} YAML documents. Give it exactly one.")
    return Node(documents[0], source)


class _Builder:
    def __init__(self, text: str, source: str) -> None:
        self.events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        self.source = source
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = self.aliased = 0

    def documents(self) -> list[Any]:
        found = (self.build(e, 1) for e in self.events if isinstance(e, yaml.NodeEvent))
        return [document for document in found if document is not None]

    def place(self, event: Any) -> str:
        return f"{self.source}, line {event.start_mark.line + 1}"

    def build(self, event: Any, depth: int) -> Any:
        before = self.values
        self.values += 1
        if self.values > MAX_VALUES:
            raise InputError(
                f"{self.place(event)}: more values than the limit of {MAX_VALUES:,}. "
                "Keep only the path that you need."
            )
        if isinstance(event, yaml.ScalarEvent):
            value = None if event.value in _NULLS and not event.style else event.value
        elif isinstance(event, yaml.AliasEvent):
            return self.alias(event)
        elif depth > MAX_DEPTH:
            raise too_deep(self.place(event))
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(depth)
        else:
            value = self.mapping(depth)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def sequence(self, depth: int) -> list[Any]:
        items = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.build(event, depth + 1))
            if len(items) > MAX_SECTIONS:
                raise too_long(self.place(event))
        return items

    def mapping(self, depth: int) -> dict[str, Any]:
        items: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = self.build(event, depth + 1)
            if not isinstance(key, str):
                raise InputError(f"{self.place(event)}: a key is {show(key)}. Give a name.")
            key = new_key(key, items, self.place(event))
            items[key] = self.build(next(self.events), depth + 1)
        merged = items.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise InputError(f"{self.place(event)}: '<<' is {show(defaults)}. Give a mapping.")
            for key, value in defaults.items():
                items.setdefault(key, value)
        return items

    def alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise InputError(
                f"{self.place(event)}: the alias {show(event.anchor)} has no finished anchor "
                "before it. Write the value out."
            )
        value, size = self.anchors[event.anchor]
        self.values += size
        self.aliased += size
        if self.aliased > MAX_ALIASED_VALUES:
            raise InputError(
                f"{self.place(event)}: with {show(event.anchor)}, aliases repeat more values "
                f"than the limit of {MAX_ALIASED_VALUES:,}. Write the values out."
            )
        return value
