"""Settings that hold a file's own words: written so that a shell passes them on, and read back."""

import os
import re
import shlex
from collections.abc import Mapping

from ..physics import InputError

_ENTRY = re.compile(
    r"""\s*("[^"]*"|'[^']*'|.+?)\s*[:：]\s*["']?([\w %‰/]+?)["']?\s*(?:[,，]|$)""", re.DOTALL
)


def pasteable(setting: str, value: str | Mapping[str, str]) -> str:
    """A setting as one word. Of a mapping's names, it keeps what a shell does not trip over."""
    if not isinstance(value, str):
        pairs = (
            ("_".join(re.findall(r"[\w%‰]+", text)) for text in pair) for pair in value.items()
        )
        value = "{" + ",".join(map(":".join, pairs)) + "}"
    word = f"{setting}={value}"
    if os.name == "nt":
        return word if re.fullmatch(r"[\w.=/-]+", word) else f'"{word}"'
    return word if re.fullmatch(r"[\w.=/%‰{}:,+-]+", word) else shlex.quote(word)


def entries_of(text: str) -> str:
    """A mapping without its braces, which a shell takes away when it expands `{a:b,c:d}`."""
    body = unquoted(text.strip())
    return body[1:-1] if body.startswith("{") and body.endswith("}") else body


def parse_mapping(setting: str, text: str) -> dict[str, str]:
    """`{起点 (m):start, "a, b":end}` as typed, which Hydra's grammar would refuse."""
    body, names, at = entries_of(text), {}, 0
    while body[at:].strip():
        if not (match := _ENTRY.match(body, at)):
            raise InputError(f"{setting} is {text!r}: give a mapping, as in {{name:meaning}}.")
        names[unquoted(match[1])], at = match[2], match.end()
    return names


def unquoted(text: str) -> str:
    """`text` without one pair of quotes that encloses all of it."""
    wrapped = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    return text[1:-1] if wrapped and text[0] not in text[1:-1] else text
