"""The manual as a reader uses it: its examples, its links and its commands."""

import re
import shlex
from pathlib import Path
from urllib.parse import unquote

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser

from vcts.workflows.cli.command import workflow_of
from vcts.workflows.cli.composition import checked, composed, composing
from vcts.workflows.cli.overrides import as_override

ROOT = Path(__file__).parents[1]
PAGES = ["README.md", *sorted(p.relative_to(ROOT).as_posix() for p in ROOT.glob("docs/**/*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"(?:python |vcts-)(train|evaluate|simulate)(?:\.py)?((?: [^`\n]*)?)")
STAND_INS = {"scenario=NAME": "scenario=cruise"}


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def examples(page):
    """Each Python block, padded so that a traceback names its line in the page."""
    text = text_of(page)
    blocks = (block for block in FENCED.finditer(text) if block[1] == "python")
    return ["\n" * text.count("\n", 0, block.start(2)) + block[2] for block in blocks]


def commands():
    found = (each for page in PAGES for each in COMMAND.findall(text_of(page).replace("\\\n", "")))
    # test_own_task.py runs the first kind, and the second needs a plugin.
    found = (each for each in found if not re.search("--task|hydra/sweeper", each[1]))
    return sorted({shlex.join([name, *shlex.split(words, comments=True)]) for name, words in found})


def anchors(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.*)$", FENCED.sub("", text_of(page)), re.MULTILINE)
    names = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    repeats = (names[:at].count(name) for at, name in enumerate(names))
    return {f"{name}-{n}" if n else name for name, n in zip(names, repeats, strict=True)}


def resolves(page, link):
    path, _, anchor = unquote(link).partition("#")
    target = (ROOT / page).parent / path if path else ROOT / page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)])
def test_the_examples_run_as_written(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for example in examples(page):
        exec(compile(example, ROOT / page, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES)
def test_links_anchors_and_pictures_resolve(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", text_of(page)))
    links = re.findall(r'(?:\]\(|\b(?:src|href)="|^\[[^]]+\]: +)([^\s)"]+)', prose, re.MULTILINE)
    relative = [link for link in links if not re.match(r"[a-z]+:", link)]
    assert [link for link in relative if not resolves(page, link)] == []


@pytest.mark.parametrize("page", [page for page in PAGES if page.startswith("docs/papers/")])
def test_the_sources_that_a_papers_page_names_exist(page):
    """A name without a folder lies in one that the page has named before."""
    names = re.findall(r"`([\w./]+(?:\.py|\.yaml|/))`", text_of(page))
    assert names
    folders = [ROOT]
    for name in names:
        paths = [folder / name for folder in ([ROOT] if "/" in name else folders)]
        assert any(path.exists() for path in paths), name
        if "/" in name:
            folders.append(paths[0] if paths[0].is_dir() else paths[0].parent)


@pytest.mark.parametrize("command", commands())
def test_the_commands_pass_the_schema(command):
    workflow, *words = (STAND_INS.get(word, word) for word in shlex.split(command))
    sweep = bool({"-m", "--multirun"} & set(words))
    words = [word for word in words if word not in ("-m", "--multirun", "--help")]
    workflow = workflow_of(workflow, words)
    overrides = [as_override(word, sweep) for word in words]
    with composing(workflow):
        for job in jobs(overrides) if sweep else [overrides]:
            checked(workflow, composed(workflow, job))


def jobs(overrides):
    """Enough of a sweep's jobs that each value is in one."""
    choices = [
        [f"{each.get_key_element()}={value}" for value in each.sweep_string_iterator()]
        if each.is_sweep_override()
        else [each.input_line]
        for each in OverridesParser.create().parse_overrides(overrides)
    ]
    return [[each[n % len(each)] for each in choices] for n in range(max(map(len, choices)))]
