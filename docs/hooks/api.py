"""Fills api.md with each package that has an `__all__`, from its docstrings."""

import re
import shutil
import tomllib
from pathlib import Path
from typing import Any

from mkdocs.plugins import event_priority

ROOT = Path(__file__).parents[2]
COPY = ROOT / "build" / "api" / "vcts"


def packages() -> dict[str, Path]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    names = project["tool"]["setuptools"]["packages"]
    return {name: Path(*name.split(".")[1:]) for name in names}


@event_priority(100)  # mkdocstrings drops a path that is missing when it reads its config.
def on_config(config: Any) -> None:
    """mkdocstrings reads the sources without running them, so lay them out as they install."""
    shutil.rmtree(COPY, ignore_errors=True)
    for folder in packages().values():
        (COPY / folder).mkdir(parents=True, exist_ok=True)
        for source in (ROOT / folder).glob("*.py"):
            shutil.copy(source, COPY / folder)
    (COPY / "__init__.py").touch()


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    if page.file.src_uri != "api.md":
        return markdown
    return markdown + "".join(
        f"\n\n::: {name}"
        for name, folder in packages().items()
        if re.search(r"^__all__", (ROOT / folder / "__init__.py").read_text("utf-8"), re.MULTILINE)
        and name != "vcts.trainers"  # It only keeps the released names of `vcts.store`.
    )
