"""Fills outputs.md with the columns of each table that a run writes.

A function or class whose docstring begins "A row of NAME.csv" makes that file's rows. Its columns
are the keys of its dictionaries or its fields, and lines such as "`key`: Meaning." explain them.
"""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[2]
ENTRY = re.compile(r"^(`.*?`):\s(.*(?:\n +.*)*)", re.MULTILINE)


class Layout(NamedTuple):
    title: str
    row: str
    meanings: dict[str, str]
    others: list[str]


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    if page.file.src_uri != "outputs.md":
        return markdown
    return markdown + "".join(map(_section, sorted(layouts(), key=lambda each: each.title)))


def layouts() -> Iterator[Layout]:
    for source in (*ROOT.glob("reports/**/*.py"), *ROOT.glob("emu/*.py")):
        for node in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                text = ast.get_docstring(node) or ""
                if opening := re.match(r"A row of (\w+\.csv.*?): (.*)", text):
                    meanings = dict(ENTRY.findall(text)) | dict(_field_meanings(node))
                    named = re.findall(r"`(\w+)`", " ".join(meanings))
                    others = [name for name in dict.fromkeys(_names(node)) if name not in named]
                    yield Layout(opening[1], opening[2], meanings, others)


def _names(node: ast.FunctionDef | ast.ClassDef) -> Iterator[str]:
    for part in ast.walk(node):
        match part:
            case ast.Dict(keys):
                yield from (str(key.value) for key in keys if isinstance(key, ast.Constant))
            case ast.AnnAssign(ast.Name(name)) if isinstance(node, ast.ClassDef):
                yield name


def _field_meanings(node: ast.FunctionDef | ast.ClassDef) -> Iterator[tuple[str, str]]:
    for pair in zip(node.body, node.body[1:], strict=False):
        match pair:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                if f"`{name}`" not in (ast.get_docstring(node) or ""):
                    yield f"`{name}`", text


def _section(layout: Layout) -> str:
    rows = [f"| {names} | {' '.join(text.split())} |" for names, text in layout.meanings.items()]
    others = ", ".join(f"`{name}`" for name in layout.others)
    parts = [
        f"### {layout.title}",
        f"A row is {layout.row}",
        "\n".join(["| Column | Meaning |", "|---|---|", *rows]),
        f"It also has {others}." * bool(others),
    ]
    return "\n\n" + "\n\n".join(parts)
