"""JSON and YAML as a tree whose every value knows its place in the file."""

import json
import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from ..physics import InputError
from .bounds import MAX_DEPTH, MAX_SECTIONS
from .messages import listing, nearest, remark, show

NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


@dataclass(frozen=True, slots=True)
class Node:
    """A value of a document. Keys match whatever their case and the spaces around them."""

    value: Any
    label: str
    parent: "Node | None" = None

    def __str__(self) -> str:
        return f"{self.parent}, {self.label}" if self.parent else self.label

    def error(self, problem: str) -> InputError:
        """An error to raise, which names this value's file and place."""
        return InputError(f"{self}: {problem}")

    def keys(self) -> list[str]:
        """A mapping's keys in the file's order. Any other value is refused."""
        if not isinstance(self.value, dict):
            raise self.error(f"found {show(self.value)}. Give keys with their values.")
        return list(self.value)

    def get(self, key: str) -> "Node | None":
        """The value under `key`, unless it is absent or null."""
        value = self.value[key] if key in self.keys() else None
        return None if value is None else Node(value, repr(key), self)

    def __getitem__(self, key: str) -> "Node":
        if (child := self.get(key)) is None:
            raise self.error(f"{key!r} is missing or empty. Add it, with a value.")
        return child

    def entries(self, at_least: int = 0, exactly: int | None = None) -> list["Node"]:
        """A list's values. Any other value is refused, and so is a list of the wrong length."""
        if not isinstance(self.value, list):
            raise self.error(f"found {show(self.value)}. Give a list.")
        count = len(self.value)
        if count < at_least or exactly not in (None, count):
            wanted = exactly or f"at least {at_least}"
            raise self.error(f"the list [{listing(self.value)}] has {count}. Give {wanted} values.")
        return [Node(value, f"entry {n}", self) for n, value in enumerate(self.value, 1)]

    def number(self) -> float:
        """A finite number, which may be written as text. Any other value is refused."""
        value = self.value
        is_number = NUMBER.fullmatch(value.strip()) if isinstance(value, str) else False
        if (is_number or type(value) is float) and math.isfinite(number := float(value)):
            return number
        raise self.error(
            f"{show(value)} is not a finite number. Give one such as 12.5, with no unit."
        )

    def positive(self, or_zero: bool = False) -> float:
        """A finite number above zero, or also zero if `or_zero`."""
        number = self.number()
        if number < 0 or (number == 0 and not or_zero):
            wanted = "zero or more" if or_zero else "a number above zero"
            raise self.error(f"found {show(number)}. Give {wanted}.")
        return number

    def text(self) -> str:
        """A text without its outer spaces, or a number as text."""
        if not isinstance(self.value, str | float):
            raise self.error(f"found {show(self.value)}. Give a text.")
        text = self.value.strip() if isinstance(self.value, str) else show(self.value)
        return text.encode(errors="replace").decode()  # JSON can spell half a character.

    def check_keys(
        self, known: Collection[str], strict: bool = False, unused: Collection[str] = ()
    ) -> None:
        """Refuse a misspelt key. Other unknown keys get a warning, or with `strict` a refusal.

        `unused` are keys of the format that have no effect here, and get a warning too.
        """
        unknown = [key for key in self.keys() if key not in known and key not in unused]
        for key in unknown[:100]:
            absent = [name for name in known if name not in self.value]
            if meant := nearest(key, absent, 0.75 if strict else 0.85):
                raise self.error(
                    f"unknown key {show(key)}. Did you mean {meant!r}? If not, remove it."
                )
            if strict:
                raise self.error(f"unknown key {show(key)}. Choose from {listing(absent, 20)}.")
        if unknown:
            remark(f"{self}: ignored the unknown keys {listing(unknown)}.")
        if idle := [key for key in self.value if key in unused and self.get(key)]:
            remark(f"{self}: ignored {listing(idle)}, for which the model has no use.")


def parse_json(text: str, source: str, most: int = MAX_SECTIONS) -> Node:
    """Every number becomes a float. `most` bounds the length of each list."""

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for key, value in pairs:
            result[new_key(key, result, source)] = value
        return result

    try:
        value = json.loads(text, object_pairs_hook=mapping, parse_int=float)
    except json.JSONDecodeError as error:
        near = text[max(error.pos - 15, 0) : error.pos + 15].strip()
        raise InputError(
            f"{source}, line {error.lineno}, column {error.colno}: not valid JSON near "
            f"{show(near)} ({error.msg}). Mend it there, or copy the file again if it is cut off."
        ) from None
    except RecursionError:
        raise too_deep(source) from None
    level = [value]
    for _ in range(MAX_DEPTH + 1):
        level = [item for item in level if isinstance(item, list | dict)]
        if not level:
            return Node(value, source)
        if max(map(len, level)) > most:
            raise too_long(source, most)
        level = [x for item in level for x in (item.values() if isinstance(item, dict) else item)]
    raise too_deep(source)


class _Key(str):
    """A key as it is looked up, which messages quote as the file spells it."""

    spelt: str

    def __repr__(self) -> str:
        return repr(self.spelt)


def new_key(key: str, mapping: Collection[str], place: str) -> str:
    """The key as it is looked up. Parsers would silently keep the last of two equal ones."""
    plain = " ".join(key.lower().split())
    if plain in mapping:
        raise InputError(f"{place}: the key {show(key)} appears twice. Keep one.")
    if plain != key:
        plain = _Key(plain)
        plain.spelt = key
    return plain


def too_deep(place: str) -> InputError:
    """The error for nesting beyond `MAX_DEPTH` at `place`."""
    return InputError(
        f"{place}: nesting passes the limit of {MAX_DEPTH} levels. Remove the extra brackets."
    )


def too_long(place: str, most: int = MAX_SECTIONS) -> InputError:
    """The error for a list of more than `most` entries at `place`."""
    return InputError(
        f"{place}: more entries than the limit of {most:,} sections. Join equal sections, or "
        "keep only the part of the line that you need."
    )
