"""Putting measured tables into the docs, between `<!-- name -->` and `<!-- /name -->`."""

import platform
import re
import textwrap
from collections.abc import Iterable, Sequence
from os import cpu_count
from pathlib import Path

from vcts.formats.atomic import write_text

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def publish(page: Path, name: str, text: str) -> None:
    print(f"\n{text}\n", flush=True)
    block = re.compile(rf"(<!-- {name} -->\n).*?(<!-- /{name} -->)", re.DOTALL)
    updated, found = block.subn(lambda at: f"{at[1]}{text}\n{at[2]}", page.read_text("utf-8"))
    if found != 1:
        raise LookupError(f"{page} needs exactly one block called {name}.")
    write_text(page, updated)


def headline(name: str, sentences: str) -> None:
    """One point of the README's results."""
    publish(ROOT / "README.md", name, textwrap.fill(f"- {sentences}", 120, subsequent_indent="  "))


def machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.processor()
    return f"{cpu_count()} cores of {processor}, Python {platform.python_version()}"
