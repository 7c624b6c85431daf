"""Command-line words as Hydra overrides, with file names taken as typed."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from hydra.core.override_parser.types import Quote, QuotedString

from ...formats.command_line import entries_of, unquoted
from ...physics import InputError
from ..tasks.table import kinds

_ONE_PATH = {"out", "resume", "log"}
_PATHS = {"run", "follower_run", "env.track", "env.train", "env.path", "env.timetable", *_ONE_PATH}
_MANY_PATHS = {"run", "env.track", "env.train"}
_HYDRA_PATHS = {"hydra.run.dir", "hydra.sweep.dir", "hydra.sweep.subdir"}
_PARAMS = "hydra.sweeper.params"
_MAPPING = re.compile(r"\+*(env\.(?:columns|sheets))(?:\.(.+))?", re.DOTALL)
_AS_TYPED = re.compile(r"env\.(?:uphill_flag|units\.\w+)")  # Such as 上 and ‰.
_LISTS = {"controller", "case"}
_RECORDS = {"env.delays", "service.delays", "env.temporary_limits"}
_NAMING_STOPS = {"env.stops", "env.delays"}
_ITEM = re.compile(r"""'[^']*'|"[^"]*"|[^\[\]{},:\s][^\[\]{},:]*""")
_ALIASES = {"launcher": "hydra/launcher"}


def quoted(text: str) -> str:
    """Hydra's grammar rejects accents, brackets and `~` unless they are quoted."""
    return QuotedString(text.replace("${", r"\${"), Quote.single).with_quotes()


def joined_mappings(words: Sequence[str]) -> list[str]:
    """One word for each mapping. A shell makes `key=a:b key=c:d` of `key={a:b,c:d}`."""
    entries: dict[str, list[str]] = {}
    others = []
    for word in _joined_records(words):
        key, equals, value = word.partition("=")
        if not (equals and (match := _MAPPING.fullmatch(key))):
            others.append(word)
        elif entry := f"{match[2]}:{value}" if match[2] else entries_of(value):
            entries.setdefault(match[1], []).append(entry)
    return [*others, *(f"{key}={{{','.join(each)}}}" for key, each in entries.items())]


def _joined_records(words: Sequence[str]) -> Iterator[str]:
    """A shell makes `key=[a:b] key=[c:d]` of `key=[{a:b,c:d}]`, and of more records every mix."""
    for key, run in groupby(words, lambda word: word.partition("=")[0]):
        own = list(run)
        if key not in _RECORDS or len(own) == 1 or any("{" in x or ":" not in x for x in own):
            yield from own
            continue
        mixes = (word.partition("=")[2].strip("[]").split(",") for word in own)
        records = (",".join(dict.fromkeys(entries)) for entries in zip(*mixes, strict=False))
        yield f"{key}=[{','.join(f'{{{record}}}' for record in records)}]"


def _as_name(item: re.Match[str]) -> str:
    """Stations have names such as 西直门 and King's Cross."""
    is_plain = re.fullmatch(r"[\w .+$-]*", item[0], re.ASCII)
    return item[0] if is_plain else quoted(unquoted(item[0].strip()))


def as_override(word: str, sweep: bool) -> str:
    """One word of the command line in Hydra's grammar. In a `sweep`, commas part the values."""
    key, equals, value = word.partition("=")
    if equals and value != "null" and (_MAPPING.fullmatch(key) or _AS_TYPED.fullmatch(key)):
        return f"{key}={quoted(unquoted(value))}"
    if key in _NAMING_STOPS and value.startswith("["):
        return f"{key}={_ITEM.sub(_as_name, value)}"
    if key == "agent.name":
        raise InputError(f"{word} would only relabel the agent: write agent={value}.")
    if key in _HYDRA_PATHS:  # These may hold an interpolation, such as ${now:%H-%M}.
        return f"{key}={QuotedString(unquoted(value), Quote.single).with_quotes()}"
    if key.lstrip("+").startswith(_PARAMS):
        # Through the sweeper, since OmegaConf fails to merge a mapping into `params: null`.
        swept = key.partition(f"{_PARAMS}.")[2]
        params = f"{{{swept}:{quoted(unquoted(value))}}}" if swept else value
        return f"++hydra.sweeper={{params:{params}}}"
    if key == "scenario":
        from .scenario_files import is_scenario_file, stored_scenario

        names = _split(value) if sweep else [unquoted(value)]
        options = (stored_scenario(name) if is_scenario_file(name) else name for name in names)
        return f"{key}{equals}{','.join(options)}"
    if key in _LISTS and "," in value and not sweep and not value.startswith("["):
        return f"{key}=[{value}]"
    if key == "service.route" and not sweep and value != "null":  # A name such as 01 or Línea 7.
        names = _split(value[1:-1]) if value.startswith("[") else [unquoted(value)]
        return f"{key}=[{','.join(map(quoted, names))}]"
    if key == "trains" and not sweep and not {"{", "]"} & set(value.removesuffix("]")):
        names = _split(value.removeprefix("[").removesuffix("]")) if value.strip("[]") else []
        return f"{key}=[{','.join(map(quoted, names))}]"
    own_paths = tuple(f"{path}." for row in kinds() for path in row.paths)
    is_path = key in _PATHS or (f"{key.lstrip('+')}.".startswith(own_paths) and value[:1] != "{")
    if not is_path or not equals or value == "null":
        return f"{_ALIASES.get(key, key)}{equals}{value}"
    if _exists(value) or key in _ONE_PATH:
        return f"{key}={quoted(unquoted(value))}"
    listed = key in _MANY_PATHS and value.startswith("[") and value.endswith("]")
    if listed or sweep or key == "run":
        names = _split(value[1:-1] if listed else value)
        joined = ",".join(quoted(name) for name in names)
        return (
            f"{key}=[{joined}]" if listed or (len(names) > 1 and not sweep) else f"{key}={joined}"
        )
    return f"{key}={quoted(unquoted(value))}"


def named(words: Sequence[str], key: str) -> list[str]:
    """The names after the last `key=` among these words: one, or those of a list or a sweep."""
    values = [word.removeprefix(f"{key}=") for word in words if word.startswith(f"{key}=")]
    if not values or values[-1] == "null":
        return []
    return _split(values[-1] if _exists(values[-1]) else values[-1].strip("[]"))


def _split(text: str) -> list[str]:
    if _exists(whole := unquoted(text)):
        return [whole]
    return [unquoted(name.strip()) for name in text.split(",") if name.strip()]


def _exists(name: str) -> bool:
    return os.path.exists(os.path.expanduser(name))  # noqa: PTH110, PTH111 - these never raise.
