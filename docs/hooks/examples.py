"""Fills examples.md with each script in examples/: its docstring as text, and then its code."""

import ast
from pathlib import Path
from typing import Any

EXAMPLES = Path(__file__).parents[2] / "examples"


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    if page.file.src_uri != "examples.md":
        return markdown
    return markdown + "".join(map(_section, sorted(EXAMPLES.glob("*.py"))))


def _section(script: Path) -> str:
    source = script.read_text("utf-8")
    module = ast.parse(source)
    title, _, text = (ast.get_docstring(module) or "").partition("\n")
    if not title:
        raise ValueError(f"{script} needs a docstring whose first line is its title.")
    code = "\n".join(source.splitlines()[module.body[0].end_lineno :]).strip()
    heading = f"\n\n## {title.rstrip('.')}\n{text}\n\n"
    return f'{heading}````python title="examples/{script.name}"\n{code}\n````'
