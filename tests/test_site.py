"""The generated parts of the site. `make docs` builds it, and fails on a broken link."""

import re
import runpy
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest
import yaml

from vcts.conf.train_config import AGENTS
from vcts.formats.typed import flattened, plain
from vcts.workflows.cli.composition import SCHEMAS, checked, composed, composing

ROOT = Path(__file__).parents[1]
SITE = ROOT / "build" / "site"


@pytest.fixture(scope="module")
def settings():
    return runpy.run_path(str(ROOT / "docs" / "hooks" / "settings.py"))["settings"]


@pytest.mark.parametrize("workflow", SCHEMAS)
def test_every_setting_is_listed_with_a_meaning(settings, workflow):
    listed = list(settings(SCHEMAS[workflow]))
    assert [each.key for each in listed if not each.meaning] == [], "give each a docstring"
    with composing(workflow):
        keys = set(flattened(plain(checked(workflow, composed(workflow, [])))))
    # A network's tracks and routes have names of the user's own.
    keys = {re.sub(r"^(network\.(?:tracks|routes))\..*", r"\1", key) for key in keys}
    assert keys - {each.key for each in listed} <= {"agent.name"}


def test_defaults_and_meanings_come_from_the_schemas(settings):
    simulate = {each.key: each for each in settings(SCHEMAS["simulate"])}
    assert simulate["spacing.gap_m"].default == "`200.0`"
    assert simulate["env.temporary_limits[].start_m"].default == "required"
    assert simulate["link.loss"].meaning.startswith("The share `loss` is lost")
    assert simulate["cycle_s"].meaning.startswith("The control cycle")
    train = list(settings(SCHEMAS["train"]))
    assert next(each.default for each in train if each.key == "agent.double") == (
        "`true`; `false` for `dqn`"
    )
    assert set(AGENTS) <= {name for each in train for name in re.findall(r"\w+", each.table)}


def test_columns_are_listed_from_the_code_that_writes_them():
    layouts = list(runpy.run_path(str(ROOT / "docs" / "hooks" / "columns.py"))["layouts"]())
    written = yaml.safe_load((ROOT / "tests/released/f499dcc/surface.yaml").read_bytes())["columns"]
    leader = next(each for each in layouts if each.title == "leader.csv")
    listed = {*re.findall(r"\w+", " ".join(leader.meanings)), *leader.others}
    told_once = {"line", "from_stop", "to_stop", "format_version"}
    assert set(written["leader"]["leader.csv"]) - listed == told_once
    assert "energy_kwh" in leader.others and leader.meanings["`scheduled_s`"] == "The running time."
    files = {file for tables in written.values() for file in tables if file.endswith(".csv")}
    titles = " ".join(each.title for each in layouts).split()
    assert files - set(titles) == set()


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    pages = (page.name for page in ROOT.glob("docs/*.md"))
    assert [name for name in pages if f"](docs/{name}" not in readme] == []


@pytest.fixture(scope="module")
def served():
    if not SITE.is_dir():
        pytest.skip("`make docs` has not built the site")
    handler = partial(SimpleHTTPRequestHandler, directory=SITE)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_the_built_site_is_searched_with_no_network(served, visit):
    fetched = re.compile(r'<(?:script|link|img|iframe)\b[^>]*\b(?:src|href)="(?:https?:)?//[^"]*')
    pages = {page: page.read_text("utf-8") for page in SITE.rglob("*.html")}
    assert [tag for text in pages.values() for tag in fetched.findall(text)] == []
    assert 'id="vcts.convoy.run_convoy"' in pages[SITE / "api.html"]
    assert "examples/your_controller.py</span>" in pages[SITE / "examples.html"]
    page = visit(served)
    page.get_by_role("textbox", name="Search").press_sequentially("platoon")
    page.locator(".md-search-result__link", has_text="Glossary").first.wait_for()
