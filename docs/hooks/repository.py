"""Makes a site of pages that were written to be read in the repository.

The README becomes the first page, and its table of the manual gives the order of the navigation.
A file or folder outside docs/ that a page links to becomes a page under files/.
"""

import os
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2].resolve()
DOCS, README = ROOT / "docs", ROOT / "README.md"
LINK = re.compile(r"(?<=\]\()(?![a-z]+:)[^)#\s]+")
_LANGUAGES = {".py": "python", ".yaml": "yaml", ".yml": "yaml", ".cff": "yaml", ".json": "json"}

_sources: dict[str, Path] = {}


def on_config(config: Any) -> None:
    manual = README.read_text("utf-8").partition("## The manual")[2]
    listed = [ROOT / link for link in LINK.findall(manual)]
    pages = [page for page in (*listed, *sorted(DOCS.glob("*.md"))) if page.parent == DOCS]
    config.nav = [{"Overview": "index.md"}, *map(_entry, dict.fromkeys(pages))]


def _entry(page: Path) -> Any:
    """A page, together with those in the folder of its name, in the order of its links."""
    text, folder = page.read_text("utf-8"), page.with_suffix("")
    title = text.partition("\n")[0].removeprefix("# ")
    found = (*(_target(page, link) for link in LINK.findall(text)), *sorted(folder.glob("*.md")))
    below = [_uri(each) for each in dict.fromkeys(found) if each.parent == folder]
    return {title: [{"Overview": page.name}, *below] if below else page.name}


def on_files(files: Files, config: Any) -> None:
    _sources.clear()
    pending = [README, *DOCS.rglob("*.md")]
    for source in pending:
        if (uri := _uri(source)) in _sources or not source.exists():
            continue
        _sources[uri] = source
        if not source.is_relative_to(DOCS):
            files.append(File.generated(config, uri, content=_as_page(source)))
        if source.suffix == ".md":
            targets = (_target(source, link) for link in LINK.findall(source.read_text("utf-8")))
            pending += [target for target in targets if not target.is_relative_to(DOCS)]


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    here = page.file.src_uri
    source = _sources[here]

    def moved(link: re.Match[str]) -> str:
        target = _target(source, link[0])
        if not target.exists():  # No link, or one that MkDocs will report.
            return link[0]
        return Path(os.path.relpath(_uri(target), Path(here).parent)).as_posix()

    # Unlike GitHub, Python-Markdown needs an empty line between a comment and a table or a list.
    return LINK.sub(moved, re.sub(r"^<!-- .* -->$", "", markdown, flags=re.MULTILINE))


def _target(source: Path, link: str) -> Path:
    return (source.parent / link).resolve()


def _uri(source: Path) -> str:
    if source.is_relative_to(DOCS):
        return source.relative_to(DOCS).as_posix()
    if source == README:
        return "index.md"
    return f"files/{source.relative_to(ROOT).as_posix().removesuffix('.md')}.md"


def _as_page(source: Path) -> str:
    if source.suffix == ".md":
        return source.read_text("utf-8")
    page = f"---\nsearch: {{exclude: true}}\n---\n# {source.relative_to(ROOT).as_posix()}\n"
    for file in sorted(source.glob("*.*")) if source.is_dir() else [source]:
        text = file.read_text("utf-8", errors="replace")
        shown = "Not a text file." if "\0" in text else text.rstrip()
        page += f'\n````{_LANGUAGES.get(file.suffix, "text")} title="{file.name}"\n{shown}\n````\n'
    return page
