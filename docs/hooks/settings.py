"""Fills settings.md with every key of each workflow's schema.

A key's meaning is the docstring under its field, or else each sentence of its class's docstring
that names it between backticks.
"""

import ast
import inspect
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import cache
from itertools import pairwise
from typing import Any, Literal, NamedTuple, get_args, get_origin, get_type_hints

from vcts.controllers.tracking import CONTROLLERS
from vcts.formats.typed import flattened, plain
from vcts.reports.convoy.marks import ConvoyMarks
from vcts.reports.grouping import grouped
from vcts.workflows.cli.composition import SCHEMAS, checked, composed, composing, groups


class Setting(NamedTuple):
    table: str
    key: str
    default: str
    meaning: str


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    if page.file.src_uri != "settings.md":
        return markdown
    parts: list[str] = [markdown]
    first_in: dict[Setting, str] = {}  # What several workflows share stands once.
    for workflow in sorted(SCHEMAS, key=lambda name: "_" in name):
        script, *variant = workflow.split("_")
        command = " for a ".join([f"`{script}.py`", *variant])
        rows = list(settings(SCHEMAS[workflow]))
        parts += [f"## {command}", _groups(workflow, rows)]
        homes = grouped(rows, first_in.get)
        own = grouped(homes.pop(None, []), lambda row: row.table)
        for home, shared in homes.items():
            keys = (row.key if row.table in own else _group_of(row.key) for row in shared)
            parts.append(f"As for {home}: {_listed(dict.fromkeys(keys))}.")
        for title in sorted(own, key=bool):
            parts += [f"### {title}"] * bool(title) + [_table(own[title])]
        first_in = dict.fromkeys(rows, command) | first_in
    return "\n\n".join(parts)


def _group_of(key: str) -> str:
    return re.sub(r"\..*", ".*", key)


def _groups(workflow: str, rows: list[Setting]) -> str:
    """The options of each group, and what the default options change."""
    with composing(workflow):
        lines = [f"- `{name}=`: {_listed(each)}" for name, each in groups(workflow).items()]
        values = flattened(plain(checked(workflow, composed(workflow, []))))
    agent = values.get("agent.name")
    changed = [
        f"{row.key}={_shown(values[row.key]).strip('`')}"
        for row in rows
        if row.key in values
        and (not row.key.startswith("agent.") or agent in re.findall(r"\w+", row.table))
        and not row.default.startswith(_shown(values[row.key]))
    ]
    return "\n".join(lines) + f"\n\nThe default options set {_listed(changed)}." * bool(changed)


def settings(schema: Any) -> Iterator[Setting]:
    for setting in _settings(schema, None):
        group, dot, _ = setting.key.partition(".")
        if setting.key == "agent":
            yield from _agents(schema.agents)
        elif setting.key == "controllers":
            for name, kind in CONTROLLERS.items():
                yield from _settings(kind, None, f"controllers.{name}.", f"`controllers.{name}`")
        elif setting.key == "marks":
            yield setting._replace(table="`marks`", default="")
            marks = _settings(ConvoyMarks, None, "marks.", "`marks`")
            yield from (each._replace(default="`auto`") for each in marks)
        else:
            yield setting._replace(table=f"`{group}`" * bool(dot))


def _agents(agents: Mapping[str, Any]) -> Iterator[Setting]:
    """Agents of one class share a table, and a name means the same for every agent."""
    meanings: dict[str, str] = {}
    for kind, names in grouped(agents, lambda name: type(agents[name])).items():
        title = f"`agent={'`, `'.join(names)}`"
        for alike in zip(
            *(_settings(kind, agents[n], "agent.", title) for n in names), strict=True
        ):
            first = alike[0]
            meanings[first.key] = first.meaning or meanings.get(first.key, "")
            default, *others = grouped(
                zip(names, alike, strict=True), lambda named: named[1].default
            ).items()
            rest = (f"; {value} for {_listed(n for n, _ in each)}" for value, each in others)
            yield first._replace(default=default[0] + "".join(rest), meaning=meanings[first.key])


def _settings(schema: Any, given: Any, prefix: str = "", table: str = "") -> Iterator[Setting]:
    hints = get_type_hints(schema)
    for field in fields(schema):
        key, hint = prefix + field.name, hints[field.name]
        default = _default(field) if given is None else getattr(given, field.name)
        inner = next((each for each in (hint, *get_args(hint)) if is_dataclass(each)), None)
        if inner and is_dataclass(default):
            yield from _settings(inner, default, f"{key}.", table)
            continue
        meaning = _meaning(schema, field.name)
        if meaning and get_origin(hint) is Literal:
            meaning += f" One of {_listed(get_args(hint))}."
        yield Setting(table, key, _shown(default), meaning)
        if inner:
            yield from _settings(inner, None, key + "[]" * (get_origin(hint) is tuple) + ".", table)


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


def _shown(value: Any) -> str:
    """As it is written on the command line."""
    if value is MISSING:
        return "required"
    text = json.dumps(plain(value), separators=(",", ":"), ensure_ascii=False)
    return f"""`{text.replace('"', "").replace("Infinity", "inf") or "''"}`"""


def _meaning(schema: type, name: str) -> str:
    for kind in filter(is_dataclass, schema.__mro__):
        own, sentences = _docstrings(kind)
        named = re.compile(rf"\b{name}\b")
        naming = [one for one in sentences if any(map(named.search, one.split("`")[1::2]))]
        if meaning := own.get(name) or " ".join(naming):
            return " ".join(meaning.split())
    return ""


@cache
def _docstrings(kind: type) -> tuple[dict[str, str], list[str]]:
    """Those of a class's fields, and the sentences of its own."""
    (node,) = ast.parse(inspect.getsource(kind)).body
    assert isinstance(node, ast.ClassDef)
    own = {}
    for pair in pairwise(node.body):
        match pair:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                own[name] = text
    return own, re.split(r"(?<!\bEq\.)(?<!\bal\.)(?<=\.)\s+", ast.get_docstring(node) or "")


def _table(rows: list[Setting]) -> str:
    cells = [(f"`{row.key}`", row.default, row.meaning.replace("|", r"\|")) for row in rows]
    lines = [("Key", "Default", "Meaning"), ("---",) * 3, *cells]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _listed(names: Any) -> str:
    return ", ".join(f"`{name}`" for name in names)
