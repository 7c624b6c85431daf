"""Putting measured tables into the docs, between `<!-- name -->` and `<!-- /name -->`."""

import platform
import re
import subprocess
from collections.abc import Iterable, Sequence
from functools import cache
from os import cpu_count
from pathlib import Path

from vcts.formats.atomic import write_text

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def rewrite(page: Path, name: str, text: str) -> None:
    """Replace a block with exactly this text."""
    updated, found = _block(name).subn(
        lambda at: f"{at[1]}{text}\n{at[3]}", page.read_text("utf-8")
    )
    if found != 1:
        raise LookupError(f"{page} needs exactly one block called {name}.")
    write_text(page, updated)


def published_rows(page: Path, name: str) -> list[dict[str, str]]:
    """The rows of a block's table, by its headers. An empty block has none."""
    ((_, text, _),) = _block(name).findall(page.read_text("utf-8"))
    lines = [[x.strip() for x in line.split("|")[1:-1]] for line in re.findall(r"(?m)^\|.*", text)]
    return [dict(zip(lines[0], line, strict=True)) for line in lines[2:]]


def _block(name: str) -> re.Pattern[str]:
    return re.compile(rf"(<!-- {name} -->\n)(.*?)(<!-- /{name} -->)", re.DOTALL)


@cache
def commit() -> str:
    """The short name of the commit that is checked out."""
    words = ["git", "rev-parse", "--short", "HEAD"]
    return subprocess.run(words, cwd=ROOT, capture_output=True, text=True).stdout.strip()


def machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.processor()
    return f"{cpu_count()} cores of {processor}, Python {platform.python_version()}"
